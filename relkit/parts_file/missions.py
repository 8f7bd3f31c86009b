"""Each row's reliability: as given, or from a failure rate or an MTTF."""

import math
import re
from collections.abc import Mapping
from decimal import Decimal
from typing import TypeAlias

from relkit.parts_file.columns import MEASURES, Column
from relkit.parts_file.numbers import written

Values: TypeAlias = Mapping[str, dict[int, Decimal]]  # by column, then by row

_HOURS = {"h": 1, "hr": 1, "hour": 1, "d": 24, "day": 24, "week": 168, "month": 730}
_HOURS |= {"y": 8760, "yr": 8760, "year": 8760, "cycle": 0, "km": 0, "": 0}
_MULTIPLES = {"thousand": "1e3", "million": "1e6", "billion": "1e9", "10^": "1e"}
_MULTIPLES |= {"fits": "1e9 h", "fit": "1e9 h", "fpmh": "1e6 h", "−": "-"}
_TIME_UNIT = re.compile(r"(\d+(?:e\d+)?)?\s*([a-z]*?)s?")


def _time_unit(text: str, rate: bool) -> tuple[float, str] | None:
    """A multiple and a unit of time: "per million hours" gives 1e6 and hour."""
    text = text.casefold().strip()
    for word, digits in _MULTIPLES.items():
        text = text.replace(word, digits)
    if rate:
        text = re.sub(r"^(failures?|f|1(?=\s*/))?\s*(per\b|/)?\s*|\^?-1$", "", text)
    found = _TIME_UNIT.fullmatch(re.sub(r"(?<=\d)[, ](?=\d{3})", "", text))
    if not found or found[2] not in _HOURS or float(found[1] or 1) == 0:
        return None
    return float(found[1] or 1), found[2]


def _unit_at(column: Column, row: int) -> tuple[float, str]:
    """A cell's multiple and unit of time. The header and the cell must agree on them."""
    number = column.written[row]
    own = number.unit if number and number.unit != "%" else ""
    texts = [text for text in (column.unit, own) if text] or [""]
    parsed = (_time_unit(text, column.name == "failure_rate") for text in texts)
    units = [unit for unit in parsed if unit is not None]
    if len(units) < len(texts) or len({(multiple, _HOURS[unit]) for multiple, unit in units}) > 1:
        raise column.error(
            row,
            f"the unit {' and '.join(texts)!r} is not understood: use hours, days or "
            "years, as in 'MTTF (h)' or 'failure rate (per million hours)'",
        )
    return units[0]


def _given_mission(mission_time: float | str) -> tuple[float, str]:
    number = written(mission_time)
    unit = number and _time_unit(number.unit, rate=False)
    if not number or not unit or number.is_ambiguous or min(number.readings.values()) <= 0:
        raise ValueError(
            "the mission time must be above 0 and without separators, such as 5000 or "
            f"'2 years', not {mission_time!r}"
        )
    return float(min(number.readings.values())), unit[1]


def _as_given(column: Column, values: dict[int, Decimal], row: int) -> Decimal:
    """A reliability that the table states, as a probability or a percentage."""
    number, value = column.written[row], values[row]
    assert number is not None
    if number.unit not in ("", "%"):
        raise column.error(row, f"{column.cells[row]!r} is not a probability: write 0.95 or 95%")
    if not number.unit and ("%" in column.unit or "percent" in column.unit):
        if value <= 1 and value:
            raise column.error(
                row, f"{value} could be {value}% or {value:%}: write it with a % sign"
            )
        value /= 100
    if value > 1:
        raise column.error(
            row, f"{column.cells[row]} is above 1: write a probability such as 0.95, or 95%"
        )
    return value


def reliability_of(
    row: int, columns: Mapping[str, Column], values: Values, mission_time: float | str | None
) -> float:
    """A row's reliability, from the one measure that it gives. Lives are exponential."""
    present = [name for name in MEASURES if name in columns]
    filled = [name for name in present if row in values[name]]
    if not filled:
        raise columns[present[0]].error(
            row, "the cell is empty: fill it in, or delete the row if it is not a part"
        )
    column = columns[filled[0]]
    if len(filled) > 1:
        raise column.error(row, f"{columns[filled[1]].title!r} is given too: keep one of them")
    if column.name == "reliability":
        return float(_as_given(column, values["reliability"], row))
    mission, mission_unit = _mission_of(row, column, columns, values, mission_time)
    multiple, unit = _unit_at(column, row)
    if mission_unit and mission_unit != unit:
        if _HOURS[unit] and _HOURS[mission_unit]:
            mission *= _HOURS[mission_unit] / _HOURS[unit]
        elif unit or _HOURS[mission_unit] != 1:
            raise column.error(
                row, f"the mission time is in {mission_unit}: give this header a unit of time"
            )
    value = float(values[column.name][row])
    if column.name == "failure_rate":
        return math.exp(-value * mission / multiple)
    if value == 0:
        raise column.error(row, "an MTTF must be greater than 0")
    return math.exp(-mission / (value * multiple))


def _mission_of(
    row: int,
    measure: Column,
    columns: Mapping[str, Column],
    values: Values,
    given: float | str | None,
) -> tuple[float, str]:
    """A row's mission time and its unit: from its own cell, or else as given for all."""
    if row in values.get("mission_time", ()):
        if given is not None:
            raise columns["mission_time"].error(row, "a mission time is given twice: keep one")
        multiple, unit = _unit_at(columns["mission_time"], row)
        return float(values["mission_time"][row]) * multiple, unit
    if given is None:
        raise measure.error(
            row,
            "this needs a mission time: give one (mission_time, or --mission-time), "
            "or add a column 'mission time'",
        )
    return _given_mission(given)
