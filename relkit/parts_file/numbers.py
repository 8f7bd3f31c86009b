"""Numbers as people type them: 1.234,50 €, 95 %, 1 200 kg."""

import math
import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from numbers import Real
from typing import NamedTuple

_NUMBER = re.compile(
    r"'?(?P<sign>[-+]?)\s*(?P<before>[A-Z]{0,3}[^\w\s.,+\-]|[A-Z]{3}|kr\.?|zł|Rs\.?)?\s*"
    r"(?P<digits>[-+]?[.,]?\d[\d.,' ]*?)(?P<power>[eE][-+]?\d{1,3})?\s*"
    r"(?P<after>[^\w\s.,+\-]|/?[^\W\d_]{1,7}[23.]?)?"
)
_MULTIPLES = {"k", "K", "M", "mn", "bn", "e", "E", "million", "mio", "Mio"}


class Written(NamedTuple):
    """A number as it was written: 1,250 has two readings, until the table settles it."""

    readings: dict[str, Decimal]  # the value under each decimal mark that makes sense
    unit: str

    @property
    def is_ambiguous(self) -> bool:
        return len(set(self.readings.values())) > 1


def _reading(digits: str, mark: str) -> str | None:
    whole, _, fraction = digits.partition(mark)
    grouped = re.fullmatch(r"[-+]?[1-9]\d{0,2}(?:([.,' ])(?:\d{2,3}\1)*\d{3})", whole)
    if (grouped or re.fullmatch(r"[-+]?\d*", whole)) and re.fullmatch(r"\d*", fraction):
        return re.sub(r"[.,' ]", "", whole) + "." + fraction
    return None


def written(cell: object) -> Written | None:
    """What a cell may mean as a number, or None if it is not one."""
    if isinstance(cell, Real | Decimal) and not isinstance(cell, bool):
        exact = Decimal(str(cell if isinstance(cell, int | Decimal) else float(cell)))
        return Written(dict.fromkeys(".,", exact), "") if math.isfinite(exact) else None
    text = re.sub(r"\s*[x×]\s*10\^", "e", str(cell))
    if re.search(r"\d[⁰¹²³⁴-⁹⁻¼½¾]", text):
        return None  # normalising would turn 10³ into 103
    text = unicodedata.normalize("NFKC", text).translate(str.maketrans("−’٫٬٪", "-'.'%"))
    if len(text) > 60 or not (found := _NUMBER.fullmatch(text)):
        return None
    symbols = (found["before"] or "") + (found["after"] or "")
    if found["after"] in _MULTIPLES or (found["sign"] and found["digits"][0] in "+-"):
        return None
    if not all(c.isalnum() or c in "%/." or unicodedata.category(c) == "Sc" for c in symbols):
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
    return Written(readings, symbols)


def decimal_marks(numbers: Iterable[Written | None]) -> set[str]:
    """The decimal marks that these numbers prove to be in use."""
    return {mark for n in numbers if n and len(n.readings) == 1 for mark in n.readings}
