"""Chapter 2: other loops flow through it, and its prose has the right numbers."""

from math import ceil, exp, log, prod

import numpy as np
import pytest
from chapter import Chapter
from scipy import integrate, linalg, stats

import relkit as rk

chapter = Chapter(2)
LOOP = [0.9, 0.95, 0.8]
RATES = [-log(p) for p in LOOP]


def tail(k, n, p):
    return stats.binom.sf(k - 1, n, p)


def standby(n, rate, switch=1, t=1):
    """At most n - 1 failures, each followed by a good changeover."""
    return sum(stats.poisson.pmf(j, rate * t) * switch**j for j in range(n))


def warm_pair(rate, dormant, switch=1, t=1):
    """A Markov chain: both sound, then one."""
    rates = rate * np.array([[-1 - dormant, switch + dormant], [0, -1]])
    return linalg.expm(rates * t)[0].sum()


def area(curve):
    return integrate.quad(curve, 0, float("inf"))[0]


def bridge(*ps):
    paths = ["AC", "BD", "AED", "BEC"]
    return rk.Network(paths, dict(zip("ABCDE", ps, strict=True))).reliability()


@pytest.mark.parametrize(
    ("loop", "copies", "k", "n", "link", "switch", "common"),
    [([0.85, 0.6, 0.99, 0.7], 3, 3, 5, 0.75, 0.8, 0.05), ([0.5, 0.97], 1, 1, 2, 0.5, 1, 0)],
)
def test_other_loops_flow_through(loop, copies, k, n, link, switch, common):
    found = chapter.run(
        f"stages = dict(enumerate({loop}))\n"
        f"copies, needed, installed = {copies}, {k}, {n}\n"
        f"link, switch, common_cause = {link}, {switch}, {common}\n"
        f"dormant = {link}"
    )
    wanted = {
        "series_parallel": prod(tail(1, copies, p) for p in loop),
        "parallel_series": tail(1, copies, prod(loop)),
        "bank": tail(k, n, loop[0]),
        "bank_life": area(lambda t: tail(k, n, loop[0] ** t)),
    }
    assert {name: found[name] for name in wanted} == pytest.approx(wanted)
    assert found["loop_in_time"].mttf() == pytest.approx(-1 / log(prod(loop)))
    assert found["bridge"].reliability() == pytest.approx(bridge(*[link] * 5))
    rate = -log(min(loop))
    curves = [
        lambda t: tail(1, copies, min(loop) ** t),
        lambda t: standby(copies, rate, t=t),
        lambda t: standby(copies, rate, switch, t),
        lambda t: warm_pair(rate, link, t=t),
    ]
    for (_, one_year, mttf), curve in zip(found["rows"], curves, strict=True):
        assert float(one_year) == pytest.approx(curve(1))
        assert float(mttf) == pytest.approx(area(curve))
    assert found["gain"] == pytest.approx(prod(loop) / min(loop) * (1 - min(loop)))
    assert found["ten"].reliability(8) == pytest.approx((found["totals"] > 8).mean(), abs=0.006)
    for m, _, exposed in found["failures"]:
        assert exposed == pytest.approx(1 - (1 - common) * tail(1, m, min(loop)))


@pytest.mark.parametrize(
    "change", ["stages = {}", "stages['pump'] = 9", "needed = 5", "switch = 2", "dormant = 0"]
)
def test_impossible_data_are_refused(change):
    with pytest.raises(ValueError, match="must be|give one stage"):
        chapter.run(change)


def listing_the_states():
    one_down = [prod(LOOP) / p * (1 - p) for p in LOOP]
    return [LOOP, [1 - p for p in LOOP], prod(LOOP), one_down, rk.k_of_n(2, *LOOP).reliability()]


def series_and_parallel():
    count = log(0.001) / log(0.2)
    assert chapter.says(f"We round up, to {ceil(count)}.")
    return [LOOP, 0.2, 0.999, 0.001, prod(LOOP), tail(1, 3, 0.8), count]


def combinations():
    pairs = [tail(1, 2, p) for p in LOOP]
    return [[1 - p for p in LOOP], pairs, prod(pairs), prod(LOOP), tail(1, 2, prod(LOOP))]


def the_bank_of_pumps():
    powers = [(0.9**j, 0.1**j) for j in range(1, 5)]
    return [powers, stats.binom.pmf(range(5), 4, 0.9), tail(2, 4, 0.9)]


def the_bridge():
    return [0.9, 0.1, 0.9**2, [bridge(0.9, 0.9, 0.9, 0.9, e) for e in (0, 0.9, 1)]]


def importances():
    def system(pump=0.9, valve=0.95, sensor=0.8):
        return pump * valve * (1 - (1 - sensor) * 0.2)

    ends = [(system(**{unit: 1}), system(**{unit: 0})) for unit in ("pump", "valve", "sensor")]
    gains = [perfect - useless for perfect, useless in ends]
    assert 5 < gains[0] / gains[2] < 6 and chapter.says("over five times")
    return [LOOP, tail(1, 2, 0.8), system(), ends, gains, 0.01, system(pump=0.91) - system()]


