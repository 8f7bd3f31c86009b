"""What the textbook methods share: a stage's choices, in exact fractions."""

from collections.abc import Iterable
from decimal import localcontext
from fractions import Fraction
from typing import NamedTuple

from relkit.allocation.design import PRECISE
from relkit.allocation.problem import Stage, check_bounded, checked_limits, checked_stages
from relkit.checks import Exact, InfeasibleError, plain

MOST_ENTRIES = 50_000


class Choice(NamedTuple):
    label: int | str  # the number of units, or the name of a menu's entry
    counts: tuple[int, ...]
    reliability: Fraction
    cost: Exact


def too_long(what: str) -> ValueError:
    return ValueError(f"{what} would be too long to write out: use the exact solver")


def _choice(stage: Stage, label: int | str, counts: tuple[int, ...]) -> Choice:
    with localcontext(PRECISE):
        works = Fraction(stage._chances(counts)[0])
    return Choice(label, counts, works, stage._use("cost", counts))


def _choices(stage: Stage, budget: Exact) -> list[Choice]:
    size = len(stage.parts)
    if size > 1:
        if stage.max_units != 1:
            raise ValueError(
                f"stage {stage.name!r} has several parts: this method needs one part "
                "a stage, or max_units=1"
            )
        none = [_choice(stage, 0, (0,) * size)] * (stage.min_units == 0)
        return none + [
            _choice(stage, part.name, tuple(int(j == i) for j in range(size)))
            for i, part in enumerate(stage.parts)
        ]
    found = [_choice(stage, stage.min_units, (stage.min_units,))]
    for units in range(stage.min_units + 1, (stage.max_units or MOST_ENTRIES) + 1):
        choice = _choice(stage, units, (units,))
        if stage.max_units is None and (choice.cost > budget or not choice.cost):
            break
        if len(found) > 300:
            raise too_long(f"the choices for stage {stage.name!r}")
        found.append(choice)
    return found


def prepare(
    stages: Iterable[Stage], budget: float
) -> tuple[tuple[Stage, ...], Exact, list[list[Choice]]]:
    """The checked stages and budget, and each stage's choices."""
    stages = checked_stages(stages)
    limits = checked_limits(stages, {"cost": budget})
    if not limits:
        raise ValueError(f"the budget must be a finite number, not {budget}")
    check_bounded(stages, limits)
    choices = [_choices(stage, limits["cost"]) for stage in stages]
    least = sum(min(choice.cost for choice in menu) for menu in choices)
    if least > limits["cost"]:
        raise InfeasibleError(
            f"no design fits: the budget is {plain(limits['cost'])}, and even the "
            f"cheapest design needs {plain(least)}"
        )
    return stages, limits["cost"], choices


def stage_title(number: int, name: str) -> str:
    return f"Stage {number}" if name == str(number) else f"Stage {number}: {name}"
