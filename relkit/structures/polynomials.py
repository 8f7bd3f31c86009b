"""A pass over a decision diagram, made on symbols.

Each node's formula is built from two of the next layer's. As a tree it doubles with every
layer, and expanding that tree takes for ever. As a polynomial it has only as many terms
as there are products of the different units: n + 1 for n like units. So the pass is made
in one of sympy's polynomial rings, unless the units differ so much that the polynomial
itself would be too long.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from relkit.deferred import sp

_MOST_KINDS = 12
_MOST_TERMS = 50_000


def expands_well(units: Iterable[sp.Expr]) -> bool:
    """Whether a polynomial of the first degree in each of these is short enough to show."""
    kinds = Counter(unit for unit in map(sp.sympify, units) if not unit.is_number)
    return len(kinds) <= _MOST_KINDS and math.prod(n + 1 for n in kinds.values()) <= _MOST_TERMS


def expanded(
    compute: Callable[[Sequence[sp.Expr]], Sequence[sp.Expr]], inputs: Sequence[sp.Expr]
) -> list[sp.Expr]:
    """The results of ``compute(inputs)``, which only adds and multiplies, expanded."""
    kinds = list(dict.fromkeys(inputs))
    ring, polynomials = sp.sring(kinds)
    polynomial_of = dict(zip(kinds, polynomials))
    return [ring(result).as_expr() for result in compute([polynomial_of[x] for x in inputs])]
