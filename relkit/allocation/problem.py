"""The one problem model: stages, each filled with units of one or more parts."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from relkit.checks import Exact, amount, as_decimal, listing, probability, whole

_ONE = Decimal(1)


@dataclass(frozen=True, init=False)
class Part:
    """One kind of unit that a stage can hold.

    Parameters
    ----------
    name : str
    reliability : float
        The probability that one running unit survives the mission.
    cost : float or function, optional
        Short for ``uses={"cost": cost}``.
    uses : dict, optional
        What one unit uses of each resource. For non-linear use, give a function
        from the number of units to their *total* use. It must not decrease, unless
        the stage has ``max_units``.

    Examples
    --------
    >>> Part("pump", 0.9, cost=2, uses={"weight": 3})
    Part(name='pump', reliability=0.9, uses={'cost': 2, 'weight': 3})
    """

    name: str
    reliability: float
    uses: Mapping[str, Any] = field(hash=False)
    _failure: Decimal = field(repr=False, compare=False)
    _linear: bool = field(repr=False, compare=False)

    def __init__(
        self,
        name: object,
        reliability: float,
        cost: Any = None,
        *,
        uses: Mapping[str, Any] | None = None,
    ) -> None:
        number = probability(reliability, f"the reliability of {name!r}")
        amounts = {} if cost is None else {"cost": cost}
        if uses is not None:
            if not isinstance(uses, Mapping) or (amounts and "cost" in uses):
                raise ValueError(
                    f"the uses of {name!r} must be a dict such as {{'weight': 3}}, "
                    f"with the cost given only once, not {uses!r}"
                )
            amounts.update(uses)
        linear = True
        for resource, use in amounts.items():
            if callable(use):
                linear = False
            else:
                amounts[resource] = amount(use, f"the {resource} of {name!r}")
        vars(self).update(
            name=str(name),
            reliability=number,
            uses=amounts,
            _failure=_ONE - as_decimal(reliability),
            _linear=linear,
        )

    def _use(self, resource: str, count: int) -> Exact:
        use = self.uses.get(resource, 0)
        if not callable(use):
            return use * count
        name = f"the {resource} of {count} units of {self.name!r}"
        return amount(use(count), name) if count else 0


@dataclass(frozen=True, init=False)
class Stage:
    """One job in a system, done by redundant units.

    Parameters
    ----------
    name : str
    reliability, cost, uses
        The stage's one kind of unit, as for :class:`Part`.
    parts : list of Part, optional
        Alternative kinds of unit, in place of the three above. With ``max_units=1``
        they are a menu from which exactly one entry is picked.
    min_units : int, optional
        The fewest units in all. The default is ``needed``.
    max_units : int, optional
        The most units in all. The default is as many as the limits allow.
    needed : int
        How many units must work: the k of a k-out-of-n stage.
    cold : bool
        Whether spares wait switched off. The units then have exponential lifetimes,
        the switch is perfect, and all the units of the stage are of one part.

    Examples
    --------
    >>> pumps = Stage("pumps", 0.9, cost=2, max_units=4)
    >>> pumps.reliability(2)
    0.99
    """

    name: str
    parts: tuple[Part, ...]
    min_units: int
    max_units: int | None
    needed: int
    cold: bool

    def __init__(
        self,
        name: object,
        reliability: float | None = None,
        cost: Any = None,
        *,
        uses: Mapping[str, Any] | None = None,
        parts: Iterable[Part] | None = None,
        min_units: int | None = None,
        max_units: int | None = None,
        needed: int = 1,
        cold: bool = False,
    ) -> None:
        if parts is None and reliability is not None:
            parts = (Part(name, reliability, cost, uses=uses),)
        else:
            parts = tuple(parts or ())
            alone = reliability is None and cost is None and uses is None
            if not (alone and parts and all(isinstance(p, Part) for p in parts)):
                raise ValueError(
                    f"stage {name!r} needs either a reliability and its cost, "
                    "or parts=[Part(...), ...]"
                )
            _refuse_repeats(parts, f"stage {name!r} has more than one part")
        if needed != 1:
            needed = whole(needed, f"needed, in stage {name!r},", least=1)
        least = needed
        if min_units is not None:
            least = whole(min_units, f"min_units, in stage {name!r},")
        if max_units is not None and not (type(max_units) is int and max_units > least):
            max_units = whole(max_units, f"max_units, in stage {name!r},", max(least, 1))
        vars(self).update(
            name=str(name),
            parts=parts,
            min_units=least,
            max_units=max_units,
            needed=int(needed),
            cold=bool(cold),
        )

    def reliability(self, units: int | Sequence[int]) -> float:
        """The stage's reliability with so many units, or so many of each part."""
        return float(self._chances(self._counts(units))[0])

    def _counts(self, units: Any) -> tuple[int, ...]:
        counts = tuple(units) if isinstance(units, Iterable) else (units,)
        if len(counts) != len(self.parts):
            raise ValueError(
                f"stage {self.name!r} has {len(self.parts)} parts, and needs a count "
                f"for each, not {units!r}"
            )
        if self.cold and sum(map(bool, counts)) > 1:
            raise ValueError(f"the cold stage {self.name!r} cannot mix parts: {units}")
        return tuple(whole(n, f"the units of stage {self.name!r}") for n in counts)

    def _use(self, resource: str, counts: Sequence[int]) -> Exact:
        total: Exact = 0
        for part, count in zip(self.parts, counts):
            total += part._use(resource, count)
        return total

    def _chances(self, counts: Sequence[int]) -> tuple[Decimal, Decimal]:
        """R and F in decimal arithmetic, so that 0.7 doubled is exactly 0.91."""
        if self.needed == 1 and not self.cold:
            fails = _ONE
            for part, count in zip(self.parts, counts):
                if count:
                    fails *= part._failure**count
            return 1 - fails, fails
        spares = sum(counts) - self.needed
        fitted = [(p._failure, n) for p, n in zip(self.parts, counts) if n]
        if spares < 0 or (self.cold and fitted[0][0] == 1):
            return Decimal(0), _ONE
        if self.cold:
            return _cold_chances((1 - fitted[0][0]) ** self.needed, spares)
        working = [_ONE] + [Decimal(0)] * (self.needed - 1)  # P(exactly k units work)
        for q, count in fitted:
            for _ in range(count):
                working = [a * q + b * (1 - q) for a, b in zip(working, [Decimal(0), *working])]
        fails = sum(working, Decimal(0))
        return 1 - fails, fails


