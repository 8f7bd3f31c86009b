"""Chapter 16: the code on other parameters, and the numbers in the prose."""

from functools import cache
from itertools import product
from math import exp, inf, nan, prod
from typing import NamedTuple

import numpy as np
import pytest
from chapter import Chapter, about, stated
from scipy import integrate, linalg, optimize, stats

CHAPTER = Chapter(16)
YEAR = 8760


class Job(NamedTuple):
    mttf: float
    mttr: float
    needed: int = 1
    cold: bool = False


PUMPS, FILTERS, DOSERS = Job(1000, 10), Job(100, 10, 2), Job(4000, 48, cold=True)
WORKS = {"pumps": (PUMPS, 12), "filters": (FILTERS, 4), "dosers": (DOSERS, 3)}
BOREHOLE = Job(2000, 100)


def generator(job, units, crews, last=None):
    """The states count the failed units, up to the last that can be reached."""
    last = units if last is None else last
    running = [min(units - j, job.needed if job.cold else units) for j in range(last)]
    busy = [min(j + 1, crews) for j in range(last)]
    rates = np.diag(running, 1) / job.mttf + np.diag(busy, -1) / job.mttr
    return rates - np.diag(rates.sum(axis=1))


def steady(matrix):
    equations = np.vstack([matrix.T[1:], np.ones(len(matrix))])
    return np.linalg.solve(equations, np.eye(len(matrix))[-1])


@cache
def down(job, units, crews=1):
    return steady(generator(job, units, crews))[units - job.needed + 1 :].sum()


def frequency(job, units, crews=1):
    """Counted as the outages that end, where the chapter counts those that begin."""
    matrix, first = generator(job, units, crews), units - job.needed + 1
    return steady(matrix)[first] * matrix[first, first - 1]


def times_to_outage(job, units, crews=1):
    up = units - job.needed + 1
    return np.linalg.solve(generator(job, units, crews)[:up, :up], -np.ones(up))


def cheapest(works, crews, target, most=16, cover=1, bypassed=()):
    """The cost, downtime and counts of the best design. `cover` is a borehole's U."""
    jobs, costs = zip(*works.values(), strict=True)
    found = []
    for counts in product(*(range(job.needed, most + 1) for job in jobs)):
        up = {name: 1 - down(*row) for name, *row in zip(works, jobs, counts, crews, strict=True)}
        river = prod(up.pop(name) for name in bypassed)
        availability = prod(up.values()) * (1 - cover * (1 - river))
        if availability >= target:
            cost = sum(c * m for c, m in zip(costs, counts, strict=True))
            found.append((cost, YEAR * (1 - availability), counts))
    return min(found, default=(inf, inf, ()))


def plans(works, target, crew_cost, well_cost, bypassed, most=16):
    """Each plan's total cost, downtime, counts and crews, from the best to the worst."""
    found = []
    for crews in product((1, 2), repeat=len(works)):
        wages = crew_cost * crews.count(2)
        cost, hours, counts = cheapest(works, crews, target, most)
        found.append((cost + wages, hours, counts, crews))
        cost, hours, counts = cheapest(works, crews, target, most, down(BOREHOLE, 1), bypassed)
        found.append((cost + wages + well_cost, hours, (*counts, 1), crews))
    return sorted(plan for plan in found if plan[0] < inf)


@cache
def first_given():
    return CHAPTER.run()


