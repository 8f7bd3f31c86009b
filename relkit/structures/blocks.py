"""Series, parallel and k-out-of-n structures."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from relkit.block import Block, Logs, as_block
from relkit.checks import whole
from relkit.structures import decisions
from relkit.structures.decisions import FAILED, WORKS, Layer


class Structure(Block):
    """Independent blocks, and a decision diagram that says which of them must work."""

    _layers: list[Layer]

    def __init__(self, blocks: Sequence[Any]) -> None:
        if not blocks:
            raise ValueError("a structure needs at least one block")
        self.blocks = tuple(map(as_block, blocks))
        self._timed = any(block._timed for block in self.blocks)
        self._symbolic = any(block._symbolic for block in self.blocks)

    def _own_time(self) -> Any:
        timed = (block for block in self.blocks if block._timed)
        return next(timed, self.blocks[0])._own_time()

    def _formula(self, t: Any) -> Any:
        import sympy as sp

        parts = [sp.sympify(block._formula(t)) for block in self.blocks]
        pairs = [(works, 1 - works) for works in parts]
        formula = sp.sympify(decisions.chance_of(WORKS, self._layers, pairs))
        # Expanding n different symbols can give 2**n terms.
        return sp.expand(formula) if len(set(parts)) <= 12 else formula

    def _chances(self, t: Any) -> tuple[Any, Any]:
        parts = [block._chances(t) for block in self.blocks]
        works, fails = (decisions.chance_of(end, self._layers, parts) for end in (WORKS, FAILED))
        return works, fails

    def _logs(self, t: np.ndarray) -> Logs:
        return decisions.logs_of(self._layers, [b._logs(t) for b in self.blocks])

    def _landmarks(self) -> np.ndarray:
        return np.unique(np.concatenate([b._landmarks() for b in self.blocks]))


class KOfN(Structure):
    def __init__(self, needed: int, blocks: Sequence[Any]) -> None:
        super().__init__(blocks)
        self.needed = whole(needed, "k", least=1)
        if needed > len(blocks):
            raise ValueError(f"k is {needed}, but there are only {len(blocks)} blocks")

    def __repr__(self) -> str:
        inside = ", ".join(map(repr, self.blocks))
        if self.needed == len(self.blocks):
            return f"series({inside})"
        if self.needed == 1:
            return f"parallel({inside})"
        return f"k_of_n({self.needed}, {inside})"

    @cached_property
    def _layers(self) -> list[Layer]:  # type: ignore[override]
        return decisions.threshold_layers(self.needed, len(self.blocks))

    def _formula(self, t: Any) -> Any:
        if self.needed == len(self.blocks):
            return math.prod(block._formula(t) for block in self.blocks)
        if self.needed == 1:
            return 1 - math.prod(1 - block._formula(t) for block in self.blocks)
        return super()._formula(t)


def series(*blocks: Any) -> Block:
    r"""A system that needs all of its blocks: :math:`R = \prod_i R_i`.

    A block is a probability, a sympy expression (in which a symbol named ``t`` is
    time), a lifetime or another structure. Blocks fail independently, and a block
    that is given twice stands for two units of that kind.

    Examples
    --------
    >>> series(0.5, parallel(0.5, 0.5)).reliability()
    0.375
    """
    return KOfN(len(blocks), blocks)


def parallel(*blocks: Any) -> Block:
    r"""A system that needs any one of its blocks: :math:`R = 1 - \prod_i (1 - R_i)`.

    Examples
    --------
    >>> from relkit import Exponential
    >>> round(parallel(Exponential(100), Exponential(100)).mttf(), 6)
    150.0
    """
    return KOfN(1, blocks)


def k_of_n(k: int, *blocks: Any) -> Block:
    """A system that needs at least ``k`` of its blocks, which may differ.

    Examples
    --------
    >>> from sympy.abc import p
    >>> k_of_n(2, p, p, p).reliability()
    -2*p**3 + 3*p**2
    """
    return KOfN(k, blocks)
