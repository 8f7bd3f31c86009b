"""Chapter 19: its certificates against other methods, its refusals, and its prose."""

import math
from functools import cache, partial
from itertools import pairwise, product
from types import SimpleNamespace

import mpmath
import numpy as np
import pytest
from chapter import Chapter, stated
from scipy import optimize

CHAPTER = Chapter(19)
SPRINKLERS = [(0.2, 2, 1), (2, 6, 10), (0.5, 3, 4)]
FIVE = ([2.33, 1.45, 0.541, 8.05, 1.95], [1, 2, 3, 4, 2], [7, 8, 8, 6, 9], (110, 175, 200))
MIXED = ([2.5, 1.45, 0.541, 0.541, 2.1], [2, 4, 5, 8, 4], [3.5, 4, 4, 3.5, 4.5], (180, 175, 100))
TURBINE = ([1, 2.3, 0.3, 2.3], [1, 2, 3, 2], [6, 6, 8, 7], (250, 400, 500))
STANDARD = {  # the data, the paths, the best counts and the best reliability
    "series": (FIVE, [{0, 1, 2, 3, 4}], [(3, 2, 2, 3, 3)], "0.9316823879"),
    "series-parallel": (MIXED, [{0, 1}, {2, 4}, {3, 4}], [(2, 2, 2, 2, 4)], "0.9999766491"),
    "bridge": (FIVE, [{0, 1}, {2, 3}, {0, 4, 3}, {2, 4, 1}], [(3, 3, 2, 4, 1)], "0.9998896376"),
    "overspeed": (TURBINE, [{0, 1, 2, 3}], [(5, 5, 4, 6), (5, 6, 4, 5)], "0.9999546747"),
}
OTHER_PARAMETERS = [
    "budget, most_weight, most_units, worst, finest = 90, 27, 3, 0.75, 0.95",
    """
stages = {"a": (0.4, 1, 2), "b": (1, 5, 3), "c": (0.7, 2, 4), "d": (0.3, 4, 1)}
routes = [["a", "b"], ["a", "c", "d"]]
budget, most_weight, most_units = 70, 17, 3
""",
]


@cache
def run(changes):
    return SimpleNamespace(**CHAPTER.run(changes))


@pytest.fixture
def page():
    """The chapter's functions, and its results that depend on no parameter."""
    return run(OTHER_PARAMETERS[0])


def by_states(paths, fails):
    """The chance of failure, as a sum over every state of the stages."""
    total = 0
    for up in product([False, True], repeat=len(fails)):
        if not any(all(up[i] for i in path) for path in paths):
            total = total + math.prod(1 - F if works else F for works, F in zip(up, fails))
    return total


def local_optimum(paths, cost, m, budget, low, high):
    """The least F and its p for fixed counts, by a local solver that works in ln q."""
    found = optimize.minimize(
        lambda x: math.log(by_states(paths, np.exp(x * m))),
        np.full(len(m), math.log(1 - low) - 0.01),
        method="SLSQP",
        bounds=[(math.log(1 - x), math.log(1 - low)) for x in np.broadcast_to(high, len(m))],
        constraints={"type": "ineq", "fun": lambda x: 1 - cost(1 - np.exp(x), m) / budget},
        options={"ftol": 1e-13, "maxiter": 300},
    )
    p = 1 - np.exp(found.x)
    return (math.exp(found.fun) if cost(p, m) <= budget * (1 + 1e-10) else math.inf), p


def fitted_optimum(rows, paths, budget, counts, low=0.6, high=0.999):
    a, c, _ = np.transpose(rows)

    def cost(p, m):
        return m @ (c + a / (1 - p))

    found = [(*local_optimum(paths, cost, np.array(m), budget, low, high), m) for m in counts]
    return min(found, key=lambda design: design[0])


