"""Numbers as people type them: 1.234,50 €, 95 %, 1 200 kg, $2m."""

import math
import re
import unicodedata
from collections.abc import Iterable
from datetime import timedelta
from decimal import Decimal
from functools import lru_cache
from numbers import Rational, Real
from typing import NamedTuple

from relkit.parts_file.units import parse_rate, parse_unit

_NUMBER = re.compile(
    r"'?(?P<sign>[-+]?)\s*(?P<before>[A-Z]{0,3}[^\w\s.,+\-]|[A-Z]{3}|kr\.?|zł|Rs\.?)?\s*"
    r"(?P<digits>[-+]?[.,]?\d[\d.,' ]*?)(?P<power>[eE][-+]?\d{1,3})?\s*"
    r"(?P<after>[^\d\s.,'+\-].*)?"
)
_POWER = re.compile(r"\s*[x×·]\s*10(?:\^|([⁻⁰¹²³⁴-⁹]+))")
_ANY_UNIT = re.compile(r"[^\w\s.,+\-]|(?![eE]$)/?[^\W\d_]{1,7}[23.]?")


class Formatted(NamedTuple):
    """A workbook's number, with the unit that its format shows."""

    value: float
    unit: str

    def __str__(self) -> str:
        return f"{self.value:.15g} {self.unit}"


class Written(NamedTuple):
    """A number as it was written: 1,250 has two readings, until the table settles it."""

    readings: dict[str, Decimal]  # the value under each decimal mark that makes sense
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1

    def least(self) -> "Written":
        """Without the reading that has a thousands separator."""
        if not self.is_ambiguous:
            return self
        mark = min(self.readings, key=self.readings.__getitem__)
        return Written({mark: self.readings[mark]}, self.unit)


def _reading(digits: str, mark: str) -> str | None:
    whole, _, fraction = digits.partition(mark)
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}(?:([.,' ])(?:\d{2,3}\1)*\d{3})", whole)
    if (grouped or re.fullmatch(r"[-+]?\d*", whole)) and re.fullmatch(r"\d*", fraction):
        return re.sub(r"[.,' ]", "", whole) + "." + fraction
    return None


def written(cell: object) -> Written | None:
    """What a cell may mean as a number, or None if it is not one."""
    if isinstance(cell, str):
        return _typed(cell) if len(cell) <= 60 else None
    if isinstance(cell, timedelta):
        cell = Formatted(cell.total_seconds() / 3600, "h")
    value, unit = cell if isinstance(cell, Formatted) else (cell, "")
    if not isinstance(value, Real | Decimal) or isinstance(value, bool):
        return _typed(f"{value!s:.60}")
    is_fraction = isinstance(value, Rational) and value.denominator != 1
    exact = Decimal(str(float(value) if is_fraction else value))  # str keeps a float32's digits
    return Written(dict.fromkeys(".,", exact), unit) if math.isfinite(exact) else None


def _unit_of(before: str, after: str) -> str | None:
    """What stands around the digits, unless it makes the cell a phrase or a code."""
    unit = before + after
    if before and after and parse_unit(f"{before} {after}", money=True):
        return f"{before} {after}" if before[-1].isalpha() else unit
    if not before and after and (parse_unit(after) or parse_rate(after)):
        return after
    if after and not _ANY_UNIT.fullmatch(after):
        return None
    signs = all(c.isalnum() or c in "%/." or unicodedata.category(c) == "Sc" for c in unit)
    return unit if signs else None


@lru_cache(maxsize=4096)
def _typed(text: str) -> Written | None:
    text = _POWER.sub(lambda power: "e" + unicodedata.normalize("NFKC", power[1] or ""), text)
    if re.search(r"\d[⁰¹²³⁴-⁹⁻¼½¾]", text):
        return None  # normalising would turn 10³ into 103
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−’٫٬٪", "-'.'%"))
    if not (found := _NUMBER.fullmatch(text)):
        return None
    unit = _unit_of(found["before"] or "", found["after"] or "")
    if unit is None or (found["sign"] and found["digits"][0] in "+-"):
        return None
    readings = {
        mark: Decimal(found["sign"] + digits + (found["power"] or ""))
        for mark in ".,"
        if (digits := _reading(found["digits"].strip(), mark))
    }
    if found["power"] and len(set(readings.values())) > 1:
        readings = {m: v for m, v in readings.items() if m in found["digits"]}
    if not readings or not all(map(math.isfinite, readings.values())):
        return None
    return Written(readings, unit)


def decimal_marks(numbers: Iterable[Written | None]) -> set[str]:
    """The decimal marks that these numbers prove to be in use."""
    return {mark for n in numbers if n and len(n.readings) == 1 for mark in n.readings}
