"""Chapter 17: the code on other parameters, and the numbers in the prose."""

from math import exp, gamma, inf, sqrt

import numpy as np
import pytest
from chapter import Chapter, about, stated
from scipy import integrate, optimize, special, stats

import relkit as rk

CHAPTER = Chapter(17)


@pytest.fixture(scope="module")
def ran():
    return CHAPTER.run()


def rate(age, shape=2.5, scale=1000, planned=100, failure=500):
    """A Weibull life's cost rate, from the incomplete gamma function."""
    hazard = (age / scale) ** shape
    length = scale * gamma(1 + 1 / shape) * special.gammainc(1 / shape, hazard)
    return (planned - (failure - planned) * np.expm1(-hazard)) / length


def optimum(shape=2.5, scale=1000, planned=100, failure=500):
    """The age at which the next hour costs as much as an average hour, and that cost."""

    def excess(log_share):
        next_hour = (failure - planned) * shape / scale * exp((shape - 1) * log_share)
        return next_hour / rate(scale * exp(log_share), shape, scale, planned, failure) - 1

    age = scale * exp(optimize.brentq(excess, -60 / shape, 5))
    return age, rate(age, shape, scale, planned, failure)


def patch_rate(age, shape=2.5, scale=1000, planned=100, patch=500):
    return (planned + patch * (age / scale) ** shape) / age


def patch_optimum(shape=2.5, scale=1000, planned=100, patch=500):
    found = optimize.minimize_scalar(
        patch_rate, bounds=(scale / 100, 10 * scale), args=(shape, scale, planned, patch)
    )
    return found.x, found.fun


@pytest.mark.parametrize("data", [(1.7, 40, 3, 50, 8), (6, 2.5e6, 100, 500, 500)])
def test_other_parameters_reach_the_end(data):
    shape, scale, planned, failure, patch = data
    ran = CHAPTER.run(f"shape, scale, planned, failure, patch = {data}")
    best, patched = ran["best"], ran["patched"]
    assert (best.age, best.rate) == pytest.approx(optimum(*data[:4]), rel=1e-6)
    expected = patch_optimum(shape, scale, planned, patch)
    assert (patched.age, patched.rate) == pytest.approx(expected, rel=1e-5)
    for age, bills in ran["simulated"].items():
        assert bills.mean() == pytest.approx(rate(age, *data[:4]), rel=0.01)
    assert ran["patches"].mean() == pytest.approx(1, abs=0.02)
    yearly = [rate(inf, *data[:4]), rate(ran["rounded"], *data[:4]), expected[1]]
    assert list(ran["yearly"].values()) == pytest.approx(8760 * np.array(yearly))
    assert yearly[1] <= 1.01 * best.rate


def test_a_life_that_does_not_wear_reaches_the_end():
    ran = CHAPTER.run("shape = 1")
    assert str(ran["best"]) == "run to failure, at a cost rate of 0.5"
    assert list(ran["yearly"].values()) == pytest.approx([8760 * 0.5] * len(ran["yearly"]))


def test_patching_a_life_that_improves_is_not_free():
    ran = CHAPTER.run("shape = 0.5")
    assert str(ran["patched"]) == "patch, and never replace, at a cost rate that falls towards 0"
    assert ran["yearly"] == {
        "run to failure": pytest.approx(8760 * 500 / 2000),
        "patch; never replace (first year)": pytest.approx(500 * sqrt(8.76)),
    }


def test_parameters_that_make_no_problem_are_refused():
    with pytest.raises(ValueError, match="scale must be"):
        CHAPTER.run("scale = 0")


@pytest.mark.parametrize("scale", [1e-3, 1, 1e9])
@pytest.mark.parametrize(
    "shape, failure", [(2.5, 5), (1.1, 5), (1.02, 1000), (4, 1.2), (60, 2), (3, 1e12)]
)
def test_the_best_age_of_any_weibull_life(ran, scale, shape, failure):
    found = ran["best_policy"](stats.weibull_min(shape, scale=scale), 1, failure)
    age, least = optimum(shape, scale, 1, failure)
    assert found.age == pytest.approx(age, rel=1e-4, abs=0)
    assert found.rate == pytest.approx(least, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    "life, failure",
    [
        (stats.expon(scale=1e9), 1e6),
        (stats.weibull_min(0.2, scale=1e-3), 100),
        (stats.weibull_min(1.001), 5),
        (stats.weibull_min(5), 1),
        (stats.weibull_min(5), 0.5),
        (stats.lognorm(1), 5),
        (stats.lognorm(1), 12),  # a dip, but not a deep enough one
        (stats.lognorm(3), 50),
        (stats.gamma(2), 1.9),
    ],
)
def test_when_to_run_to_failure(ran, life, failure):
    found = ran["best_policy"](life, 1, failure)
    assert found.age == inf and found.rate == pytest.approx(failure / life.mean(), abs=0)
    assert str(found).startswith("run to failure")


@pytest.mark.parametrize(
    "life, failure",
    [
        (stats.lognorm(0.5), 5),
        (stats.lognorm(1), 50),
        (stats.lognorm(0.02), 3),
        (stats.gamma(2), 3),
        (stats.uniform(0, 2), 5),
        (stats.weibull_min(0.7, loc=0.8), 5),  # the best age is at a corner
        (stats.rv_histogram(([1, 0, 0, 9], [0, 0.5, 1, 1.5, 2])), 4),
    ],
)
def test_the_best_age_of_other_lives(ran, life, failure):
    ages = np.linspace(0, 4, 400_001)
    lengths = integrate.cumulative_trapezoid(life.sf(ages), ages)
    rates = (1 + (failure - 1) * life.cdf(ages[1:])) / lengths
    found = ran["best_policy"](life, 1, failure)
    assert (found.age, found.rate) == pytest.approx((ages[1 + rates.argmin()], rates.min()), 1e-4)


