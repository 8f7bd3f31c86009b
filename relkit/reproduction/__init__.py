"""The ledger: every result that the five works print, beside its recomputation."""

# Each part of a work has a module that recomputes its results, and a file in `data` that
# holds them as printed. `rows` joins the two, `matching` decides whether they agree,
# and `report` makes tables of the outcome.

from relkit.reproduction.report import compare, explanations, summary
from relkit.reproduction.rows import SOURCES, Row, ledger, problems

__all__ = ["SOURCES", "Row", "compare", "explanations", "ledger", "problems", "summary"]