@pytest.mark.parametrize(
    "works, target, crew_cost, well_cost, bypassed, most",
    [
        # One stage more, and a borehole that pays.
        (WORKS | {"screens": (Job(300, 6, 2, True), 2)}, 0.998, 9, 11, ["filters", "screens"], 7),
        # One crew a stage cannot reach the target, and the busiest stage is cold.
        (WORKS | {"pumps": (Job(50, 20, 2, True), 5)}, 0.9995, 6, 300, ["pumps"], 12),
    ],
)
def test_other_parameters_reach_the_end(works, target, crew_cost, well_cost, bypassed, most):
    changes = {
        "works": {name: job._asdict() for name, (job, _) in works.items()},
        "costs": {name: cost for name, (_, cost) in works.items()},
        "borehole['cost']": well_cost,
        "target, crew_cost, bypassed, most": (target, crew_cost, bypassed, most),
    }
    ran = CHAPTER.run("\n".join(f"{name} = {value}" for name, value in changes.items()))
    expected = plans(works, target, crew_cost, well_cost, bypassed, most)
    assert [total for total, _, _ in ran["plans"]] == [plan[0] for plan in expected]
    _, hours, counts, crews = expected[0]
    assert ran["best"].counts == counts and ran["best"].downtime == pytest.approx(hours)
    assert ran["second"] == [name for name, r in zip(works, crews, strict=True) if r == 2]

    hired = [2 if name == ran["busiest"] else 1 for name in works]
    cost, _, _ = cheapest(works, hired, target, most)
    assert (ran["from_table"].used["cost"] if ran["from_table"] else inf) == cost
    job, _ = works[ran["busiest"]]
    for crews, _, interval, _ in ran["simulated"]:
        middle = np.mean([float(end) for end in interval.split(" to ")])
        assert middle == pytest.approx(down(job, job.needed + 1, crews), rel=0.05)


@pytest.mark.parametrize(
    "change, message",
    [
        ("del costs['dosers']", "every stage"),
        ("bypassed = ['pump']", "some of them"),
        ("crew_cost = -1", "crew_cost"),
        ("most = 1", "leave room"),
    ],
)
def test_parameters_that_make_no_problem_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        CHAPTER.run(change)


@pytest.mark.parametrize("function", ["outages", "simulate"])
@pytest.mark.parametrize(
    "wrong",
    [
        {"units": 2.5},
        {"crews": 0},
        {"needed": 4},
        {"mttf": -1},
        {"mttr": 0},
        {"mttr": nan},
        {"cold": "no"},
    ],
)
def test_the_functions_refuse_bad_data(function, wrong):
    with pytest.raises(ValueError, match=next(iter(wrong))):
        first_given()[function](**{"units": 3, "crews": 1, "mttf": 100, "mttr": 10} | wrong)


@pytest.mark.parametrize(
    "job, units, crews, unavailability, first",
    [
        (PUMPS, 2, 1, 1.96039992e-4, 51_500),
        (PUMPS, 2, 2, 9.80296049e-5, 51_500),
        (PUMPS._replace(cold=True), 2, 1, 9.9000099e-5, 102_000),
        (PUMPS._replace(needed=2), 3, 3, 2.92147635e-4, 17_500),
    ],
)
def test_known_stages(job, units, crews, unavailability, first):
    known = unavailability, frequency(job, units, crews), first
    assert down(job, units, crews) == pytest.approx(unavailability, rel=1e-8)
    assert times_to_outage(job, units, crews)[0] == pytest.approx(first)
    assert first_given()["outages"](units, crews, *job) == pytest.approx(known, rel=1e-8)


def test_a_long_chain_settles_on_the_floor():
    outages = first_given()["outages"]
    with np.errstate(all="raise", under="ignore"):
        for crews, a in [(1, 10), (2, 20)]:
            assert outages(1000, crews, *FILTERS)[0] == pytest.approx((1 + a) * exp(-a))


def test_what_the_prose_says_of_the_simulation():
    rows = [
        [np.mean([float(end) for end in text.split(" to ")]) for text in row[1:]]
        for row in first_given()["simulated"]
    ]
    for formula, simulated, _ in rows:
        assert simulated == pytest.approx(formula, rel=0.03)
    assert rows[0][2] < rows[0][0] * 2 / 3
    assert rows[-1][2] == pytest.approx(rows[-1][0], rel=0.03)