@pytest.mark.parametrize(
    "life, planned, message",
    [
        (stats.norm(5, 2), 1, "negative ages"),
        (stats.pareto(0.5), 1, "finite mean"),
        (stats.weibull_min(-1), 1, "finite mean"),
        (stats.poisson(3), 1, "continuous scipy"),
        (rk.Weibull(1000, 2), 1, "continuous scipy"),
        (stats.expon(), 0, "planned must be"),
        (stats.expon(), np.nan, "planned must be"),
    ],
)
def test_bad_input_is_refused(ran, life, planned, message):
    with pytest.raises(ValueError, match=message):
        ran["best_policy"](life, planned, 5)


def test_the_reference_values(ran):
    age, least = optimum(planned=1, failure=5)
    assert (age, least) == pytest.approx((493.047, 0.00346204), rel=1e-6)
    assert rate(inf, planned=1, failure=5) == pytest.approx(0.00563530, rel=1e-6)
    assert patch_optimum(planned=1, patch=5)[0] == pytest.approx(446.658, abs=5e-4)
    assert ran["best"].age == pytest.approx(age)


def by_hand(step, rows, shape, scale, planned, failure):
    """The columns of a table of ages: R, M, the cost of a cycle and K."""
    ages = step * np.arange(rows + 1)
    survive = np.exp(-((ages / scale) ** shape))
    lengths = integrate.cumulative_trapezoid(survive, ages)
    costs = planned + (failure - planned) * (1 - survive[1:])
    return survive[1:], lengths, costs, costs / lengths


def test_the_simulation_agrees(ran):
    for age, bills in ran["simulated"].items():
        assert abs(bills.mean() - rate(age)) < 1.96 * bills.std() / sqrt(len(bills))
    assert abs(ran["patches"].mean() - 1) < 1.96 / sqrt(len(ran["patches"]))


def age_replacement():
    survive, lengths, *_ = table = by_hand(100, 6, 2.5, 1000, 100, 500)
    hazard, failed = 2.5 / 1000 * 0.5**1.5, 1 - survive[4]
    product = hazard * lengths[4]
    quick, (age, _) = 1000 * (1 / 6) ** 0.4, optimum()
    saving = stated(about(rate(inf)), about(rate(500)))
    assert 0.99 < optimum(1.2)[1] / rate(inf, 1.2) < 1
    return {
        "the liner": [8760, 2.5],
        "running to failure": [1 + 1 / 2.5, 1000 * gamma(1.4), rate(inf)],
        "the table": [stated(*zip(*table)), 0.1**2.5, 1 - survive[0], np.diff(lengths), saving],
        "the best age": [100 / 400, hazard, product, failed, product - failed, stated(quick)],
        "any life": [1.01, 1.2, 0.01, stated("quick", about(500 - age), about(age - quick))],
        "simulation": 0.95,
    }


def patching_and_the_decision():
    (age, least), (best, to_beat) = patch_optimum(), optimum()
    level = optimize.brentq(lambda patch: patch_optimum(patch=patch)[1] - to_beat, 100, 500)
    ends = [optimize.brentq(lambda a: rate(a) - 1.05 * to_beat, best, far) for far in (99, 999)]
    ours, never = 8760 * rate(500), 8760 * rate(inf)
    failures, liners = 8760 * rate(500, planned=0, failure=1), 8760 * rate(500, 2.5, 1000, 1, 1)
    lives = [(shape, 1000) for shape in np.linspace(1.5, 4, 11)] + [(2.5, 750), (2.5, 1250)]
    worst = max(rate(500, *life) / optimum(*life)[1] - 1 for life in lives)
    return {
        "minimal repair": [
            [2.5, age, least, age * least, (age / 1000) ** 2.5, to_beat, stated("patch", level)],
        ],
        "flatness": [
            [0.01, stated(*((0.2, patch_rate(x * age) / least - 1) for x in (0.8, 1.2)))],
            stated(*ends, 0.05),
        ],
        "the decision": [
            [never / 500, failures, liners, stated("sav", ours, never, 1 - ours / never)],
            [stated(1.5, np.ceil(100 * worst) / 100), stated("patch", level)],
        ],
    }


def the_exercises():
    belt = by_hand(300, 4, 2, 2000, 50, 300)
    board = rate(1000, 1, 5000, 100, 1000)
    downtime = np.array([optimum(planned=2, failure=10)[1], rate(inf, planned=2, failure=10)])
    mean = 1000 * gamma(1.4)
    (age, ceramic), (_, rubber) = optimum(4, 1500, 220, 620), optimum()
    most = optimize.brentq(lambda x: optimum(4, 1500, 100 + x, 500 + x)[1] - rubber, 0, 500)
    return {
        "the belt": [stated(*zip(*belt)), rate(inf, 2, 2000, 50, 300), 50 / 250],
        "the board": [0.2, 1 - exp(-0.2), 5000 * (1 - exp(-0.2)), board, board / 0.2 - 1],
        "a uniform life": [1 / (10 - 5), 4 / (10 - 5)],
        "the compressor": patch_rate(8, 2, 2, 9000, 1000) / patch_optimum(2, 2, 9000, 1000)[1],
        "availability": [downtime, 1 / (1 + downtime), mean, mean + 10],
        "ceramic": [stated(age, ceramic), rubber, stated("extra", most)],
    }


def test_the_numbers_in_the_prose():
    groups = age_replacement() | patching_and_the_decision() | the_exercises()
    assert CHAPTER.unexplained_numbers(groups) == []
