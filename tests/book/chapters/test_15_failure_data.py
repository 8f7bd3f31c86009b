"""Chapter 15: the code on other parameters, and the numbers in the prose."""

from itertools import permutations, product
from math import exp, log, sqrt

import numpy as np
import pytest
from chapter import Chapter, about, stated
from scipy import optimize, stats

CHAPTER = Chapter(15)
FAILED, RUNNING = [410, 620, 700, 830, 910, 1050], [1100] * 4
OTHERS = [(0.1, 2), (0.05, 3)]


@pytest.fixture(scope="module")
def ran():
    return CHAPTER.run()


def log_lik(life, failed, running):
    return life.logpdf(failed).sum() + life.logsf(running).sum()


def fit(failed, running, family=stats.weibull_min):
    """The shape and scale, by a direct search over the likelihood."""

    def loss(logs):
        return -log_lik(family(exp(logs[0]), scale=exp(logs[1])), failed, running)

    start, options = [0, log(max(failed))], {"xatol": 1e-8}
    return np.exp(optimize.minimize(loss, start, method="Nelder-Mead", options=options).x)


def weibull(shape, scale):
    return stats.weibull_min(shape, scale=scale)


def interval(failed, running, mission, confidence):
    """The estimate of q between its least and greatest values on a grid of the region."""
    shape, scale = fit(failed, running)
    top = log_lik(weibull(shape, scale), failed, running)
    shapes = shape * np.geomspace(0.2, 3, 3000)[:, None]

    def spare(q):
        life = weibull(shapes, mission / (-np.log1p(-q)) ** (1 / shapes))
        best = (life.logpdf(failed).sum(axis=1) + life.logsf(running).sum(axis=1)).max()
        return best - top + stats.norm.ppf((1 + confidence) / 2) ** 2 / 2

    q = weibull(shape, scale).cdf(mission)
    return optimize.brentq(spare, 1e-6, q), q, optimize.brentq(spare, q, 0.999)


def poisson_limits(count, total, confidence):
    """The mean lives at which the count just becomes a surprise."""
    tail = (1 - confidence) / 2
    most = optimize.brentq(lambda mean: stats.poisson.cdf(count, mean) - tail, 1e-9, 99)
    least = optimize.brentq(lambda mean: stats.poisson.sf(count - 1, mean) - tail, 1e-9, 99)
    return total / most, total / least


def mean_ranks(failed, running):
    """Each failure's mean rank, over all the orders of failure that the data allow."""
    ages, count = [*failed, *running], len(failed)
    pairs = [(i, j) for i in range(count) for j in range(len(ages)) if ages[i] < ages[j]]
    orders = permutations(range(1, len(ages) + 1))
    allowed = [rank for rank in orders if all(rank[i] < rank[j] for i, j in pairs)]
    return np.mean(allowed, axis=0)[:count]


def plotted(ranks, units):
    positions = (np.asarray(ranks) - 0.3) / (units + 0.4)
    return positions, np.log(-np.log(1 - positions))


def failure(design, q, others=OTHERS):
    chances = [q, *(chance for chance, _ in others)]
    return 1 - np.prod([1 - c**m for c, m in zip(chances, design, strict=True)])


def regrets(qs, others=OTHERS, pump_cost=2, budget=16):
    """Each affordable design's regret at each q."""
    costs = [pump_cost, *(cost for _, cost in others)]
    designs = [m for m in product(range(1, 10), repeat=len(costs)) if np.dot(m, costs) <= budget]
    chances = np.array([[failure(m, q, others) for q in qs] for m in designs])
    return dict(zip(designs, chances - chances.min(axis=0), strict=True))


