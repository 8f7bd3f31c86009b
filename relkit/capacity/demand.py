"""Demand, as the capacity model sees it: the chance and the size of a shortfall."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from relkit.checks import non_negative

# Lobatto's rule looks at the ends of a panel, so a kink cannot hide beside them.
_LEGENDRE = np.polynomial.Legendre.basis(8)
_NODES = np.concatenate([[-1], _LEGENDRE.deriv().roots(), [1]])
_WEIGHTS = 2 / (72 * _LEGENDRE(_NODES) ** 2)
_NO_MEAN = "demand must have a finite mean, and this law's tail is too heavy for one"


def _areas(curve: Callable, left: np.ndarray, right: np.ndarray) -> np.ndarray:
    half = (right - left) / 2
    return half * (curve((left + half)[:, None] + half[:, None] * _NODES) @ _WEIGHTS)


def _panels(curve: Callable, edges: np.ndarray, floor: float) -> tuple[np.ndarray, np.ndarray]:
    """Cut panels until the rule is accurate on each: their left ends, and areas.

    Errors are judged against the area from a panel onwards, or ``floor`` if it is more.
    """
    left, right = edges[:-1], edges[1:]
    area = _areas(curve, left, right)
    allowed = 1e-11 * np.maximum(area[::-1].cumsum()[::-1], floor)
    starts, areas = [], []
    for level in range(40):
        cuts = np.linspace(left, right, 5, axis=1)
        left, right = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
        finer = _areas(curve, left, right)
        rough = np.abs(finer.reshape(-1, 4).sum(axis=1) - area) > allowed
        # Some laws are computed with noise, which no cutting removes.
        rough = np.repeat(rough & (level < 39 and rough.sum() < 1000), 4)
        starts.append(left[~rough])
        areas.append(finer[~rough])
        left, right, area = left[rough], right[rough], finer[rough]
        allowed = np.repeat(allowed, 4)[rough]
        if not rough.any():
            break
    order = np.concatenate(starts).argsort()
    return np.concatenate(starts)[order], np.concatenate(areas)[order]


class Law:
    """A scipy law. Positions z are in its standard form: demand = shift + scale z."""

    def __init__(self, frozen: Any) -> None:
        family = frozen.dist
        names = [name.strip() for name in (family.shapes or "").split(",") if name]
        given = dict(zip([*names, "loc", "scale"], frozen.args)) | frozen.kwds
        low, high = frozen.support()
        if np.ndim(low) or np.isnan(low):
            raise ValueError(f"these parameters do not give one {family.name} law: {given}")
        self.shift, self.scale = float(given.get("loc", 0)), float(given.get("scale", 1))
        self._family, self._shapes = family, [given[name] for name in names]
        self.highest = float(family.support(*self._shapes)[1])
        self.mean = self.shift + self.scale * float(family.mean(*self._shapes))
        if not math.isfinite(self.mean):
            raise ValueError(_NO_MEAN)

    def reach(self, z: Any) -> Any:
        """P(Z >= z)."""
        return self._family.sf(z, *self._shapes)

    def exceeded_with(self, chance: Any) -> Any:
        return self._family.isf(chance, *self._shapes)

    def tabulate(self, rarest: float, smallest: float) -> None:
        """Tabulate E(Z - z)+, from no capacity to beyond both these levels."""
        chance, zero = rarest * 1e-3, -self.shift / self.scale
        while True:
            upper = np.geomspace(0.5, chance, 12 - int(math.log10(chance)))
            marks = self.exceeded_with(np.append(1 - np.geomspace(1e-11, 0.3, 8), upper))
            end = self.highest if self.highest < math.inf else max(marks[-1], zero + 1e-9)
            if not math.isfinite(end):
                raise ValueError("scipy cannot follow this law's tail so far: ask for less")
            beyond = 0.0 if end == self.highest else self._tail(end, end - marks[-2])
            if beyond <= smallest:
                break
            if (chance := chance**2) < 1e-300:
                raise ValueError("this law's tail is too heavy for so high a reliability")
        edges = np.unique([zero, end, *marks[(marks > zero) & (marks < end)]])
        starts, areas = _panels(self.reach, edges, smallest or 1e-3)
        self._edges = np.append(starts, end)
        self._table = np.append(areas, beyond)[::-1].cumsum()[::-1]

    def _tail(self, start: float, width: float) -> float:
        """E(Z - start)+ from the density, since sf is often 1 - cdf and fades too soon."""

        def moment(excess: np.ndarray) -> np.ndarray:
            return excess * np.nan_to_num(self._family.pdf(start + excess, *self._shapes), posinf=0)

        total, ratio, edges = 0.0, math.inf, np.append(0, width * 2.0 ** np.arange(10))
        for _ in range(20):
            total += _panels(moment, edges, total)[1].sum()
            before, last = _areas(moment, edges[-3:-1], edges[-2:])
            if last <= 1e-15 * total:
                return total
            earlier, ratio = ratio, last / before
            if abs(ratio - earlier) < 1e-12:
                break
            edges = edges[-1] * 2.0 ** np.arange(11)
        if ratio >= 1 - 1e-9:
            raise ValueError(_NO_MEAN)
        return total + last * ratio / (1 - ratio)  # a power law: a geometric series

    def shortfall(self, z: float) -> float:
        """E(Z - z)+."""
        after = min(int(np.searchsorted(self._edges, z)), len(self._edges) - 1)
        between = _areas(self.reach, np.array([z]), self._edges[[after]])[0]
        return float(self._table[after] + between)

    def position_for(self, shortfall: float) -> float:
        from scipy.optimize import brentq

        after = np.searchsorted(-self._table, -shortfall).clip(1, len(self._table) - 1)
        left, right = self._edges[after - 1 : after + 1]
        tolerance = 1e-13 * min(right - left, 1)
        return brentq(lambda z: self.shortfall(z) - shortfall, left, right, xtol=tolerance)


class Sample:
    """Observed demands, each equally likely. The shortfall is then piecewise linear."""

    shift, scale = 0.0, 1.0

    def __init__(self, values: Any) -> None:
        try:
            observed = np.asarray(values, dtype=float)
        except (TypeError, ValueError):
            observed = np.array([])
        if observed.ndim != 1 or not observed.size:
            raise ValueError(
                "demand must be a frozen continuous scipy.stats distribution, such as "
                f"stats.norm(100, 10), or a list of observed demands, not {values!r:.80}"
            )
        for value in observed[~(observed >= 0) | np.isinf(observed)][:1]:
            non_negative(value, "an observed demand")
        self._sorted = np.sort(observed)
        self.highest, self.mean = float(self._sorted[-1]), float(observed.mean())

    def reach(self, z: float) -> float:
        return float((self._sorted >= z).mean())

    def exceeded_with(self, chance: float) -> float:
        above = int(chance * len(self._sorted) * (1 + 1e-14))
        return float(self._sorted[max(len(self._sorted) - 1 - above, 0)])

    def shortfall(self, z: float) -> float:
        return float((self._sorted - z).clip(0).mean())

    def position_for(self, shortfall: float) -> float:
        # The shortfall is the highest of the lines that count the k largest demands.
        totals, size = self._sorted[::-1].cumsum(), len(self._sorted)
        return float(((totals - size * shortfall) / np.arange(1, size + 1)).max())


def as_demand(demand: Any) -> Law | Sample:
    from scipy.stats import rv_continuous

    if isinstance(demand, rv_continuous) and not demand.shapes:
        demand = demand()
    continuous = isinstance(getattr(demand, "dist", None), rv_continuous)
    return Law(demand) if continuous else Sample(demand)
