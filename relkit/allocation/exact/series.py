"""The exact search for stages in series. Chapter 12 explains it.

1. Price the resources. That gives a bound, and a favourite option in each stage.
2. Drop every option that costs more than the gap between the bound and the best design.
3. Run dominance over the stages that still have a choice, pruning by bounds.
"""

import math
from functools import cache

import numpy as np

from relkit.allocation.exact.branch_and_bound import Best, Clock, Partials, explore, undominated
from relkit.allocation.exact.menus import Menus
from relkit.allocation.exact.prices import cheapest, find_prices

_ROUNDING = 1e-11  # a bound is lowered by this share of the terms that went into it
_LONG_RUN = 200  # twins; from there a second, tighter bound repays its time
_WIDTHS = (150, 2_000, 30_000, None)  # quick looks first, to narrow the gap


def losses(menus: Menus) -> np.ndarray:
    """-ln R of each option. One that cannot work is worse than any design that can."""
    with np.errstate(divide="ignore"):
        small = -np.log1p(-np.minimum(menus.fails, 0.5))
        loss = np.where(menus.fails < 0.5, small, -np.log(menus.works))
    dead = np.isinf(loss)
    loss[dead] = 800 + len(menus.ways) * loss[~dead].max(initial=0)
    return loss


@cache
def _directions(count: int) -> np.ndarray:
    """Ways to nudge the prices: along each axis, and in some fixed random directions."""
    random = np.random.default_rng(0).normal(size=(min(3 * (count - 1) ** 2, 24), count))
    half = np.vstack([np.eye(count), random / np.linalg.norm(random, axis=1)[:, None]])
    return np.vstack([half, -half])


