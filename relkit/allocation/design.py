"""A chosen design, and what it achieves."""

import decimal
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from relkit.allocation.problem import Stage, checked_stages, resources_of
from relkit.checks import Exact, listing, plain
from relkit.structures import decisions
from relkit.structures.network import Network
from relkit.table import ShownAsTables, Table, cell_text

Counts = Sequence[Sequence[int]]  # for each stage, the units of each of its parts
PRECISE = decimal.Context(prec=90)


class Units(NamedTuple):
    stage: str
    part: str
    count: int  # type: ignore[assignment]


@dataclass(frozen=True)
class Design(ShownAsTables):
    """What to put in each stage, and what that achieves.

    Attributes
    ----------
    counts : tuple of int
        The number of units in each stage.
    reliability, unreliability : float
        Computed separately, so that each keeps its digits when it is small.
    used : dict
        The total of each resource.
    optimal : bool
        True only if no better design exists, and that has been proven.
    bound : float or None
        From a search: no design within the limits is more reliable than this, or,
        with a target, none that reaches it is cheaper.
    part_counts : tuple of tuples
        For each stage, the units of each of its parts.
    stages, structure, limits, target
        The problem that was solved.
    """

    counts: tuple[int, ...]
    reliability: float
    unreliability: float
    used: dict[str, float]
    part_counts: tuple[tuple[int, ...], ...] = field(repr=False)
    stages: tuple[Stage, ...] = field(repr=False)
    structure: Network | None = field(repr=False, compare=False)
    optimal: bool = False
    bound: float | None = field(default=None, repr=False)
    limits: dict[str, float] = field(default_factory=dict, repr=False)
    target: float | None = field(default=None, repr=False)

    @property
    def units(self) -> tuple[Units, ...]:
        """What to buy: a (stage, part, count) for each part that is used."""
        return tuple(
            Units(stage.name, part.name, count)
            for stage, counts in zip(self.stages, self.part_counts)
            for part, count in zip(stage.parts, counts)
            if count
        )

    def _tables(self) -> list[Table]:
        named = any(p.name != s.name for s in self.stages for p in s.parts)
        rows = []
        for stage, counts in zip(self.stages, self.part_counts):
            fitted = [(p.name, n) for p, n in zip(stage.parts, counts) if n]
            works: Any = stage.reliability(counts)
            for part, count in fitted or [("–", 0)]:
                rows.append([stage.name, *[part] * named, count, works])
                works = ""
        status = "proven optimal" if self.optimal else "not proven optimal"
        if not self.optimal and self.bound is not None:
            beyond = "is more reliable" if self.target is None else "needs less"
            status += f"; no design {beyond} than {cell_text(self.bound)}"
        totals: list[Any] = [("reliability", self.reliability)]
        totals.append(("unreliability", self.unreliability))
        for name, used in self.used.items():
            text = f"{used:.15g}"
            if (limit := self.limits.get(name)) is not None:
                left = Decimal(repr(limit)) - Decimal(repr(used))
                text += f" of {limit:.15g} ({float(left):.15g} left)"
            totals.append((name, text))
        return [
            Table(["stage", *["part"] * named, "units", "stage reliability"], rows),
            Table(["system", ""], [*totals, ("status", status)]),
        ]


def checked_structure(stages: Sequence[Stage], structure: Any) -> Network | None:
    if structure is None:
        return None
    if not isinstance(structure, Network):
        if not isinstance(structure, list | tuple | set):
            raise ValueError(f"structure must be a Network or a list of paths, not {structure!r}")
        structure = Network([[str(name) for name in path] for path in structure], 0.5)
    names = [stage.name for stage in stages]
    parts = [str(part) for part in structure.parts]
    if unknown := sorted(set(parts) - set(names)):
        raise ValueError(f"no stage is named {listing(unknown)}; the stages are {listing(names)}")
    if unused := sorted(set(names) - set(parts)):
        raise ValueError(f"no path passes through the stage {listing(unused)}")
    return structure


def stage_of_part(stages: Sequence[Stage], network: Network) -> list[int]:
    position = {stage.name: i for i, stage in enumerate(stages)}
    return [position[str(part)] for part in network.parts]


def system_chances(
    stages: Sequence[Stage], counts: Counts, network: Network | None
) -> tuple[Decimal, Decimal]:
    with decimal.localcontext(PRECISE):
        pairs = [stage._chances(n) for stage, n in zip(stages, counts)]
        if network is not None:
            pairs = [pairs[i] for i in stage_of_part(stages, network)]
            works, fails = (
                Decimal(decisions.chance_of(end, network._layers, pairs))
                for end in (decisions.WORKS, decisions.FAILED)
            )
            return works, fails
        works, fails = Decimal(1), Decimal(0)
        for stage_works, stage_fails in pairs:
            fails += works * stage_fails
            works *= stage_works
        return works, fails


def total_use(stages: Sequence[Stage], counts: Counts, resource: str) -> Exact:
    return sum([stage._use(resource, n) for stage, n in zip(stages, counts)])


def make_design(
    stages: tuple[Stage, ...],
    counts: Counts,
    network: Network | None = None,
    limits: Mapping[str, Exact] | None = None,
    **outcome: Any,
) -> Design:
    works, fails = system_chances(stages, counts, network)
    reliability = float(works)
    # Never overstated, so that a design meets its own reliability as a target.
    if PRECISE.subtract(Decimal(repr(reliability)), works) > min(works, fails).scaleb(-25):
        reliability = math.nextafter(reliability, 0)
    if outcome.get("optimal"):
        outcome.setdefault("bound", reliability)
    return Design(
        counts=tuple(map(sum, counts)),
        reliability=reliability,
        unreliability=float(fails),
        used={r: plain(total_use(stages, counts, r)) for r in resources_of(stages)},
        part_counts=tuple(map(tuple, counts)),
        stages=stages,
        structure=network,
        limits={name: plain(limit) for name, limit in (limits or {}).items()},
        **outcome,
    )


def evaluate(stages: Iterable[Stage], counts: Sequence[Any], *, structure: Any = None) -> Design:
    """The reliability and resource use of a design that you choose.

    Parameters
    ----------
    stages : list of Stage
    counts : list
        For each stage its number of units, or a list with a number for each part.
        ``min_units`` and ``max_units`` are not enforced.
    structure : Network or list of paths, optional
        As for :func:`allocate`.

    Examples
    --------
    >>> evaluate([Stage("A", 0.5, cost=2), Stage("B", 0.7, cost=3)], [2, 1])
    Design(counts=(2, 1), reliability=0.525, unreliability=0.475, used={'cost': 7}, optimal=False)
    """  # noqa: E501
    stages = checked_stages(stages)
    if len(counts) != len(stages):
        raise ValueError(f"there are {len(stages)} stages, but {len(counts)} counts")
    checked = [stage._counts(units) for stage, units in zip(stages, counts)]
    return make_design(stages, checked, checked_structure(stages, structure))
