"""Every design that no cheaper one equals."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import numpy as np

from relkit.allocation.design import Counts, Design, checked_structure, make_design, total_use
from relkit.allocation.exact.branch_and_bound import TIE, Clock, Partials, undominated
from relkit.allocation.exact.least_cost import A_HAIR
from relkit.allocation.exact.menus import PLACEHOLDER, MenuMaker
from relkit.allocation.exact.most_reliable import Solver
from relkit.allocation.exact.series import losses
from relkit.allocation.problem import (
    Stage,
    check_bounded,
    check_resource,
    checked_limits,
    checked_stages,
    resources_of,
)
from relkit.checks import Exact, InfeasibleError

_MOST_ENTRIES = 10_000_000
_TOO_LONG = "the frontier has too many designs to list: lower the limit, or round the costs"


def _by_dominance(solver: Solver, limits: Mapping[str, Exact]) -> Iterator[Counts]:
    """With one resource in series, a single pass of dominance finds them all."""
    maker = MenuMaker(solver.stages, limits, solver.mixing)
    while ((menus := maker.build()).way == PLACEHOLDER).any():
        maker.lengthen(menus.stage[menus.way == PLACEHOLDER].tolist())
    loss = losses(menus)
    partials = Partials.root(np.array(0.0), 0 * menus.room, 0)
    for ids in np.split(np.arange(len(loss)), menus.starts[1:]):
        ids = ids[undominated(loss[ids], menus.use[ids])]
        if len(partials.value) * max(len(ids), len(solver.stages)) > _MOST_ENTRIES:
            raise ValueError(_TOO_LONG)
        option, parent = np.nonzero(menus.use[ids] + partials.use.T <= menus.room)
        value = partials.value[parent] + loss[ids[option]]
        use = partials.use[parent] + menus.use[ids[option]]
        children = partials.children(value, use, value, parent, ids[option])
        partials = children.only(undominated(value, use))
    better = partials.value[1:] * (1 + TIE) < partials.value[:-1]
    for index in np.flatnonzero(np.append(True, better)).tolist():
        yield menus.counts(np.array(partials.trace(index)))


def _by_descent(solver: Solver, limits: Mapping[str, Exact], resource: str) -> list[Counts]:
    """Solve again and again, each time with a little less than the last design used."""
    found: list[Counts] = []
    others = {name: limit for name, limit in limits.items() if name != resource}
    while True:
        try:
            outcome = solver.most_reliable(limits)
        except InfeasibleError:
            if not found:
                raise
            return found[::-1]
        if not outcome.proven or len(found) * len(solver.stages) > _MOST_ENTRIES:
            raise ValueError(_TOO_LONG)
        cost = total_use(solver.stages, outcome.counts, resource)
        # The first solve breaks ties on the resource only if it was limited.
        found += [outcome.counts] * (next(iter(limits), None) == resource)
        limits = {resource: cost - A_HAIR * bool(found), **others}


def frontier(
    stages: Iterable[Stage],
    limits: Mapping[str, float] | None = None,
    *,
    resource: str = "cost",
    mixing: bool = True,
    structure: Any = None,
) -> list[Design]:
    """The cost-reliability frontier: the designs worth buying, cheapest first.

    Each is the most reliable design for its cost, and the cheapest for its
    reliability. ``resource`` names the cost; the other arguments are those of
    :func:`allocate`.

    Examples
    --------
    >>> stages = [Stage("A", 0.5, cost=2), Stage("B", 0.7, cost=3)]
    >>> [(d.used["cost"], d.reliability) for d in frontier(stages, {"cost": 10})]
    [(5, 0.35), (7, 0.525), (9, 0.6125), (10, 0.6825)]
    """
    stages = checked_stages(stages)
    exact = checked_limits(stages, {} if limits is None else limits)
    check_resource(resource, resources_of(stages))
    check_bounded(stages, exact)
    network = checked_structure(stages, structure)
    solver = Solver(stages, network, mixing, Clock())
    found: Iterable[Counts]
    if network is None and set(exact) <= {resource}:
        found = _by_dominance(solver, exact or {resource: 10**300})
    else:
        found = _by_descent(solver, exact, resource)
    first, *rest = (make_design(stages, c, network, exact, optimal=True) for c in found)
    return [first, *(design for design in rest if design.reliability > 0)]
