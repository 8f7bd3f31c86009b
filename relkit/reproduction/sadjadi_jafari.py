"""Sadjadi and Jafari: the robust production line, and their heuristic."""

import math
from dataclasses import replace
from itertools import product

import numpy as np
import sympy as sp
from scipy import optimize

import relkit as rk
from relkit.allocation.exact.allocate import solve
from relkit.allocation.methods.heuristics import Step
from relkit.allocation.problem import Problem
from relkit.reproduction.afaneh_redundancy import stages as thesis_stages
from relkit.reproduction.matching import AnyOf, Claim, Formula, Items, Results

RATES, FALLS = [20, 10, 50, 10, 30], [0.1, 0.4, 0.5, 0.1, 0.6]  # the appendix
MOST_MACHINES = [3, 12, 4, 6, 3]
LINE = rk.ProductionLine(
    rates=RATES,
    uses={"first": [2, 1, 1, 4, 3], "second": [2, 1, 4, 2, 6], "third": [3, 2, 5, 7, 3]},
    limits={"first": 30, "second": 40, "third": 70},
    max_units=MOST_MACHINES,
    rate_deviations=FALLS,
)
RELIABILITIES = [0.95, 0.80, 0.90, 0.90, 0.95]  # Table 2
COSTS = [100, 120, 150, 110, 90]


def _ties(line: rk.ProductionLine) -> tuple[float, list[tuple[int, ...]]]:
    """The greatest capacity and the designs that have it, by enumeration."""
    every = product(*(range(1, most + 1) for most in MOST_MACHINES))
    plans = [plan for plan in map(line.evaluate, every) if plan.fits]
    top = max(plan.capacity for plan in plans)
    return top, [plan.counts for plan in plans if plan.capacity == top]


def _by_integer_programme(line: rk.ProductionLine) -> list[int]:
    """Eq. (6), in which each row's worst case is replaced by its dual, in z and P."""
    stations = range(len(RATES))
    rows: list[tuple[dict[str, object], float]] = []  # each one's terms, and its upper limit
    for j in stations:
        machines, z, p = f"x{j}", f"rate z{j}", f"rate P{j}"
        rows.append(({"w": 1, machines: -RATES[j], z: line.rate_gamma, p: 1}, 0))
        rows.append(({machines: FALLS[j], z: -1, p: -1}, 0))
    for name, limit in line.limits.items():
        rises, z = np.broadcast_to(line.use_deviations.get(name, 0), len(RATES)), f"{name} z"
        terms: dict[str, object] = {z: line.use_gamma}
        for j in stations:
            terms |= {f"x{j}": line.uses[name][j], f"{name} P{j}": 1}
            rows.append(({f"x{j}": rises[j], z: -1, f"{name} P{j}": -1}, 0))
        rows.append((terms, limit))
    most = {f"x{j}": MOST_MACHINES[j] for j in stations}
    variables = list(dict.fromkeys([*most, *(name for terms, _ in rows for name in terms)]))
    matrix = [[terms.get(name, 0) for name in variables] for terms, _ in rows]
    is_machine = [int(name in most) for name in variables]
    result = optimize.milp(
        [-1 if name == "w" else 0 for name in variables],
        integrality=is_machine,
        bounds=(is_machine, [most.get(name, np.inf) for name in variables]),
        constraints=optimize.LinearConstraint(matrix, ub=[limit for _, limit in rows]),
        options={"mip_rel_gap": 0},
    )
    return [round(count) for count in result.x[: len(RATES)]]


