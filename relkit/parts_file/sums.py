"""Whether a row holds the totals of the rows above it.

The figures are rough, since the decimal mark and the units are not yet settled. That is
safe: a total that is missed stays in the table, where it stops the run or is announced.
"""

import math
from decimal import Decimal

from relkit.parts_file.columns import Column
from relkit.parts_file.names import MEASURES
from relkit.parts_file.numbers import decimal_marks


class _Sum:
    """One column's running totals: of its figures, and of figure times quantity."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self._numbers = column.settled()
        self._mark = max(decimal_marks(self._numbers.values()), default=".")
        self._totals = self._before_group = (0.0, 0.0)

    def figure(self, row: int) -> Decimal | None:
        if (number := self._numbers.get(row)) is None:
            return None
        value = number.readings.get(self._mark, min(number.readings.values()))
        is_percent = self.column.role == "reliability" and (number.unit == "%" or value > 1)
        return value.scaleb(-2) if is_percent else value

    def add(self, row: int, quantity: float) -> None:
        """Lives add as rates do, and reliabilities as their logarithms."""
        term = float(self.figure(row) or 0)
        if term > 0 and self.column.role == "mttf":
            term = 1 / term
        elif term > 0 and self.column.role == "reliability":
            term = math.log(term)
        self._totals = (self._totals[0] + term, self._totals[1] + term * quantity)

    def start_group(self) -> None:
        self._before_group = self._totals

    def is_total(self, figure: Decimal) -> bool:
        """Whether this is a total of the group or of all, to the digits that it shows."""
        totals = [*self._totals, *(a - b for a, b in zip(self._totals, self._before_group))]
        if self.column.role == "mttf":
            totals = [1 / total for total in totals if total]
        elif self.column.role == "reliability":
            totals = [math.exp(min(total, 0)) for total in totals]
        last_digit = 10.0 ** min(int(figure.as_tuple().exponent), 300)
        slack = min(0.501 * last_digit, 0.01 * abs(float(figure)))  # one digit proves nothing
        return any(math.isclose(total, figure, abs_tol=slack) for total in totals)


class Sums:
    """The totals so far in the columns of reliability, cost and quantity."""

    def __init__(self, columns: list[Column]) -> None:
        self._sums = [_Sum(c) for c in columns if c.role in (*MEASURES, "cost", "quantity")]
        self._quantity = next((s for s in self._sums if s.column.role == "quantity"), None)

    def add(self, row: int) -> None:
        quantity = self._quantity.figure(row) if self._quantity else None
        for total in self._sums:
            total.add(row, 1.0 if quantity is None else float(quantity))

    def start_group(self) -> None:
        for total in self._sums:
            total.start_group()

    def matches(self, row: int) -> list[bool]:
        """For each figure in the row, whether it is the total of its column."""
        figures = ((total, total.figure(row)) for total in self._sums)
        return [total.is_total(figure) for total, figure in figures if figure is not None]
