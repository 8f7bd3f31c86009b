"""The most reliable design within limits: builds the menus and runs a search."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from relkit.allocation.design import stage_of_part, total_use
from relkit.allocation.exact.branch_and_bound import Best, Clock
from relkit.allocation.exact.menus import PLACEHOLDER, MenuMaker, Menus
from relkit.allocation.exact.network import search_network
from relkit.allocation.exact.series import losses, search_series
from relkit.allocation.exact.ways import TooManyWays
from relkit.allocation.problem import Stage
from relkit.checks import Exact, InfeasibleError, plain
from relkit.structures.network import Network

_NEGLIGIBLE = 1e-9  # a stage's share of the total loss


class Outcome(NamedTuple):
    counts: list[list[int]]
    proven: bool
    ceiling: float  # no design is more reliable


@dataclass
class Solver:
    stages: Sequence[Stage]
    network: Network | None
    mixing: bool
    clock: Clock

    def most_reliable(self, limits: Mapping[str, Exact]) -> Outcome:
        maker = MenuMaker(self.stages, limits, self.mixing)
        menus = maker.build()
        while True:
            best = self._search(menus, limits)
            floor, proven, choice = best.floor, best.proven, best.choice()
            wanting = menus.way[choice] == PLACEHOLDER
            if not wanting.any():
                break
            # Stages that are close to the end of their menus would be next.
            close = np.array(list(map(sum, menus.counts(choice)))) * 1.5 > maker.length
            maker.lengthen(np.flatnonzero(wanting | close).tolist())
            try:
                if not self.clock.expired():
                    menus = maker.build()
                    continue
            except TooManyWays:
                pass
            menus, proven = menus.only(menus.way != PLACEHOLDER), False
            choice = self._search(menus, limits).choice()
            break
        if self.network is not None:
            return Outcome(menus.counts(choice), proven, 1 - floor)
        outcome = Outcome(menus.counts(choice), proven, math.exp(-floor))
        loss = losses(menus.only(choice))
        faint = loss < _NEGLIGIBLE * loss.sum()
        if proven and loss[faint].any():
            return self._refine(outcome, np.flatnonzero(faint).tolist(), limits)
        return outcome

    def _search(self, menus: Menus, limits: Mapping[str, Exact]) -> Best:
        if np.bincount(menus.stage, minlength=len(self.stages)).all():
            if self.network is None:
                best = search_series(menus, self.clock)
            else:
                stages = stage_of_part(self.stages, self.network)
                best = search_network(menus, self.network._layers, stages, self.clock)
            if best.found:
                return best
            if not best.proven:
                raise ValueError("the search stopped before it found any design: allow more time")
        named = ", ".join(f"{name} {plain(limit)}" for name, limit in limits.items())
        raise InfeasibleError(
            f"no design fits: each limit can be met, but not all at once ({named})"
        )

    def _refine(self, outcome: Outcome, faint: list[int], limits: Mapping[str, Exact]) -> Outcome:
        """Solve again for the stages whose losses vanish beside the others in a float."""
        counts, stages = outcome.counts, [self.stages[i] for i in faint]
        left = {
            r: limit
            - total_use(self.stages, counts, r)
            + total_use(stages, [counts[i] for i in faint], r)
            for r, limit in limits.items()
        }
        finer = Solver(stages, None, self.mixing, self.clock).most_reliable(left)
        if finer.proven:
            for i, refined in zip(faint, finer.counts):
                counts[i] = refined
        return outcome
