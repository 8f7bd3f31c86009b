"""Chapter 10 on other data, and the numbers in its prose."""

import math

import numpy as np
import pytest
from chapter import Chapter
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


def mail_centre():
    flat = stats.uniform(50, 100)
    plan = solve_continuous(flat, 1, 1.5, 0.95)
    assert chapter.says(f"150 - {150 - plan['Q']:.2f} = {plan['Q']:.2f}")
    assert chapter.says(f"handle {plan['r1']:.0%} of the mail")
    assert chapter.says(f"only {1 - plan['T']:.0%} of nights")
    lowest = optimize.minimize_scalar(
        lambda r: solve_continuous(flat, 1, 1.5, r)["MC"], bounds=(plan["r1"], 0.999)
    )
    given = [1.5, 0.95, 0.05, 150**2 - 50**2]
    return [given, plan, 150 - plan["Q"], plan["K"] - plan["K0"], lowest.x, lowest.fun]


def normal_and_discrete():
    plan = solve_continuous(stats.norm(100, 25), 1, 1.5, 0.95)
    z_0, z = (plan["Q0"] - 100) / 25, (plan["Q"] - 100) / 25
    normal = [plan, z_0, z, plan["S0"] / 25, plan["S0"] / 25 + z_0, plan["S"] / 25]
    nights = np.repeat([80, 100, 120], [2, 5, 3])
    table = solve(nights, 1, 1.5, 0.95)
    assert chapter.says(f"Q_0 = {table['Q0']}") and chapter.says(f"0.3 = {table['Q']:.0f}$")
    saving = (table["K"] - solve(nights, 1, 1.5, 0.95 - 0.1 / nights.mean())["K"]) / 0.1
    prices = [saving, solve(nights + 1, 1, 1.5, 0.95)["K"] - table["K"]]
    steps = [[0.2, 0.5, 0.3], (nights > 80).mean(), table["S0"] - table["S"]]
    return [normal, steps, table, prices]


def welfare():
    best = first_best(1, 1.5, 100, 6, 6 / 150, 2.5)
    assert chapter.says(f"W = {best['W']:.0f}") and chapter.says(f"0.04 = {best['mu']:.0f}")
    return [2.5, 6 / 150, best]


def pencil_exercises():
    slack, tight = (solve_continuous(stats.uniform(0, 200), 2, 5, r) for r in (0.8, 0.96))
    assert chapter.says(f"16 = {slack['K']:.0f}") and chapter.says(f"4 = {tight['K']:.0f}")
    misread = (stats.uniform(50, 100).ppf(SHARES) - 145).clip(0).mean()
    baker = solve(np.repeat([10, 20, 30, 40], [2, 3, 3, 2]), 3, 9, 0.97)
    assert chapter.says(f"she bakes {baker['Q0']}")
    assert chapter.says(f"She bakes {math.ceil(baker['Q'])}")
    laboratory = solve_continuous(stats.norm(400, 80), 3, 6, 0.98)
    assert chapter.says(f"about {laboratory['Q']:.0f}")
    table = [stats.norm.expect(lambda t, z=z: t - z, lb=z) for z in (0, 0.9)]
    triangle = solve_continuous(stats.triang(0, scale=300), 1, 4, 0.973)
    assert chapter.says(f"Q^* = {triangle['Q']:.0f}")
    courier = first_best(2, 3, 100, 10, 0.1, 2)
    assert chapter.says(f"The subsidy is {courier['subsidy']:.0f}")
    return [
        [0.8, 0.96, 0.04, slack, tight],
        [misread, 1 - misread / 100],
        [0.97, baker, baker["S0"] - baker["S"], baker["Q"] - baker["Q0"]],
        [0.98, 0.02, laboratory, table, (laboratory["Q"] - 400) / 80],
        [0.973, 0.027, triangle],
        [0.1, courier],
    ]


def last_exercises():
    base, *higher = (
        solve_continuous(stats.uniform(50, 100), 1, 1.5, r) for r in (0.95, 0.96, 0.99)
    )
    return [0.01, 4 * base["nu"], [plan["K"] - base["K"] for plan in higher], base["K"] / 100]


def test_the_numbers_in_the_prose():
    parts = (mail_centre, normal_and_discrete, welfare, pencil_exercises, last_exercises)
    assert chapter.unexplained_numbers([part() for part in parts]) == []
