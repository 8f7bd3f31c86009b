"""Chapter 10 on other data, and the numbers in its prose."""

import math

import numpy as np
import pytest
from chapter import Chapter, about, stated
from scipy import optimize, stats

chapter = Chapter(10)
SHARES = (np.arange(20_000) + 0.5) / 20_000


def solve(nights, b, B, r):
    """The plan for equally likely nights, straight from the definitions."""
    mean = nights.mean()

    def shortfall(capacity):
        return (nights - capacity).clip(0).mean()

    free = np.quantile(nights, 1 - b / B, method="inverted_cdf")
    needed = optimize.brentq(lambda q: shortfall(q) - (1 - r) * mean, 0, nights.max())
    capacity = max(free, needed)
    return {
        "Q0": free,
        "S0": shortfall(free),
        "r1": 1 - shortfall(free) / mean,
        "K0": b * free + B * shortfall(free),
        "Q": capacity,
        "S": shortfall(capacity),
        "K": b * capacity + B * shortfall(capacity),
    }


def solve_continuous(demand, b, B, r):
    plan = solve(demand.ppf(SHARES), b, B, r)
    overflow = demand.sf(plan["Q"])
    multiplier = max(b / overflow - B, 0)
    return plan | {"T": overflow, "nu": multiplier, "MC": b - (1 - r) * multiplier}


def first_best(b, B, width, a, k, v):
    """Welfare maximised by search over the volume and the capacity."""

    def accounts(volume, capacity):
        late = (volume + width * (SHARES - 0.5) - capacity).clip(0).mean()
        price = a - k * volume - v * late / volume
        worth, cost = a * volume - k * volume**2 / 2 - v * late, b * capacity + B * late
        return {
            "mu": volume,
            "late": late,
            "r": 1 - late / volume,
            "epsilon": late / volume,
            "T": (volume + width / 2 - capacity) / width,
            "p": price,
            "terms of V": [k * volume**2 / 2, v * late],
            "V": worth,
            "K": cost,
            "W": worth - cost,
            "takings": price * volume,
            "subsidy": cost - price * volume,
        }

    found = optimize.minimize(lambda x: -accounts(*x)["W"], [a / k / 2] * 2, method="Nelder-Mead")
    return accounts(*found.x.round(2))


@pytest.mark.parametrize(
    ("low", "high", "b", "B", "r", "sd", "records", "worth", "market", "v"),
    [
        (0, 400, 2, 7, 0.99, 40, {10: 1, 20: 4, 35: 3, 60: 1}, 4, 2, 6),
        (30, 50, 8, 10, 0.6, 4, {5: 3, 9: 4}, 3, 1.2, 1),
    ],
    ids=["binding, with one more demand", "slack"],
)
def test_other_data_flow_through(low, high, b, B, r, sd, records, worth, market, v):
    run = chapter.run(
        f"low, high, regular_cost, overtime_cost, target = {low, high, b, B, r}\n"
        f"normal_sd, records = {sd, records}\n"
        f"top_worth, market, lateness_cost = {worth, market, v}"
    )
    mean = (low + high) / 2
    uniform = solve_continuous(stats.uniform(low, high - low), b, B, r)
    normal = solve_continuous(stats.norm(mean, sd), b, B, r)
    discrete = solve(np.repeat(list(records), list(records.values())), b, B, r)
    postal = first_best(b, B, high - low, worth * b, worth * b / (market * mean), v)
    assert [run[name].capacity for name in ("plan", "normal_plan", "record_plan")] == pytest.approx(
        [uniform["Q"], normal["Q"], discrete["Q"]], rel=1e-3
    )
    arrivals = solve(stats.poisson(mean).ppf(SHARES), b, B, r)
    assert run["poisson_plan"].capacity == pytest.approx(arrivals["Q"], rel=1e-3)
    assert run["measured"] == pytest.approx(uniform["MC"], rel=1e-3)
    assert run["outcomes"][0] == pytest.approx([postal[n] for n in ("mu", "r", "p", "W")], rel=1e-3)


@pytest.mark.parametrize(
    "change", ["low = 200", "overtime_cost = 1", "target = 95", "records = {}", "market = 0.1"]
)
def test_data_that_make_no_problem_are_refused_by_name(change):
    with pytest.raises(ValueError, match=change.split()[0]):
        chapter.run(change)


def pick(plan, names):
    return [plan[name] for name in names.split()]


