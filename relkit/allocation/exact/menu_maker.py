"""Builds the menus of a problem, and lengthens those that turn out to be too short.

Each resource is multiplied by the least number that makes all its amounts whole. Sums
of whole numbers are exact, so rounding never decides whether a design fits.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from relkit.allocation.exact import ways
from relkit.allocation.exact.menus import PLACEHOLDER, Menus
from relkit.allocation.exact.ways import FEW_WAYS, MOST_WAYS, Shape, TooManyWays
from relkit.allocation.problem import Problem
from relkit.checks import InfeasibleError
from relkit.exact_numbers import plain
from relkit.structures.redundancy import Parallel

_FIRST_SPARES = 15  # a menu starts with so many units above the fewest, and seldom needs more
_MOST_OPTIONS = 3_000_000


class _WholeUses(NamedTuple):
    """The amounts as whole numbers. The last axis of each array is the resource."""

    unit: np.ndarray  # a row for each part of each stage; zeros in a non-linear stage
    totals: dict[int, np.ndarray]  # for each non-linear stage, by part and count
    limits: np.ndarray
    scale: np.ndarray  # what each resource was multiplied by


class _Options(NamedTuple):
    """Some entries for the arrays of :class:`Menus`."""

    stage: np.ndarray
    way: np.ndarray
    works: np.ndarray
    fails: np.ndarray
    use: np.ndarray


class MenuMaker:
    """The menus of one problem, as they grow.

    Attributes
    ----------
    length : list of int
        The most units on each stage's menu so far.
    """

    def __init__(self, problem: Problem) -> None:
        self._stages, self._limits = problem.stages, problem.limits
        stages = problem.stages
        self._mixing = [
            len(stage.parts) > 1 and problem.mixing and stage.redundancy.can_mix for stage in stages
        ]
        self._ceiling = [
            stage.max_units
            if stage.max_units is not None and stage.max_units <= stage.min_units + _FIRST_SPARES
            else ways.most_useful(stage, problem.limits)
            for stage in stages
        ]
        self.length = [self._first_length(i) for i in range(len(stages))]
        self._first_part = np.cumsum([0] + [len(stage.parts) for stage in stages])
        self._unit_logs = np.array([part.chances.log_fails for s in stages for part in s.parts])

    def _first_length(self, i: int) -> int:
        stage, most = self._stages[i], self._ceiling[i]
        if stage.max_units is not None and not stage.linear:
            return most  # its use may fall, so no placeholder can stand for the rest
        least = stage.min_units
        most = min(most, least + _FIRST_SPARES)
        if self._mixing[i]:
            while Shape(len(stage.parts), least, most, True).count_ways() > FEW_WAYS:
                if most == least:
                    break
                most -= 1
        return most

    def lengthen(self, indices: Iterable[int]) -> None:
        """Double these menus' units, or add fewer where mixing multiplies the ways."""
        for i in indices:
            slower = min(len(self._stages[i].parts), 3) if self._mixing[i] else 1
            self.length[i] = min(self.length[i] + self.length[i] // slower + 1, self._ceiling[i])

    def build(self, check: Callable[[], None] = lambda: None) -> Menus:
        """The menus at their present lengths, less the options that cannot fit.

        ``check`` is called between steps of the work, and may raise to give it up.
        """
        uses = self._whole_uses(check)
        pieces: list[_Options] = []
        ways_of, size = [np.empty(0)] * len(self._stages), 0
        for batch in self._batches():
            check()
            listed = self._ways(batch[0], uses, check)
            size += len(listed) * len(batch)
            if size > _MOST_OPTIONS:
                raise TooManyWays(self._stages[batch[0]])
            pieces.append(self._options(batch, listed, uses, check))
            if self.length[batch[0]] < self._ceiling[batch[0]]:
                pieces.append(self._placeholders(batch, uses))
            for i in batch:
                ways_of[i] = listed
        stage, way, works, fails, use = map(np.concatenate, zip(*pieces))
        menus = Menus(stage, way, works, fails, use, uses.limits, ways_of)
        if len(pieces) > 1:
            menus = menus.only(stage.argsort(kind="stable"))
        return self._within_limits(menus, uses.scale)

    def _whole_uses(self, check: Callable[[], None]) -> _WholeUses:
        """Scale the amounts. Those too large for 64 bits stay Python's own integers."""
        totals = {i: self._totals(i, check) for i, s in enumerate(self._stages) if not s.linear}
        rows = [
            [part.uses.get(r, 0) if stage.linear else 0 for r in self._limits]
            for stage in self._stages
            for part in stage.parts
        ]
        unit = np.array(rows, dtype=object).reshape(len(rows), len(self._limits))
        every = np.vstack([unit, *(part for table in totals.values() for part in table)])
        scale = np.array(
            [math.lcm(*{a.denominator for a in column}) for column in every.T.tolist()],
            dtype=object,
        )
        # A limit that nothing can reach is lowered, to keep the integers small.
        reach = every.max(axis=0) * scale * (sum(self.length) + 2 * len(rows))
        if reach.max(initial=0) > 1e305:
            raise ValueError("the amounts of a resource span over 300 digits: round them")
        kind = np.int64 if reach.max(initial=0) < 2**61 else object
        limits = np.array(list(self._limits.values()), dtype=object)
        return _WholeUses(
            unit=(unit * scale // 1).astype(kind),
            totals={i: (table * scale // 1).astype(kind) for i, table in totals.items()},
            limits=np.minimum(limits * scale // 1, reach // 1).astype(kind),
            scale=scale,
        )

    def _totals(self, i: int, check: Callable[[], None]) -> np.ndarray:
        """For a non-linear stage: the use of each part, count and resource."""
        stage, counts = self._stages[i], range(self.length[i] + 2)
        if len(counts) > MOST_WAYS:
            raise TooManyWays(stage)
        check()
        last = stage.max_units or len(counts)
        rows = [
            [[part.use(r, min(n, last)) for r in self._limits] for n in counts]
            for part in stage.parts
        ]
        table = np.array(rows, dtype=object)
        if stage.max_units is None and (np.diff(table, axis=1) < 0).any():
            raise ValueError(f"in stage {stage.name!r} more units use less: give it max_units")
        return table

    def _shape(self, i: int) -> Shape:
        stage = self._stages[i]
        return Shape(len(stage.parts), stage.min_units, self.length[i], self._mixing[i])

    def _is_plain(self, i: int) -> bool:
        """Whether the stage's ln F and its uses both add up, unit by unit."""
        stage = self._stages[i]
        return stage.linear and type(stage.redundancy) is Parallel

    def _has_many_mixes(self, i: int) -> bool:
        return self._mixing[i] and self._shape(i).count_ways() > FEW_WAYS

    def _batches(self) -> list[list[int]]:
        """The stages, with plain ones of one shape together: that is much faster."""
        together, alone = defaultdict(list), []
        for i, stage in enumerate(self._stages):
            mixing, length = self._mixing[i], self.length[i]
            if self._is_plain(i) and not (mixing and self._has_many_mixes(i)):
                key = len(stage.parts), stage.min_units, length, mixing, length < self._ceiling[i]
                together[key].append(i)
            else:
                alone.append([i])
        return [*together.values(), *alone]

    def _part_rows(self, batch: Sequence[int]) -> np.ndarray:
        """For each stage of a batch, the rows of its parts in the arrays of all parts."""
        return self._first_part[batch][:, None] + np.arange(len(self._stages[batch[0]].parts))

    def _ways(self, i: int, uses: _WholeUses, check: Callable[[], None]) -> np.ndarray:
        stage, shape = self._stages[i], self._shape(i)
        if self._is_plain(i) and self._has_many_mixes(i):
            unit_use = uses.unit[self._part_rows([i])[0]]
            return ways.good_ways(stage, shape.most, unit_use, uses.limits, check)
        if shape.count_ways() * (shape.parts + stage.needed) > 20 * MOST_WAYS:
            raise TooManyWays(stage)
        return ways.all_ways(shape)

    def _options(
        self, batch: list[int], listed: np.ndarray, uses: _WholeUses, check: Callable[[], None]
    ) -> _Options:
        """The chances and the use of each listed way, for each stage of a batch."""
        first, rows = batch[0], self._part_rows(batch)
        if type(self._stages[first].redundancy) is Parallel:
            works, fails = ways.parallel_chances(self._unit_logs[rows], listed)
        else:
            works, fails = ways.chances(self._stages[first], listed, check)
        if self._stages[first].linear:
            use = listed @ uses.unit[rows]
        else:
            use = uses.totals[first][np.arange(listed.shape[1]), listed].sum(axis=1)
        stage, way = np.repeat(batch, len(listed)), np.tile(np.arange(len(listed)), len(batch))
        return _Options(stage, way, works, fails, use.reshape(len(stage), len(self._limits)))

    def _placeholders(self, batch: list[int], uses: _WholeUses) -> _Options:
        first, size = batch[0], len(batch)
        length = self.length[first]
        if self._stages[first].linear:
            use = uses.unit[self._part_rows(batch)].min(axis=1) * (length + 1)
        else:
            # Of more than `length` units, some part has more than its share of `length`.
            share = length // len(self._stages[first].parts) + 1
            use = uses.totals[first][:, share].min(axis=0, keepdims=True)
        way = np.full(size, PLACEHOLDER)
        return _Options(np.array(batch), way, np.ones(size), np.zeros(size), use)

    def _within_limits(self, menus: Menus, scale: np.ndarray) -> Menus:
        """Set aside each stage's least use, and drop the options that exceed what is left."""
        least = np.minimum.reduceat(menus.use, menus.starts)
        for (name, limit), total, step in zip(self._limits.items(), least.sum(axis=0), scale):
            need = Fraction(int(total), step)
            if need > limit:
                raise InfeasibleError(
                    f"no design fits: the limit on {name} is {plain(limit)}, "
                    f"and even the cheapest design needs {plain(need)}"
                )
        use, room = menus.use - least[menus.stage], menus.room - least.sum(axis=0)
        menus = Menus(menus.stage, menus.way, menus.works, menus.fails, use, room, menus.ways)
        return menus.only((use <= room).all(axis=1))
