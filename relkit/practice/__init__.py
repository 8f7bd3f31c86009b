"""Seeded problem sheets that can be done by hand, with worked solutions."""

from relkit.practice.problems import Problem
from relkit.practice.sheets import KINDS, Sheet, make_sheet

__all__ = ["KINDS", "Problem", "Sheet", "make_sheet"]