def the_mail_centre():
    flat = stats.uniform(50, 100)
    plan = solve_continuous(flat, 1, 1.5, 0.95)
    lowest = optimize.minimize_scalar(
        lambda r: solve_continuous(flat, 1, 1.5, r)["MC"], bounds=(plan["r1"], 0.999)
    )
    higher = [solve_continuous(flat, 1, 1.5, r)["K"] - plan["K"] for r in (0.96, 0.99)]
    misread = (flat.ppf(SHARES) - 145).clip(0).mean()
    best = first_best(1, 1.5, 100, 6, 6 / 150, 2.5)
    return {
        "uniform demand": [
            [1.5, 0.95, 0.05, 150**2 - 50**2, plan, plan["K"] - plan["K0"]],
            stated(150 - plan["Q"], plan["Q"]),
        ],
        "the least marginal cost": stated(lowest.x, lowest.fun),
        "welfare": [
            [1.5, 2.5, 0.95, best],
            [stated("W =|welfare", best["W"]), stated(6 / 150, best["mu"])],
        ],
        "a misread rule": [
            [0.95, 0.05, pick(plan, "Q T"), stated("nights", 1 - plan["T"])],
            [misread, 1 - misread / 100],
        ],
        "higher targets": [0.95, 0.96, 0.99, 0.01, plan["nu"], 4 * plan["nu"], higher],
        "average cost": [plan["K"] / 100, plan["MC"]],
    }


def normal_and_discrete():
    plan = solve_continuous(stats.norm(100, 25), 1, 1.5, 0.95)
    z_0, z = (plan["Q0"] - 100) / 25, (plan["Q"] - 100) / 25
    normal = map(about, [z_0, z, plan["S0"] / 25, plan["S0"] / 25 + z_0, plan["r1"]])
    nights = np.repeat([80, 100, 120], [2, 5, 3])
    table = solve(nights, 1, 1.5, 0.95)
    saving = (table["K"] - solve(nights, 1, 1.5, 0.95 - 0.1 / nights.mean())["K"]) / 0.1
    prices = [saving, solve(nights + 1, 1, 1.5, 0.95)["K"] - table["K"]]
    rows = [(x, np.mean(nights == x), np.mean(nights > x)) for x in (80, 100, 120)]
    answers = stated(*pick(table, "Q0 Q S"), table["S0"] - table["S"])
    return [1.5, 0.05, pick(plan, "Q T nu MC"), normal, stated(*rows), answers, prices]


def the_exercises():
    slack, tight = (solve_continuous(stats.uniform(0, 200), 2, 5, r) for r in (0.8, 0.96))
    nights = np.repeat([10, 20, 30, 40], [2, 3, 3, 2])
    baker = solve(nights, 3, 9, 0.97)
    laboratory = solve_continuous(stats.norm(400, 80), 3, 6, 0.98)
    table = [stats.norm.expect(lambda t, z=z: t - z, lb=z) for z in (0, 0.9)]
    triangle = solve_continuous(stats.triang(0, scale=300), 1, 4, 0.973)
    courier = first_best(2, 3, 100, 10, 0.1, 2)
    return {
        "slack and tight": [
            [0.8, 0.96, 0.04, slack["T"], about(tight["r1"]), pick(tight, "T MC")],
            [stated("cost", *pick(plan, "Q S K")) for plan in (slack, tight)],
        ],
        "the baker": [
            [stated([0.2, 0.3, 0.3, 0.2]), 0.97, pick(baker, "r1 S"), baker["S0"] - baker["S"]],
            stated("bake", baker["Q0"], np.mean(nights <= 20), np.mean(nights <= 30)),
            stated(baker["Q"] - baker["Q0"], math.ceil(baker["Q"])),
        ],
        "the laboratory": [
            [0.98, 0.02, 0.9, 0.1, about(laboratory["r1"]), pick(laboratory, "T nu MC"), table],
            stated((laboratory["Q"] - 400) / 80, laboratory["Q"]),
        ],
        "a triangle": [0.973, 0.027, triangle, stated(1 - triangle["Q"] / 300, triangle["Q"])],
        "the courier": [0.1, pick(courier, "T r p"), stated("subsidy", courier["subsidy"])],
    }


def test_the_numbers_in_the_prose():
    groups = the_mail_centre() | {"normal and discrete": normal_and_discrete()} | the_exercises()
    assert chapter.unexplained_numbers(groups) == []
