"""Chapter 18: the numbers in its prose, and its code on other data."""

import math
from functools import cache, reduce
from itertools import product

import numpy as np
import pytest
from chapter import Chapter, about, stated
from scipy import integrate, optimize, stats

CHAPTER = Chapter(18)
GIVEN = {
    "p": [0.5, 0.7, 0.6],
    "c": [2, 3, 1],
    "c_second": [3, 4, 2],
    "room": 8,
    "beta": 0.1,
    "beta_0": 0.02,
    "w": 0.99,
}


@cache
def stage(p, counts, beta=0, w=1, beta_0=0):
    """A stage's reliability, summed over the number of units that each make loses."""
    counts = np.atleast_1d(counts)
    spared, lost = p ** (beta - beta_0), [1]
    for m in counts:
        of_make = spared * stats.binom.pmf(range(m + 1), m, 1 - p ** (1 - beta))
        of_make[m] += 1 - spared
        lost = np.convolve(lost, of_make)
    return p**beta_0 * sum(lost[k] * w**k for k in range(counts.sum()))


def device(design, **changes):
    data = GIVEN | changes
    figures = data["beta"], data["w"], data["beta_0"]
    return math.prod(stage(p, m, *figures) for p, m in zip(data["p"], design, strict=True))


class Designs:
    """Every design of the device, with one make or with two."""

    def __init__(self, makes=1, **changes):
        data = GIVEN | changes
        sizes = range(data["room"] + 1)
        pairs = product(sizes, sizes if makes == 2 else [0])
        pairs = [pair for pair in pairs if 0 < sum(pair) <= data["room"]]
        self.options = pairs if makes == 2 else [m for m, _ in pairs]
        figures = data["beta"], data["w"], min(data["beta_0"], data["beta"])
        menus = [[stage(p, pair, *figures) for pair in pairs] for p in data["p"]]
        prices = zip(data["c"], data["c_second"], strict=True)
        self.reliability = reduce(np.multiply.outer, map(np.array, menus))
        self.cost = reduce(np.add.outer, [np.dot(pairs, both) for both in prices])

    def _best(self, score):
        at = np.unravel_index(score.argmax(), score.shape)
        return tuple(self.options[i] for i in at), int(self.cost[at]), self.reliability[at]

    def within(self, budget):
        return self._best(self.reliability * (self.cost <= budget))

    def reaching(self, target):
        assert self.reliability.max() >= target
        return self._best(np.where(self.reliability >= target, self.reliability - self.cost, -1e9))


INDEPENDENT, SHOCKS = Designs(beta=0, w=1), Designs(w=1)
BOTH, MIXED = Designs(), Designs(makes=2)


def peak(p, beta, w):
    return max(range(1, 30), key=lambda m: stage(p, m, beta, w))


def peak_working(p, w):
    """The numbers met on the way to the best count."""
    covered, uncovered = w * (1 - p), (1 - w) * (1 - p)

    def gain(m):
        return (p + covered) ** m * uncovered - covered**m * (1 - covered)

    ratios = (1 - covered) / uncovered, 1 + p / covered
    answer = stated((ratios, optimize.brentq(gain, 0, 20), peak(p, 0, w)))
    return [p, w, covered, uncovered, p + covered, answer]


def margins():
    """The last figures, in steps of 0.001, at which the mixed design meets its target."""
    plan = MIXED.reaching(0.8)[0]

    def edge(name, worst):
        return optimize.brentq(lambda x: device(plan, **{name: x}) - 0.8, GIVEN[name], worst)

    beta, beta_0, w = 1000 * np.array([edge("beta", 1), edge("beta_0", 0.1), edge("w", 0.5)])
    return math.floor(beta) / 1000, math.floor(beta_0) / 1000, math.ceil(w) / 1000


def the_opening():
    design, cost, reliability = INDEPENDENT.reaching(0.8)
    return [0.8, stated("units", sum(design), cost, reliability)]


def the_data():
    return [stated(*zip(GIVEN["p"], GIVEN["c"], GIVEN["c_second"])), 0.9]


