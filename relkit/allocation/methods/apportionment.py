"""Štrpka and Békés's two problems: a target at least cost, and spares for a budget."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from relkit.allocation.exact.allocate import allocate
from relkit.allocation.problem import Part, Stage
from relkit.checks import (
    InfeasibleError,
    amount,
    non_negative,
    positive,
    probability,
    same_length,
    whole,
)
from relkit.table import ShownAsTables, Table

_MOST_STEPS = 20_000
_MOST_SPARES = 5_000


@dataclass(frozen=True)
class Apportionment(ShownAsTables):
    """The result of :func:`apportion`.

    Attributes
    ----------
    reliabilities, costs : tuple of float
        What each subsystem is raised to, and what that costs.
    reliability, cost : float
        Those of the system.
    bound : float or None
        No way to reach the target costs less, provided that no cost function
        decreases. It is None if one was seen to.
    optimal : bool
        True on discrete levels. On a grid the error is at most ``cost - bound``.
    """

    reliabilities: tuple[float, ...]
    costs: tuple[float, ...]
    reliability: float
    cost: float
    bound: float | None
    optimal: bool

    def _tables(self) -> list[Table]:
        rows: list[Any] = [
            (i, *pair) for i, pair in enumerate(zip(self.reliabilities, self.costs), 1)
        ]
        rows += [("system", self.reliability, self.cost), ("lower bound", "", self.bound)]
        return [Table(["subsystem", "reliability", "cost"], rows)]


def _checked(base: Sequence[float], target: float) -> tuple[list[float], float]:
    same_length(base=base)
    for value in [*base, target]:
        positive(probability(value, "a reliability"), "a reliability")
    return [float(value) for value in base], float(target)


def _price(cost: Callable[[float], float], level: float) -> float:
    """A cost function's value. Perfection may be impossible, and then costs inf."""
    try:
        with np.errstate(divide="ignore"):
            value = cost(level)
    except (ZeroDivisionError, OverflowError, ValueError):
        if level < 1:
            raise
        return math.inf
    return value if value == math.inf else non_negative(value, f"the cost at {level}")


def _on_levels(
    base: list[float], costs: Sequence, target: float, levels: Sequence
) -> Apportionment:
    stages = []
    for i, (start, cost, offered) in enumerate(zip(base, costs, levels), 1):
        for level in offered:
            if probability(level, "a level") < start:
                raise ValueError(f"the level {level} is below subsystem {i}'s base, {start}")
        prices = {level: _price(cost, level) for level in sorted({start, *offered})}
        parts = [Part(r, r, price) for r, price in prices.items() if price < math.inf]
        stages.append(Stage(i, parts=parts, max_units=1))
    design = allocate(stages, target=target)
    chosen = [s.parts[n.index(1)] for s, n in zip(stages, design.part_counts)]
    return Apportionment(
        tuple(part.reliability for part in chosen),
        tuple(float(part.uses["cost"]) for part in chosen),
        design.reliability,
        design.used["cost"],
        design.bound,
        design.optimal,
    )


def _on_grid(base: list[float], costs: Sequence, target: float, steps: int) -> Apportionment:
    # -ln(target) is shared out in equal steps, shortened a touch against rounding.
    step = -math.log(target) / steps * (1 - 1e-12)
    shares = np.arange(steps + len(base) + 1)
    levels = np.maximum(np.exp(-step * shares), np.array(base)[:, None])
    prices = np.array([[_price(f, r) for r in row.tolist()] for f, row in zip(costs, levels)])
    least, choices = np.zeros(len(shares)), []
    for price in prices:
        choice = [int((price[: k + 1] + least[k::-1]).argmin()) for k in shares]
        least = price[choice] + least[shares - choice]
        choices.append(choice)
    if least[steps] == math.inf:
        raise InfeasibleError(
            f"no design on a grid of {steps} steps reaches {target} at a finite cost"
        )
    left, taken = steps, []
    for choice in reversed(choices):
        taken.append(choice[left])
        left -= choice[left]
    at = np.arange(len(base)), taken[::-1]
    # Rounding any design's shares up to the grid adds under one step a subsystem.
    rising = (prices[:, 1:] <= prices[:, :-1] * (1 + 1e-12)).all()
    return Apportionment(
        tuple(levels[at].tolist()),
        tuple(prices[at].tolist()),
        float(levels[at].prod()),
        float(least[steps]),
        float(least[-1]) if rising else None,
        False,
    )