def fitting_counts(rows, most_weight, most_units):
    every = product(range(1, most_units + 1), repeat=len(rows))
    return [m for m in every if sum(k * row[2] for k, row in zip(m, rows)) <= most_weight]


@pytest.mark.parametrize("changes", OTHER_PARAMETERS, ids=["other limits", "a network"])
def test_other_parameters_flow_through(changes):
    page = run(changes)
    rows, names = list(page.stages.values()), list(page.stages)
    paths = [{names.index(name) for name in route} for route in page.routes]
    counts = fitting_counts(rows, page.most_weight, page.most_units)
    F, _, m = fitted_optimum(rows, paths, page.budget, counts, page.worst, page.finest)
    assert page.best.proven and tuple(page.best.m) == m
    assert page.best.floor <= F * (1 + 1e-9) and math.isclose(page.best.F, F, rel_tol=2e-6)
    assert page.plain.floor <= F
    assert page.order == pytest.approx(page.best.p, abs=1e-3)


def test_rounding_does_not_spoil_an_order_for_very_good_units():
    page = run("budget, finest, most_weight = 20000, 0.99999, 15")
    ordered = by_states([{0, 1, 2}], (1 - page.order) ** page.best.m)
    assert page.best.F <= ordered < 1.1 * page.best.F


# The four standard problems


@pytest.mark.parametrize("name", STANDARD)
def test_a_standard_problem_is_certified(page, name):
    (a, v, w, (V, C, W)), paths, counts, reliability = STANDARD[name]
    result = page.solved[name]
    assert result.proven and 0 < result.F - result.floor < 1e-9
    assert tuple(result.m) in counts and f"{1 - result.F:.10f}" == reliability

    def cost(p, m):
        return np.sum(np.multiply(a, 1e-5) * (-1000 / np.log(p)) ** 1.5 * (m + np.exp(m / 4)))

    p, m = np.array(result.p), np.array(result.m)
    assert cost(p, m) <= C and m**2 @ v <= V and m * np.exp(m / 4) @ w <= W and p.min() >= 0.5
    assert math.isclose(by_states(paths, (1 - p) ** m), result.F, rel_tol=1e-13)
    for m in counts:
        F, _ = local_optimum(paths, cost, np.array(m), C, 0.5, 1 - 1e-6)
        assert result.floor <= F and math.isclose(F, result.F, rel_tol=1e-8)


@pytest.mark.parametrize("name", STANDARD)
def test_rounding_loses_no_list_of_counts(page, name):
    (_, v, w, (V, _, W)), *_ = STANDARD[name]
    m = np.array(list(product(range(1, 11), repeat=len(v))))
    weights = (m * np.exp(m / 4) @ w)[m**2 @ v <= V]
    assert abs(weights - W).min() > 1e-6
    assert len(page.standard[name].counts) == (weights < W).sum()


def test_the_quoted_overspeed_figure_is_out_of_reach(page):
    assert 1 - page.solved["overspeed"].floor < 0.99995468 - 5e-9


def test_the_lines_lie_beneath_the_costs_in_fifty_digits(page):
    """Boxes of all widths, down to those in which rounding outweighs the sag."""
    rng = np.random.default_rng(0)
    q = 10 ** rng.uniform(-5.5, -0.31, (4, 100))
    low, high = 1 - q, 1 - q / (1 + 10 ** rng.uniform(-14, 0.3, q.shape))
    m = rng.integers(1, 11, q.shape)
    lines = page.lines_beneath(page.standard["overspeed"], m, low, high)
    with mpmath.workdps(50):
        for place, share in product(np.ndindex(q.shape), (0, 0.25, 0.5, 0.75, 1)):
            k, share = int(m[place]), mpmath.mpf(share)
            ends = [(1 - mpmath.mpf(p[place])) ** k for p in (low, high)]
            p = 1 - mpmath.root(ends[0] * (1 - share) + ends[1] * share, k)
            price = mpmath.mpf(f"{TURBINE[0][place[0]]}e-5") * (-1000 / mpmath.log(p)) ** 1.5
            line = (1 - share) * float(lines[0][place]) + share * float(lines[1][place])
            assert line <= price * (k + mpmath.exp(mpmath.mpf(k) / 4))


