"""The ways to fill a stage, and how reliable each is.

A way is a row of counts, one for each of the stage's parts.
"""

import math
from collections.abc import Mapping
from functools import lru_cache
from itertools import combinations

import numpy as np

from relkit.allocation.exact.branch_and_bound import pareto
from relkit.allocation.problem import Part, Stage
from relkit.checks import Exact

FEW_WAYS = 500
MOST_WAYS = 200_000
_UNDERFLOW = 700  # a failure probability below exp(-700) counts as none


class TooManyWays(ValueError):
    def __init__(self, stage: Stage) -> None:
        super().__init__(
            f"stage {stage.name!r} can be filled in too many ways: "
            "allow it fewer units or parts, or turn mixing off"
        )


def log_failure(part: Part) -> float:
    if part.reliability < 0.5:
        return math.log1p(-part.reliability)
    return math.log(part._failure) if part._failure else -2.0 * _UNDERFLOW


def count_ways(parts: int, least: int, most: int, mixing: bool) -> int:
    if not mixing:
        return parts * (most - least + 1)
    return math.comb(most + parts, parts) - math.comb(least + parts - 1, parts)


def most_useful(stage: Stage, limits: Mapping[str, Exact]) -> float:
    """A number of units that no best design needs to exceed."""
    total = 0
    for part in stage.parts:
        if part._linear and part.reliability > 0:
            rate = -log_failure(part)
            enough = math.ceil(min((_UNDERFLOW + 20 * (stage.needed - 1)) / rate, 1e18))
            fitting = [limits[r] // a for r, a in part.uses.items() if a and r in limits]
            total += min([enough + stage.needed, *fitting])
        elif part.reliability > 0:
            total += math.ceil(_UNDERFLOW / -log_failure(part)) * stage.needed
    if stage.max_units is not None and not all(p._linear for p in stage.parts):
        return stage.max_units  # the use may fall as units are added
    return min(max(total, stage.min_units), stage.max_units or math.inf)


@lru_cache(maxsize=64)
def all_ways(parts: int, least: int, most: int, mixing: bool) -> np.ndarray:
    if not mixing or parts == 1:
        totals = np.arange(least, most + 1)[:, None, None]
        ways = (totals * np.eye(parts, dtype=int)).reshape(-1, parts)
        return ways[parts - 1 :] if least == 0 else ways
    # Stars and bars: the gaps between parts - 1 bars split the total.
    bars = [
        (-1, *inner, total + parts - 1)
        for total in range(least, most + 1)
        for inner in combinations(range(total + parts - 1), parts - 1)
    ]
    return (np.diff(bars, axis=1) - 1)[:, ::-1].copy()


def good_ways(stage: Stage, most: int, unit_use: np.ndarray, limits: np.ndarray) -> np.ndarray:
    """Mixes of parallel parts, grown a unit at a time, less the dominated ones."""
    logs = np.array([log_failure(part) for part in stage.parts])
    one_more = np.eye(len(logs), dtype=int)
    level = np.zeros((1, len(logs)), dtype=int)
    levels = [level]
    for _ in range(most):
        work = len(level) * len(logs)
        if work > MOST_WAYS // 4 or sum(map(len, levels)) > MOST_WAYS // 4:
            raise TooManyWays(stage)
        use = ((level @ unit_use)[:, None] + unit_use).reshape(work, len(limits))
        value = ((level @ logs)[:, None] + logs).ravel()
        fits = np.flatnonzero((use <= limits).all(axis=1) | (np.arange(work) == 0))
        kept = fits[pareto(value[fits], use[fits])]
        level = level[kept // len(logs)] + one_more[kept % len(logs)]
        levels.append(level)
    return np.vstack(levels[stage.min_units :])


def chances(stage: Stage, ways: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """R and F of each way, for any kind of stage."""
    from scipy.special import pdtr, pdtrc
    from scipy.stats import binom

    logs = np.array([log_failure(part) for part in stage.parts])
    spares = ways.sum(axis=1) - stage.needed
    if stage.cold:
        rates = [
            -math.log1p(-p._failure) if p.reliability > 0.5 else -math.log(p.reliability or 1e-320)
            for p in stage.parts
        ]
        mean = stage.needed * np.array(rates)[ways.argmax(axis=1)]
        works, fails = pdtr(spares.clip(0), mean), pdtrc(spares.clip(0), mean)
    else:
        k = np.arange(stage.needed)
        working = np.tile(k == 0, (len(ways), 1)).astype(float)  # P(exactly k work)
        works = np.zeros(len(ways))
        for counts, failure in zip(ways.T[:, :, None], np.exp(logs)):
            enough = binom.cdf(counts - stage.needed + k, counts, failure)
            works += (working * enough).sum(axis=1)
            exactly = binom.pmf(counts - k, counts, failure)
            working = np.column_stack(
                [(working[:, : j + 1] * exactly[:, j::-1]).sum(axis=1) for j in k]
            )
        fails = working.sum(axis=1)
    return np.where(spares < 0, 0.0, works), np.where(spares < 0, 1.0, fails)
