"""Seeded problem sheets that can be done by hand, with worked solutions."""

import html
import random
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from pathlib import Path
from typing import Any

import relkit as rk
from relkit.checks import listing, whole
from relkit.table import Table, cell_text

__all__ = ["KINDS", "Problem", "Sheet", "make_sheet"]

_MOST_PROBLEMS = 5_000
_STYLE = """body{font:12pt/1.45 Georgia,serif;max-width:46em;margin:2em auto;padding:0 1em}
h2{font-size:1.1em;margin-top:1.6em;break-after:avoid}.relkit-table{break-inside:avoid}
.sheet section{break-inside:avoid;padding-bottom:7em}
@media print{body{margin:0}.relkit-table{font-size:8.5pt!important}}"""


@dataclass(frozen=True)
class Problem:
    """One problem. Its ``question`` and ``solution`` are lists of texts and tables.

    Attributes
    ----------
    kind : str
    data : dict
        The numbers that the question gives.
    answer : tuple or float
        The one optimum: the units, the parts doubled, or the capacity.
    """

    kind: str
    data: dict[str, Any]
    answer: Any
    question: list[Any] = field(repr=False, compare=False)
    solution: list[Any] = field(repr=False, compare=False)


def _pick(rng: random.Random, values: Sequence[Any], count: int = 0) -> Any:
    # Of Random's methods, only random() is promised to be the same in every Python.
    if count:
        return [_pick(rng, values) for _ in range(count)]
    return values[int(rng.random() * len(values))]


def _clear_winner(scores: Sequence[float], margin: float) -> bool:
    ranked = sorted(scores, reverse=True)
    return len(ranked) > 3 and ranked[0] - ranked[1] >= margin


def _redundancy(rng: random.Random, kind: str) -> Problem | None:
    unit = 5 if kind == "dominance" else 1
    reliabilities = _pick(rng, (0.4, 0.5, 0.6, 0.7, 0.8, 0.9), 3)
    costs = [unit * cost for cost in _pick(rng, range(1, 5), 3)]
    budget = sum(costs) + unit * _pick(rng, range(3, 8))
    stages = [rk.Stage(*row, max_units=3) for row in zip("ABC", reliabilities, costs)]
    designs = [rk.evaluate(stages, counts) for counts in product((1, 2, 3), repeat=3)]
    scores = [d.reliability for d in designs if d.used["cost"] <= budget]
    if budget > 14 * unit or len(set(costs)) == 1 or not _clear_winner(scores, 0.003):
        return None
    best = rk.allocate(stages, {"cost": budget})

    def result(design: rk.Design) -> str:
        return (
            f"{design.counts}, with reliability {cell_text(design.reliability)} "
            f"at a cost of {design.used['cost']}"
        )

    if kind == "tables":
        task = "Fill in a table for each stage, and trace back the most reliable design."
        rule = "Each entry is Rᵢ(m) × fᵢ₋₁(x − cost of m units). The traceback is marked."
        working = [rule, rk.stage_tables(stages, budget)]
    elif kind == "dominance":
        task = (
            "List the (reliability, cost) pairs after each stage, say why you drop any, "
            "and trace back the most reliable design."
        )
        sets = rk.dominance_sets(stages, budget)
        working = [f"The stages can afford at most {sets.upper_bounds} units.", sets]
    else:
        task = (
            "Apply the Sharma-Venkateswaran rule (add to the least reliable stage) and the "
            "marginal-gain rule (add the best gain in ln R for its cost). Break ties for "
            f"the earlier stage. The optimum is {cell_text(best.reliability)}: does either find it?"
        )
        working = []
        rules = {"Sharma-Venkateswaran": rk.sharma_venkateswaran, "Marginal gain": rk.marginal_gain}
        for name, method in rules.items():
            trace = method(stages, {"cost": budget})  # type: ignore[operator]
            verdict = "finds" if trace.design.counts == best.counts else "misses"
            working += [f"{name} ends at {result(trace.design)}: it {verdict} the optimum.", trace]
    story = (
        "Three stages work in series. Each holds one, two or three units in parallel, "
        f"and the budget is {budget}."
    )
    table = Table(["stage", "unit reliability", "unit cost"], zip("ABC", reliabilities, costs))
    data = {"reliabilities": reliabilities, "costs": costs, "budget": budget}
    conclusion = f"The optimum is {result(best)}."
    return Problem(kind, data, best.counts, [story, table, task], [*working, conclusion])


