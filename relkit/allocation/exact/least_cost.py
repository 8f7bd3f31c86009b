"""The cheapest design that reaches a target: a bisection on the budget."""

from collections.abc import Mapping
from decimal import Decimal, localcontext
from fractions import Fraction

from relkit.allocation.design import PRECISE, Counts, system_chances, total_use
from relkit.allocation.exact.most_reliable import Outcome, Solver
from relkit.allocation.exact.ways import most_useful
from relkit.allocation.problem import Part, Stage
from relkit.checks import Exact, InfeasibleError
from relkit.table import cell_text

A_HAIR = Fraction(1, 10**400)  # less than the step between any two amounts


def _reaches(chances: tuple[Decimal, Decimal], target: Decimal) -> bool:
    works, fails = chances
    # The slack is for fractions such as 1/3, which decimals only approach.
    with localcontext(PRECISE):
        slack = min(target, 1 - target).scaleb(-25)
        return fails <= 1 - target + slack if target > 0.5 else works >= target - slack


def _refuse_if_out_of_reach(solver: Solver, target: Decimal) -> None:
    """Try the target with every stage at its best, and perfect if it has no cap."""
    ideal, counts, approached = [], [], False
    for stage in solver.stages:
        strongest = max(stage.parts, key=lambda part: -part._failure)
        if stage.max_units is None and strongest.reliability > 0:
            approached |= strongest._failure > 0
            ideal.append(Stage(stage.name, parts=[Part("perfect", 1)]))
            counts.append([1])
        else:
            ideal.append(stage)
            most = int(most_useful(stage, {}))
            counts.append([most * (part is strongest) for part in stage.parts])
    works, fails = system_chances(ideal, counts, solver.network)
    approached &= (
        solver.network is None
        or target == 1
        and not any(part._failure == 0 for stage in solver.stages for part in stage.parts)
    )
    if not _reaches((works, fails), target) or (approached and works == target > 0):
        verb = "stays below" if approached else "is at most"
        raise InfeasibleError(
            f"no design reaches {float(target)}: whatever is spent, the reliability "
            f"{verb} {cell_text(float(works))}"
        )


def least_cost(
    solver: Solver, target: Decimal, resource: str, limits: Mapping[str, Exact]
) -> tuple[Counts, bool, Exact]:
    """The design, whether it is proven, and a cost that no such design is below."""
    _refuse_if_out_of_reach(solver, target)
    stages, low, proven = solver.stages, Fraction(0), True

    def attempt(budget: Exact) -> tuple[Outcome | None, bool]:
        nonlocal low, proven
        try:
            others = {name: limits[name] for name in limits if name != resource}
            outcome = solver.most_reliable({resource: budget, **others})
        except InfeasibleError:
            low = max(low, Fraction(budget))
            return None, False
        enough = _reaches(system_chances(stages, outcome.counts, solver.network), target)
        if not enough and (outcome.proven or outcome.ceiling < target):
            low = max(low, Fraction(budget))
        elif not enough:
            proven = False
        return outcome, enough

    def spending(units: list[float]) -> Exact:
        pairs = zip(stages, map(int, units))
        return sum(max(p._use(resource, n) for p in s.parts) for s, n in pairs)

    # Double the budget until it is enough, or until more money cannot help.
    budget = spending([max(s.min_units, 1) for s in stages])
    linear = all(part._linear for stage in stages for part in stage.parts)
    utmost = limits.get(resource)
    if utmost is None:
        utmost = spending([most_useful(s, limits) for s in stages]) if linear else 10**300
    while True:
        budget = min(budget, utmost)
        found, enough = attempt(budget)
        if found and enough:
            break
        if budget == utmost:
            found = solver.most_reliable({**limits, resource: utmost})
            works = float(system_chances(stages, found.counts, solver.network)[0])
            if not found.proven:
                raise ValueError(
                    f"the search stopped at a reliability of {cell_text(works)}, "
                    "short of the target: allow more time"
                )
            raise InfeasibleError(
                f"no design reaches {float(target)}: the most reliable one within "
                f"the limits has {cell_text(works)}"
            )
        budget = max(2 * budget, budget * budget // 10**6, 1)

    short, stalled = None, False
    while low < (high := total_use(stages, found.counts, resource)) - A_HAIR:
        if not proven or solver.clock.expired():
            return found.counts, False, low
        # When two budgets in a row buy the same, there may be nothing in between.
        outcome, enough = attempt(high - A_HAIR if stalled else (low + high) / 2)
        stalled = not enough and (outcome and outcome.counts) == short
        if outcome and enough:
            found = outcome
        else:
            short = outcome and outcome.counts
    return found.counts, True, high
