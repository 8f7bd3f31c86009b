"""Dynamic programming with a table for each stage, as it is done by hand."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from relkit.allocation.design import Design, make_design
from relkit.allocation.methods.choices import MOST_ENTRIES, Choice, prepare, stage_title, too_long
from relkit.allocation.problem import Stage
from relkit.checks import Exact, plain
from relkit.table import ShownAsTables, Table, cell_text, subscript


class Row(NamedTuple):
    """One amount of money. Its lists have an entry a choice: None if unaffordable."""

    earlier: list[Fraction | None]  # the best of the earlier stages with what is left
    products: list[Fraction | None]
    best: Choice | None
    value: Fraction | None


@dataclass(frozen=True)
class StageTable(ShownAsTables):
    number: int
    name: str
    choices: list[Choice]
    rows: dict[Exact, Row]
    traced: Exact  # the row through which the traceback passes

    def _tables(self) -> list[Table]:
        i = subscript(self.number)
        header = [f"m{i} = {c.label} (cost {cell_text(plain(c.cost))})" for c in self.choices]

        def cell(choice: Choice, earlier: Fraction | None) -> str | None:
            if earlier is None:
                return None
            own, product = choice.reliability, choice.reliability * earlier
            working = f"{float(own):.4g} × {float(earlier):.4g} = " * (self.number > 1)
            return working + f"{float(product):.4g}"

        rows = [
            [
                plain(money),
                *map(cell, self.choices, row.earlier),
                row.best and row.best.label,
                row.value,
            ]
            for money, row in self.rows.items()
        ]
        at = list(self.rows).index(self.traced)
        chosen = [c is self.rows[self.traced].best for c in self.choices].index(True)
        marked = [(at, j) for j in (0, chosen + 1, len(header) + 1, len(header) + 2)]
        title = stage_title(self.number, self.name)
        return [Table(["x", *header, f"m{i}*", f"f{i}(x)"], rows, title, marked)]


@dataclass(frozen=True)
class StageTables(ShownAsTables):
    """The result of :func:`stage_tables`.

    Attributes
    ----------
    tables : list
        One for each stage. ``tables[i].rows[x]`` has the ``products`` compared with
        x to spend, the ``best`` choice and its ``value``, in exact fractions.
    design : Design
    """

    tables: list[StageTable]
    design: Design

    def _tables(self) -> list[Table]:
        return [table for stage in self.tables for table in stage._tables()]


def stage_tables(stages: Iterable[Stage], budget: float) -> StageTables:
    r"""Solve a series system by the recurrence, and keep every table.

    :math:`f_i(x) = \max_m R_i(m)\, f_{i-1}(x - c_i(m))`, with :math:`f_0 = 1`. There
    is a row for each multiple of the costs' common divisor. The method is that of
    Afaneh, section 2.3, and of Štrpka and Békés, eq. (9).

    Examples
    --------
    >>> stages = [Stage("A", 0.5, cost=2), Stage("B", 0.7, cost=3)]
    >>> stage_tables(stages, 8).tables[1].rows[7].value
    Fraction(21, 40)
    """
    stages, limit, choices = prepare(stages, budget)
    costs = [choice.cost for menu in choices for choice in menu]
    scale = math.lcm(*(cost.denominator for cost in costs))
    step = Fraction(math.gcd(*(int(cost * scale) for cost in costs)) or 1, scale)
    if (limit // step + 1) * len(costs) > MOST_ENTRIES:
        raise too_long(f"tables of {limit // step + 1} rows")
    amounts = [step * k for k in range(limit // step + 1)]

    tables: list[dict[Exact, Row]] = []
    value: dict[Exact, Fraction | None] = dict.fromkeys(amounts, Fraction(1))
    for menu in choices:
        rows: dict[Exact, Row] = {}
        for money in amounts:
            earlier = [value.get(money - choice.cost) for choice in menu]
            products = [f and f * c.reliability for c, f in zip(menu, earlier)]
            top = max((p for p in products if p is not None), default=None)
            best = None if top is None else menu[products.index(top)]
            rows[money] = Row(earlier, products, best, top)
        tables.append(rows)
        value = {money: row.value for money, row in rows.items()}

    left: Exact = amounts[-1]
    traced, counts = [], []
    for i in reversed(range(len(stages))):
        traced.append(StageTable(i + 1, stages[i].name, choices[i], tables[i], left))
        best = tables[i][left].best
        assert best is not None
        counts.append(best.counts)
        left -= best.cost
    design = make_design(stages, counts[::-1], None, {"cost": limit}, optimal=True)
    return StageTables(traced[::-1], design)