def apportion(
    base: Sequence[float],
    costs: Sequence[Callable[[float], float]],
    target: float,
    *,
    levels: Sequence[Sequence[float]] | None = None,
    steps: int = 2000,
) -> Apportionment:
    r"""Raise subsystems in series to a target at the least cost.

    Minimises :math:`\sum_i F_i(R_i)` subject to :math:`\prod_i R_i \ge` ``target``:
    eqs (2) to (4) of Štrpka and Békés. The costs need not be convex.

    Parameters
    ----------
    base : list of float
        Each subsystem's reliability if nothing is spent.
    costs : list of functions
        Each gives the cost of raising its subsystem to a reliability.
    target : float
    levels : list of lists, optional
        The reliabilities on offer for each subsystem, beside its base. The answer
        is then exact. Without them, any reliability up to 1 is on offer.
    steps : int
        The size of the grid, when there are no levels. The error falls as 1/steps.

    Examples
    --------
    >>> costs = [lambda r: 100 * (r - 0.8), lambda r: 300 * (r - 0.9)]
    >>> apportion([0.8, 0.9], costs, 0.85, levels=[[0.9, 0.95], [0.95]]).reliabilities
    (0.95, 0.9)
    """
    base, target = _checked(base, target)
    same_length(base=base, costs=costs)
    if not all(map(callable, costs)):
        raise ValueError(f"each cost must be a function of the reliability: {costs}")
    if levels is not None:
        same_length(base=base, levels=levels)
        return _on_levels(base, costs, target, levels)
    if whole(steps, "steps", least=len(base)) > _MOST_STEPS:
        raise ValueError(f"steps must be at most {_MOST_STEPS}, not {steps}")
    return _on_grid(base, costs, target, int(steps))


def equal_apportionment(base: Sequence[float], target: float) -> tuple[float, ...]:
    """Raise each of the n subsystems to at least the n-th root of the target.

    Examples
    --------
    >>> equal_apportionment([0.7, 0.95], 0.81)
    (0.9, 0.95)
    """
    base, target = _checked(base, target)
    return tuple(max(r, target ** (1 / len(base))) for r in base)


def minimum_effort(base: Sequence[float], target: float) -> tuple[float, ...]:
    """Raise the weakest subsystems to one common level, just high enough.

    Examples
    --------
    >>> minimum_effort([0.5, 0.6, 1], 0.81)
    (0.9, 0.9, 1.0)
    """
    base, target = _checked(base, target)
    ranked = sorted(base)
    level = min((target / math.prod(ranked[k:])) ** (1 / k) for k in range(1, len(base) + 1))
    return tuple(max(r, level) for r in base)


@dataclass(frozen=True)
class Spares(ShownAsTables):
    """The result of :func:`allocate_spares`.

    Attributes
    ----------
    spares : tuple of int
        For each subsystem, not counting the original.
    reliability, cost : float
    optimal : bool
    stages : tuple of Stage
        The problem as menus, for :func:`stage_tables` or :func:`frontier`.
    """

    spares: tuple[int, ...]
    reliability: float
    cost: float
    optimal: bool
    stages: tuple[Stage, ...] = field(repr=False)

    def _tables(self) -> list[Table]:
        row = (self.spares, self.reliability, self.cost, self.optimal)
        return [Table(["spares", "reliability", "cost", "proven optimal"], [row])]


def allocate_spares(
    reliabilities: Sequence[Any], prices: Sequence[float], budget: float, *, cold: bool = False
) -> Spares:
    """The best spares for subsystems in series: eqs (7) and (8) of Štrpka and Békés.

    Parameters
    ----------
    reliabilities : list
        For each subsystem, its reliability with no spare, or any function from the
        number of spares to its reliability.
    prices : list of float
        The price of one spare. The originals are already paid for.
    budget : float
    cold : bool
        Whether the spares of subsystems given as numbers wait switched off.

    Examples
    --------
    >>> allocate_spares([0.5, 0.7, 0.6], [2, 3, 1], 5).spares
    (2, 0, 1)
    """
    same_length(reliabilities=reliabilities, prices=prices)
    limit, stages = amount(budget, "the budget"), []
    for i, (given, price) in enumerate(zip(reliabilities, prices), 1):
        positive(price, f"the price of spare {i}")
        price_each, parts = amount(price, "a price"), []
        unit = None if callable(given) else Stage(i, given, cold=cold)
        for spares in range(limit // price_each + 1):
            works = unit.reliability(spares + 1) if unit else given(spares)
            probability(works, f"the reliability of subsystem {i} with {spares} spares")
            parts.append(Part(spares, works, spares * price_each))
            if works == 1:
                break
            if spares == _MOST_SPARES:
                raise ValueError(f"the budget buys over {spares} spares of subsystem {i}")
        stages.append(Stage(i, parts=parts, max_units=1))
    design = allocate(stages, {"cost": budget})
    chosen = tuple(counts.index(1) for counts in design.part_counts)
    return Spares(chosen, design.reliability, design.used["cost"], design.optimal, design.stages)
