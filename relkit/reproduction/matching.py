"""Decides whether a printed text agrees with a computed value."""

import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_DOWN, ROUND_HALF_DOWN, ROUND_HALF_UP, Decimal
from typing import NamedTuple, SupportsFloat, TypeAlias

from relkit.deferred import sp

# A Claim, a Formula, an AnyOf, a number, nested lists of numbers, or None for a dash.
Computed: TypeAlias = object
Items: TypeAlias = dict[str, Computed]
Results: TypeAlias = dict[str, Items]  # by where, then by item
_NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)")


class Claim(NamedTuple):
    """The test of a general statement."""

    holds: object  # true or false, as Python, numpy or sympy says it
    evidence: str


class Formula(NamedTuple):
    """A derived expression, and what the names in the printed one stand for."""

    derived: "sp.Expr"
    names: Mapping[str, object]


class AnyOf(NamedTuple):
    """Several answers are right: tied optima, or factors in either order."""

    answers: Sequence[Computed]


def _same_digits(printed: str, computed: SupportsFloat) -> bool:
    # Thirteen digits drop a float's noise, which would otherwise be cut to 0.5144.
    shown, value = Decimal(printed), Decimal(f"{float(computed):.13g}")
    ways = (ROUND_HALF_UP, ROUND_HALF_DOWN, ROUND_DOWN)
    return value.is_finite() and any(value.quantize(shown, way) == shown for way in ways)


def _flat(value: Computed) -> list[SupportsFloat]:
    if isinstance(value, Iterable):
        return [number for item in value for number in _flat(item)]
    if value is None:
        return []
    assert isinstance(value, SupportsFloat)
    return [value]


def _judge_formula(printed: str, formula: Formula) -> tuple[bool, str]:
    """Whether the printed formula is identically the derived one, and that as text."""
    theirs = sp.sympify(printed.replace("λ", "lam"), locals=dict(formula.names)).doit()
    difference = sp.sympify(theirs - formula.derived)
    text = str(formula.derived).replace("lam", "λ")
    # One point refutes an identity quickly; only simplification confirms it.
    symbols = sorted(difference.free_symbols, key=str)
    point = {symbol: sp.Rational(3 + k, 11 + 2 * k) for k, symbol in enumerate(symbols)}
    if abs(difference.subs(point).evalf(30)) > 1e-20:
        return False, text
    return sp.expand(difference) == 0 or sp.simplify(sp.expand_log(difference)) == 0, text


def judge(printed: str, computed: Computed) -> tuple[bool, str]:
    """Whether they agree, and the computed value as text."""
    if isinstance(computed, Claim):
        verb = "holds" if computed.holds else "fails"
        return bool(computed.holds), f"{verb}: {computed.evidence}"
    if isinstance(computed, Formula):
        return _judge_formula(printed, computed)
    if isinstance(computed, AnyOf):
        verdicts = [judge(printed, answer) for answer in computed.answers]
        return next((verdict for verdict in verdicts if verdict[0]), verdicts[0])
    theirs, ours = _NUMBER.findall(printed), _flat(computed)
    text = ", ".join(f"{float(number):.10g}" for number in ours) or "-"
    agrees = len(theirs) == len(ours) and all(map(_same_digits, theirs, ours))
    return agrees, f"({text})" if len(ours) > 1 else text
