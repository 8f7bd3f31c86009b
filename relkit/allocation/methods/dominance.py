"""Dominance sets: keep only the partial designs that no other beats."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from relkit.allocation.design import Design, make_design
from relkit.allocation.methods.choices import MOST_ENTRIES, Choice, prepare, stage_title, too_long
from relkit.allocation.problem import Stage
from relkit.checks import Exact, plain
from relkit.table import ShownAsTables, Table, cell_text


class Candidate(NamedTuple):
    reliability: Fraction
    cost: Exact
    choices: tuple[Choice, ...]
    fate: str = "kept"
    reason: str = ""

    @property
    def labels(self) -> tuple:
        return tuple(choice.label for choice in self.choices)


@dataclass(frozen=True)
class DominanceSet(ShownAsTables):
    number: int
    name: str
    candidates: list[Candidate]
    traced: tuple[Choice, ...]

    @property
    def kept(self) -> list[Candidate]:
        return [c for c in self.candidates if c.fate == "kept"]

    def _tables(self) -> list[Table]:
        rows = [
            (c.labels, c.reliability, plain(c.cost), f"{c.fate} {c.reason}".strip())
            for c in self.candidates
        ]
        at = [c.choices for c in self.candidates].index(self.traced)
        header = ["units", "reliability", "cost", "fate"]
        title = stage_title(self.number, self.name)
        return [Table(header, rows, title, [(at, j) for j in range(3)])]


@dataclass(frozen=True)
class DominanceSets(ShownAsTables):
    """The result of :func:`dominance_sets`.

    Attributes
    ----------
    upper_bounds : tuple of int
        The most units that each stage can afford.
    sets : list
        One for each stage, with its ``candidates`` in order of cost and those
        ``kept``. A candidate has ``labels``, a ``reliability``, a ``cost`` and a
        ``fate``: "kept", "dominated", "leaves too little" or "over budget".
    design : Design
    """

    upper_bounds: tuple[int, ...]
    sets: list[DominanceSet]
    design: Design

    def _tables(self) -> list[Table]:
        return [table for stage in self.sets for table in stage._tables()]


def _judge(candidates: list[Candidate], budget: Exact, reserve: Exact) -> list[Candidate]:
    judged, leader = [], None
    for c in sorted(candidates, key=lambda c: (c.cost, -c.reliability)):
        if c.cost > budget:
            c = c._replace(fate="over budget")
        elif c.cost + reserve > budget:
            reason = f"(the later stages need {plain(reserve)})"
            c = c._replace(fate="leaves too little", reason=reason)
        elif leader and leader.reliability >= c.reliability:
            pair = cell_text((leader.reliability, plain(leader.cost)))
            c = c._replace(fate="dominated", reason=f"by {pair}")
        else:
            leader = c
        judged.append(c)
    return judged


def dominance_sets(stages: Iterable[Stage], budget: float) -> DominanceSets:
    """Solve a series system by sets of (reliability, cost) pairs, and keep the trace.

    One pair dominates another if it is at least as reliable and costs no more. The
    method is that of the lecture notes *Unit 4: Reliability Design Problem*.

    Examples
    --------
    >>> stages = [Stage("D1", 0.9, 30), Stage("D2", 0.8, 15), Stage("D3", 0.5, 20)]
    >>> result = dominance_sets(stages, 105)
    >>> result.upper_bounds, result.design.counts
    ((2, 3, 3), (1, 2, 2))
    """
    stages, limit, choices = prepare(stages, budget)
    least = [min(choice.cost for choice in menu) for menu in choices]
    spare = limit - sum(least)
    choices = [
        [choice for choice in menu if choice.cost <= own + spare]
        for menu, own in zip(choices, least)
    ]
    kept, steps = [Candidate(Fraction(1), 0, ())], list[list[Candidate]]()
    for i, menu in enumerate(choices):
        if len(kept) * len(menu) + sum(map(len, steps)) > MOST_ENTRIES:
            raise too_long("the sets")
        extended = [
            Candidate(old.reliability * c.reliability, old.cost + c.cost, (*old.choices, c))
            for c in menu
            for old in kept
        ]
        steps.append(_judge(extended, limit, sum(least[i + 1 :])))
        kept = [c for c in steps[-1] if c.fate == "kept"]
    path = kept[-1].choices
    return DominanceSets(
        tuple(max(sum(choice.counts) for choice in menu) for menu in choices),
        [
            DominanceSet(i, stage.name, step, path[:i])
            for i, (stage, step) in enumerate(zip(stages, steps), 1)
        ],
        make_design(stages, [c.counts for c in path], None, {"cost": limit}, optimal=True),
    )
