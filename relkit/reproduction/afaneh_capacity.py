"""Chapter 3 of the thesis: capacity under a reliability constraint.

The thesis gives no numbers, so claims are tried at b = 1 and B = 1.5 on [50, 150].
"""

import numpy as np
import sympy as sp
from scipy import stats
from scipy.stats.distributions import rv_frozen

import relkit as rk
from relkit.reproduction.matching import Claim, Formula, Results

x, Q, b, B, lam, mu, l, w, sigma, theta, late = sp.symbols(
    "x Q b B lam mu l w sigma theta late", positive=True
)
a = sp.pi / sp.sqrt(3)
NAMES = {str(symbol): symbol for symbol in (x, Q, b, B, lam, mu, l, sigma, theta)}
NAMES |= {"u": l + w, "r": 1 - late, "a": a}
UNIFORM = stats.uniform(50, 100)


def _logistic(sd: float) -> rv_frozen:
    return stats.logistic(100, sd / float(a))


def _plan(demand: rv_frozen, reliability: float = 0, penalty: float = 1.5) -> rk.CapacityPlan:
    return rk.plan_capacity(demand, 1, penalty, reliability)


def _marginal_costs(demand: rv_frozen) -> np.ndarray:
    levels = np.linspace(_plan(demand).implied_reliability, 1 - 1e-9, 21)
    return np.array([_plan(demand, r).marginal_cost for r in levels])


def _convex(demand: rv_frozen) -> Claim:
    bends = np.diff(_marginal_costs(demand), 2)
    count = f"{(bends > 0).sum()} of {len(bends)}"
    return Claim((bends > 0).all(), f"above r1, {count} second differences are positive")


def _model() -> Results:
    """Eqs 1 to 10, tried on exponential demand, which the thesis does not use."""
    shift = sp.Symbol("shift", real=True)
    density = sp.exp(-x / mu) / mu
    shortfall = sp.integrate((x + shift - Q) * density, (x, Q - shift, sp.oo))
    cost, excess = b * Q + B * shortfall, shortfall - late * (mu + shift)
    marginal = (cost + lam * excess).diff(shift).subs(shift, 0)
    shortfall, cost, excess = (e.subs(shift, 0) for e in (shortfall, cost, excess))
    names = NAMES | {"S": shortfall, "T": sp.integrate(density, (x, Q, sp.oo))}

    law, step = stats.expon(scale=100), 1e-4
    slack, tight = _plan(law, 0.1), _plan(law, 0.9)
    moved = [_plan(stats.expon(d, 100), 0.9).expected_cost for d in (-step, step)]
    slope = (moved[1] - moved[0]) / (2 * step)
    residual = 1 - law.sf(tight.capacity) * (1.5 + tight.multiplier)
    served = 1 - law.expect(lambda d: d - tight.capacity, lb=tight.capacity) / 100
    bend, fall = sp.simplify(shortfall.diff(Q, 2)), sp.simplify(excess.diff(Q))
    growth = sp.limit(cost, Q, sp.oo)
    return {
        "Section 3.2": {
            "eq. 1": Claim(
                abs(slope - tight.marginal_cost) < 1e-6,
                f"{tight.marginal_cost:.6f}, and {slope:.6f} by a finite difference",
            ),
            "eq. 2": Formula(cost, names),
            "eq. 3": Claim(abs(served - 0.9) < 1e-7, f"r = 0.9 serves {served:.6f} of the demand"),
            "convexity": Claim(bend.is_positive, f"the shortfall's second derivative is {bend}"),
            "bounds of C": Claim(
                growth == sp.oo and sp.simplify(cost).is_positive,
                f"C is positive and tends to {growth}",
            ),
            "eq. 4": Claim(abs(residual) < 1e-9, f"dL/dQ = {abs(residual):.0g} at the optimum"),
            "eq. 5": Claim(
                slack.multiplier == 0 < tight.multiplier,
                f"λ = {slack.multiplier:g} at r = 0.1, and {tight.multiplier:.4g} at r = 0.9",
            ),
            "slope of H": Claim(fall.is_negative, f"dH/dQ = {fall}"),
            "eq. 6": Formula(cost.diff(Q), names),
            "eq. 7": Formula(fall, names),
            "eq. 8": Formula((cost + lam * excess).diff(Q), names),
            "eq. 9": Formula(-shortfall.diff(Q), names),
            "eq. 10": Formula(marginal, names),
        }
    }


