"""The one problem model: stages, each filled with units of one or more parts.

Users build each :class:`Part` and :class:`Stage`. Every method gathers them into a
checked :class:`Problem`, and asks two things of any choice of units: its ``chances``
of working, and its ``use`` of a resource.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, localcontext
from operator import attrgetter
from typing import TypeAlias

from relkit.checks import as_dict, flag, is_list, is_number, listing, probability, whole
from relkit.exact_numbers import PRECISE, Exact, amount, as_decimal, limit_on
from relkit.structures import decisions
from relkit.structures.network import Network, checked_paths
from relkit.structures.redundancy import Chances, Group, Redundancy, redundancy_of

Use: TypeAlias = float | Exact | Callable[[int], float | Exact]  # of one unit, or of n in all
StageUnits: TypeAlias = int | Sequence[int]  # a number, or one for each part
Counts: TypeAlias = Sequence[Sequence[int]]  # for each stage, the units of each of its parts
Limits: TypeAlias = Mapping[str, float | Exact]
ExactLimits: TypeAlias = Mapping[str, Exact]
GivenStructure: TypeAlias = Network | Collection[Iterable[Hashable]] | None

_LARGE_DIAGRAM = 50_000  # nodes; from there decimal arithmetic takes a noticeable time


@dataclass(frozen=True, init=False, slots=True)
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
    uses: Mapping[str, Exact | Callable[[int], float | Exact]] = field(hash=False)
    chances: Chances = field(init=False, repr=False, compare=False)
    linear: bool = field(init=False, repr=False, compare=False)  # no use is a function

    def __init__(
        self,
        name: object,
        reliability: float | Decimal,
        cost: Use | None = None,
        *,
        uses: Mapping[str, Use] | None = None,
    ) -> None:
        number = probability(reliability, f"the reliability of {name!r}")
        works = as_decimal(reliability)
        amounts = _checked_uses(name, cost, uses)
        freeze = object.__setattr__  # the way to fill in a frozen dataclass
        freeze(self, "name", str(name))
        freeze(self, "reliability", number)
        freeze(self, "uses", amounts)
        freeze(self, "chances", Chances(works, PRECISE.subtract(1, works)))
        freeze(self, "linear", not any(map(callable, amounts.values())))

    def use(self, resource: str, count: int) -> Exact:
        """What so many units use in all."""
        use = self.uses.get(resource, 0)
        if not callable(use):
            return use * count
        name = f"the {resource} of {count} units of {self.name!r}"
        return amount(use(count), name) if count else 0


def _checked_uses(name: object, cost: Use | None, uses: Mapping[str, Use] | None) -> dict[str, Use]:
    """Each resource's exact amount or its function, with the cost first."""
    given: dict[str, Use] = {} if cost is None else {"cost": cost}
    if uses is not None:
        # A dict is a Mapping, but is far quicker to recognise by its own name.
        if not isinstance(uses, (dict, Mapping)) or (given and "cost" in uses):
            raise ValueError(
                f"the uses of {name!r} must be a dict such as {{'weight': 3}}, "
                f"with the cost given only once, not {uses!r}"
            )
        given.update(uses)
    for resource, use in given.items():
        if not callable(use):
            given[resource] = amount(use, f"the {resource} of {name!r}")
    return given