# A reader's own curves


def power(a, b, p, m):
    return m * a / (1 - p) ** b


def step(size, at, p, m):
    return np.where(p > at, size, 0)


def slope(size, at, p, m):
    return size / (1 + np.exp((at - p) / 0.01))


def concave(size, at, p, m):
    return m * size * np.sqrt(np.maximum(p - at, 0))


def random_problem(page, seed):
    rng = np.random.default_rng(seed)
    paths = [[{0, 1}], [{0, 1, 2}], [{0}, {1}], [{0}, {1, 2}], [{0, 1}, {0, 2}, {1, 2}]][seed % 5]
    n = len(set().union(*paths))
    shapes = [step] * n if n == 3 else [rng.choice([slope, concave]), step]
    return page.Problem(
        smooth=[partial(power, *rng.uniform([0.3, 0.5], [2, 1.5])) for _ in range(n)],
        extra=[partial(shape, *rng.uniform([0, 0.6], [12, 0.9])) for shape in shapes],
        counts=list(product([1, 2], repeat=n)),
        paths=paths,
        budget=n * rng.uniform(8, 25),
        low=0.55,
        high=0.97,
    )


def stage_cost(problem, i, p, m):
    return problem.smooth[i](p, m) + problem.extra[i](p, m)


def best_on_a_grid(problem):
    """Try a grid for all stages but the last, which takes the best that the rest leave it."""
    n, best = len(problem.smooth), math.inf
    fine = np.linspace(problem.low, problem.high, 20001)
    p = np.meshgrid(*[fine[:: 1 if n == 2 else 100]] * (n - 1))
    for m in problem.counts:
        left = problem.budget - sum(stage_cost(problem, i, p[i], m[i]) for i in range(n - 1))
        last = np.searchsorted(stage_cost(problem, n - 1, fine, m[-1]), left, side="right") - 1
        F = by_states(problem.paths, [(1 - x) ** k for x, k in zip([*p, fine[last]], m)])
        best = min(best, F[last >= 0].min(initial=math.inf))
    return best


@pytest.mark.parametrize("seed", range(20))
def test_curves_that_are_not_convex_against_a_grid(page, seed):
    problem = random_problem(page, seed)
    on_grid = best_on_a_grid(problem)
    full, stopped = page.certify(problem), page.certify(problem, work_limit=200)
    assert full.proven and 0.97 * on_grid <= full.F <= on_grid * (1 + 1e-6)
    assert not stopped.proven and stopped.floor < stopped.F * (1 - 1e-6)
    for result in (full, stopped):
        design = list(zip(result.p, result.m))
        assert result.floor <= min(on_grid, full.F)
        assert sum(stage_cost(problem, i, *x) for i, x in enumerate(design)) <= problem.budget
        assert all(problem.low <= p <= problem.high for p in result.p)
        assert math.isclose(by_states(problem.paths, [(1 - p) ** m for p, m in design]), result.F)


@pytest.mark.parametrize("budget", [6, 11, 19, 30, 200])
def test_a_catalogue_against_enumeration(page, budget):
    """Whole prices, so that the best design may spend the budget exactly."""
    grades, paths = {0.8: 2, 0.95: 5, 0.99: 12}, [{0, 1}, {0, 2}]
    counts = list(product([1, 2], repeat=3))
    F = min(
        by_states(paths, (1 - np.array(p)) ** m)
        for p, m in product(product(grades, repeat=3), counts)
        if np.dot([grades[x] for x in p], m) <= budget
    )
    problem = page.Problem([page.free] * 3, [page.starter] * 3, counts, paths, budget, 0.7, 0.99)
    result = page.certify(problem)
    assert result.proven and result.floor <= F and math.isclose(result.F, F, rel_tol=2e-6)