def the_beta_factor():
    top, own = stage(0.9, 40, 0.1), 0.9**0.9
    shocked = [stage(0.9, m, 0.1) for m in range(1, 5)]
    assert top < stage(0.9, 2)
    enough = [top - R <= 0.1 * (1 - top) for R in shocked].index(True) + 1
    return [
        [0.1, top, own, 1 - shocked[1], 0.1 * 0.1, 0.9 * 0.1, 0.01 + 0.09**2],
        stated(*((m, (1 - own) ** m, R, stage(0.9, m)) for m, R in enumerate(shocked, 1))),
        stated("times", (1 - shocked[3]) / 0.1**4),
        stated(0.1 * (1 / top - 1), math.log(0.1 * (1 / top - 1), 1 - own), enough),
    ]


def coverage():
    assert stage(0.9, 8, 0, 0.8) < 0.9  # the question on the slider has an answer
    return [
        [peak_working(0.9, w) for w in (0.99, 0.9)],
        stated(*((m, stage(0.9, m, 0, 0.99), stage(0.9, m, 0, 0.9)) for m in range(1, 5))),
    ]


def the_optimum():
    first, cost, _ = INDEPENDENT.reaching(0.8)
    bare = math.prod(GIVEN["p"])
    (moved,) = [x for x in range(6, 41) if SHOCKS.within(x)[0] != INDEPENDENT.within(x)[0]]
    assert list(np.subtract(BOTH.within(20)[0], INDEPENDENT.within(20)[0])) == [-1, 1, -1]
    return [
        [0.9, 0.1, 0.99, device(first, w=1), device(first), BOTH.reliability.max()],
        stated(*((p**0.1, 1 - p**0.9, m, stage(p, m, 0.1)) for p, m in zip(GIVEN["p"], first))),
        [bare, device((40, 40, 40), w=1), math.log(0.9, bare), stated("independent", 0.8, first)],
        [stated("shocks", "budget", moved), stated("coverage", *BOTH.within(40)[:2])],
        stated("shocks", cost, SHOCKS.reaching(0.8)[1]),
    ]


def diversity():
    spared = 0.9 ** (0.1 - 0.02)
    pays = [x for x in range(6, 41) if MIXED.within(x)[2] > BOTH.within(x)[2] + 1e-9]
    return [
        [0.9, 0.02, 0.9**0.02, spared, [1 - stage(0.9, m, 0.1) / 0.9**0.02 for m in (1, 2)]],
        [stage(0.9, counts, 0.1, 1, 0.02) for counts in (2, 3, (1, 1), (2, 1))],
        [stated("target", MIXED.reaching(0.8)[1]), stated("budget", pays[0])],
    ]


def the_decision():
    plan, cost, reliability = MIXED.reaching(0.8)
    first, second = zip(*plan)
    assert second == (1, 1, 1)
    assert math.prod(stage(p, peak(p, 0.1, 0.99), 0.1, 0.99) for p in GIVEN["p"]) < 0.8
    design, separated, _ = Designs(beta=0.05).reaching(0.8)
    return [
        [0.8, 0.001, device((4, 2, 4)), stated(first, cost, reliability), stated(margins())],
        [stated(*MIXED.reaching(0.85)[1:]), stated(design, separated, cost - separated)],
    ]


def the_exercises():
    pump, valve = math.exp(-0.1), 0.95
    q, fails = 1 - pump, 1 - stage(pump, 3, 0.05)
    short = 1 - 0.99 / valve**0.1
    assert valve ** (2 / 38) > 0.995  # with one shock fewer
    two, three = (1 - stage(0.9, m, 0.1) for m in (2, 3))
    changes = [{"beta": 0.05}, {"w": 0.999}, {"beta": 0.05, "w": 0.999}]

    def pair(t, beta):
        return stage(math.exp(-t), 2, beta)

    return {
        "three pumps": [
            [0.0001, 0.05, 0.1, q, pump**0.05, 1 - pump**0.05, 1 - pump**0.95, fails, 1 - fails],
            [0.05 * q, (0.95 * q) ** 3, 0.05 * q + (0.95 * q) ** 3, q**3, fails / q**3],
            [0.1 * 0.05, 0.1 * 0.95],
        ],
        "the valves": [
            [valve, 0.1, 0.9, 0.99, 0.995, valve**0.1, 1 - valve**0.9, stage(valve, 2)],
            [short, math.log(short, 1 - valve**0.9)],
        ],
        "the best count": [peak_working(0.8, 0.95), stage(0.8, peak(0.8, 0, 0.95), 0, 0.95)],
        "two needed": [
            [0.9, 0.1, 0.9**0.9, 0.9**0.1],
            [0.9**b * stats.binom.sf(1, m, 0.9 ** (1 - b)) for b in (0, 0.1) for m in (2, 3)],
        ],
        "a diesel pump": [0.9, 0.1, two, three, 1 - three / two],
        "two cures": [0.8, 0.05, 0.999, [stated(*Designs(**x).reaching(0.8)) for x in changes]],
        "a pair in time": [
            [0.1, 0.001, [integrate.quad(pair, 0, 40, (b,))[0] for b in (0, 0.1)]],
            [about(1 - pair(0.001, b)) for b in (0, 0.1)],
        ],
    }