def down_with_fixed_repairs(job, units):
    """One crew and active spares, from the chain of how many work as each repair starts."""
    starts, steps = np.arange(units), np.zeros((units, units))
    for working in starts:
        left = stats.binom.pmf(starts, working, exp(-job.mttr / job.mttf))
        np.add.at(steps[working], np.minimum(starts + 1, units - 1), left)
    pi = steady(steps - np.eye(units))
    lost, _ = integrate.quad(
        lambda t: pi @ stats.binom.cdf(job.needed - 1, starts, exp(-t / job.mttf)), 0, job.mttr
    )
    idle = pi[-1] * exp(-(units - 1) * job.mttr / job.mttf) * job.mttf / units
    return lost / (job.mttr + idle)


def test_the_simulation_of_fixed_repairs():
    low, high = map(float, first_given()["simulated"][0][3].split(" to "))
    assert down_with_fixed_repairs(FILTERS, 3) == pytest.approx((low + high) / 2, rel=0.03)


def one_unit(job, *times):
    matrix, U = generator(job, 1, 1), down(job, 1)
    return [matrix, 1 - U, YEAR * U, [linalg.expm(matrix * t)[0, 0] for t in times]]


def chain(job, units, crews=1, last=None):
    """What a student writes down: for each state, its two rates, its weight and its chance."""
    matrix = generator(job, units, crews, last)
    pi = steady(matrix)
    return np.transpose([[*matrix.diagonal(1), 0], [0, *matrix.diagonal(-1)], pi / pi[0], pi])


def shares(job, *arguments):
    """The weight of the down states, that of all the states, and U."""
    weights = chain(job, *arguments)[:, 2]
    lost = weights[arguments[0] - job.needed + 1 :].sum()
    return lost, weights.sum(), lost / weights.sum()


def steps(job, units, crews):
    times = times_to_outage(job, units, crews)
    each = -np.diff([*times, 0])
    return [each, each[0] / job.mttr, stated(times[0])]


def the_formulas():
    omega, filters = frequency(FILTERS, 3, 2), chain(FILTERS, 3, 2)
    balance = zip(filters[:-1, 0], filters[1:, 1])
    pairs = [down(PUMPS, 2, 1), down(PUMPS, 2, 2), down(PUMPS._replace(cold=True), 2)]
    kinds = PUMPS, PUMPS._replace(cold=True), PUMPS._replace(mttr=inf)
    return {
        "the target": [stated(0.999), 0.95],
        "one unit": [YEAR, YEAR * 0.001, one_unit(PUMPS, 10, 50)],
        "a stage": [
            [stated((0.01, 0.1), balance, *filters), shares(FILTERS, 3, 2), pairs],
            [omega, YEAR * omega, down(FILTERS, 3, 2) / omega],
        ],
        "the first outage": [
            [0.03, 0.02, steps(FILTERS, 3, 2), [times_to_outage(job, 2)[0] for job in kinds]],
            stated("fixed", 10 / 1000, 1000 + 1000 / (1 - exp(-10 / 1000))),
        ],
        "the floor": [down(FILTERS, 80), YEAR * down(FILTERS, 80), down(FILTERS, 80, 2)],
    }