def _doubling(rng: random.Random, kind: str) -> Problem | None:
    reliabilities = _pick(rng, (0.6, 0.7, 0.8, 0.9), 4)
    costs, losses = _pick(rng, range(10, 60, 10), 4), _pick(rng, range(100, 1000, 100), 4)
    budget = _pick(rng, range(40, 100, 10))
    model = rk.Doubling.static(reliabilities, costs, losses)
    choices = [c for x in product((0, 1), repeat=4) if (c := model.evaluate(x)).cost <= budget]
    clear = _clear_winner([c.reliability for c in choices], 0.003)
    if not (clear and 5 < len(choices) < 11 and _clear_winner([-c.loss for c in choices], 1)):
        return None
    safest, cheapest = model.most_reliable(budget), model.least_loss(budget)
    order = [choice.doubled for choice in choices]
    question = [
        "Four parts work in series. Each may be given one reserve, and then fails only "
        f"if both copies do. The budget for reserves is {budget}.",
        Table(
            ["part", "reliability", "cost of a reserve", "loss if it fails"],
            zip(range(1, 5), reliabilities, costs, losses),
        ),
        "Which parts should be doubled for the most reliability, and which for the "
        "least expected loss?",
    ]
    solution = [
        "A part of reliability p and loss L has reliability 1 − (1 − p)² when doubled, "
        "and its expected loss falls from (1 − p)L to (1 − p)²L.",
        model,
        Table(
            ["doubled", "reliability", "expected loss", "cost"],
            [(c.doubled, c.reliability, c.loss, c.cost) for c in choices],
            "The choices within the budget",
            [(order.index(safest.doubled), 1), (order.index(cheapest.doubled), 2)],
        ),
        f"The most reliable is {safest.doubled}; the least loss is at {cheapest.doubled}.",
    ]
    data = {"reliabilities": reliabilities, "costs": costs, "losses": losses, "budget": budget}
    return Problem(kind, data, (safest.doubled, cheapest.doubled), question, solution)


def _capacity(rng: random.Random, kind: str) -> Problem | None:
    low, width = _pick(rng, range(0, 510, 10)), _pick(rng, range(20, 820, 20))
    regular = _pick(rng, range(1, 11))
    ratio = _pick(rng, [Fraction(n, 100) for n in (20, 25, 40, 50, 80)])
    # Working back from the chance of overflow keeps the square root friendly.
    overflow = _pick(rng, [Fraction(n, 100) for n in (10, 20, 25, 40, 50)])
    high, mean, penalty = low + width, low + width // 2, regular / ratio
    required = 1 - overflow**2 * width / (2 * mean)
    if 1000 % required.denominator or penalty.denominator > 2 or overflow == ratio:
        return None
    from scipy import stats

    data = {"low": low, "high": high, "regular_cost": regular}
    data |= {"penalty_cost": float(penalty), "reliability": float(required)}
    plan = rk.plan_capacity(stats.uniform(low, width), regular, float(penalty), float(required))
    b, big_b, r, q = map(cell_text, (regular, penalty, required, plan.capacity))
    question = (
        f"Daily demand is uniform between l = {low} and u = {high}. Capacity costs b = {b} "
        f"a unit, and demand beyond it B = {big_b} a unit. A share r = {r} of the expected "
        "demand must be met by capacity. Find the best capacity, the multiplier and the "
        "marginal cost."
    )
    solution = [
        f"With no constraint, Q₀ = u − (b/B)(u − l) = {cell_text(high - ratio * width)}, and "
        f"r₁ = 1 − (b/B)²(u − l)/(u + l) = {cell_text(plan.implied_reliability)}.",
        f"Since r > r₁ the constraint binds: Q* = u − √((1 − r)(u² − l²)) = {q}. Then "
        f"T = (u − Q*)/(u − l) = {cell_text(overflow)}, ν = b/T − B, and MC = b − (1 − r)ν."
        if overflow < ratio
        else f"Since r < r₁ the constraint is slack: Q* = Q₀ = {q}, ν = 0 and MC = b.",
        plan,
    ]
    return Problem(kind, data, round(plan.capacity, 9), [question], solution)