@pytest.mark.parametrize(
    "failed, running, mission, confidence, others, budget, damage",
    [
        ([9, 2, 30, 14, 55], [5, 20, 60, 60, 41], 4, 0.8, [*OTHERS, (0.2, 1)], 20, 5000),
        ([3e8, 5e8, 6e8, 9e8], [], 2e8, 0.95, [(0.02, 1.5)], 12, 1),
    ],
)
def test_other_parameters_reach_the_end(
    failed, running, mission, confidence, others, budget, damage
):
    named = {f"stage {i}": other for i, other in enumerate(others)}
    ran = CHAPTER.run(
        f"failures, suspensions, mission = {failed}, {running}, {mission}\n"
        f"confidence, others, budget = {confidence}, {named}, {budget}\n"
        f"pump_cost, missions, damage, test_cost = 3, 10, {damage}, 7"
    )
    assert (ran["shape"], ran["scale"]) == pytest.approx(fit(failed, running), rel=1e-5)
    limits = poisson_limits(len(failed), sum(failed + running), confidence)
    assert (ran["shortest"], ran["longest"]) == pytest.approx(limits)
    low, q, high = interval(failed, running, mission, confidence)
    assert (ran["q_low"], ran["q_hat"], ran["q_high"]) == pytest.approx((low, q, high), rel=1e-4)
    found = regrets(np.linspace(low, high, 41), others, 3, budget)
    chosen = min(found, key=lambda design: found[design].max())
    worth = 10 * damage * found[chosen].max()
    assert ran["chosen"] == chosen and ran["worth"] == pytest.approx(worth, rel=1e-3)
    assert ("Buy now." in ran["printed"]) == (worth <= 7)
    assert confidence - 0.12 < ran["covered"] < confidence + 0.03


@pytest.mark.parametrize(
    "change, advice",
    [("failures, suspensions = [1000, 1050], []", "too few"), ("mission = 3000", "No design")],
)
def test_unfit_data_get_no_advice_to_buy(change, advice):
    printed = CHAPTER.run(change)["printed"]
    assert advice in printed and "Buy now." not in printed


@pytest.mark.parametrize(
    "change, message",
    [("failures = []", "needs a failure"), ("suspensions[0] = -1", "above 0")],
)
def test_parameters_that_make_no_problem_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        CHAPTER.run(change)


@pytest.mark.parametrize(
    "name, arguments",
    [
        ("fit_weibull", ([5, 5], [3])),
        ("fit_weibull", ([5, np.nan], [9])),
        ("plotting_positions", ([], [])),
        ("mean_life_interval", ([5], [9], 90)),
        ("failure_interval", ([5], [9], 0, 0.9)),
    ],
)
def test_bad_data_are_refused(ran, name, arguments):
    with pytest.raises(ValueError):
        ran[name](*arguments)


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize(
    "failed, running, mission",
    [([30, 70], [100] * 200, 50), ([0.01, 3, 400], [1e4], 1), ([99, 100, 101, 103], [102], 98)],
)
def test_awkward_data_in_any_unit(ran, failed, running, mission, unit):
    data = unit * np.array(failed), unit * np.array(running)
    shape, scale = ran["fit_weibull"](*data)
    slopes = optimize.approx_fprime(
        [0, 0],
        lambda x: log_lik(weibull(shape * exp(x[0]), scale * exp(x[1] / shape)), *data),
        1e-6,
    )
    assert slopes == pytest.approx([0, 0], abs=1e-3)
    if unit != 1:
        plain = ran["failure_interval"](failed, running, mission, 0.9)
        assert ran["failure_interval"](*data, unit * mission, 0.9) == pytest.approx(plain)
    else:
        low, _, high = interval(failed, running, mission, 0.9)
        found = ran["failure_interval"](*data, mission, 0.9)
        assert found == pytest.approx((low, high), rel=1e-3)


@pytest.mark.parametrize("failed, running", [([2, 5, 8], [3, 9]), ([6, 1.5, 4], [1, 2.5, 7])])
def test_adjusted_ranks_are_mean_ranks(ran, failed, running):
    positions, _ = plotted(sorted(mean_ranks(failed, running)), len(failed + running))
    assert ran["plotting_positions"](failed, running) == pytest.approx(positions)


def test_no_failures_leave_no_upper_limit(ran):
    assert ran["mean_life_interval"]([], [50, 50], 0.9) == pytest.approx((100 / log(10), np.inf))


def test_the_fits_match_the_reference_values(ran):
    assert ran["fits"]["exponential"][1] == pytest.approx(1486.667, abs=5e-4)
    for name, running, values in [
        ("Weibull", RUNNING, (2.97488, 1122.21)),
        ("failures only", [], (4.25182, 830.65)),
    ]:
        assert fit(FAILED, running) == pytest.approx(values, rel=6e-6)
        assert ran["fits"][name] == pytest.approx(values, rel=6e-6)


def the_constant_hazard():
    total = sum(FAILED + RUNNING)
    low, high = poisson_limits(6, total, 0.9)
    return [
        [0.9, 0.95, stated(total, total / 6)],
        [stated(2 * total / low, low, 2 * total / high, high)],
        stated(log(10), round(11000 / log(10), -1)),
    ]


