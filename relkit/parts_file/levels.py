from dataclasses import dataclass
from decimal import Decimal

from relkit.allocation.problem import Part


@dataclass(frozen=True, init=False, slots=True)
class Level(Part):
    """One entry of a menu that stands for a whole stage of so many ``units`` of one ``make``."""

    make: str
    units: int

    def __init__(
        self, stage: str, make: str, units: int, reliability: Decimal, uses: dict[str, float]
    ) -> None:
        name = f"{units} unit{'' if units == 1 else 's'}" if make == stage else f"{units} × {make}"
        Part.__init__(self, name, reliability, uses=uses)
        object.__setattr__(self, "make", make)
        object.__setattr__(self, "units", units)
