"""A table's columns: what each header means, and the checked values under it."""

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from relkit.parts_file.files import Cell
from relkit.parts_file.numbers import Written, decimal_marks, written

_OTHER_NAMES = {
    "stage": ("stage_name", "stages", "subsystem"),
    "part": ("part_name", "parts"),
    "reliability": ("unit_reliability",),
    "mttf": ("mtbf", "mean_time_to_failure"),
    "failure_rate": ("failurerate",),
    "min_units": ("min", "minunits", "minimum_units"),
    "max_units": ("max", "maxunits", "maximum_units"),
    "cost": ("unit_cost", "cost_per_unit"),
    "notes": ("note", "comment", "comments", "remark", "remarks", "description", "id")
    + ("supplier", "source", "part_number", "part_no"),
}
_MEANING = {other: name for name, others in _OTHER_NAMES.items() for other in others}
MEASURES = ("reliability", "failure_rate", "mttf")
NUMERIC = (*MEASURES, "mission_time", "min_units", "max_units", "needed", "cost")
TEXT = ("stage", "part", "cold", "notes")
_UNIT = re.compile(
    r"\s*[(\[](.*?)[)\]]|(?:\s+in\s+|\s*,\s*)(\S+)$|\s*((?:/|\bper\s(?!unit)).+|[%$€£¥])$"
    r"|[\s_](usd|eur|gbp|kg|h|hours|years|fit)$"
)


def parse_header(cell: Cell) -> tuple[str, str]:
    """A header's name and unit: "Failure rate (1/h)" gives failure_rate and 1/h."""
    text = re.sub("(?<=10)(?=[⁻³⁶⁹])", "^", str(cell))
    text = " ".join(unicodedata.normalize("NFKC", text).casefold().split())
    unit = " ".join("".join(groups) for groups in _UNIT.findall(text))
    name = re.sub(r"[\W_]+", "_", _UNIT.sub("", text)).strip("_")
    name = "" if re.fullmatch(r"unnamed_\d+", name) else name
    return _MEANING.get(name, name), unit


def is_header(cells: list[Cell]) -> bool:
    names = {parse_header(cell)[0] for cell in cells if isinstance(cell, str)}
    return "stage" in names and not names.isdisjoint(MEASURES)


def cell_name(cell: Cell) -> str:
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return " ".join(unicodedata.normalize("NFC", str(cell)).split())


@dataclass
class Column:
    """A header, as written (``title``) and as understood, and the cells under it."""

    title: str
    name: str
    unit: str
    cells: dict[int, Cell]  # by row number, without the empty ones

    def error(self, row: int, problem: str) -> ValueError:
        return ValueError(f"row {row}, column {self.title!r}: {problem}")

    @cached_property
    def written(self) -> dict[int, Written | None]:
        found = {row: written(cell) for row, cell in self.cells.items()}
        for row, number in found.items():
            # No reliability runs to thousands, so 1.000 and 99,999% are not in doubt.
            if self.name == "reliability" and number and number.is_ambiguous:
                mark = min(number.readings, key=number.readings.__getitem__)
                found[row] = number._replace(readings={mark: number.readings[mark]})
        return found

    def numbers(self, file_marks: set[str], given_mark: str | None) -> dict[int, Decimal]:
        """The values, with the decimal mark that the column or else the file shows."""
        marks = {given_mark} if given_mark else decimal_marks(self.written.values()) or file_marks
        values, units = {}, set()
        for row, number in self.written.items():
            cell = f"{self.cells[row]!s:.40}"
            if number is None:
                mend = "" if self.name in NUMERIC else ", or name the column 'notes'"
                raise self.error(row, f"{cell!r} is not a number: write it in digits{mend}")
            possible = {v for mark, v in number.readings.items() if mark in marks}
            possible = possible or set(number.readings.values())
            if len(possible) > 1:
                raise self.error(
                    row,
                    f"{cell!r} could be {min(possible)} or {max(possible)}: leave out "
                    "thousands separators, or give the decimal mark",
                )
            value = possible.pop()
            if value < 0:
                raise self.error(row, f"{cell!r} is negative: write 0 or more")
            percent = number.unit == "%" and self.name in ("reliability", "failure_rate")
            if number.unit and not percent:
                units.add(number.unit)
            if len(units) > 1:
                raise self.error(
                    row, f"the column mixes {' and '.join(sorted(units))}: use one unit"
                )
            values[row] = value / 100 if percent else value
        return values
