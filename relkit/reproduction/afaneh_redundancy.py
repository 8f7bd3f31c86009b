"""Chapter 2 of the thesis and its appendix: stage tables and the heuristic."""

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

import relkit as rk
from relkit.allocation.exact.allocate import solve
from relkit.allocation.methods.tables import StageTable
from relkit.allocation.problem import Problem
from relkit.reproduction.matching import AnyOf, Claim, Items, Results

UNITS = [(0.5, 2), (0.7, 3), (0.6, 1)]  # Tables 2.1 and 2.6


def stages(most: int | None, money: int = 1) -> list[rk.Stage]:
    return [rk.Stage(i, r, c * money, max_units=most) for i, (r, c) in enumerate(UNITS, 1)]


def _menus(solved: rk.StageTables) -> Items:
    return {
        f"m={choice.label}, {letter}{table.number}": value
        for table in solved.tables
        for choice in table.choices
        for letter, value in (("R", choice.reliability), ("C", choice.cost))
    }


def _cells(table: StageTable) -> Items:
    cells: Items = {f"heading m={c.label}": (c.reliability, c.cost) for c in table.choices}
    for money, row in table.rows.items():
        for choice, earlier, result in zip(table.choices, row.earlier, row.products):
            pair = (choice.reliability, earlier)
            cells[f"x={money}, m={choice.label}"] = result
            cells[f"x={money}, m={choice.label}, factors"] = AnyOf([pair, pair[::-1]])
        cells[f"x={money}, m*"] = row.best and row.best.label
        cells[f"x={money}, f"] = row.value
    return cells


def _prose(most: int, budget: int, solved: rk.StageTables) -> Items:
    every = (rk.evaluate(stages(most), c) for c in product(range(1, most + 1), repeat=3))
    best = max(design.reliability for design in every if design.used["cost"] <= budget)
    return {
        "recurrence": Claim(best == solved.design.reliability, f"brute force gives {best}"),
        "last stage of the recurrence": len(solved.tables),
        "optimal reliability": solved.design.reliability,
        **{f"m{i}": units for i, units in enumerate(solved.design.counts, 1)},
        "left for stages 1 and 2": solved.tables[1].traced,
        "left for stage 1": solved.tables[0].traced,
    }


class _TraceRow(NamedTuple):
    units: Sequence[int]
    scores: Sequence[float | None]
    cost: float
    next_stage: int | None


def _trace(steps: list[_TraceRow]) -> Items:
    cells: Items = {}
    for number, (counts, scores, cost, chosen) in enumerate(steps, 1):
        row: Items = {"units": counts, "cost": cost, "next": chosen}
        row |= {f"Q{i}": score for i, score in enumerate(scores, 1)}
        cells |= {f"row {number}, {name}": value for name, value in row.items()}
    return cells


def _steps(problem: list[rk.Stage], budget: int, show_trial: bool) -> list[_TraceRow]:
    """The heuristic's steps, with a row for each refusal as the thesis lays them out."""
    rows: list[_TraceRow] = []
    for step in rk.sharma_venkateswaran(problem, {"cost": budget}).steps:
        stage = None if step.chosen is None else step.chosen + 1
        rows.append(_TraceRow(step.counts, step.scores, step.used["cost"], stage))
        if step.action.startswith("close"):
            trial = list(step.counts)
            if show_trial and step.chosen is not None:
                trial[step.chosen] += 1
            cost = rk.evaluate(problem, trial).used["cost"]
            rows.append(_TraceRow(trial, [None] * 3, cost, None))
    return rows


def _heuristic() -> Results:
    """Section 2.4, its two tables, the appendix's run and the conclusions."""
    ends = [rk.sharma_venkateswaran(stages(m), {"cost": b}).design for m, b in [(3, 11), (4, 20)]]
    optima = [solve(Problem.checked(design.stages, design.limits)) for design in ends]
    agree = [a.counts for a in ends] == [b.counts for b in optima]
    both = f"both give {ends[0].counts} and {ends[1].counts}"
    missed = rk.sharma_venkateswaran(stages(3), {"cost": 8}).design.reliability
    best = solve(Problem.checked(stages(3), {"cost": 8})).reliability
    start = rk.evaluate(stages(3), (1, 1, 1))
    failures = [1 - r for r, _ in UNITS]
    run = _steps(stages(None, 1000), 11000, show_trial=False)
    del run[4]  # the program prints a row only after it has tried a unit

    # The better of two ways to spend on A and B depends on what is then put in C and D.
    bridge = [rk.Stage(name, 0.5, 1) for name in "ABCDE"]

    def prefers_a(later: tuple[int, int]) -> bool:
        paths = ["AC", "BD", "AED", "BEC"]
        a, b = (rk.evaluate(bridge, (*ab, *later, 1), structure=paths) for ab in [(2, 1), (1, 2)])
        return a.reliability > b.reliability

    return {
        "Table 2.11": _trace(_steps(stages(3), 11, show_trial=True)),
        "Table 2.12": _trace(_steps(stages(4), 20, show_trial=True)),
        "Appendix": _trace(run) | {"purchase": run[-1].units, "money left": 11000 - run[-1].cost},
        "Section 2.4": {
            "eq. 9": Claim(
                sum(failures) < 1.1 * start.unreliability,
                f"at (1, 1, 1) the sum is {sum(failures):g} and the truth {start.unreliability}",
            ),
            "steps 3 and 5": Claim(missed == best, f"with 8 to spend: {missed} against {best}"),
            "first unreliabilities": failures,
            "example 1, first cost": start.used["cost"],
            "example 1, cost of (2,1,2)": rk.evaluate(stages(3), (2, 1, 2)).used["cost"],
            "example 1, design": ends[0].counts,
            "example 1, reliability": ends[0].reliability,
            "example 2, first cost": start.used["cost"],
            "example 2, last cost": ends[1].used["cost"],
            "example 2, design": ends[1].counts,
            "example 2, unreliability": ends[1].unreliability,
            "example 2, reliability": ends[1].reliability,
        },
        "Conclusions on redundancy": {
            "abstract": Claim(not agree, both),
            "conclusion": Claim(agree, both),
            "complex systems": Claim(
                prefers_a((2, 1)) == prefers_a((1, 2)),
                "on a bridge, doubling A beats doubling B only if C, not D, is doubled later",
            ),
        },
    }


def recompute() -> Results:
    """The two worked examples, table by table, and then the heuristic."""
    first, second = rk.stage_tables(stages(3), 11), rk.stage_tables(stages(4), 20)
    present, other = (rk.evaluate(stages(3, 1000), c) for c in [(1, 2, 3), (2, 1, 2)])
    return {
        "Example 2.3.1": _prose(3, 11, first)
        | {
            "(1,2,3), stages": [s.reliability(n) for s, n in zip(stages(3), present.counts)],
            "(1,2,3), reliability": present.reliability,
            "(1,2,3), cost": present.used["cost"],
            "(2,1,2), reliability": other.reliability,
            "(2,1,2), cost": other.used["cost"],
        },
        "Example 2.3.2": _prose(4, 20, second),
        "Table 2.2": _menus(first),
        "Table 2.7": _menus(second),
        **{f"Table 2.{k}": _cells(table) for k, table in enumerate(first.tables, 3)},
        **{f"Table 2.{k}": _cells(table) for k, table in enumerate(second.tables, 8)},
        **_heuristic(),
    }