@dataclass(frozen=True, init=False, slots=True)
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
    # The rule by which the units stand in for each other, and whether no use is a function.
    redundancy: Redundancy = field(init=False, repr=False, compare=False)
    linear: bool = field(init=False, repr=False, compare=False)

    def __init__(
        self,
        name: object,
        reliability: float | None = None,
        cost: Use | None = None,
        *,
        uses: Mapping[str, Use] | None = None,
        parts: Iterable[Part] | None = None,
        min_units: int | None = None,
        max_units: int | None = None,
        needed: int = 1,
        cold: bool = False,
    ) -> None:
        if parts is None and reliability is not None:
            parts = (Part(name, reliability, cost, uses=uses),)
        elif parts is not None and reliability is None and cost is None and uses is None:
            parts = _checked_parts(name, parts)
        else:
            raise ValueError(
                f"stage {name!r} needs either a reliability and its cost, or parts=[Part(...), ...]"
            )
        try:
            needed, cold = whole(needed, "needed", least=1), flag(cold, "cold")
            least = needed if min_units is None else whole(min_units, "min_units")
            most = None if max_units is None else whole(max_units, "max_units", least or 1)
        except ValueError as error:
            raise ValueError(f"in stage {name!r}, {error}") from None
        freeze = object.__setattr__
        freeze(self, "name", str(name))
        freeze(self, "parts", parts)
        freeze(self, "min_units", least)
        freeze(self, "max_units", most)
        freeze(self, "needed", needed)
        freeze(self, "cold", cold)
        freeze(self, "redundancy", redundancy_of(needed, cold))
        freeze(self, "linear", all(map(attrgetter("linear"), parts)))

    def reliability(self, units: StageUnits) -> float:
        """The stage's reliability with so many units, or so many of each part."""
        return float(self.chances(self.checked_counts(units)).works)

    def checked_counts(self, units: StageUnits) -> tuple[int, ...]:
        """A user's choice of units, as a count for each part."""
        counts = tuple(units) if isinstance(units, Iterable) and is_list(units) else (units,)
        if len(counts) != len(self.parts):
            raise ValueError(
                f"stage {self.name!r} has {len(self.parts)} parts, and needs a count "
                f"for each, not {units!r}"
            )
        checked = tuple(whole(n, f"the units of stage {self.name!r}") for n in counts)
        if not self.redundancy.can_mix and sum(map(bool, checked)) > 1:
            raise ValueError(f"the cold stage {self.name!r} cannot mix parts: {units}")
        return checked

    def groups(self, counts: Sequence[int]) -> list[Group]:
        """The units, in the form that a :class:`Redundancy` takes."""
        groups = []
        for part, count in zip(self.parts, counts):
            if count:
                groups.append((part.chances, count))
        return groups

    def chances(self, counts: Sequence[int]) -> Chances:
        with localcontext(PRECISE):
            return self.redundancy.chances(self.groups(counts))

    def use(self, resource: str, counts: Sequence[int]) -> Exact:
        total: Exact = 0
        for part, count in zip(self.parts, counts):
            total += part.use(resource, count)
        return total


def _holds_only(kind: type, items: Sequence[object]) -> bool:
    for item in items:
        if not isinstance(item, kind):
            return False
    return bool(items)


def _checked_parts(stage: object, parts: Iterable[Part]) -> tuple[Part, ...]:
    found = tuple(parts) if type(parts) is list or is_list(parts) else ()
    if not _holds_only(Part, found):
        raise ValueError(
            f"stage {stage!r} needs either a reliability and its cost, or a list of parts, "
            f"as in parts=[Part(...), ...], not {parts!r:.80}"
        )
    if len(found) > 1:
        _refuse_repeats(found, f"stage {stage!r} has more than one part")
    return found


def _refuse_repeats(named: Sequence[Part] | Sequence[Stage], complaint: str) -> None:
    names = [item.name for item in named]
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise ValueError(f"{complaint} named {repeated!r}: give each its own name")


@dataclass(frozen=True)
class Problem:
    """Stages, the limits on what they use, and how they are connected.

    Attributes
    ----------
    stages : tuple of Stage
    limits : dict
        Exact amounts. Of equally reliable designs, the best uses least of the first.
    network : Network or None
        None for stages in series.
    mixing : bool
        Whether one stage may hold units of different parts.
    """

    stages: tuple[Stage, ...]
    limits: ExactLimits = field(default_factory=dict)
    network: Network | None = None
    mixing: bool = True

    @classmethod
    def checked(
        cls,
        stages: Iterable[Stage],
        limits: Limits | None = None,
        structure: GivenStructure = None,
        mixing: bool = True,
    ) -> "Problem":
        """A problem from a user's arguments."""
        stages = _checked_stages(stages)
        return cls(
            stages,
            {} if limits is None else _checked_limits(stages, limits),
            None if structure is None else _checked_network(stages, structure),
            flag(mixing, "mixing"),
        )

    @property
    def resources(self) -> list[str]:
        """The resources' names, with cost first because it breaks ties."""
        return _resources(self.stages)

    def check_resource(self, name: str) -> None:
        _check_resource(name, self.resources)

    def check_bounded(self, *also_limited: str) -> None:
        """Refuse a stage in which more units would always help, and always fit."""
        limited = [*self.limits, *also_limited]
        for stage in self.stages:
            if stage.max_units is not None:
                continue
            for part in stage.parts:
                if 0 < part.chances.fails < 1 and not any(map(part.uses.get, limited)):
                    raise ValueError(
                        f"nothing bounds the number of units in stage {stage.name!r}: "
                        f"set max_units, or limit a resource that {part.name!r} uses"
                    )

    def use(self, resource: str, counts: Counts) -> Exact:
        """What a whole design uses."""
        return sum([stage.use(resource, n) for stage, n in zip(self.stages, counts)])

    def stage_indices(self, network: Network) -> list[int]:
        """For each of the network's parts, the stage that plays it."""
        position = {stage.name: i for i, stage in enumerate(self.stages)}
        return [position[str(part)] for part in network.parts]

    @property
    def has_large_network(self) -> bool:
        if self.network is None:
            return False
        return decisions.count_nodes(self.network.layers) > _LARGE_DIAGRAM

    def chances(self, counts: Counts, quickly: bool = False) -> Chances:
        """A whole design's R and F. With ``quickly``, a large network is done in floats."""
        with localcontext(PRECISE):
            each = [s.redundancy.chances(s.groups(n)) for s, n in zip(self.stages, counts)]
            if self.network is None:
                return _in_series(each)
            each = [each[i] for i in self.stage_indices(self.network)]
            return _in_network(each, self.network, quickly and self.has_large_network)