def _solved(reach: sp.Expr, capacity: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The multiplier and the marginal cost at a capacity, from eqs 8 and 10."""
    chance, unknown = reach.subs(Q, capacity), sp.Dummy()
    (multiplier,) = sp.solve(b - chance * (B + unknown), unknown)
    return multiplier, sp.simplify(chance * (B + multiplier) - late * multiplier)


def _uniform() -> Results:
    """Eqs 11 to 18, derived from the uniform density, and what is claimed of them."""
    reach, mean = sp.integrate(1 / w, (x, Q, l + w)), sp.integrate(x / w, (x, l, l + w))
    shortfall = sp.integrate((x - Q) / w, (x, Q, l + w))
    (free,) = sp.solve(b - B * reach, Q)
    implied = sp.factor(1 - shortfall.subs(Q, free) / mean)
    gap, ratio = sp.symbols("gap ratio", positive=True)
    bound = l + w - sp.solve(sp.factor(shortfall.subs(Q, l + w - gap)) - late * mean, gap)[0]
    (ratio_at,) = sp.solve(implied.subs(b, ratio * B) - (1 - late), ratio)
    multiplier, marginal = _solved(reach, bound)
    joint = sp.simplify(marginal.subs(late, sp.factor(1 - implied)))
    curve = _marginal_costs(UNIFORM)
    lowest, middle = int(curve.argmin()), len(curve) // 2
    rise, end = sp.factor(implied.diff(B)), sp.limit(marginal, late, 0)
    capacities = [_plan(UNIFORM, penalty=p).capacity for p in (1.001, 1.5, 1000)]
    bend = sp.simplify(marginal.diff(late, 2))
    formulas = {
        "eq. 11": reach,
        "eq. 12": free,
        "eq. 13": implied,
        "eq. 14": ratio_at,
        "eq. 15": bound,
        "eq. 16": _solved(reach, free)[1],
        "eq. 17": multiplier,
        "eq. 18, working": marginal,
        "eq. 18": marginal,
    }
    claims = {
        "b near B": Claim(free.subs(b, B) == l, f"Q* = {free.subs(b, B)} at b = B"),
        "range of Q*": Claim(
            all(50 < q < 150 for q in capacities), f"{capacities[0]:.5g} to {capacities[-1]:.5g}"
        ),
        "r1 and B": Claim(rise.is_positive, f"dr1/dB = {rise}"),
        "MC1 at r1": Claim(joint == b, f"MC1 = {joint} there"),
        "MC1 convex": Claim(bend.is_positive, f"its second derivative is {bend}"),
        "MC1 falls and rises": Claim(0 < lowest < len(curve) - 1, f"least {curve.min():.4f}"),
        "MC1 asymmetric": Claim(
            lowest != middle, f"least at {lowest / (2 * middle):.0%} of the way"
        ),
        "MC1 near r = 1": Claim(end == b, f"the limit is {end}"),
    }
    derived = {name: Formula(formula, NAMES) for name, formula in formulas.items()}
    return {"Section 3.3, uniform": {**derived, **claims}}


def _logistic_results() -> Results:
    """Eqs 19 to 24, and the comparison of the two laws in section 3.4."""
    reach = rk.Logistic(theta, sigma).reliability(Q)
    free = sp.solve(b - B * reach, Q)[0]
    multiplier, marginal = _solved(reach, Q)
    wide = _logistic(25)

    def truncated(sd: float, share: np.ndarray) -> np.ndarray:
        law = _logistic(sd)
        return law.ppf(law.cdf(50) + share * (law.cdf(150) - law.cdf(50)))

    ratios = np.arange(0.005, 1, 0.01)

    def rule(capacities: np.ndarray | list[float]) -> np.ndarray:
        return np.sign(UNIFORM.isf(ratios) - capacities) == np.sign(0.5 - ratios)

    plain = rule([_plan(wide, penalty=1 / ratio).capacity for ratio in ratios])
    cut = np.array([rule(truncated(sd, 1 - ratios)) for sd in (5, 25, 100)])
    spreads = [truncated(sd, ratios).std() for sd in (5, 25, 100)]
    change = [
        _plan(_logistic(20), penalty=p).capacity - _plan(_logistic(10), penalty=p).capacity
        for p in (1.5, 3)
    ]
    changes = (
        f"doubling σ from 10 moves Q* by {change[0]:+.2f} at B = 1.5, {change[1]:+.2f} at B = 3"
    )
    return {
        "Section 3.3, logistic": {
            "bounded": Claim(wide.sf(150) == 0, f"P(X > u) = {wide.sf(150):.4f} at σ = 25"),
            "eq. 19": Formula(rk.Logistic(theta, sigma).density(x), NAMES),
            "eq. 20": Formula(reach, NAMES),
            "eq. 21": Formula(free, NAMES),
            "eq. 22": Formula(_solved(reach, free)[1], NAMES),
            "eq. 23": Formula(multiplier, NAMES),
            "eq. 24": Formula(marginal, NAMES),
        },
        "Section 3.4": {
            "variance": Claim(
                max(spreads) < UNIFORM.isf(ratios).std(),
                f"truncated, the sd is at most {max(spreads):.1f} for σ up to 100",
            ),
            "rule, truncated": Claim(cut.all(), f"right in {cut.sum()} of {cut.size} cases"),
            "rule, eq. 19": Claim(
                plain.all(), f"wrong for {(~plain).sum()} of 100 ratios at σ = 25"
            ),
            "result 1, uniform": _convex(UNIFORM),
            "result 1, logistic": _convex(_logistic(10)),
            "result 2": Claim(change[0] * change[1] < 0, changes),
            "result 3": Claim(change[0] < 0 < change[1], changes),
        },
    }


def recompute() -> Results:
    return _model() | _uniform() | _logistic_results()