def _cold_chances(no_failure: Decimal, spares: int) -> tuple[Decimal, Decimal]:
    """Failures are Poisson, and the stage works while they do not outnumber the spares."""
    mean = -no_failure.ln()
    terms = [no_failure]
    while len(terms) <= spares + 1 or terms[-1] > terms[spares + 1].scaleb(-40):
        terms.append(terms[-1] * mean / len(terms))
    return sum(terms[: spares + 1], Decimal(0)), sum(terms[spares + 1 :], Decimal(0))


def _refuse_repeats(named: Sequence[Part] | Sequence[Stage], complaint: str) -> None:
    names = [item.name for item in named]
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise ValueError(f"{complaint} named {repeated!r}: give each its own name")


def checked_stages(stages: Iterable[Stage]) -> tuple[Stage, ...]:
    found = tuple(stages) if isinstance(stages, Iterable) else ()
    if not found or not all(isinstance(stage, Stage) for stage in found):
        raise ValueError(
            "stages must be a list of Stage objects, such as "
            f"[Stage('pump', 0.9, cost=2)], not {stages!r:.80}"
        )
    _refuse_repeats(found, "there is more than one stage")
    return found


def resources_of(stages: Sequence[Stage]) -> list[str]:
    """The resources' names, with cost first because it breaks ties."""
    names = {r: 0 for stage in stages for part in stage.parts for r in part.uses}
    return sorted(names, key=lambda name: name != "cost")


def check_resource(name: str, known: Sequence[str]) -> None:
    if name not in known:
        raise ValueError(
            f"no part has a resource named {name!r}; the resources are {listing(known)}"
        )


def checked_limits(stages: Sequence[Stage], limits: Any) -> dict[str, Exact]:
    """The limits as exact amounts, in the order of the resources."""
    if not isinstance(limits, Mapping):
        raise ValueError(f"limits must be a dict such as {{'cost': 11}}, not {limits!r}")
    known = resources_of(stages)
    for name in limits:
        check_resource(name, known)
    names = sorted(limits, key=known.index)
    return {
        name: amount(limits[name], f"the limit on {name}")
        for name in names
        if limits[name] != math.inf
    }


def check_bounded(stages: Sequence[Stage], limited: Iterable[str]) -> None:
    for stage in stages:
        for part in stage.parts if stage.max_units is None else ():
            if 0 < part._failure < 1 and not any(map(part.uses.get, limited)):
                raise ValueError(
                    f"nothing bounds the number of units in stage {stage.name!r}: "
                    f"set max_units, or limit a resource that {part.name!r} uses"
                )