def test_a_curve_whose_base_is_free_is_accepted(page):
    """Chapter 6's curve is a difference, which loses its digits near the base."""

    def above_base(p, m):
        return m * (1 / -np.log(p) - 1 / -np.log(0.9))

    curves = [above_base, partial(power, 1, 1)]
    problem = page.Problem(curves, [page.free] * 2, [(3, 1)], [{0, 1}], 30, 0.9, 0.999)
    result = page.certify(problem, tolerance=1e-9)
    assert result.proven and result.floor <= best_on_a_grid(problem) <= 1.001 * result.F


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"smooth": [lambda p, m: 1 / p] * 3}, "stage 0: its cost falls"),
        ({"extra": [lambda p, m: np.where(abs(p - 0.9) < 0.002, 0, 1)] * 3}, "falls"),
        ({"smooth": [partial(step, 1, 0.9)] * 3}, "not convex"),
        ({"smooth": [partial(slope, 5, 0.9)] * 3}, "not convex"),
        ({"extra": [lambda p, m: np.where(p > 0.9, np.nan, 0)] * 3}, "finite"),
        ({"extra": [lambda p, m: p - 1] * 3}, "not negative"),
        ({"budget": 5}, "no feasible design: the cheapest costs"),
        ({"counts": []}, "no feasible design: no counts"),
        ({"counts": [(1, 1)]}, "need 3 entries"),
        ({"counts": [(1, 0, 1)]}, "whole numbers"),
        ({"counts": [(1, 1.5, 1)]}, "whole numbers"),
        ({"paths": [{1}, {2, 3}]}, "stages 0 to 2"),
        ({"paths": [[0], [1, 2]]}, "must be a set"),
        ({"budget": math.nan}, "positive and finite"),
        ({"high": 1}, "low <= high < 1"),
        ({"low": [0.5, 0.6]}, "one number each"),
    ],
)
def test_a_bad_problem_is_refused(page, change, message):
    with pytest.raises(ValueError, match=message):
        page.certify(page.site._replace(**change))


@pytest.mark.parametrize("option", [{"tolerance": 0}, {"work_limit": 10}])
def test_a_bad_option_is_refused(page, option):
    with pytest.raises(ValueError, match=next(iter(option))):
        page.certify(page.site, **option)


def test_a_stock_part_is_found_on_the_curve_that_the_chapter_advises(page):
    def at_least_as_good(p, m):
        return np.where(p <= 0.95, np.minimum(1 / (1 - p), 3), 1 / (1 - p))

    problem = page.Problem([page.free], [at_least_as_good], [[1]], [{0}], 10, 0.5, 0.99)
    result = page.certify(problem)
    assert result.proven and result.p == pytest.approx([0.95])


@pytest.mark.parametrize(
    ("p", "quoted"), [(0.9999987654, "0.99999877"), (0.79999999, "0.8000"), (0.89999, "0.8999")]
)
def test_a_quoted_reliability_keeps_its_digits_and_its_price(page, p, quoted):
    problem = page.site._replace(extra=[lambda p, m: np.where(p >= 0.9, 15, 0)])
    assert page.as_quoted(problem, np.array([p]), np.array([1])) == [quoted]


def test_a_stopped_search_says_so(page):
    assert page.printed.count("Not proven") == 1


# The prose


def two_stages(first, second):
    fails = [(2 / first) ** 2, (4 / second) ** 2]
    return [*fails, by_states([{0, 1}], fails)]