class _Core:
    """The stages that still have a choice, with the closest calls first."""

    def __init__(
        self, menus: Menus, loss: np.ndarray, alive: np.ndarray, prices: np.ndarray, best: Best
    ) -> None:
        self.best, self.room, self.prices = best, menus.room, prices
        self.stage_of, self.twins_end = menus.stage, dict[int, int]()
        stage, use = menus.stage[alive], menus.use[alive]
        starts = np.searchsorted(stage, np.arange(len(menus.ways)))
        priced = loss[alive] + use.astype(float) @ prices
        favourite = cheapest(priced, stage, starts)
        extra = priced - priced[favourite][stage]
        total, worth = priced[favourite].sum(), menus.room.astype(float) @ prices
        self.floor = total - worth - _ROUNDING * (total + worth)
        self.favourites = alive[favourite]

        kept = extra <= max(self.gap(), 0)
        self.alive = alive[kept]
        extra[favourite] = math.inf
        runner_up = np.minimum.reduceat(extra, starts)
        extra[favourite] = 0
        order = np.lexsort((priced[favourite], runner_up))  # twins end up side by side
        depth = int((runner_up <= self.gap()).sum())
        self.stages, self.runner_up = order[:depth], runner_up[order[:depth]]

        # The options in the order of the search, stage after stage.
        position = order.argsort()[stage]
        listed = np.flatnonzero(kept & (position < depth))
        listed = listed[np.lexsort((extra[listed], position[listed]))]
        self.ids, self.extra = alive[listed], extra[listed]
        self.loss, self.use = loss[self.ids], use[listed]
        self.edges = np.searchsorted(position[listed], np.arange(depth + 1))

        def from_each_depth(values: np.ndarray) -> np.ndarray:
            padded = np.concatenate([values, np.zeros((1, *values.shape[1:]), values.dtype)])
            return padded[::-1].cumsum(axis=0)[::-1]

        chosen, settled = self.favourites[self.stages], self.favourites[order[depth:]]
        self.rest_loss = from_each_depth(loss[chosen])
        self.rest_use = from_each_depth(menus.use[chosen])
        self.root = Partials.root(loss[settled].sum(), menus.use[settled].sum(axis=0), self.floor)
        if depth:
            self.rest_least = from_each_depth(np.minimum.reduceat(self.use, self.edges[:-1]))
            self.probes = self._probes()
            probed = self.loss + self.probes @ self.use.T.astype(float)
            rest = from_each_depth(np.minimum.reduceat(probed, self.edges[:-1], axis=1).T)
            worths = self.probes @ self.room.astype(float)
            self.offsets = rest * (1 - _ROUNDING) - worths * (1 + _ROUNDING)

    def gap(self) -> float:
        return self.best.value * (1 + _ROUNDING) - self.floor

    def _probes(self) -> np.ndarray:
        """Other prices. A design that has used too much is bounded better by higher ones."""
        if not len(self.prices):
            return self.prices[None]
        spread = self.use.astype(float) - np.repeat(
            self.use[self.edges[:-1]].astype(float), np.diff(self.edges), axis=0
        )
        typical = np.maximum(np.abs(spread).mean(axis=0), 1e-3)
        step = (self.prices @ typical or self.loss.mean()) / typical / len(typical)
        sizes = np.array([0.01, 0.04, 0.15, 0.5])[:, None, None]
        nudges = (sizes * _directions(len(step)) * step).reshape(-1, len(step))
        return np.vstack([self.prices, (self.prices + nudges).clip(0)])

    def offer(self, partials: Partials) -> None:
        """Finish each partial design with the favourites, and keep the best that fits."""
        use = partials.use + self.rest_use[partials.depth]
        fitting = np.flatnonzero((use <= self.room).all(axis=1))

        def choice(index: int) -> np.ndarray:
            chosen, traced = self.favourites.copy(), partials.trace(fitting[index])
            chosen[self.stage_of[traced]] = traced
            return chosen

        values = partials.value[fitting] + self.rest_loss[partials.depth]
        self.best.offer(values, use[fitting], choice)

    def _end_of_twins(self, depth: int) -> int:
        """The depth after the run of stages that have the same options as this one."""

        def options(at: int) -> list:
            ids = slice(*self.edges[at : at + 2])
            return [self.loss[ids].tolist(), self.use[ids].tolist()]

        if depth not in self.twins_end:
            end = depth + 1
            while end < len(self.stages) and options(end) == options(depth):
                end += 1
            self.twins_end |= dict.fromkeys(range(depth, end), end)
        return self.twins_end[depth]

    def _with_favourites(self, partials: Partials, end: int) -> Partials:
        count, favourite = end - partials.depth, self.edges[partials.depth]
        return partials._replace(
            value=partials.value + count * self.loss[favourite],
            use=partials.use + count * self.use[favourite],
            depth=end,
        )

    def extend(self, partials: Partials) -> Partials | None:
        depth, limit = partials.depth, self.best.value * (1 + _ROUNDING)
        # A design that cannot afford even the closest call left has been offered.
        first, last = self.edges[depth : depth + 2]
        spent = partials.value + partials.use.astype(float) @ self.prices
        spare = limit - self.offsets[depth, 0] - spent
        spare[(spare < self.runner_up[depth]) | (partials.bound > limit)] = -1
        allowed = self.extra[first:last, None] <= spare
        # Order among twins is immaterial, so once one keeps the favourite, the rest do.
        end = self._end_of_twins(depth)
        if self.twins_end.get(depth - 1) == end:
            allowed[1:] &= partials.option != self.ids[self.edges[depth - 1]]
            if not allowed[1:].any():
                return self._with_favourites(partials.only(allowed[0]), end)
        option, parent = np.nonzero(allowed)
        if not len(parent):
            return None
        option += first
        value = partials.value[parent] + self.loss[option]
        use = partials.use[parent] + self.use[option]
        bound = value + self._bound_on_rest(use, depth + 1)
        if end - depth > _LONG_RUN:
            done = self._with_favourites(partials.only(allowed[0]), end)
            bound[option == first] = done.value + self._bound_on_rest(done.use, end)
        fits = (use <= self.room - self.rest_least[depth + 1]).all(axis=1)
        kept = np.flatnonzero(fits & (bound <= limit))
        kept = kept[undominated(value[kept], use[kept])]
        children = partials.children(
            value[kept], use[kept], bound[kept], parent[kept], self.ids[option[kept]]
        )
        self.offer(children)
        return children

    def _bound_on_rest(self, use: np.ndarray, depth: int) -> np.ndarray:
        columns, bounds = use.T.astype(float), [np.empty(0)]
        for start in range(0, len(use), 1024):  # in blocks that fit the cache
            block = self.probes @ columns[:, start : start + 1024]
            block += self.offsets[depth][:, None]
            bounds.append(block.max(axis=0))
        return np.concatenate(bounds)


def search_series(menus: Menus, clock: Clock) -> Best:
    loss, stages = losses(menus), np.arange(len(menus.ways))
    best = Best(worst=np.maximum.reduceat(loss, menus.starts).sum() * (1 + 1e-9))
    clock.describe = lambda: (
        f"best {math.exp(-best.value) * best.found:.9g}, at most {math.exp(-best.floor):.9g}"
    )
    alive, prices = np.arange(len(loss)), None
    for width in _WIDTHS:
        alive = alive[loss[alive] <= best.value * (1 + _ROUNDING)]
        # A wide gap means that huge losses, now dropped, blurred the prices.
        if prices is None or best.floor < best.value / 2:
            stage = menus.stage[alive]
            starts = np.searchsorted(stage, stages)
            prices = find_prices(
                loss[alive], menus.use[alive], stage, starts, menus.room, best, alive
            )
        core = _Core(menus, loss, alive, prices, best)
        best.floor = max(best.floor, min(core.floor, best.value))
        core.offer(core.root)
        growth = (np.diff(core.edges) * (len(prices) + 3)).tolist()
        explore(core.root, core.extend, growth, best, clock, width)
        if best.proven or clock.expired():
            break
        alive = core.alive
    return best
