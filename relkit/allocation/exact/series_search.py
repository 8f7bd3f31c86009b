"""The exact search for stages in series. Chapter 12 teaches it.

The value to minimise is the sum of the stages' losses, -ln R.

1. Price the resources. That gives a bound, the *floor*, and a *favourite* in each stage:
   its option of least loss + price * use.
2. What an option pays above its stage's favourite is its *reduced cost*. A design's loss
   is at least the floor plus its reduced costs. So an option whose reduced cost exceeds
   the *gap*, from the floor to the best design so far, can be dropped.
3. The stages that still have a choice are the *core*. Search it by branch and bound,
   dropping dominated partial designs, and finish each one with the favourites.

The search is run at growing widths. Each quick look improves the best design, which
narrows the gap and shrinks the core for the next.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from relkit.allocation.exact.branch_and_bound import Best, Choice, Partials, explore
from relkit.allocation.exact.clock import Clock
from relkit.allocation.exact.menus import Menus
from relkit.allocation.exact.pareto import undominated
from relkit.allocation.exact.prices import cheapest, find_prices

_ROUNDING = 1e-11  # a bound is lowered by this share of the terms that went into it
_LONG_RUN = 200  # twins; from there a second, tighter bound repays its time
_WIDTHS = (150, 2_000, 30_000, None)


def search_series(menus: Menus, clock: Clock) -> Best:
    """The option for each stage that gives the least total loss within the room."""
    loss = menus.losses()
    best = Best(worst=np.maximum.reduceat(loss, menus.starts).sum() * (1 + 1e-9))
    alive, prices = np.arange(len(loss)), None
    with clock.reporting(lambda: menus.status(best, math.exp(-best.value), math.exp(-best.floor))):
        for width in _WIDTHS:
            alive = alive[loss[alive] <= best.value * (1 + _ROUNDING)]
            # A wide gap means that huge losses, now dropped, blurred the prices.
            if prices is None or best.floor < best.value / 2:
                prices = find_prices(menus, loss, alive, best, clock)
            core = _find_core(menus, loss, alive, prices, best)
            best.floor = max(best.floor, min(core.floor, best.value))
            _CoreSearch(menus, loss, core, prices, best).run(clock, width)
            if best.proven or clock.expired():
                break
            alive = core.alive
    return best


class _Core(NamedTuple):
    """What the prices leave open. Options are given by their index in the menus."""

    floor: float
    alive: np.ndarray  # the options within the gap
    favourites: Choice
    stages: np.ndarray  # those that still have a choice, the closest calls first
    settled: np.ndarray  # the other stages
    runner_up: np.ndarray  # for each of `stages`, its second least reduced cost
    options: np.ndarray  # those of `stages`, stage after stage, each favourite first
    reduced_cost: np.ndarray  # for each of `options`
    edges: np.ndarray  # where each stage's options start, and where the last one's end


def _find_core(
    menus: Menus, loss: np.ndarray, alive: np.ndarray, prices: np.ndarray, best: Best
) -> _Core:
    """Steps 1 and 2: price the options ``alive``, and keep those within the gap."""
    stage = menus.stage[alive]
    starts = np.searchsorted(stage, np.arange(len(menus.ways)))
    priced = loss[alive] + menus.use[alive].astype(float) @ prices
    favourite = cheapest(priced, stage, starts)
    total, worth = priced[favourite].sum(), menus.room.astype(float) @ prices
    floor = float(total - worth - _ROUNDING * (total + worth))
    gap = best.value * (1 + _ROUNDING) - floor

    reduced = priced - priced[favourite][stage]
    kept = reduced <= max(gap, 0)
    others = reduced.copy()
    others[favourite] = math.inf
    runner_up = np.minimum.reduceat(others, starts)
    order = np.lexsort((priced[favourite], runner_up))  # twins end up side by side
    size = int((runner_up <= gap).sum())

    depth = order.argsort()[stage]  # at which the search meets each option
    listed = np.flatnonzero(kept & (depth < size))
    listed = listed[np.lexsort((reduced[listed], depth[listed]))]
    return _Core(
        floor=floor,
        alive=alive[kept],
        favourites=alive[favourite],
        stages=order[:size],
        settled=order[size:],
        runner_up=runner_up[order[:size]],
        options=alive[listed],
        reduced_cost=reduced[listed],
        edges=np.searchsorted(depth[listed], np.arange(size + 1)),
    )


def _from_each_depth(values: np.ndarray) -> np.ndarray:
    """For each depth, the sum of the rows from there on. The last sum is empty."""
    padded = np.concatenate([values, np.zeros((1, *values.shape[1:]), values.dtype)])
    return padded[::-1].cumsum(axis=0)[::-1]


@cache
def _directions(count: int) -> np.ndarray:
    """Ways to nudge the prices: along each axis, and in some fixed random directions."""
    random = np.random.default_rng(0).normal(size=(min(3 * (count - 1) ** 2, 24), count))
    half = np.vstack([np.eye(count), random / np.linalg.norm(random, axis=1)[:, None]])
    return np.vstack([half, -half])


class _RestBound:
    """A bound on the loss of the stages that a partial design has still to choose.

    It is the bound of ``prices``, for those stages and the room that is left. A design
    that has used too much is bounded better at higher prices, so it is worked out at
    many *probes* near the best prices, and the highest is taken.
    """

    def __init__(
        self,
        loss: np.ndarray,
        use: np.ndarray,
        edges: np.ndarray,
        room: np.ndarray,
        prices: np.ndarray,
    ) -> None:
        """``loss`` and ``use`` are those of the core's options."""
        use, room = use.astype(float), room.astype(float)
        self._probes = prices[None]
        if len(prices):
            spread = use - np.repeat(use[edges[:-1]], np.diff(edges), axis=0)
            typical = np.maximum(np.abs(spread).mean(axis=0), 1e-3)
            step = (prices @ typical or loss.mean()) / typical / len(typical)
            sizes = np.array([0.01, 0.04, 0.15, 0.5])[:, None, None]
            nudges = (sizes * _directions(len(step)) * step).reshape(-1, len(step))
            self._probes = np.vstack([prices, (prices + nudges).clip(0)])
        least = np.minimum.reduceat(loss + self._probes @ use.T, edges[:-1], axis=1)
        rest, worth = _from_each_depth(least.T), self._probes @ room
        self._offsets = rest * (1 - _ROUNDING) - worth * (1 + _ROUNDING)

    def at_best_prices(self, use: np.ndarray, depth: int) -> np.ndarray:
        return self._offsets[depth, 0] + use.astype(float) @ self._probes[0]

    def at_any_probe(self, use: np.ndarray, depth: int) -> np.ndarray:
        columns, bounds = use.T.astype(float), [np.empty(0)]
        for start in range(0, len(use), 1024):  # in blocks that fit the cache
            block = self._probes @ columns[:, start : start + 1024]
            block += self._offsets[depth][:, None]
            bounds.append(block.max(axis=0))
        return np.concatenate(bounds)


