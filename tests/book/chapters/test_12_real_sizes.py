"""Chapter 12: its code on other parameters, and the numbers in its prose."""

import math

import numpy as np
import pytest
from chapter import Chapter, stated
from like_units import ranked, reliability
from scipy import optimize

import relkit as rk

CHAPTER = Chapter(12)
DEVICE = [0.5, 0.7, 0.6], [2, 3, 1], 11
DISCARDING = [0.8, 0.6, 0.9], [3, 2, 4], 13  # Exercise 12.2
BRANCHING = [0.7, 0.8, 0.6], [2, 5, 3], 17  # Exercise 12.3


def menus(p, c, most=3):
    units = np.arange(1, most + 1)
    return -np.log(1 - np.power.outer(1 - np.array(p), units)), np.outer(c, units)


def linear_relaxation(p, c, budget, most=3, fixed=()):
    hazard, cost = menus(p, c, most)
    allowed = np.ones_like(hazard)
    for i, m in dict(fixed).items():
        allowed[i] = np.arange(1, most + 1) == m
    rows = [(np.kron(np.eye(len(p)), np.ones(most)), 1, 1), (cost.ravel(), 0, budget)]
    return optimize.milp(hazard.ravel(), constraints=rows, bounds=(0, allowed.ravel())).fun


def by_hand(p, c, designs):
    """The menus to four decimals, as the prose has them, and some designs' sums."""
    hazard, cost = menus(p, c)
    hazard = hazard.round(4)
    return hazard, cost, [sum(hazard[i, m - 1] for i, m in enumerate(d)) for d in designs]


def pricing(hazard, charges, worth, incumbent):
    priced = hazard + charges
    least = priced.min(axis=1, keepdims=True)
    bound = least.sum() - worth
    return {
        "priced": [priced, least.sum(), incumbent],
        "reduced": priced - least,
        "bound": bound,
        "gap": incumbent - bound,
    }


def optimum(p, c, budget):
    best = ranked(p, c, budget)[0]
    return stated("best|optim", best, reliability(p, best))


@pytest.mark.parametrize(
    ("p", "c", "budget", "most", "size"),
    [
        ([0.6, 0.85, 0.7, 0.9], [3, 4, 2, 5], 27, 4, 12),
        ([0.9, 0.4], [1.5, 2], 100, 2, 5),  # everything is affordable
    ],
)
def test_other_parameters_flow_through(p, c, budget, most, size):
    ran = CHAPTER.run(f"p, c, budget, most, size, price = {p}, {c}, {budget}, {most}, {size}, 0.03")
    best = ranked(p, c, budget, most)[0]
    assert ran["best"] == best
    assert ran["optimum"] == pytest.approx(-math.log(reliability(p, best)))
    for fixed, lower, _ in ran["trace"]:
        assert lower == pytest.approx(linear_relaxation(p, c, budget, most, fixed))
    kept = ran["survivors"](ran["device"], 0.03, ran["incumbent"])
    assert all(kept[i, m - 1] for i, m in enumerate(best))
    assert len(ran["design"].counts) == size


@pytest.mark.parametrize(
    ("change", "message"),
    [("p = [*p, 0.9]", "one cost"), ("budget = 5", "one unit"), ("price = -1", "negative")],
)
def test_parameters_that_make_no_problem_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        CHAPTER.run(change)


def the_device():
    p, c, budget = DEVICE
    hazard, cost, sums = by_hand(p, c, [(2, 1, 3), (1, 1, 3), (1, 2, 2), ranked(*DEVICE)[0]])
    found = pricing(hazard, 0.09 * cost, 0.09 * budget, sums[0])
    bounds = [linear_relaxation(*DEVICE, fixed=fixed) for fixed in ({}, {1: 1}, {1: 2})]
    left = (found["reduced"] <= found["gap"]).sum(axis=1).prod()
    gains = -np.diff(hazard) / np.diff(cost)
    quick = found["bound"] + found["reduced"][1, 1]
    return {
        "the menus": [stated(p), reliability([0.5], [2]), stated(*hazard)],
        "a price": [0.09, hazard, found, math.exp(-found["bound"]), gains, bounds[0]],
        "reduced costs": [0.09, found, sums, optimum(*DEVICE), stated("designs", left, 3**3)],
        "branch and bound": [0.09, found, sums, bounds, gains, quick],
    }