def _in_series(stages: Iterable[Chances]) -> Chances:
    """F is summed over the first stage to fail, since 1 - R would lose its digits."""
    works, fails = Decimal(1), Decimal(0)
    for stage_works, stage_fails in stages:
        fails += works * stage_fails
        works *= stage_works
    return Chances(works, fails)


def _in_network(parts: Sequence[Chances], network: Network, in_floats: bool) -> Chances:
    pairs = [(float(works), float(fails)) for works, fails in parts] if in_floats else parts
    works = decisions.chance_of(decisions.WORKS, network.layers, pairs)
    fails = decisions.chance_of(decisions.FAILED, network.layers, pairs)
    return Chances(as_decimal(works), as_decimal(fails))


def _checked_stages(stages: Iterable[Stage]) -> tuple[Stage, ...]:
    found = tuple(stages) if is_list(stages) else ()
    if not _holds_only(Stage, found):
        raise ValueError(
            "stages must be a list of Stage objects, such as "
            f"[Stage('pump', 0.9, cost=2)], not {stages!r:.80}"
        )
    _refuse_repeats(found, "there is more than one stage")
    return found


def _resources(stages: Sequence[Stage]) -> list[str]:
    names = {name: None for stage in stages for part in stage.parts for name in part.uses}
    return sorted(names, key=lambda name: name != "cost")


def _check_resource(name: str, known: Sequence[str]) -> None:
    if not isinstance(name, Hashable) or name not in known:
        raise ValueError(
            f"no part has a resource named {name!r}; the resources are {listing(known)}"
        )


def _checked_limits(stages: Sequence[Stage], limits: Limits) -> dict[str, Exact]:
    """The finite limits as exact amounts, in the order of the resources."""
    known = _resources(stages)
    for name in as_dict(limits, "limits", "{'cost': 11}"):
        _check_resource(name, known)
    parts = [part for stage in stages for part in stage.parts]
    checked = {}
    for name in sorted(limits, key=known.index):
        if is_number(limits[name]) and limits[name] == math.inf:
            continue
        uses = [part.uses.get(name) for part in parts]
        uses += [part.use(name, 1) for part in parts if not part.linear]
        checked[name] = limit_on(uses, limits[name], f"the limit on {name}")
    return checked


def _checked_network(stages: Sequence[Stage], structure: GivenStructure) -> Network:
    """The structure as a network whose parts are exactly the stages."""
    names = [stage.name for stage in stages]
    if not isinstance(structure, Network):
        if not isinstance(structure, list | tuple | set):
            raise ValueError(
                f"structure must be a Network or a list of paths, not {structure!r:.80}"
            )
        for path in structure:
            if isinstance(path, str) and path in names and not set(path) <= set(names):
                raise ValueError(
                    f"the path {path!r} would be read letter by letter: put each path in a "
                    f"list of its own, as in [[{path!r}], ...]"
                )
        structure = Network([list(map(str, path)) for path in checked_paths(structure)], 0.5)
    parts = [str(part) for part in structure.parts]
    if unknown := sorted(set(parts) - set(names)):
        raise ValueError(f"no stage is named {listing(unknown)}; the stages are {listing(names)}")
    if unused := sorted(set(names) - set(parts)):
        raise ValueError(f"no path passes through the stage {listing(unused)}")
    if len(parts) > len(names):
        repeated = Counter(parts).most_common(1)[0][0]
        raise ValueError(f"two parts of the network are named {repeated}: rename one")
    return structure
