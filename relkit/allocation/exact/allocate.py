"""The entry points of the exact solver."""

from collections.abc import Iterable, Mapping
from typing import Any

from relkit.allocation.design import Design, checked_structure, make_design
from relkit.allocation.exact.branch_and_bound import Clock
from relkit.allocation.exact.least_cost import least_cost
from relkit.allocation.exact.most_reliable import Solver
from relkit.allocation.problem import (
    Stage,
    check_bounded,
    check_resource,
    checked_limits,
    checked_stages,
    resources_of,
)
from relkit.checks import as_decimal, plain, positive, probability


def allocate(
    stages: Iterable[Stage],
    limits: Mapping[str, float] | None = None,
    *,
    target: float | None = None,
    minimize: str = "cost",
    mixing: bool = True,
    structure: Any = None,
    time_limit: float | None = None,
    progress: bool = True,
) -> Design:
    """The most reliable design within limits, or the cheapest that reaches a target.

    Parameters
    ----------
    stages : list of Stage
    limits : dict, optional
        The most that may be used of each resource named.
    target : float, optional
        The reliability to reach, at the least cost and within any limits.
    minimize : str
        The resource that counts as cost when there is a target.
    mixing : bool
        Whether one stage may hold units of different parts.
    structure : Network or list of paths, optional
        How the stages are connected, by name. The default is in series.
    time_limit : float, optional
        Seconds after which to stop. Then, or at Ctrl-C, the best design so far is
        returned with ``optimal=False`` and a ``bound``.
    progress : bool
        Whether a search longer than two seconds reports on standard error.

    Raises
    ------
    InfeasibleError
        If no design meets the limits or the target.

    Notes
    -----
    Limits and targets are tested in exact or decimal arithmetic, with amounts read
    to 15 digits. Designs whose unreliabilities agree to 12 digits, or are both below
    1e-300, count as tied. A tie goes to the lower cost if cost is limited, and
    always the same way.

    Examples
    --------
    >>> stages = [Stage("A", 0.5, cost=2), Stage("B", 0.7, cost=3), Stage("C", 0.6, cost=1)]
    >>> design = allocate(stages, limits={"cost": 11})
    >>> design.counts, design.reliability, design.optimal
    ((3, 1, 2), 0.5145, True)
    >>> allocate(stages, target=0.9).used
    {'cost': 22}
    """  # noqa: E501
    stages = checked_stages(stages)
    exact = checked_limits(stages, {} if limits is None else limits)
    network = checked_structure(stages, structure)
    seconds = None if time_limit is None else positive(time_limit, "time_limit")
    solver = Solver(stages, network, mixing, Clock(seconds, progress))
    if target is None:
        check_bounded(stages, exact)
        with solver.clock.stopped_by_ctrl_c():
            counts, proven, ceiling = solver.most_reliable(exact)
        bound = {} if proven else {"bound": ceiling}
        return make_design(stages, counts, network, exact, optimal=proven, **bound)
    probability(target, "target")
    check_resource(minimize, resources_of(stages))
    check_bounded(stages, [*exact, minimize])
    with solver.clock.stopped_by_ctrl_c():
        found, proven, floor = least_cost(solver, as_decimal(target), minimize, exact)
    return make_design(
        stages, found, network, exact, optimal=proven, bound=plain(floor), target=float(target)
    )