class _CoreSearch:
    """Step 3. A partial design of depth d has chosen in the core's first d stages."""

    def __init__(
        self, menus: Menus, loss: np.ndarray, core: _Core, prices: np.ndarray, best: Best
    ) -> None:
        """Tabulate what the later stages add to a partial design of each depth."""
        self._menus, self._core, self._best = menus, core, best
        self._loss, self._use = loss[core.options], menus.use[core.options]
        self._twins_end: dict[int, int] = {}
        settled, favourites = core.favourites[core.settled], core.favourites[core.stages]
        self._root = Partials.root(loss[settled].sum(), menus.use[settled].sum(axis=0), core.floor)
        self._favourites_loss = _from_each_depth(loss[favourites])
        self._favourites_use = _from_each_depth(menus.use[favourites])
        if len(core.stages):
            self._least_use = _from_each_depth(np.minimum.reduceat(self._use, core.edges[:-1]))
            self._rest = _RestBound(self._loss, self._use, core.edges, menus.room, prices)

    def run(self, clock: Clock, width: int | None) -> None:
        self._offer(self._root)
        growth = (np.diff(self._core.edges) * (len(self._menus.room) + 3)).tolist()
        explore(self._root, self._extend, growth, self._best, clock, width)

    def _offer(self, partials: Partials) -> None:
        """Finish each partial design with the favourites, and keep the best that fits."""
        use = partials.use + self._favourites_use[partials.depth]
        fitting = np.flatnonzero((use <= self._menus.room).all(axis=1))

        def choice(index: int) -> Choice:
            chosen, traced = self._core.favourites.copy(), partials.trace(fitting[index])
            chosen[self._menus.stage[traced]] = traced
            return chosen

        values = partials.value[fitting] + self._favourites_loss[partials.depth]
        self._best.offer(values, use[fitting], choice)

    def _extend(self, partials: Partials) -> Partials | None:
        """Give each partial design each option of the next stage that could still win."""
        core, depth = self._core, partials.depth
        to_beat = self._best.value * (1 + _ROUNDING)
        allowed = self._affordable(partials, to_beat)
        # Order among twins is immaterial, so once one keeps the favourite, the rest do.
        end = self._end_of_twins(depth)
        if self._twins_end.get(depth - 1) == end:
            allowed[1:] &= partials.step.option != core.options[core.edges[depth - 1]]
            if not allowed[1:].any():
                return self._with_favourites(partials.only(allowed[0]), end)
        option, parent = np.nonzero(allowed)
        if not len(parent):
            return None
        option += core.edges[depth]
        value = partials.value[parent] + self._loss[option]
        use = partials.use[parent] + self._use[option]
        bound = value + self._rest.at_any_probe(use, depth + 1)
        if end - depth > _LONG_RUN:
            done = self._with_favourites(partials.only(allowed[0]), end)
            bound[option == core.edges[depth]] = done.value + self._rest.at_any_probe(done.use, end)
        fits = (use <= self._menus.room - self._least_use[depth + 1]).all(axis=1)
        kept = np.flatnonzero(fits & (bound <= to_beat))
        kept = kept[undominated(value[kept], use[kept])]
        children = partials.children(
            value[kept], use[kept], bound[kept], parent[kept], core.options[option[kept]]
        )
        self._offer(children)
        return children

    def _affordable(self, partials: Partials, to_beat: float) -> np.ndarray:
        """For each option of the next stage and each partial design: is it within the gap?"""
        core, depth = self._core, partials.depth
        gap = to_beat - partials.value - self._rest.at_best_prices(partials.use, depth)
        # One that cannot afford even the closest call left has been offered already.
        gap[(gap < core.runner_up[depth]) | (partials.bound > to_beat)] = -1
        return core.reduced_cost[core.edges[depth] : core.edges[depth + 1], None] <= gap

    def _end_of_twins(self, depth: int) -> int:
        """The depth after the run of *twins*: stages with the same options as this one."""

        def options(at: int) -> tuple[list[float], list[list[int]]]:
            rows = slice(self._core.edges[at], self._core.edges[at + 1])
            return self._loss[rows].tolist(), self._use[rows].tolist()

        if depth not in self._twins_end:
            own, end = options(depth), depth + 1
            while end < len(self._core.stages) and options(end) == own:
                end += 1
            self._twins_end |= dict.fromkeys(range(depth, end), end)
        return self._twins_end[depth]

    def _with_favourites(self, partials: Partials, end: int) -> Partials:
        """The partial designs, with the favourite in each twin up to the depth ``end``."""
        count, favourite = end - partials.depth, self._core.edges[partials.depth]
        return partials._replace(
            value=partials.value + count * self._loss[favourite],
            use=partials.use + count * self._use[favourite],
            depth=end,
        )
