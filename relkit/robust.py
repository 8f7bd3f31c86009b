"""A production line whose figures are uncertain: the model of Sadjadi and Jafari."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import Any

import numpy as np

from relkit.allocation.design import Design, make_design
from relkit.allocation.exact.allocate import allocate
from relkit.allocation.problem import Stage
from relkit.checks import (
    Exact,
    InfeasibleError,
    amount,
    finite,
    listing,
    plain,
    positive,
    same_length,
    whole,
)
from relkit.table import ShownAsTables, Table


def _worst_shares(sizes: Sequence[Exact], gamma: Exact) -> list[Exact]:
    """How far each deviation goes: the largest first, until gamma is spent."""
    shares: list[Exact] = [0] * len(sizes)
    for rank, j in enumerate(sorted(range(len(sizes)), key=lambda j: -sizes[j])):
        shares[j] = min(max(gamma - rank, 0), 1)
    return shares


def worst_case(deviations: Sequence[float], gamma: float) -> float:
    r"""The most that deviations can add up to within a budget of uncertainty.

    The maximum of :math:`\sum_j d_j z_j` over :math:`|z_j| \le 1` and
    :math:`\sum_j |z_j| \le \Gamma`.

    Examples
    --------
    >>> worst_case([1, -1], gamma=1), worst_case([4, 1, 3], gamma=1.5)
    (1, 5.5)
    """
    sizes = [amount(abs(finite(d, "a deviation")), "a deviation") for d in deviations]
    shares = _worst_shares(sizes, amount(gamma, "gamma"))
    return plain(sum(size * share for size, share in zip(sizes, shares)))


@dataclass(frozen=True)
class LinePlan(ShownAsTables):
    """Machines for each station, and what they give in the worst case.

    Attributes
    ----------
    counts : tuple of int
    capacity : float
    used : dict
    fits : bool
        Whether the counts keep to the limits and to each station's bounds.
    """

    counts: tuple[int, ...]
    capacity: float
    used: dict[str, float]
    fits: bool

    def _tables(self) -> list[Table]:
        row = (self.counts, self.capacity, *self.used.values(), self.fits)
        return [Table(["machines", "capacity", *self.used, "fits"], [row])]


@dataclass(frozen=True)
class ProductionLine:
    """Stations in series, each with machines in parallel.

    The line's capacity is that of its slowest station. Uncertainty follows
    Bertsimas and Sim: in each row, deviations may add up to a budget, gamma.

    Parameters
    ----------
    rates : list of float
        What one machine of each station makes.
    uses : dict of lists
        For each resource, what one machine of each station uses.
    limits : dict
        How much there is of each resource.
    min_units, max_units : int or list of int, optional
    rate_deviations : float or list of float
        How far each rate may fall.
    use_deviations : dict of lists
        How far each use may rise.
    rate_gamma : float or list of float
        The budget of each station's row. It has one uncertain figure, so 1 is full.
    use_gamma : float or dict
        The budget of each resource's row.

    Examples
    --------
    >>> line = ProductionLine(
    ...     [20, 10], {"space": [2, 1]}, {"space": 8}, rate_deviations=1, rate_gamma=0.5
    ... )
    >>> line.max_capacity()
    LinePlan(counts=(2, 4), capacity=38, used={'space': 8}, fits=True)
    """

    rates: Sequence[float]
    uses: Mapping[str, Sequence[float]]
    limits: Mapping[str, float]
    min_units: Any = 1
    max_units: Any = None
    rate_deviations: Any = 0
    use_deviations: Mapping[str, Sequence[float]] = field(default_factory=dict)
    rate_gamma: Any = 0
    use_gamma: Any = 0

    def __post_init__(self) -> None:
        size = same_length(rates=self.rates)

        def each(values: Any, name: str, check: Any = amount) -> list:
            values = values if np.ndim(values) else [values] * size
            same_length(rates=self.rates, **{name: values})
            return [check(value, name) for value in values]

        gammas = self.use_gamma
        gammas = gammas if isinstance(gammas, Mapping) else dict.fromkeys(self.limits, gammas)
        named = {*self.uses, *self.limits, *self.use_deviations, *gammas}
        if odd := named - (set(self.uses) & set(self.limits)):
            raise ValueError(f"the resource {listing(odd)} needs both uses and a limit")
        rows = {
            name: (
                each(self.uses[name], f"the uses of {name}"),
                each(self.use_deviations.get(name, 0), f"the deviations of {name}"),
                amount(gammas.get(name, 0), "use_gamma"),
                amount(limit, f"the limit on {name}"),
            )
            for name, limit in self.limits.items()
        }
        rates = each(self.rates, "a rate")
        falls = each(self.rate_deviations, "rate_deviations")
        budgets = each(self.rate_gamma, "rate_gamma")
        for rate, fall in zip(rates, falls):
            positive(plain(rate - fall), f"the rate {plain(rate)} less its deviation")
        least = each(self.min_units, "min_units", whole)
        most = each(self.max_units, "max_units", lambda n, name: n and whole(n, name))
        most = [math.inf if n is None else n for n in most]
        if all(n == math.inf for n in most) and not any(any(r[0]) for r in rows.values()):
            raise ValueError("nothing bounds the line: give limits or max_units")
        sure = [r - min(g, 1) * d for r, d, g in zip(rates, falls, budgets)]
        vars(self).update(
            _rows=rows, _least=least, _most=most, _sure=sure, _nominal=(rates, falls, budgets)
        )

    _rows: dict = field(init=False, repr=False, compare=False)
    _least: list = field(init=False, repr=False, compare=False)
    _most: list = field(init=False, repr=False, compare=False)
    _sure: list = field(init=False, repr=False, compare=False)  # the worst-case rates
    _nominal: tuple = field(init=False, repr=False, compare=False)

    def _worst_uses(self, name: str, counts: Sequence[int]) -> list[Exact]:
        uses, rises, gamma, _ = self._rows[name]
        shares = _worst_shares([d * n for d, n in zip(rises, counts)], gamma)
        return [use + share * rise for use, share, rise in zip(uses, shares, rises)]

    def _used(self, name: str, counts: Sequence[int]) -> Exact:
        return sum(use * n for use, n in zip(self._worst_uses(name, counts), counts))

    def _broken(self, counts: Sequence[int]) -> list[str]:
        return [r for r, row in self._rows.items() if self._used(r, counts) > row[-1]]

    def _capacity(self, counts: Sequence[int]) -> Exact:
        return min(rate * n for rate, n in zip(self._sure, counts))

    def _fewest(self, capacity: Exact, beyond: bool = False) -> list[int]:
        """The fewest machines that give this capacity, or more than it."""
        needs = [capacity // r + 1 if beyond else -(-capacity // r) for r in self._sure]
        return [max(pair) for pair in zip(needs, self._least)]

    def evaluate(self, counts: Sequence[int]) -> LinePlan:
        """The worst case of a design that you choose."""
        same_length(rates=self.rates, counts=counts)
        units = tuple(whole(n, "a count") for n in counts)
        within = all(a <= n <= b for a, n, b in zip(self._least, units, self._most))
        used = {name: plain(self._used(name, units)) for name in self._rows}
        return LinePlan(
            units, plain(self._capacity(units)), used, within and not self._broken(units)
        )

    def _integer_programme(self) -> list[int]:
        """Eq. (6): each row's worst case is replaced by its dual, in z and P."""
        from scipy import optimize, sparse

        rates, falls, budgets = self._nominal
        size, unit = len(rates), max(rates)
        # Each row: its terms {variable: coefficient}, and its upper limit.
        rows: list[tuple[dict, Exact]] = []
        for j in range(size):
            z, p = ("rate z", j), ("rate P", j)
            rows.append(({"w": 1, j: -Fraction(rates[j], unit), z: budgets[j], p: 1}, 0))
            rows.append(({j: Fraction(falls[j], unit), z: -1, p: -1}, 0))
        for name, (uses, rises, gamma, limit) in self._rows.items():
            scale = Fraction(max(*uses, *rises) or 1)
            terms: dict = {j: use / scale for j, use in enumerate(uses)}
            terms |= {("z", name): gamma} | {("P", name, j): 1 for j in range(size)}
            rows.append((terms, limit / scale))
            for j, rise in enumerate(rises):
                rows.append(({j: rise / scale, ("z", name): -1, ("P", name, j): -1}, 0))
        column: dict = {key: i for i, key in enumerate([*range(size), "w"])}
        entries = [
            (float(value), i, column.setdefault(key, len(column)))
            for i, (terms, _) in enumerate(rows)
            for key, value in terms.items()
        ]
        values, *places = zip(*entries)
        others = len(column) - size
        result = optimize.milp(
            -1.0 * (np.arange(len(column)) == size),
            integrality=np.arange(len(column)) < size,
            bounds=(self._least + [0] * others, self._most + [np.inf] * others),
            constraints=optimize.LinearConstraint(
                sparse.csr_array((values, places)), ub=[float(top) for _, top in rows]
            ),
            options={"mip_rel_gap": 0},
        )
        if result.x is None:
            raise ValueError(f"HiGHS could not solve the line: {result.message}")
        return [round(x) for x in result.x[:size]]

    def max_capacity(self) -> LinePlan:
        """The greatest worst-case capacity, with the fewest machines that give it.

        HiGHS solves the integer programme, and exact arithmetic proves its answer:
        the fewest machines that would give more do not fit.
        """
        if not (smallest := self.evaluate(self._least)).fits:
            raise InfeasibleError(
                f"no design fits: the smallest line, {smallest.counts}, needs "
                f"{smallest.used}, with limits {dict(self.limits)} and max_units {self.max_units}"
            )
        capacity = self._capacity(self._integer_programme())
        while not self.evaluate(self._fewest(capacity)).fits:
            capacity = max(r * (-(-capacity // r) - 1) for r in self._sure)
        while self.evaluate(more := self._fewest(capacity, beyond=True)).fits:
            capacity = self._capacity(more)
        return self.evaluate(self._fewest(capacity))

    def most_reliable(
        self, reliabilities: Sequence[float], capacity: float | None = None
    ) -> Design:
        """The most reliable design with at least this capacity; by default the greatest.

        A station works while one of its machines does. To add a budget of money,
        make it one of the line's resources.
        """
        same_length(rates=self.rates, reliabilities=reliabilities)
        top = self._capacity(self.max_capacity().counts)
        wanted = top if capacity is None else amount(capacity, "the capacity")
        if wanted > top * (1 + Fraction(1, 10**14)):
            raise InfeasibleError(
                f"no design has a capacity of {capacity}: the most is {plain(top)}"
            )
        least = self._fewest(min(wanted, top))

        def stages(rows: Mapping[str, Sequence]) -> tuple[Stage, ...]:
            return tuple(
                Stage(
                    f"station {j + 1}",
                    reliability,
                    uses={name: row[j] for name, row in rows.items()},
                    min_units=least[j],
                    max_units=None if self._most[j] == math.inf else self._most[j],
                )
                for j, reliability in enumerate(reliabilities)
            )

        nominal = {name: row[0] for name, row in self._rows.items()}
        given = {name: row[-1] for name, row in self._rows.items()}
        rows, limits = dict(nominal), dict(given)
        # Each worst case that a design fails becomes one more linear limit.
        while broken := self._broken((design := allocate(stages(rows), limits)).counts):
            for name in broken:
                case = f"{name}, case {len(rows)}"
                rows[case], limits[case] = self._worst_uses(name, design.counts), given[name]
        return make_design(stages(nominal), design.part_counts, None, given, optimal=design.optimal)

    def frontier(self, reliabilities: Sequence[float]) -> list[tuple[float, Design]]:
        """The (capacity, design) pairs that no design beats in both, by rising capacity."""
        found: list[tuple[float, Design]] = []
        wanted: Any = 0
        while True:
            design = self.most_reliable(reliabilities, wanted)
            if found and design.unreliability <= found[-1][1].unreliability:
                found.pop()
            reached = self._capacity(design.counts)
            found.append((plain(reached), design))
            if not self.evaluate(more := self._fewest(reached, beyond=True)).fits:
                return found
            wanted = self._capacity(more)
