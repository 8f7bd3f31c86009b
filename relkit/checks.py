"""Checks on what a caller passes in. Each error names the value and the mend."""

import math
import numbers
import sys
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

Exact: TypeAlias = int | Fraction


class InfeasibleError(ValueError):
    """No design meets the limits or the target."""


def is_symbolic(value: object) -> bool:
    # sympy is slow to import, and a caller with an expression has done it already.
    sympy = sys.modules.get("sympy")
    return sympy is not None and isinstance(value, sympy.Basic)


def finite(value: Any, name: str) -> float:
    if type(value) not in (float, int):
        real = isinstance(value, numbers.Real | Decimal)
        real = real or (is_symbolic(value) and value.is_number and value.is_real)
        if not real or isinstance(value, bool):
            raise ValueError(f"{name} must be a number, not {value!r}")
    if not abs(value if isinstance(value, int) else float(value)) < math.inf:
        raise ValueError(f"{name} must be a finite number, not {value}")
    return float(value)


def positive(value: Any, name: str) -> float:
    if finite(value, name) <= 0:
        raise ValueError(f"{name} must be greater than 0, not {value}")
    return float(value)


def non_negative(value: Any, name: str) -> float:
    if finite(value, name) < 0:
        raise ValueError(f"{name} must be 0 or more, not {value}")
    return float(value)


def probability(value: Any, name: str) -> float:
    if not 0 <= finite(value, name) <= 1:
        raise ValueError(f"{name} must lie between 0 and 1, not {value}")
    return float(value)


def whole(value: Any, name: str, least: int = 0) -> int:
    if finite(value, name) != int(value) or value < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, not {value}")
    return int(value)


def amount(value: Any, name: str) -> Exact:
    """An amount of a resource, exactly as it was meant.

    A float is read to 15 digits, so that ``0.1 * 3`` is three tenths.
    """
    if type(value) is int and value >= 0:
        return value
    number = non_negative(value, name)
    if isinstance(value, numbers.Integral):
        return int(value)
    exact = Fraction(str(value) if isinstance(value, numbers.Rational) else f"{number:.15g}")
    return exact.numerator if exact.denominator == 1 else exact


def as_decimal(value: Any) -> Decimal:
    """A probability as it was typed: 0.7 is seven tenths, not the nearest float."""
    if type(value) is Fraction:
        return Decimal(value.numerator) / value.denominator
    return Decimal(repr(float(value)))


def plain(value: Exact) -> float:
    """An exact amount as an int if it is whole, or else as a float."""
    return int(value) if value.denominator == 1 else float(value)


def same_length(**columns: Any) -> int:
    """The common length of several lists, which must not be empty."""
    for name, column in columns.items():
        if isinstance(column, str) or not hasattr(column, "__len__"):
            raise ValueError(f"{name} must be a list, not {column!r}")
    lengths = {name: len(column) for name, column in columns.items()}
    if len(set(lengths.values())) > 1 or 0 in lengths.values():
        raise ValueError(
            f"the lists must be equally long, and not empty; their lengths are {lengths}"
        )
    return next(iter(lengths.values()))


def listing(names: Iterable[object], most: int = 12) -> str:
    shown = [repr(name) for name in names]
    return ", ".join(shown[:most] + ["..."] * (len(shown) > most)) or "none"
