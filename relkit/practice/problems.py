"""The kinds of problem. Each maker draws numbers, and returns None if they are unfriendly.

A released seed must keep its problems, so a maker never changes what it draws, in which
order, or what it turns down.
"""

import random
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import partial
from itertools import product
from typing import TypeAlias, TypeVar

import scipy

from relkit.allocation.design import Design, evaluate
from relkit.allocation.methods.dominance import dominance_sets
from relkit.allocation.methods.heuristics import marginal_gain, sharma_venkateswaran
from relkit.allocation.methods.tables import stage_tables
from relkit.allocation.problem import Stage
from relkit.capacity.plan import plan_capacity
from relkit.doubling import Doubling
from relkit.table import ShownAsTables, Table, cell_text

T = TypeVar("T")
Data: TypeAlias = Mapping[str, float | Sequence[float]]
Item: TypeAlias = str | Table | ShownAsTables
# From the stages, the budget and the optimum: what is asked, and the working.
Task: TypeAlias = Callable[[list[Stage], int, Design], tuple[list[Item], list[Item]]]


@dataclass(frozen=True)
class Problem:
    """One problem. Its ``question`` and ``solution`` are lists of texts and tables.

    Attributes
    ----------
    kind : str
    data : dict
        The numbers that the question gives.
    answer : tuple or float
        The one optimum: the units, the parts doubled, or the capacity.
    """

    kind: str
    data: Data
    answer: tuple[int, ...] | tuple[tuple[int, ...], ...] | float
    question: list[Item] = field(repr=False, compare=False)
    solution: list[Item] = field(repr=False, compare=False)


def _pick(rng: random.Random, values: Sequence[T]) -> T:
    # Of Random's methods, only random() is promised to be the same in every Python.
    return values[int(rng.random() * len(values))]


def _pick_several(rng: random.Random, values: Sequence[T], count: int) -> list[T]:
    return [_pick(rng, values) for _ in range(count)]


def _clear_winner(scores: Sequence[float], margin: float) -> bool:
    ranked = sorted(scores, reverse=True)
    return len(ranked) > 3 and ranked[0] - ranked[1] >= margin


def _result(design: Design) -> str:
    return (
        f"{design.counts}, with reliability {cell_text(design.reliability)} "
        f"at a cost of {design.used['cost']}"
    )


def _by_tables(stages: list[Stage], budget: int, _: Design) -> tuple[list[Item], list[Item]]:
    task = "Fill in a table for each stage, and trace back the most reliable design."
    rule = "Each entry is Rᵢ(m) × fᵢ₋₁(x − cost of m units). The traceback is marked."
    return [task], [rule, stage_tables(stages, budget)]


def _by_dominance(stages: list[Stage], budget: int, _: Design) -> tuple[list[Item], list[Item]]:
    task = (
        "List the (reliability, cost) pairs after each stage, say why you drop any, "
        "and trace back the most reliable design."
    )
    sets = dominance_sets(stages, budget)
    return [task], [f"The stages can afford at most {sets.upper_bounds} units.", sets]


def _by_heuristics(stages: list[Stage], budget: int, best: Design) -> tuple[list[Item], list[Item]]:
    """Where a rule ends depends on how it stops, so the task spells that out."""
    task: list[Item] = [
        "Apply two rules. Each starts with one unit in every stage, adds one unit at a time, "
        "passes over a stage that has three, and breaks ties for the earlier stage.",
        "The Sharma-Venkateswaran rule adds to the least reliable stage. If that unit does not "
        "fit the budget, it closes that stage and goes on with the others. It stops when "
        "every stage is closed or full, or the budget is spent exactly.",
        "The marginal-gain rule adds the unit with the best gain in ln R for its cost. It "
        "stops as soon as that unit does not fit, even if a cheaper one would.",
        f"The optimum is {cell_text(best.reliability)}: does either rule find it?",
    ]
    traces = {
        "Sharma-Venkateswaran": sharma_venkateswaran(stages, {"cost": budget}),
        "Marginal gain": marginal_gain(stages, {"cost": budget}),
    }
    working: list[Item] = []
    for name, trace in traces.items():
        verdict = "finds" if trace.design.counts == best.counts else "misses"
        working += [f"{name} ends at {_result(trace.design)}: it {verdict} the optimum.", trace]
    return task, working


def _redundancy(kind: str, task: Task, money: int, rng: random.Random) -> Problem | None:
    """Three stages and a budget, with the costs in multiples of ``money``."""
    reliabilities = _pick_several(rng, (0.4, 0.5, 0.6, 0.7, 0.8, 0.9), 3)
    costs = [money * cost for cost in _pick_several(rng, range(1, 5), 3)]
    budget = sum(costs) + money * _pick(rng, range(3, 8))
    stages = [Stage(*row, max_units=3) for row in zip("ABC", reliabilities, costs)]
    designs = [evaluate(stages, counts) for counts in product((1, 2, 3), repeat=3)]
    fitting = [design for design in designs if design.used["cost"] <= budget]
    clear = _clear_winner([design.reliability for design in fitting], 0.003)
    if budget > 14 * money or len(set(costs)) == 1 or not clear:
        return None
    best = max(fitting, key=lambda design: design.reliability)
    asked, working = task(stages, budget, best)
    story = (
        "Three stages work in series. Each holds one, two or three units in parallel, "
        f"and the budget is {budget}."
    )
    table = Table(["stage", "unit reliability", "unit cost"], zip("ABC", reliabilities, costs))
    data: Data = {"reliabilities": reliabilities, "costs": costs, "budget": budget}
    conclusion = f"The optimum is {_result(best)}."
    return Problem(kind, data, best.counts, [story, table, *asked], [*working, conclusion])


