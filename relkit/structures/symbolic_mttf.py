"""The mean life of a structure that has symbols in it.

R(t) is a polynomial in the units' own R_i(t), so its integral is a weighted sum of
integrals of products. Each product is a series system, and is integrated by the surest
means: the unit's known mean, numbers, or sympy. sympy can take a wrong branch of a
logarithm, so its answer is tried at one point before it is believed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from relkit.block import Block, Curve, time_symbol
from relkit.deferred import sp
from relkit.lifetimes import Exponential, Weibull
from relkit.structures.standby import Standby


def symbolic_mttf(
    in_terms_of: Callable[[Callable[[Block], sp.Expr]], sp.Expr],
    numeric_mttf: Callable[[Sequence[Block]], float],
) -> sp.Expr:
    """The MTTF of a structure, given its ``in_terms_of`` and a way for units in series."""
    stand_ins: dict[Block, sp.Expr] = {}

    def stand_in(unit: Block) -> sp.Expr:
        if not unit.depends_on_time:
            return unit.formula(time_symbol())
        return stand_ins.setdefault(unit, sp.Dummy())

    polynomial = sp.Poly(in_terms_of(stand_in), *stand_ins.values(), domain=sp.EX)
    total = sp.S.Zero
    for powers, weight in polynomial.terms():
        if weight == 0:
            continue
        units = [unit for unit, power in zip(stand_ins, powers) for _ in range(power)]
        life = _series_mttf(units, numeric_mttf) if units else sp.oo
        if life == sp.oo:  # the system outlives each of these products
            return sp.oo
        total += weight * life
    return sp.simplify(total)


def _series_mttf(
    units: Sequence[Block], numeric_mttf: Callable[[Sequence[Block]], float]
) -> sp.Expr:
    """The MTTF of some units in series."""
    t = time_symbol()
    shapes = {_shape(unit) for unit in units}
    tabulated = len(shapes) == 1 and None not in shapes  # a gamma integral
    if not tabulated and len(units) == 1 and not isinstance(units[0], Curve):
        return sp.sympify(units[0].mttf())
    if not tabulated and not any(unit.symbolic for unit in units):
        return sp.sympify(numeric_mttf(units))
    curve = sp.Mul(*(unit.formula(t) for unit in units))
    found = sp.integrate(sp.expand(curve), (t, 0, sp.oo))
    if shapes == {1} or _is_plausible(found, curve):
        return found
    return sp.Integral(curve, (t, 0, sp.oo))


def _shape(unit: Block) -> sp.Expr | None:
    """The power of t in the exponent of R, for the laws that have one."""
    if isinstance(unit, Weibull):
        return unit.shape
    inner = unit.blocks if isinstance(unit, Standby) else [unit]
    return 1 if all(isinstance(block, Exponential) for block in inner) else None


def _is_plausible(integral: sp.Expr, curve: sp.Expr) -> bool:
    """Whether a claimed integral of the curve is near the truth at one point."""
    t = time_symbol()
    if integral.has(sp.Integral, sp.nan, sp.zoo, -sp.oo):
        return False
    symbols = sorted(curve.free_symbols - {t}, key=str)
    point = {symbol: sp.Rational(k + 4, k + 3) for k, symbol in enumerate(symbols)}
    curve, claimed = curve.subs(point), sp.N(integral.subs(point))
    if not claimed.is_number or curve.atoms(sp.core.function.AppliedUndef):
        return True  # nothing to try it on
    # In u = ln t the integrand is t R(t), and one even grid covers every scale of time.
    height = sp.lambdify(t, t * curve, "mpmath")
    step = sp.Float(0.02)
    heights = [sp.Float(abs(height(sp.exp(k * step)))) for k in range(-2000, 2000)]
    area = step * sum(heights)
    if heights[-1] > 1e-4 * area:  # a tail too long for the grid
        return bool(claimed.is_extended_real and claimed >= 0.95 * area)
    return bool(abs(claimed - area) <= 0.05 * area)