def _phase_one() -> Results:
    """The robust model and its example, against enumeration."""
    lines = [LINE, replace(LINE, rate_gamma=1)]
    lines += [replace(lines[1], use_deviations={"first": [1, 0.2, 0.4, 1, 0.6]}, use_gamma=2.5)]
    plans, ties = [line.max_capacity() for line in lines], [_ties(line) for line in lines]

    def agrees(k: int) -> Claim:
        plan, wanted = lines[k].evaluate(_by_integer_programme(lines[k])), ties[k][0]
        evidence = f"HiGHS gives {plan.capacity}, and enumeration {wanted}"
        return Claim(plan.fits and plan.capacity == wanted, evidence)

    deviations, gamma = np.array([4.0, 1, 3]), 1.5
    covers = -np.hstack([np.ones((3, 1)), np.eye(3)])
    dual = optimize.linprog([gamma, 1, 1, 1], covers, -deviations).fun
    corners = (z for z in product((0, 0.5, 1), repeat=3) if sum(z) <= gamma)
    worst, ours = max(deviations @ z for z in corners), rk.worst_case([4, 1, 3], gamma)
    nominal = replace(LINE, rate_deviations=0).max_capacity().capacity
    shifted = [d for d in ties[0][1] if all(d[1] < e[1] and d[3] > e[3] for e in ties[1][1])]
    machines = sp.symbols("x1:6")
    slowest = sp.Min(*(rate * count for rate, count in zip(LINE.rates, machines)))
    table: Items = {"deviations, x5 to x1": FALLS[::-1]}
    for k in (0, 1):
        table[f"Γ={k}, x5 to x1"] = AnyOf([design[::-1] for design in ties[k][1]])
        table[f"Γ={k}, capacity"] = plans[k].capacity
    return {
        "Section 2": {
            "eqs 1 and 2": agrees(0),
            "eq. 4": Claim(ours == worst, f"{ours}, and {worst} by enumeration"),
            "eq. 5": Claim(
                math.isclose(dual, worst), f"the dual gives {dual:g}, the primal {worst}"
            ),
            "eq. 6": agrees(2),
        },
        "Table 1": table,
        "Section 4.2": {
            "eq. 12": Formula(slowest, {}),
            "no uncertainty": Claim(nominal == plans[0].capacity, f"both give {nominal}"),
            "capacity falls": (plans[0].capacity, plans[1].capacity),
            "machines 2 and 4": Claim(
                shifted, f"true of {len(shifted)} of the {len(ties[0][1])} optima at Γ = 0"
            ),
            "appendix model": agrees(1),
        },
    }


def _phase_two() -> Results:
    """The heuristic: its formulas, what is claimed of it, and its example."""
    stages = [rk.Stage(i, *row) for i, row in enumerate(zip(RELIABILITIES, COSTS), 1)]

    def first_step(start: tuple[int, ...]) -> Step:
        budget = rk.evaluate(stages, start).used["cost"] + 300
        return rk.marginal_gain(stages, {"cost": budget}, start=start).steps[0]

    single = first_step((1,) * 5)
    built = first_step(replace(LINE, rate_gamma=1).max_capacity().counts)
    order = [int(i) + 1 for i in np.argsort(single.scores)[::-1]]
    greedy = rk.marginal_gain(thesis_stages(None), {"cost": 11})
    best = solve(Problem.checked(thesis_stages(None), {"cost": 11})).reliability
    last = greedy.steps[-1]
    assert last.chosen is not None and single.chosen is not None and built.chosen is not None
    overshoot = last.used["cost"] + thesis_stages(None)[last.chosen].use("cost", [1])

    rng = np.random.default_rng(0)
    uses = {name: rng.integers(1, 51, 200) for name in ("cost", "space", "power")}
    large = [
        rk.Stage(i, r, uses={name: use[i] for name, use in uses.items()}, max_units=8)
        for i, r in enumerate(rng.uniform(0.6, 0.95, 200))
    ]
    limits = {name: 3 * use.sum() for name, use in uses.items()}
    exact, rough = solve(Problem.checked(large, limits)), rk.marginal_gain(large, limits).design

    q, c = sp.symbols("q c", positive=True)
    names = {"R": 1 - q, "c": c, "n": 2}
    two, three = (rk.parallel(*[1 - q] * n).reliability() for n in (2, 3))
    return {
        "Section 3": {
            "eq. 7": Formula(two, names),
            "eq. 8": Formula(two, names),
            "eq. 9": Formula(sp.log(two), names),
            "eq. 10": Formula((sp.log(three) - sp.log(two)) / c, names),
            "listing 11": Claim(overshoot <= 11, f"it spends {overshoot} of a budget of 11"),
            "one limit": Claim(
                greedy.design.reliability == best,
                f"{greedy.design.reliability} against {best} on Afaneh's first example",
            ),
            "several limits": Claim(
                rough.reliability < exact.reliability,
                f"{rough.reliability:.4f} against {exact.reliability:.4f} on a seeded example",
            ),
            "large problems": Claim(
                not exact.optimal, "an example of 200 stages and 3 limits is solved with proof"
            ),
        },
        "Phase two": {
            "eq. 13": Claim(len(set(single.scores)) == 5, f"from one machine each: {order}"),
            "first machine, from one each": single.chosen + 1,
            "first machine, from the line": built.chosen + 1,
            "first purchase": COSTS[single.chosen],
        },
    }


def recompute() -> Results:
    return _phase_one() | _phase_two()
