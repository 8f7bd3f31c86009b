"""Two greedy rules that add one unit at a time. Neither proves anything."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from relkit.allocation.design import Design, make_design, total_use
from relkit.allocation.methods.choices import too_long
from relkit.allocation.problem import (
    Stage,
    check_bounded,
    check_resource,
    checked_limits,
    checked_stages,
    resources_of,
)
from relkit.checks import Exact, InfeasibleError, plain
from relkit.table import ShownAsTables, Table, subscript

_MOST_STEPS = 5_000


class Step(NamedTuple):
    counts: tuple[int, ...]
    scores: tuple[float, ...]
    used: dict[str, float]
    chosen: int | None  # the stage that is offered a unit
    action: str


@dataclass(frozen=True)
class Trace(ShownAsTables):
    """The result of a heuristic.

    Attributes
    ----------
    steps : list
        Each has the ``counts`` so far, the stages' ``scores``, what is ``used``, the
        index of the stage ``chosen`` and the ``action`` taken.
    design : Design
        Where the rule stopped. Its ``optimal`` is always False.
    """

    steps: list[Step]
    design: Design
    score_name: str

    def _tables(self) -> list[Table]:
        numbers = range(1, len(self.design.counts) + 1)
        scores = [self.score_name + subscript(i) for i in numbers]
        rows = [
            (s.counts, *(f"{score:.3g}" for score in s.scores), *s.used.values(), s.action)
            for s in self.steps
        ]
        marked = [(i, s.chosen + 1) for i, s in enumerate(self.steps) if s.chosen is not None]
        return [Table(["units", *scores, *self.steps[0].used, "next"], rows, "", marked)]


def _climb(
    stages: tuple[Stage, ...],
    limits: Mapping[str, float],
    start: Sequence[int] | None,
    score: Callable[[Stage, int], Decimal | float],
    persevere: bool,
) -> tuple[list[Step], Design]:
    """Give the stage with the highest score another unit, while the limits allow."""
    exact = checked_limits(stages, limits)
    check_bounded(stages, exact)
    for stage in stages:
        if len(stage.parts) > 1:
            raise ValueError(
                f"stage {stage.name!r} has several parts: this method needs one a stage"
            )
    if start is None:
        start = [max(stage.min_units, stage.needed) for stage in stages]
    if len(start) != len(stages):
        raise ValueError(f"there are {len(stages)} stages, but start has {len(start)}")
    counts = [stage._counts(units) for stage, units in zip(stages, start)]
    for stage, (units,) in zip(stages, counts):
        if not stage.min_units <= units <= (stage.max_units or units):
            raise ValueError(f"stage {stage.name!r} cannot start with {units} units")
    used: dict[str, Exact] = {r: total_use(stages, counts, r) for r in exact}
    for name in exact:
        if used[name] > exact[name]:
            raise InfeasibleError(
                f"no design fits: the limit on {name} is {plain(exact[name])}, and "
                f"the first design needs {plain(used[name])}"
            )
    scores = [score(stage, units) for stage, (units,) in zip(stages, counts)]
    steps: list[Step] = []

    def record(chosen: int | None, action: str) -> None:
        if len(steps) > _MOST_STEPS:
            raise too_long("the trace")
        shown = {name: plain(value) for name, value in used.items()}
        row = tuple(n for (n,) in counts), tuple(map(float, scores)), shown
        steps.append(Step(*row, chosen, action))

    still_open = list(range(len(stages)))
    while still_open:
        if persevere and (met := [r for r in exact if used[r] == exact[r]]):
            record(None, f"stop: the limit on {met[0]} is met")
            break
        i = max(still_open, key=scores.__getitem__)  # type: ignore[arg-type]
        stage, more = stages[i], (counts[i][0] + 1,)
        if counts[i][0] == stage.max_units or not scores[i]:
            record(i, f"close {stage.name}: it is full")
            still_open.remove(i)
            continue
        after = {r: used[r] + stage._use(r, more) - stage._use(r, counts[i]) for r in used}
        if over := [r for r in exact if after[r] > exact[r]]:
            verb = f"close {stage.name}" if persevere else "stop"
            record(i, f"{verb}: {over[0]} would be {plain(after[over[0]]):.6g}")
            still_open = [j for j in still_open if j != i and persevere]
        else:
            record(i, f"add to {stage.name}")
            counts[i], used, scores[i] = more, after, score(stage, more[0])
    return steps, make_design(stages, counts, None, exact)


def sharma_venkateswaran(
    stages: Iterable[Stage],
    limits: Mapping[str, float],
    *,
    start: Sequence[int] | None = None,
    squaring: bool = False,
) -> Trace:
    """Add a unit to the least reliable stage, as in Afaneh, section 2.4.

    A stage whose next unit would break a limit is closed. The rule stops when every
    stage is closed, or when a limit is met exactly. Ties go to the earlier stage.

    Parameters
    ----------
    stages : list of Stage
        In series, with one part each.
    limits : dict
        Any number of them, on linear or non-linear resources.
    start : list of int, optional
        The first design. The default is each stage's fewest units.
    squaring : bool
        Square a stage's unreliability at each new unit, as the thesis's tables and
        program do by mistake. The design's own reliability is still correct.

    Examples
    --------
    >>> stages = [Stage("A", 0.5, 2), Stage("B", 0.7, 3), Stage("C", 0.6, 1)]
    >>> sharma_venkateswaran(stages, {"cost": 11}).design.counts
    (3, 1, 2)
    """

    def unreliability(stage: Stage, units: int) -> Decimal | float:
        if squaring:
            return float(stage.parts[0]._failure) ** 2.0 ** min(units - 1, 60)
        return stage._chances((units,))[1]

    return Trace(*_climb(checked_stages(stages), limits, start, unreliability, True), "F")


def marginal_gain(
    stages: Iterable[Stage],
    limits: Mapping[str, float],
    *,
    start: Sequence[int] | None = None,
    resource: str = "cost",
) -> Trace:
    r"""Add the unit that gains the most log reliability for its cost.

    The score is :math:`\Delta_i = [\ln R_i(m + 1) - \ln R_i(m)] / c_i`, eq. (10) of
    Sadjadi and Jafari. As in their steps, the rule stops at the first best buy that
    does not fit.

    Parameters
    ----------
    stages, limits, start
        As in :func:`sharma_venkateswaran`.
    resource : str
        What the gain is divided by. The scarcest resource usually does best.

    Examples
    --------
    >>> stages = [Stage("A", 0.5, 2), Stage("B", 0.7, 3), Stage("C", 0.6, 1)]
    >>> marginal_gain(stages, {"cost": 11}).design.reliability
    0.4914
    """
    stages = checked_stages(stages)
    check_resource(resource, resources_of(stages))

    def gain(stage: Stage, units: int) -> float:
        if units == stage.max_units:
            return 0.0
        (works, fails), (_, then) = (stage._chances((n,)) for n in (units, units + 1))
        price = stage._use(resource, (units + 1,)) - stage._use(resource, (units,))
        if fails == then:
            return 0.0
        return math.log1p((fails - then) / works) / price if works and price > 0 else math.inf

    return Trace(*_climb(stages, limits, start, gain, False), "Δ")