def test_the_numbers_in_the_prose():
    parts = the_opening, the_data, the_beta_factor, coverage, the_optimum, diversity, the_decision
    groups = {part.__name__: part() for part in parts}
    assert CHAPTER.unexplained_numbers(groups | the_exercises()) == []


OTHER_FIGURES = {"beta": 0.3, "beta_0": 0.1, "w": 0.9, "target": 0.45, "p_single": 0.99}
FOURTH_STAGE = {
    "p": [0.9, 0.8, 0.95, 0.85],
    "c": [2, 3, 1.5, 4],
    "c_second": [2.5, 3, 4, 5],
    "room": 4,
    "target": 0.96,
    "high_target": 0.93,
    "budgets": [15, 30],
}


@pytest.fixture(scope="module", params=[OTHER_FIGURES, FOURTH_STAGE], ids=["figures", "stages"])
def found(request):
    return CHAPTER.run("\n".join(f"{name} = {value}" for name, value in request.param.items()))


def test_other_data_flow_through(found):
    data = {name: found[name] for name in GIVEN}
    plan, cost, reliability = Designs(makes=2, **data).reaching(found["target"])
    assert (tuple(found["plan"]), int(found["best"].used["cost"])) == (plan, cost)
    assert found["best"].reliability == pytest.approx(reliability)
    assert found["peak"] == peak(found["p_single"], data["beta"], data["w"])
    for name, (beta, w) in found["models"].items():
        designs = Designs(**data | {"beta": beta, "w": w})
        for budget in found["budgets"]:
            assert found["best_within"](name, budget)[2] == designs.within(budget)[0]
    out_of_reach = math.prod(data["p"]) ** data["beta"] < found["high_target"]
    assert ("proven optimal" not in found["printed"]) == out_of_reach


def test_no_shocks_and_perfect_coverage_give_the_independent_design():
    found = CHAPTER.run("beta, beta_0, w = 0, 0, 1")
    design, cost, _ = INDEPENDENT.reaching(0.8)
    assert found["plan"] == [(m, 0) for m in design] and found["best"].used["cost"] == cost


def test_the_functions_on_a_readers_data(found):
    for p, beta, w in product([0.3, 0.9, 0.999], [0, 0.2], [0.4, 0.8, 0.999]):
        assert found["best_count"](p, beta, w) == peak(p, beta, w)
        assert found["reliability"](p, 3, beta, w) == pytest.approx(stage(p, 3, beta, w))
        three_makes = stage(p, (2, 1, 2), beta, w, beta / 4)
        assert found["diverse"](p, (2, 1, 2), beta, beta / 4, w) == pytest.approx(three_makes)
    for name, *arguments in [
        ("reliability", 90, 2),
        ("reliability", 0.9, 2.5),
        ("reliability", 0.9, 2, math.nan),
        ("best_count", 0.9, 0.1, 1),
        ("diverse", 0.9, (1, 1), 0.1, 0.2),
        ("diverse", 0.9, (2, -1), 0.1, 0.02),
    ]:
        with pytest.raises(ValueError, match=r"must|need"):
            found[name](*arguments)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ("p = [0.5, 0.7]", "one entry each"),
        ("beta = 10", "0 <= beta < 1"),
        ("target = 0.9", "two makes give at most"),
        ("beta_0 = 0.2", "a part of beta"),
        ("budgets = [5]", "at least 6"),
    ],
)
def test_data_that_make_no_problem_are_refused(change, message):
    with pytest.raises(ValueError, match=message):
        CHAPTER.run(change)
