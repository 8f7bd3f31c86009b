"""The ledger: every result that the five works print, beside its recomputation."""

from relkit.reproduction.report import compare, explanations, summary
from relkit.reproduction.rows import SOURCES, Row, ledger, problems

__all__ = ["SOURCES", "Row", "compare", "explanations", "ledger", "problems", "summary"]