_MAKERS: dict[str, Callable[[random.Random, str], Problem | None]] = {
    "tables": _redundancy,
    "dominance": _redundancy,
    "heuristics": _redundancy,
    "doubling": _doubling,
    "capacity": _capacity,
}
KINDS = tuple(_MAKERS)


@dataclass(frozen=True)
class Sheet:
    """The result of :func:`make_sheet`, with its ``seed`` and its ``problems``."""

    seed: int
    problems: tuple[Problem, ...]

    def _body(self, key: bool) -> str:
        sections = []
        for number, problem in enumerate(self.problems, 1):
            content = "\n".join(
                f"<p>{html.escape(item)}</p>" if isinstance(item, str) else item._repr_html_()
                for item in problem.question + problem.solution * key
            )
            sections.append(f"<section><h2>Problem {number}</h2>\n{content}</section>")
        return "\n".join(sections)

    def _repr_html_(self) -> str:
        return self._body(key=False)

    def html(self, key: bool = False) -> str:
        """The sheet, or its key, as a page that needs no network and no script."""
        title = f"{'Key to problem' if key else 'Problem'} sheet {self.seed}"
        return (
            f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title>\n'
            f'<style>{_STYLE}</style>\n<body class="{"key" if key else "sheet"}">'
            f"<h1>{title}</h1>\n{self._body(key)}\n</body></html>\n"
        )

    def write(self, folder: str | Path = ".") -> tuple[Path, Path]:
        """Write ``sheet-SEED.html`` and ``key-SEED.html``, but never over other content."""
        sheet, key = (Path(folder, f"{name}-{self.seed}.html") for name in ("sheet", "key"))
        pages = {sheet: self.html().encode(), key: self.html(key=True).encode()}
        for path, page in pages.items():
            if path.exists() and path.read_bytes() != page:
                raise ValueError(f"{path} holds another sheet: choose another seed or folder")
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path, page in pages.items():
            path.write_bytes(page)
        return sheet, key


def make_sheet(seed: int, count: int = 5, kinds: Sequence[str] = KINDS) -> Sheet:
    """Make different problems, each with friendly numbers and exactly one optimum.

    Parameters
    ----------
    seed : int
        The same seed gives the same sheet.
    count : int
        The number of problems, up to 5,000.
    kinds : list of str
        Taken in turn: "tables", "dominance", "heuristics", "doubling", "capacity".

    Examples
    --------
    >>> [problem.kind for problem in make_sheet(7, 3, ["tables", "capacity"]).problems]
    ['tables', 'capacity', 'tables']
    """
    seed, kinds = whole(seed, "the seed"), [kinds] if isinstance(kinds, str) else kinds
    if not kinds or not set(kinds) <= set(KINDS):
        raise ValueError(f"the kinds are {listing(KINDS)}, not {listing(kinds)}")
    if whole(count, "the count", least=1) > _MOST_PROBLEMS:
        raise ValueError(f"a sheet holds up to {_MOST_PROBLEMS} problems, not {count}")
    rng, problems = random.Random(seed), dict[str, Problem]()
    while len(problems) < count:
        kind = kinds[len(problems) % len(kinds)]
        if problem := _MAKERS[kind](rng, kind):
            problems.setdefault(repr(problem.data), problem)
    return Sheet(seed, tuple(problems.values()))
