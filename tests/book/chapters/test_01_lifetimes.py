"""Chapter 1: other fans flow through it, and its prose has the right numbers."""

from math import exp, gamma, log, pi, sqrt

import pytest
from chapter import Chapter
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


def the_belt():
    belt = stats.beta(1, 2, scale=10)
    steps = [1 - 2 / 10, belt.sf([2, 4, 6]), sqrt(0.5)]
    return [0.5, steps, survives(belt, 4, 2), belt.median()]


def the_exponential_fan():
    fan = stats.expon(scale=1000)
    assert chapter.says(f"= {fan.median():.0f}$ hours")
    return [1 / 1000, 200 / 1000, fan.sf(200)]


def the_weibull_fan():
    fan = weibull(1000, 2)
    assert chapter.says(f"= {fan.ppf(0.1):.0f}$ hours")
    gammas = [(x, gamma(x)) for x in (1.25, 1.5, 2.25)]
    scale = fan.kwds["scale"]
    chances = [fan.cdf(scale), fan.sf(200), survives(fan, 800, 200)]
    return [0.9, gammas, scale, fan.logsf([200, 800, 1000]), chances]


def the_lognormal_fan():
    fan, shares = lognormal(1000, 0.8), [0.1, 0.05, 0.01]
    assert chapter.says(f"its median is {fan.median():.0f} hours")
    steps = [0.8**2 / 2, log(fan.median()), log(200), stats.norm.isf(fan.sf(200))]
    return [0.8, shares, stats.norm.ppf(shares), steps, fan.sf(200)]


def the_logistic_fans():
    small, fan, s = logistic(1, 1), logistic(1000, 200), LOGISTIC_SCALE
    by_hand = [s, 1 / s, exp(1 / s), 1 + exp(1 / s), area(small), small.cdf(0)]
    wide = [200 * s, 1000 / (200 * s), area(fan) - 1000]
    wide += [fan.sf([800, 1000]), survives(fan, 800, 200)]
    units = [1000, sqrt(1000), logistic(1000, sqrt(1000)).sf(800), small.sf(0.8)]
    return [by_hand, small.pdf(0) / small.sf(0), wide, units]


def exercise_1():
    unit = stats.expon(scale=5000)
    return [5000, 0.99, 0.01, unit.ppf(0.01), unit.sf(5000)]


def exercise_2():
    seal = stats.weibull_min(2, scale=10)
    return [seal.mean(), seal.median(), seal.logsf([5, 8]), survives(seal, 5, 3)]


def exercise_3():
    ratio = log(0.5) / log(0.9)
    shape = log(ratio) / log(1000 / 400)
    scale = 1000 / log(2) ** (1 / shape)
    bearing = stats.weibull_min(shape, scale=scale)
    assert bearing.cdf([400, 1000]) == pytest.approx([0.1, 0.5])
    assert chapter.says(f"= {scale:.0f}$ hours")
    steps = [log(0.9), log(0.5), 1000 / 400, ratio, 1 + 1 / shape, gamma(1 + 1 / shape)]
    return [1000, 0.9, 0.5, steps, shape, bearing.mean()]


def exercise_4():
    spring = stats.lognorm(0.5, scale=5000)
    assert chapter.says(f"= {spring.mean():.0f}$ hours")
    assert chapter.says(f"= {spring.ppf(0.05):.0f}$ hours")
    steps = [0.5**2 / 2, stats.norm.ppf([spring.cdf(3000), 0.05])]
    return [5000, 3000, 0.5, 0.05, steps, spring.sf(3000)]


def exercise_5():
    battery = stats.logistic(3, 1.5)
    left = [area(battery, age) / battery.sf(age) for age in (0, 3)]
    return [1.5, battery.sf([0, 3]), battery.cdf(0), 1 + exp(2), area(battery), left]


def exercise_6():
    unit = logistic(1, 1)
    return [200_000, area(unit), area(unit) / unit.sf(0)]


def exercise_7():
    board = stats.weibull_min(0.5, scale=500)
    burn_in = optimize.brentq(lambda age: survives(board, age, 200) - 0.8, 0, 5000)
    assert chapter.says(f"a = {burn_in:.0f}$ hours")
    assert chapter.says(f"1 - R(a) = {100 * board.cdf(burn_in):.0f}\\%")
    return [0.5, 0.8]


SECTIONS = {
    "## The mean life": the_belt,
    "## The exponential distribution": the_exponential_fan,
    "## The Weibull distribution": the_weibull_fan,
    "## The lognormal distribution": the_lognormal_fan,
    "## The logistic distribution": the_logistic_fans,
    "**Exercise 1.1.**": exercise_1,
    "**Exercise 1.2.**": exercise_2,
    "**Exercise 1.3.**": exercise_3,
    "**Exercise 1.4.**": exercise_4,
    "**Exercise 1.5.**": exercise_5,
    "**Exercise 1.6.**": exercise_6,
    "**Exercise 1.7.**": exercise_7,
}


@pytest.mark.parametrize("heading", SECTIONS)
def test_the_numbers_of_a_section(heading):
    assert chapter.section(heading).unexplained_numbers(SECTIONS[heading]()) == []


def test_no_number_is_left_out():
    assert chapter.unexplained_numbers([values() for values in SECTIONS.values()]) == []


def test_the_advice_for_each_fan():
    def gain_from_a_new_one(life):
        return survives(life, 0, 200) - survives(life, 800, 200)

    assert gain_from_a_new_one(weibull(1000, 0.5)) < 0
    others = [weibull(1000, 2), lognormal(1000, 0.8), logistic(1000, 200)]
    assert min(map(gain_from_a_new_one, others)) > 0
