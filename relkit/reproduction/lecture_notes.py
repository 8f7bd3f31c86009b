"""The lecture notes: dominance sets."""

import sympy as sp

import relkit as rk
from relkit.allocation.exact.allocate import solve
from relkit.allocation.problem import Problem
from relkit.reproduction.matching import Claim, Formula, Items, Results

DEVICES = [(0.9, 30), (0.8, 15), (0.5, 20)]
BUDGET = 105


def recompute() -> Results:
    """The bounds, each stage's pairs with their working, and the answer."""
    stages = [rk.Stage(f"D{i}", *device) for i, device in enumerate(DEVICES, 1)]
    solved = rk.dominance_sets(stages, BUDGET)
    r, least = sp.Symbol("r"), sum(cost for _, cost in DEVICES)
    bounds: Items = {}
    for i, ((_, cost), most) in enumerate(zip(DEVICES, solved.upper_bounds), 1):
        room = BUDGET - least + cost
        bounds |= {f"u{i}": most, f"u{i}, fraction": (room, cost), f"u{i}, quotient": room / cost}
        bounds[f"u{i}, numerator"] = Formula(sp.Integer(room), {})
    by_formula = tuple((BUDGET + cost - least) // cost for _, cost in DEVICES)
    bounds["formula"] = Claim(by_formula == solved.upper_bounds, f"it gives {by_formula}")

    results: Results = {"Bounds": bounds}
    for found in solved.sets:
        cells = results[f"Stage {found.number}"] = {}
        for c in found.candidates:
            last, units = c.choices[-1], ",".join(map(str, c.labels))
            cells[f"m={last.label}"] = cells[f"m={last.label}, in the set"] = (
                last.reliability,
                last.cost,
            )
            cells[f"({units})"] = c.reliability, c.cost
            earlier = c.reliability / last.reliability
            cells[f"({units}), working"] = last.reliability, earlier, last.cost, c.cost - last.cost
            cells[f"({units}), with a third stage"] = c.cost + DEVICES[2][1]
        remaining = (c for c in found.candidates if c.fate in ("kept", "dominated"))
        cells["remaining"] = sorted(
            ((c.reliability, c.cost) for c in remaining), key=lambda p: p[::-1]
        )
        cells["kept"] = [(c.reliability, c.cost) for c in found.kept]

    design, exact = solved.design, solve(Problem.checked(stages, {"cost": BUDGET}))
    parents = [next(c for c in s.kept if c.choices == s.traced) for s in solved.sets]
    return results | {
        "Introduction": {
            "ten devices": rk.series(*[0.99] * 10).reliability(),
            "stage of m devices": Formula(rk.parallel(r, r, r).reliability(), {"r": r, "m": 3}),
            "two devices": Formula(rk.parallel(*[sp.Rational(99, 100)] * 2).reliability(), {}),
            "dominance rule": Claim(
                design.counts == exact.counts, f"the optimum is {exact.counts}"
            ),
        },
        "Answer": {
            "reliability": design.reliability,
            "cost": design.used["cost"],
            "units": design.counts,
            "from stage 2": (parents[1].reliability, parents[1].cost),
            "from stage 1": (parents[0].reliability, parents[0].cost),
        },
    }