def pump_and_valve():
    p = np.array([[0.9, 0.95, 0.99], [0.8, 0.96, 0.98]])
    uses = np.array([[[2, 4, 5], [1, 2, 4]], [[3, 2, 6], [1, 2, 3]]])
    prices, hazard = np.array([0.01, 0.005]), -np.log(p).round(4)
    fits = [(i, j) for i, j in np.ndindex(3, 3) if (uses[:, 0, i] + uses[:, 1, j] <= 7).all()]
    i, j = max(fits, key=lambda pick: p[0, pick[0]] * p[1, pick[1]])
    charges = np.tensordot(prices, uses, 1)
    found = pricing(hazard, charges, 7 * prices.sum(), hazard[0, i] + hazard[1, j])
    best = stated(f"P{i + 1} and V{j + 1}")
    return {
        "pump and valve": [stated(*p.flat), hazard, best],
        "two prices": [stated(prices), 7 * prices, 7 * prices.sum(), prices * uses[:, 0, 0]]
        + [hazard[0, 0], found],
    }


def discarding():
    p, c, budget = DISCARDING
    hazard, cost, (incumbent,) = by_hand(p, c, [(1, 2, 1)])
    found = pricing(hazard, 0.06 * cost, 0.06 * budget, incumbent)
    return [stated(p), 0.06, 0.06 * c[0], hazard, found, optimum(*DISCARDING)]


def branching():
    p, c, _ = BRANCHING
    hazard, cost, sums = by_hand(p, c, [(2, 1, 2), (1, 1, 3)])
    nodes = [{}, {1: 1}, {1: 2}, *({1: 1, 2: m} for m in (1, 2, 3))]
    bounds = [linear_relaxation(*BRANCHING, fixed=fixed) for fixed in nodes]
    return [stated(p), sums, bounds, -np.diff(hazard) / np.diff(cost), optimum(*BRANCHING)]


def the_solver():
    fyffe = rk.read_parts(rk.sample_file("fyffe"), max_units=8)
    lightest = rk.allocate(fyffe, {"cost": 130}, target=0.98, minimize="weight")
    stages = [
        rk.Stage("A", 0.5, 2, cold=True),
        rk.Stage("B", 0.7, 3),
        rk.Stage("C", 0.6, 1, needed=2),
    ]
    changed = rk.allocate(stages, {"cost": 20})
    return {
        "prices to try": [0.3, 0.4],
        "mixing": stated("parts", math.comb(12, 4) - 1),
        "the work limit": 20_000,
        "the lightest design": [0.98, 1 - 0.98, stated("weight", lightest.used["weight"])],
        "other rules": stated(changed.counts, changed.reliability),
    }


def test_the_numbers_in_the_prose():
    groups = (
        the_device() | pump_and_valve() | {"discarding": discarding(), "branching": branching()}
    )
    assert CHAPTER.unexplained_numbers(groups | the_solver()) == []


def test_what_the_prose_says_of_the_outputs():
    ran = CHAPTER.run()
    assert ran["less_work"] < ran["work"] / 10
    assert stated("nodes", len(ran["trace"]), sentence=True).is_in(CHAPTER.prose)
    for key, quoted in ran["published"].items():
        assert f"{ran['optima'][key].reliability:.{len(quoted) - 2}f}" == quoted
    means = {name: failures.mean() for name, failures in ran["failures"].items()}
    assert 0.9 < means["optimum, mixed"] / means["optimum, unmixed"] < 0.99
    assert means["greedy, by weight"] < min(means["greedy, by cost"], means["weakest link"])
    assert ran["before"] < ran["after"] < ran["predicted"]
    assert not ran["stopped"].optimal