def by_hand():
    halfway = np.add(two_stages(10, 14), two_stages(16, 20))[:2] / 2
    middle = np.array([2, 4]) / np.sqrt(halfway)
    sags = [13, 17] - middle
    money = list(product([10, 16], [14, 20]))
    F = np.array([two_stages(*x)[2] for x in money])
    over = np.sum(money, axis=1) - 2 * sags.sum() - 30
    peak = optimize.linprog([-1, 0], np.column_stack([np.ones(4), -over]), F).x
    fitted = [2 / (20 / m - 3) for m in (1, 2, 3)]

    def floors(*ends):
        return stated(*((low, high, two_stages(high, 30 - low)) for low, high in pairwise(ends)))

    return {
        "one stage": [stated(*((m, 8 / m, m / 8, (m / 8) ** m) for m in range(1, 5))), 8 / math.e],
        "the plain bound": [0.5, two_stages(10, 20), floors(4, 10, 16, 22)],
        "the priced bound": [
            [halfway, middle, sags, 2 * sags.sum(), 0.004],
            stated(*zip(money, F, over, F + 0.004 * over)),
        ],
        "twenty to spend": [
            [20 / (2 * math.e), [(m / 10, (m / 10) ** m) for m in (3, 4)], 1 - 4 / 10],
            [[q**m for m, q in enumerate(fitted, 1)], 1 - fitted[1]],
        ],
        "other powers": [0.5, [1 - math.exp(-1 / b) for b in (0.5, 2)]],
        "four pieces": [two_stages(12, 18), floors(4, 7, 10, 13, 16)],
        "other prices": [F, over, peak, [(nu, min(F + nu * over)) for nu in (0.001, 0.008)]],
    }


def sprinklers(budget=150, pump=0.999):
    """The least F and its p for the best counts, with a limit on the pump's reliability."""
    high = [0.999, pump, 0.999]
    return fitted_optimum(SPRINKLERS, [{0, 1, 2}], budget, [(4, 3, 4)], high=high)[:2]


def test_the_counts_survive_errors_in_the_curves(page):
    for i, factor in product(range(3), (0.75, 1.25)):
        smooth = [
            partial(page.fitted, a * (factor if k == i else 1), c)
            for k, (a, c, _) in enumerate(SPRINKLERS)
        ]
        assert page.certify(page.given._replace(smooth=smooth)).m == [4, 3, 4]


def the_sprinklers(page):
    counts, series = fitting_counts(SPRINKLERS, 50, 6), [{0, 1, 2}]
    least, p, m = fitted_optimum(SPRINKLERS, series, 150, counts)
    assert m == (4, 3, 4)
    a, c, _ = np.transpose(SPRINKLERS)
    order = np.floor(1000 * p) / 1000
    F = by_states(series, (1 - order) ** m)
    single = fitted_optimum(SPRINKLERS, series, 150, [(1, 1, 1)])[0]
    cheapest = min(by_states(series, 0.4 ** np.array(each)) for each in counts)
    (paid, (_, pump, _)), (unpaid, _) = sprinklers(140), sprinklers(pump=0.9)
    assert paid < unpaid < sprinklers(120)[0]
    assert sprinklers(page.enough)[0] <= 1e-4 < sprinklers(page.enough - 1)[0]
    assert page.chosen.m == [4, 3, 4]
    return {
        "the sprinklers": [stated(*SPRINKLERS), 0.6, 0.999],
        "what to buy": [
            [stated(*zip(m, order)), (c + a / (1 - order)) @ m, F, least],
            stated("single", single / F, sentence=True),
            stated("cheapest", cheapest / F, sentence=True),
        ],
        "tooling": [0.9, 0.1, 0.1**3, paid, pump, unpaid],
        "a target": [0.9999, 0.0001, stated("budget", page.enough)],
    }


def test_the_numbers_in_the_prose(page):
    quoted = 0.99995468
    groups = {
        "standard problems": [1.5, 0.5, math.exp(-5 / 2), quoted, 1 - page.solved["overspeed"].F],
        "a metaheuristic": 150 * 200,
    }
    assert CHAPTER.unexplained_numbers(groups | by_hand() | the_sprinklers(page)) == []