def mean_lives():
    sixtieths = 60 * area(lambda t: bridge(*[exp(-t)] * 5))
    assert chapter.says(f"\\frac{{{sixtieths:.0f}}}{{60\\lambda}}")
    return [RATES, sum(RATES), area(lambda t: prod(LOOP) ** t), area(lambda t: tail(2, 4, 0.9**t))]


def sensors_in_standby():
    rate = RATES[2]
    chances = [tail(1, 2, 0.8), standby(2, rate), standby(3, rate), standby(2, rate, 0.9)]
    warm = [0.2, 1.2, 0.8**0.2, 1 - 0.8**0.2, warm_pair(rate, 0.2)]
    warm.append(area(lambda t: warm_pair(rate, 0.2, t=t)))
    return [0.8, 0.9, rate, 1 + rate, rate**2 / 2, chances, warm]


def the_common_cause():
    return [0.01, 1 - 0.01, 1 - 0.8]


def the_thesis():
    return [0.9, tail(1, 3, 0.9) ** 2, tail(1, 2, 0.9**3)]


def exercise_1():
    geared, allowed = 0.9 * 0.95, 1 - 0.978 / 0.98
    branches = rk.parallel(geared, 0.8).reliability()
    share = allowed / (1 - geared)
    assert ceil(log(share, 0.2)) == 3 and chapter.says("Three direct drives")
    steps = [geared, 1 - geared, branches, 0.98 * branches, allowed, share, log(share, 0.2)]
    return [LOOP, 0.98, 0.978, 0.2, steps]


def exercise_2():
    p = exp(-500 / 2000)
    for n in (3, 5):
        assert chapter.says(f"= {rk.k_of_n(3, *[rk.Exponential(2000)] * n).mttf():.0f}$ hours")
    terms = stats.binom.pmf([3, 4, 5], 5, p)
    return [2000, log(p), log(p**3), p, 1 - p, terms, tail(3, 5, p), p**3]


def exercise_4():
    on_e = [bridge(0.9, 0.9, 0.8, 0.8, e) for e in (0, 0.7, 1)]
    on_a = [bridge(a, 0.9, 0.8, 0.8, 0.7) for a in (0, 1)]
    fed = 1 - 0.1 * 0.3
    steps = [0.9, 0.8, 0.7, 0.1**2, 0.2**2, 0.9 * 0.8, fed, 0.8 * fed, 0.7 * 0.8]
    return [on_e, on_a, steps, [1 - step for step in steps]]


def exercise_5():
    assert chapter.says(f"= {area(lambda t: standby(3, 0.002, 0.95, t)):.0f}$ hours")
    mean, ceiling = 0.002 * 400, standby(100, 0.002, 0.95, 400)
    assert ceiling < 0.97
    steps = [mean, 0.95 * mean, (0.95 * mean) ** 2 / 2, 0.95**2, log(ceiling)]
    return [0.002, 0.95, 0.97, steps, standby(3, 0.002, 0.95, 400), ceiling]


def exercise_6():
    one = stats.weibull_min(3, scale=1000).mean()
    shorter = one / 2 ** (1 / 3)
    longer = 2 * one - shorter
    assert chapter.says(f"MTTF of {one:.0f} hours") and chapter.says(f"about {shorter:.0f},")
    assert chapter.says(f"only {longer / one - 1:.0%} of a life")
    return [1000, 100_000, longer, 2 * one]


def exercise_8():
    def life(dormant, switch):
        return area(lambda t: warm_pair(0.5, dormant, switch, t))

    lives, lasts = [life(0.2, 0.95), life(0.2, 1), life(0, 0.95)], warm_pair(0.5, 0.2, 0.95, 2)
    assert lives[2] > lives[1] and chapter.says("keep the spare cold")
    return [0.5, 0.1, 0.95, 0.2, 1.2, 1.95, 0.95 / 0.2, exp(-1), lasts / exp(-1), lasts, lives]


SECTIONS = {
    "## One method that always works": listing_the_states,
    "## Series and parallel": series_and_parallel,
    "## Two ways to combine them": combinations,
    "## k out of n": the_bank_of_pumps,
    "## The bridge": the_bridge,
    "## Which unit matters most?": importances,
    "## Structures in time": mean_lives,
    "## Standby": sensors_in_standby,
    "## Where independence fails": the_common_cause,
    "## What the thesis prints": the_thesis,
    "**Exercise 2.1.**": exercise_1,
    "**Exercise 2.2.**": exercise_2,
    "**Exercise 2.4.**": exercise_4,
    "**Exercise 2.5.**": exercise_5,
    "**Exercise 2.6.**": exercise_6,
    "**Exercise 2.8.**": exercise_8,
}


@pytest.mark.parametrize("heading", SECTIONS)
def test_the_numbers_of_a_section(heading):
    assert chapter.section(heading).unexplained_numbers(SECTIONS[heading]()) == []


def test_no_number_is_left_out():
    assert chapter.unexplained_numbers([values() for values in SECTIONS.values()]) == []