def the_probability_plot():
    ranks = mean_ranks([200, 500, 800], [300, 900])
    positions, y = plotted(ranks, 5)
    slope = (y[2] - y[0]) / log(4)
    small = [ranks, 6 - ranks, positions, y, np.log([200, 500, 800, 4]), y[2] - y[0], slope]
    _, pumps = plotted([1, 6], 10)
    pumps = [pumps, np.log([410, 1050]), np.diff(pumps) / log(1050 / 410)]
    scale = stated(about(y[2] / slope), round(800 * exp(-y[2] / slope), -1))
    return [stated(0.3, 0.4), small, scale, pumps]


def the_weibull_fit():
    ages, shapes = np.array(FAILED + RUNNING) / 1000, np.array([2.5, 3])
    powers = ages ** shapes[:, None]
    sums, weighted, right = powers.sum(axis=1), powers @ np.log(ages), np.log(ages[:6]).mean()
    left = weighted / sums - 1 / shapes
    by_hand = [shapes, sums, weighted, left, right, left[1] - right, np.diff(left)]
    best, dropped = fit(FAILED, RUNNING), fit(FAILED, [])
    return [
        [by_hand, np.interp(right, left, shapes), best[1] / 1000, weibull(*best).cdf(500), 4 / 10],
        [stated(*best), stated("drop", dropped[1], about(weibull(*dropped).sf(1100)))],
    ]


def the_design_and_the_decision(ran):
    qs = interval(FAILED, RUNNING, 500, 0.9)
    assert 0.86 < ran["covered"] < 0.9
    found = regrets(qs)
    best = min(found, key=lambda design: found[design][1])
    safest = min(found, key=lambda design: found[design].max())
    assert failure(best, 0.1) == pytest.approx(failure(safest, 0.1))
    rows = [(q, [(failure(m, q), found[m][k]) for m in (best, safest)]) for k, q in enumerate(qs)]
    regret = found[safest].max()
    third_valve = [failure(safest, q) - failure((3, 3, 2), q) for q in qs]
    assert {round(gain, 3) for gain in third_valve} == {0.009}
    highs = [ran["failure_interval"](FAILED * n, RUNNING * n, 500, 0.9)[1] for n in (20, 128)]
    assert highs[0] > 0.1 > highs[1]  # so it would take hundreds of pumps to settle the choice
    return {
        "the interval": [0.9, qs, stats.norm.ppf(0.95) ** 2 / 2],
        "the design": [
            [0.1, 1 - np.array([0.1**3, 0.1**2, 0.05**2]), stated((best, safest), *rows)],
            stated("minimax", safest, sentence=True),
        ],
        "the decision": [
            [regret, 1000 * regret, stated("buy", safest, *(failure(safest, q) for q in qs[1:]))],
            stated("test", round(20 / regret, -2), about(third_valve[0])),
        ],
    }


def the_exercises():
    low, high = poisson_limits(3, 12800, 0.9)
    ranks = mean_ranks([150, 400, 600], [100, 250, 700])
    positions, y = plotted(ranks, 6)
    ends = np.array([[failure(m, q, [(0.1, 1)]) for q in (0.05, 0.2)] for m in [(2, 1), (1, 2)]])
    lost = ends - ends.min(axis=0)
    families = stats.weibull_min, stats.lognorm
    fits = [(family, *fit(FAILED, RUNNING, family)) for family in families]
    lives = [family(shape, scale=scale) for family, shape, scale in fits]
    assert lives[0].cdf(100) > 1000 * lives[1].cdf(100)
    limits = stated("limits|interval", round(low, -1), round(high, -2))
    return {
        "power supplies": [0.9, exp(-300 / 12800), 25600 / low, 25600 / high, limits],
        "no failures": [0.9, sqrt(0.1)],
        "bearings": [ranks, 7 - ranks, positions, y, y[2] - y[0], (y[2] - y[0]) / log(4)],
        "seals": [0.1, 0.9, sqrt(50)],
        "a choice": [stated(0.05, 0.2, 0.1), 0.9, 0.99, ends, lost, 400 * lost],
        "a rival": [(log_lik(life, FAILED, RUNNING), life.cdf(500)) for life in lives],
        "a known shape": [0.99, 0.9, log(0.1) / log(0.99), 0.1 ** (0.5 / 29)],
    }


def test_the_numbers_in_the_prose(ran):
    parts = the_constant_hazard, the_probability_plot, the_weibull_fit
    groups = {"the data": stated(*OTHERS)} | {part.__name__: part() for part in parts}
    groups |= the_design_and_the_decision(ran) | the_exercises()
    assert CHAPTER.unexplained_numbers(groups) == []
