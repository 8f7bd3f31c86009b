"""The most reliable design within limits: search the menus, and grow them until it is real.

A best choice that holds a placeholder is no design, but its value is still a bound. The
menus of those stages are lengthened and searched again, until no placeholder is chosen.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from relkit.allocation.exact.branch_and_bound import Best, Choice
from relkit.allocation.exact.clock import Clock, StoppedEarly
from relkit.allocation.exact.menu_maker import MenuMaker
from relkit.allocation.exact.menus import PLACEHOLDER, Menus
from relkit.allocation.exact.network_search import search_network
from relkit.allocation.exact.series_search import search_series
from relkit.allocation.exact.ways import TooManyWays
from relkit.allocation.problem import Problem
from relkit.checks import InfeasibleError
from relkit.exact_numbers import plain

_FAINT = 1e-9  # a stage's share of the total loss


class Outcome(NamedTuple):
    counts: list[list[int]]
    proven: bool
    ceiling: float  # no design is more reliable


def most_reliable(problem: Problem, clock: Clock) -> Outcome:
    """The best design, or the best that was found before the clock stopped the search."""
    maker = MenuMaker(problem)
    menus = maker.build()
    while True:
        best = _search(problem, menus, clock)
        choice, proven = best.choice(), best.proven
        if PLACEHOLDER not in menus.way[choice]:
            break
        longer = _longer_menus(maker, menus, choice, clock)
        if longer is None:  # make do with the real options so far
            menus = menus.only(np.flatnonzero(menus.way != PLACEHOLDER))
            choice, proven = _search(problem, menus, clock).choice(), False
            break
        menus = longer
    counts = menus.counts(choice)
    if problem.network is not None:
        return Outcome(counts, proven, 1 - best.floor)
    if proven:
        counts = _refined(problem, counts, menus.only(choice).losses(), clock)
    return Outcome(counts, proven, math.exp(-best.floor))


def _search(problem: Problem, menus: Menus, clock: Clock) -> Best:
    """Run the search that suits the structure. The result always holds a choice."""
    if np.bincount(menus.stage, minlength=len(problem.stages)).all():
        if problem.network is None:
            best = search_series(menus, clock)
        else:
            stages = problem.stage_indices(problem.network)
            hurry = clock.has_deadline and problem.has_large_network
            best = search_network(menus, problem.network.layers, stages, clock, hurry)
        if best.found:
            return best
        if not best.proven:
            raise StoppedEarly("before it found any design")
    named = ", ".join(f"{name} {plain(limit)}" for name, limit in problem.limits.items())
    raise InfeasibleError(f"no design fits: each limit can be met, but not all at once ({named})")


def _longer_menus(maker: MenuMaker, menus: Menus, choice: Choice, clock: Clock) -> Menus | None:
    """The next menus, or None if there is no time or no room for them."""

    def check() -> None:
        if clock.expired():
            raise StoppedEarly("while it listed the options")

    # Stages that are close to the end of their menus would be next, so they grow too.
    close = np.array(list(map(sum, menus.counts(choice)))) * 1.5 > maker.length
    maker.lengthen(np.flatnonzero((menus.way[choice] == PLACEHOLDER) | close).tolist())
    try:
        check()
        return maker.build(check)
    except (StoppedEarly, TooManyWays):
        return None


def _refined(
    problem: Problem, counts: list[list[int]], losses: np.ndarray, clock: Clock
) -> list[list[int]]:
    """Solve again for the stages whose losses vanish beside the others in a float."""
    is_faint = losses < _FAINT * losses.sum()
    if not losses[is_faint].any():
        return counts
    faint = np.flatnonzero(is_faint).tolist()
    part = replace(problem, stages=tuple(problem.stages[i] for i in faint))
    own_counts = [counts[i] for i in faint]
    left = {
        resource: limit - problem.use(resource, counts) + part.use(resource, own_counts)
        for resource, limit in problem.limits.items()
    }
    try:
        with clock.reporting(lambda: "settling the stages that almost never fail"):
            finer = most_reliable(replace(part, limits=left), clock)
    except StoppedEarly:
        return counts
    refined = dict(zip(faint, finer.counts)) if finer.proven else {}
    return [refined.get(i, units) for i, units in enumerate(counts)]