def the_design():
    def slack(mttr, counts, crews):
        jobs = PUMPS, FILTERS._replace(mttr=mttr), DOSERS
        return prod(1 - down(*x) for x in zip(jobs, counts, crews, strict=True)) - 0.999

    ranked = plans(WORKS, 0.999, 15, 40, ["pumps", "filters"])
    (total, lost, counts, crews), (alone, _, many, unhired), (sunk, _, fewer, _) = ranked[:3]
    assert (crews, unhired, fewer[:2]) == ((1, 2, 1), (1, 1, 1), (1, 5))
    assert first_given()["best"].counts == counts
    assert min(down(PUMPS, 1), down(DOSERS, 1), down(FILTERS, 9)) > 0.001
    options = [(PUMPS, 2), (PUMPS, 3), (DOSERS, 2), (DOSERS, 3)]
    hours = [about(YEAR * down(*x)) for x in options + [(FILTERS, m) for m in (10, 11, 12)]]
    left = [8.76 - hours[0] - dosers for dosers in hours[2:4]]
    slowest = [optimize.brentq(slack, 5, 20, x) for x in [(counts, crews), (many, unhired)]]
    stops = sum(map(frequency, (PUMPS, FILTERS, DOSERS), counts, crews))
    fixed = down_with_fixed_repairs(FILTERS, 6)
    assert fixed + down(PUMPS, 2) + down(DOSERS, 2) < 0.001
    return {
        "the cheapest design": [
            [0.999, YEAR * 0.001, stated(*hours), left, down(BOREHOLE, 1)],
            [stated("best|cheapest", many, alone), stated("crew", total, alone)],
            stated("crew", *(YEAR * down(FILTERS, *x) for x in [(3, 1), (3, 2), (4, 1)])),
            stated("borehole", sunk),
        ],
        "the decision": [
            [YEAR * 0.001, lost, about(YEAR * stops), np.floor(10 * np.array(slowest)) / 10],
            stated("crew", counts, total, alone - total),
            stated("crew", alone - total + 15, sentence=True),
            stated("borehole", total - (sunk - 40), sentence=True),
            stated("crew", about(YEAR * fixed), sentence=True),
            stated("years", 1 / (YEAR * frequency(DOSERS, 2))),
        ],
    }


def the_exercises():
    quick = optimize.brentq(lambda mttr: down(Job(400, mttr), 1) - 0.005, 1, 8)
    fans = PUMPS._replace(needed=2)
    failing, mending, weights, _ = chain(fans, 3, 3).T
    even = optimize.brentq(lambda x: down(Job(1, x), 3) - down(Job(1, x), 2, 2), 0.1, 0.5)
    floor = down(Job(60, 20), 50)
    switched_off = shares(FILTERS, 3, 2, 2)
    total, _, _ = cheapest(WORKS, (1, 2, 1), 0.999)
    two, three, four = (cheapest(WORKS, (1, r, 1), 0.9999) for r in (2, 3, 4))
    assert two[2][1] - 1 == three[2][1] == four[2][1]
    # In each cycle, the pair is down from the end of a life to the end of the repair.
    waiting, _ = integrate.quad(lambda life: (0.1 - life) * exp(-life), 0, 0.1)
    return {
        "the compressor": [
            [one_unit(Job(400, 8), 8), down(Job(400, 8), 1), 8 / 400 + 8 / 8, 0.995, quick],
        ],
        "the fans": [
            [stated(failing[:-1], mending[1:], weights), stated(chain(fans, 3, 1)[2:, 2])],
            [shares(fans, 3, 3), down(fans, 3), steps(fans, 3, 3)],
        ],
        "unit or crew": [
            even,
            [(x, shares(Job(1, x), 3), down(Job(1, x), 2, 2)) for x in (0.1, 0.5)],
        ],
        "the drills": [0.99, floor, np.ceil(1000 * (1 - floor)) / 1000]
        + [down(Job(60, 20, cold=True), 4)],
        "switched off": [
            [stated((0.01, 0.1)), 0.2, stated(chain(FILTERS, 3, 2, 2)[:, 2]), switched_off],
            [down(FILTERS, 3, 2), about(down(FILTERS, 3, 2) / switched_off[2] - 1)],
        ],
        "a stricter target": [
            [0.9999, YEAR * 0.0001, YEAR * down(FILTERS, 80)],
            stated(two[2], two[0], two[0] + 15, two[0] - total),
        ],
        "fixed repairs": [0.1, waiting / (1 + waiting), down(Job(100, 10, cold=True), 2)],
    }


def test_the_numbers_in_the_prose():
    assert CHAPTER.unexplained_numbers(the_formulas() | the_design() | the_exercises()) == []