def _doubling(rng: random.Random) -> Problem | None:
    """Four parts and a budget for reserves, with one clear winner for each aim."""
    reliabilities = _pick_several(rng, (0.6, 0.7, 0.8, 0.9), 4)
    costs = _pick_several(rng, range(10, 60, 10), 4)
    losses = _pick_several(rng, range(100, 1000, 100), 4)
    budget = _pick(rng, range(40, 100, 10))
    model = Doubling.static(reliabilities, costs, losses)
    every = [model.evaluate(doubled) for doubled in product((0, 1), repeat=4)]
    choices = [choice for choice in every if choice.cost <= budget]
    clear = _clear_winner([c.reliability for c in choices], 0.003)
    if not (clear and 5 < len(choices) < 11 and _clear_winner([-c.loss for c in choices], 1)):
        return None
    safest, cheapest = model.most_reliable(budget), model.least_loss(budget)
    order = [choice.doubled for choice in choices]
    question: list[Item] = [
        "Four parts work in series. Each may be given one reserve, and then fails only "
        f"if both copies do. The budget for reserves is {budget}.",
        Table(
            ["part", "reliability", "cost of a reserve", "loss if it fails"],
            zip(range(1, 5), reliabilities, costs, losses),
        ),
        "Which parts should be doubled for the most reliability, and which for the "
        "least expected loss?",
    ]
    solution: list[Item] = [
        "A part of reliability p and loss L has reliability 1 − (1 − p)² when doubled, "
        "and its expected loss falls from (1 − p)L to (1 − p)²L.",
        model,
        Table(
            ["doubled", "reliability", "expected loss", "cost"],
            [(c.doubled, c.reliability, c.loss, c.cost) for c in choices],
            "The choices within the budget",
            [(order.index(safest.doubled), 1), (order.index(cheapest.doubled), 2)],
        ),
        f"The most reliable is {safest.doubled}; the least loss is at {cheapest.doubled}.",
    ]
    data: Data = {
        "reliabilities": reliabilities,
        "costs": costs,
        "losses": losses,
        "budget": budget,
    }
    return Problem("doubling", data, (safest.doubled, cheapest.doubled), question, solution)


def _capacity(rng: random.Random) -> Problem | None:
    """Uniform demand, with a constraint that either clearly binds or is clearly slack."""
    low, width = _pick(rng, range(0, 510, 10)), _pick(rng, range(20, 820, 20))
    regular = _pick(rng, range(1, 11))
    ratio = _pick(rng, [Fraction(n, 100) for n in (20, 25, 40, 50, 80)])
    # Working back from the chance of overflow keeps the square root friendly.
    overflow = _pick(rng, [Fraction(n, 100) for n in (10, 20, 25, 40, 50)])
    high, mean, penalty = low + width, low + width // 2, regular / ratio
    required = 1 - overflow**2 * width / (2 * mean)
    if 1000 % required.denominator or penalty.denominator > 2 or overflow == ratio:
        return None
    data: dict[str, float] = {"low": low, "high": high, "regular_cost": regular}
    data |= {"penalty_cost": float(penalty), "reliability": float(required)}
    plan = plan_capacity(scipy.stats.uniform(low, width), regular, float(penalty), float(required))
    b, big_b, r, q = map(cell_text, (regular, penalty, required, plan.capacity))
    question = (
        f"Daily demand is uniform between l = {low} and u = {high}. Capacity costs b = {b} "
        f"a unit, and demand beyond it B = {big_b} a unit. A share r = {r} of the expected "
        "demand must be met by capacity. Find the best capacity, the multiplier and the "
        "marginal cost."
    )
    solution: list[Item] = [
        f"With no constraint, Q₀ = u − (b/B)(u − l) = {cell_text(high - ratio * width)}, and "
        f"r₁ = 1 − (b/B)²(u − l)/(u + l) = {cell_text(plan.implied_reliability)}.",
        f"Since r > r₁ the constraint binds: Q* = u − √((1 − r)(u² − l²)) = {q}. Then "
        f"T = (u − Q*)/(u − l) = {cell_text(overflow)}, ν = b/T − B, and MC = b − (1 − r)ν."
        if overflow < ratio
        else f"Since r < r₁ the constraint is slack: Q* = Q₀ = {q}, ν = 0 and MC = b.",
        plan,
    ]
    return Problem("capacity", data, round(plan.capacity, 9), [question], solution)


MAKERS: dict[str, Callable[[random.Random], Problem | None]] = {
    "tables": partial(_redundancy, "tables", _by_tables, 1),
    "dominance": partial(_redundancy, "dominance", _by_dominance, 5),
    "heuristics": partial(_redundancy, "heuristics", _by_heuristics, 1),
    "doubling": _doubling,
    "capacity": _capacity,
}
