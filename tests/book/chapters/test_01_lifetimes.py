"""Chapter 1: other fans flow through it, and its prose has the right numbers."""

from math import exp, gamma, log, pi, sqrt

import pytest
from chapter import Chapter, about, stated
from scipy import integrate, optimize, stats

chapter = Chapter(1)
LOGISTIC_SCALE = sqrt(3) / pi  # for a standard deviation of 1


def weibull(mean, shape):
    return stats.weibull_min(shape, scale=mean / gamma(1 + 1 / shape))


def lognormal(mean, log_sd):
    return stats.lognorm(log_sd, scale=mean * exp(-(log_sd**2) / 2))


def logistic(centre, sd):
    return stats.logistic(centre, sd * LOGISTIC_SCALE)


def survives(life, age, mission):
    return life.sf(age + mission) / life.sf(age)


def area(life, start=0):
    return integrate.quad(life.sf, start, life.isf(1e-15))[0]


@pytest.mark.parametrize(
    ("mean", "mission", "age", "shapes", "log_sd", "sd"),
    [(5000, 750, 3000, [0.7, 1.3, 3.5], 0.4, 900), (2, 0.5, 0, [1], 1.5, 1.2)],
)
def test_other_fans_flow_through(mean, mission, age, shapes, log_sd, sd):
    found = chapter.run(
        f"mean_life, mission, age = {mean}, {mission}, {age}\n"
        f"shapes, log_sd, logistic_sd = {shapes}, {log_sd}, {sd}"
    )
    lives = [stats.expon(scale=mean), *(weibull(mean, shape) for shape in shapes)]
    lives += [lognormal(mean, log_sd), logistic(mean, sd)]
    for (_, new, used), life in zip(found["chances"], lives, strict=True):
        assert new == pytest.approx(survives(life, 0, mission), abs=5e-4)
        assert used == pytest.approx(survives(life, age, mission), abs=5e-4)
    assert found["lognormal_unit"].mttf() == pytest.approx(mean)
    assert found["rows"][0][1] == pytest.approx(logistic(mean, sqrt(mean)).sf(age), abs=5e-6)
    assert [row[2] for row in found["rows"]] == pytest.approx([lives[-1].sf(age)] * 2, abs=5e-6)


@pytest.mark.parametrize("change", ["mission = 0", "age = -1", "shapes = [2, -1]"])
def test_impossible_data_are_refused(change):
    with pytest.raises(ValueError, match="above 0"):
        chapter.run(change)


def the_data():
    return [1000, 0.1, 0.5]


def the_belt():
    belt = stats.beta(1, 2, scale=10)
    steps = [1 - 2 / 10, belt.sf([2, 4, 6]), sqrt(0.5)]
    return [0.5, steps, survives(belt, 4, 2), stated("median", belt.median())]


def the_exponential_fan():
    fan = stats.expon(scale=1000)
    return [1 / 1000, 200 / 1000, fan.sf(200), stated("median", fan.median())]


def the_weibull_fan():
    fan = weibull(1000, 2)
    gammas = [(x, gamma(x)) for x in (1.25, 1.5, 2.25)]
    scale = fan.kwds["scale"]
    chances = [fan.cdf(scale), fan.sf(200), survives(fan, 800, 200)]
    return [0.9, gammas, scale, fan.logsf([200, 800, 1000]), chances, stated("B10", fan.ppf(0.1))]


def the_lognormal_fan():
    fan, shares = lognormal(1000, 0.8), [0.1, 0.05, 0.01]
    steps = [0.8**2 / 2, log(fan.median()), log(200), stats.norm.isf(fan.sf(200))]
    return [0.8, shares, stats.norm.ppf(shares), steps, fan.sf(200), stated("median", fan.median())]


def the_logistic_fans():
    small, fan, s = logistic(1, 1), logistic(1000, 200), LOGISTIC_SCALE
    by_hand = [s, 1 / s, exp(1 / s), 1 + exp(1 / s), area(small), small.cdf(0)]
    wide = [200 * s, 1000 / (200 * s), area(fan) - 1000]
    wide += [fan.sf([800, 1000]), about(survives(fan, 800, 200))]
    units = [1000, sqrt(1000), logistic(1000, sqrt(1000)).sf(800), small.sf(0.8)]
    return [by_hand, small.pdf(0) / small.sf(0), wide, units, 0.01]


def a_short_mission():
    unit = stats.expon(scale=5000)
    return [5000, 0.99, 0.01, unit.ppf(0.01), unit.sf(5000)]


def the_seal():
    seal = stats.weibull_min(2, scale=10)
    return [1 + 1 / 2, seal.mean(), seal.median(), seal.logsf([5, 8]), survives(seal, 5, 3)]


def the_bearings():
    ratio = log(0.5) / log(0.9)
    shape = log(ratio) / log(1000 / 400)
    scale = 1000 / log(2) ** (1 / shape)
    bearing = stats.weibull_min(shape, scale=scale)
    assert bearing.cdf([400, 1000]) == pytest.approx([0.1, 0.5])
    steps = [log(0.9), log(0.5), 1000 / 400, ratio, 1 + 1 / shape, gamma(1 + 1 / shape)]
    return [1000, 0.1, 0.9, 0.5, steps, shape, bearing.mean(), stated("eta|scale", scale)]


def the_spring():
    spring = stats.lognorm(0.5, scale=5000)
    steps = [0.5**2 / 2, stats.norm.ppf([spring.cdf(3000), 0.05])]
    answers = stated("MTTF|mean", spring.mean()), stated("warranty", spring.ppf(0.05))
    return [5000, 3000, 0.5, 0.05, steps, about(spring.sf(3000)), answers]


def the_battery():
    battery = stats.logistic(3, 1.5)
    left = [area(battery, age) / battery.sf(age) for age in (0, 3)]
    return [1.5, battery.sf([0, 3]), battery.cdf(0), 1 + exp(2), area(battery), left]


def negative_lives():
    unit = logistic(1, 1)
    return [200_000, area(unit), area(unit) / unit.sf(0)]


def burning_in():
    board = stats.weibull_min(0.5, scale=500)
    burn_in = optimize.brentq(lambda age: survives(board, age, 200) - 0.8, 0, 5000)
    return [0.5, 0.8, stated(burn_in, board.cdf(burn_in))]


def test_the_numbers_in_the_prose():
    fans = [the_exponential_fan, the_weibull_fan, the_lognormal_fan, the_logistic_fans]
    parts = [the_data, the_belt, *fans, a_short_mission, the_seal, the_bearings, the_spring]
    parts += [the_battery, negative_lives, burning_in]
    assert chapter.unexplained_numbers({part.__name__: part() for part in parts}) == []


def test_the_advice_for_each_fan():
    def gain_from_a_new_one(life):
        return survives(life, 0, 200) - survives(life, 800, 200)

    assert gain_from_a_new_one(weibull(1000, 0.5)) < 0
    others = [weibull(1000, 2), lognormal(1000, 0.8), logistic(1000, 200)]
    assert min(map(gain_from_a_new_one, others)) > 0
