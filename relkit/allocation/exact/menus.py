"""The stages' menus as flat arrays, with resources in whole numbers.

A menu lists the ways to fill a stage with up to some number of units. If the stage
could hold more, one last *placeholder* option stands for all the longer ways: it
never fails, and uses as little as any of them. So a best design that picks no
placeholder is the best of the full problem.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from relkit.allocation.exact import ways as options
from relkit.allocation.exact.ways import FEW_WAYS, MOST_WAYS, TooManyWays
from relkit.allocation.problem import Stage
from relkit.checks import Exact, InfeasibleError, plain

PLACEHOLDER = -1
_MOST_OPTIONS = 3_000_000


@dataclass(frozen=True)
class Menus:
    """One entry for each option, sorted by stage."""

    stage: np.ndarray
    way: np.ndarray  # the row of the stage's ways, or PLACEHOLDER
    works: np.ndarray
    fails: np.ndarray
    use: np.ndarray  # a column a resource: the use above the stage's least
    room: np.ndarray  # the limits, less every stage's least use
    ways: Sequence[np.ndarray]

    @property
    def starts(self) -> np.ndarray:
        return np.searchsorted(self.stage, np.arange(len(self.ways)))

    def only(self, kept: np.ndarray) -> "Menus":
        arrays = ("stage", "way", "works", "fails", "use")
        return replace(self, **{name: getattr(self, name)[kept] for name in arrays})

    def counts(self, choice: np.ndarray) -> list[list[int]]:
        rows = self.way[choice].tolist()
        return [ways[row].tolist() for ways, row in zip(self.ways, rows)]


class MenuMaker:
    """Builds the menus, and lengthens those that turn out to be too short."""

    def __init__(self, stages: Sequence[Stage], limits: Mapping[str, Exact], mixing: bool) -> None:
        self.stages, self.limits = stages, limits
        self.mixing = [mixing and not s.cold and len(s.parts) > 1 for s in stages]
        self.linear = [all(part._linear for part in s.parts) for s in stages]
        self.ceiling: list[float] = []
        self.length: list[int] = []
        for stage, mixed, linear in zip(stages, self.mixing, self.linear):
            least, most = stage.min_units, stage.max_units
            if most is None or most > least + 15:
                most = int(options.most_useful(stage, limits))
            self.ceiling.append(most)
            if linear or stage.max_units is None:
                most = min(most, least + 15)
                while mixed and most > least and self._too_many(stage, most, FEW_WAYS):
                    most -= 1
            self.length.append(most)

    @staticmethod
    def _too_many(stage: Stage, most: int, limit: int, mixed: bool = True) -> bool:
        return options.count_ways(len(stage.parts), stage.min_units, most, mixed) > limit

    def lengthen(self, indices: Sequence[int]) -> None:
        for i in indices:
            more = self.length[i] // (min(len(self.stages[i].parts), 3) ** self.mixing[i])
            self.length[i] = int(min(self.length[i] + more + 1, self.ceiling[i]))

    def build(self) -> Menus:
        tables = {i: self._use_table(i) for i, ok in enumerate(self.linear) if not ok}
        unit = [
            [part.uses.get(r, 0) if linear else 0 for r in self.limits]
            for stage, linear in zip(self.stages, self.linear)
            for part in stage.parts
        ]
        exact = np.array(unit, dtype=object).reshape(len(unit), len(self.limits))
        every = np.vstack([exact, *(part for table in tables.values() for part in table)])
        scale = np.array(
            [math.lcm(*{a.denominator for a in column}) for column in every.T.tolist()],
            dtype=object,
        )
        # A limit that nothing can reach is lowered, to keep the integers small.
        reach = every.max(axis=0) * scale * (sum(self.length) + 2 * len(unit))
        kind = np.int64 if reach.max(initial=0) < 2**61 else object

        def whole(amounts: np.ndarray) -> np.ndarray:
            return (amounts * scale // 1).astype(kind)

        wanted = np.array(list(self.limits.values()), dtype=object)
        limits = np.minimum(wanted * scale // 1, reach // 1).astype(kind)
        tables = {i: whole(table) for i, table in tables.items()}
        menus = self._list_options(whole(exact), tables, limits)
        least = np.minimum.reduceat(menus.use, menus.starts)
        for name, need, step in zip(self.limits, least.sum(axis=0).tolist(), scale):
            if (need := Fraction(need, step)) > self.limits[name]:
                raise InfeasibleError(
                    f"no design fits: the limit on {name} is {plain(self.limits[name])}, "
                    f"and even the cheapest design needs {plain(need)}"
                )
        room = limits - least.sum(axis=0)
        menus = replace(menus, use=menus.use - least[menus.stage], room=room)
        return menus.only((menus.use <= room).all(axis=1))

    def _use_table(self, i: int) -> np.ndarray:
        """For a non-linear stage: the use of each part, count and resource."""
        stage, counts = self.stages[i], range(self.length[i] + 2)
        if len(counts) > MOST_WAYS:
            raise TooManyWays(stage)
        last = stage.max_units or len(counts)
        rows = [
            [[part._use(r, min(n, last)) for r in self.limits] for n in counts]
            for part in stage.parts
        ]
        table = np.array(rows, dtype=object)
        if stage.max_units is None and (np.diff(table, axis=1) < 0).any():
            raise ValueError(f"in stage {stage.name!r} more units use less: give it max_units")
        return table

    def _list_options(
        self, unit: np.ndarray, tables: dict[int, np.ndarray], limits: np.ndarray
    ) -> Menus:
        logs = np.array([options.log_failure(p) for s in self.stages for p in s.parts])
        first_part = np.cumsum([0] + [len(stage.parts) for stage in self.stages])
        # Ordinary stages of one shape are worked out together, which is much faster.
        groups = defaultdict(list)
        for i, s in enumerate(self.stages):
            ordinary = self.linear[i] and s.needed == 1 and not s.cold
            shape = (len(s.parts), s.min_units, self.length[i], self.mixing[i])
            large = shape[3] and options.count_ways(*shape) > FEW_WAYS
            cut_short = self.length[i] < self.ceiling[i]
            groups[shape, ordinary, large, cut_short, ordinary and not large or -i].append(i)

        pieces, ways_of, size = [], [np.empty(0)] * len(self.stages), 0
        for (shape, ordinary, large, cut_short, _), members in groups.items():
            stage, (parts, _, length, _) = self.stages[members[0]], shape
            rows = first_part[members][:, None] + np.arange(parts)
            if ordinary and large:
                ways = options.good_ways(stage, length, unit[rows[0]], limits)
            elif options.count_ways(*shape) * (parts + stage.needed) > 20 * MOST_WAYS:
                raise TooManyWays(stage)
            else:
                ways = options.all_ways(*shape)
            if (size := size + len(ways) * len(members)) > _MOST_OPTIONS:
                raise TooManyWays(stage)
            if ordinary:
                log_fails = logs[rows] @ ways.T
                works, fails = -np.expm1(log_fails), np.exp(log_fails)
            else:
                works, fails = options.chances(stage, ways)
            if (table := tables.get(members[0])) is None:
                use, beyond = ways @ unit[rows], unit[rows].min(axis=1) * (length + 1)
            else:
                use = table[np.arange(parts), ways].sum(axis=1)
                # Of more than `length` units, some part has at least its share.
                beyond = table[:, length // parts + 1].min(axis=0, keepdims=True)
            count = len(members) * len(ways)
            pieces.append(
                (
                    np.repeat(members, len(ways)),
                    np.arange(count) % len(ways),
                    works.ravel(),
                    fails.ravel(),
                    use.reshape(count, len(limits)),
                )
            )
            if cut_short:
                ones = np.ones(len(members), dtype=int)
                pieces.append((np.array(members), PLACEHOLDER * ones, ones, 0 * ones, beyond))
            for i in members:
                ways_of[i] = ways
        stage_of, way, works, fails, use = map(np.concatenate, zip(*pieces))
        menus = Menus(stage_of, way, works, fails, use, limits, ways_of)
        return menus.only(stage_of.argsort(kind="stable")) if len(pieces) > 1 else menus
