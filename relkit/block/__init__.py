"""Blocks: anything that works or fails.

==================  ============================================================
``base``            what all blocks share: R, F, f, the hazard and the MTTF
``given``           a probability, a formula or a scipy distribution as a block
``distributions``   scipy's two styles of distribution, behind one set of names
``tails``           their tails, where scipy's own functions give out
``quadrature``      integrals in logarithms
==================  ============================================================
"""

from typing import TYPE_CHECKING

from relkit.block.base import NEVER, Block, Logs, Onset, area_under, time_symbol
from relkit.block.given import Curve, Fixed, ScipyLifetime, as_block

if TYPE_CHECKING:
    from relkit.block.base import Scalar, Time, Value  # noqa: F401

__all__ = [
    "NEVER",
    "Block",
    "Curve",
    "Fixed",
    "Logs",
    "Onset",
    "ScipyLifetime",
    "area_under",
    "as_block",
    "time_symbol",
]
