"""Chapter 1 of the thesis: lifetimes and structures."""

import sympy as sp

import relkit as rk
from relkit.reproduction.matching import Claim, Formula, Results

t, x, s, lam, sigma, R, R1, R2, R3 = sp.symbols("t x s lam sigma R R1 R2 R3", positive=True)


def _general() -> Results:
    """The general identities, tried on a law whose hazard is not constant."""
    law = rk.standby(rk.Exponential(lam), rk.Exponential(lam))
    hazard = sp.simplify(law.hazard(x))
    names = {"t": t, "x": x, "s": s, "f": sp.Lambda(x, sp.simplify(law.density(x)))}
    names |= {"R": sp.Lambda(x, law.reliability(x)), "Z": sp.Lambda(x, hazard)}
    works, life = Formula(law.reliability(t), names), Formula(law.mttf(), names)
    rate = Formula(hazard.subs(x, t), names)
    return {
        "Section 1.3": {f"eq. 1.{k}": works for k in (2, 3, 4)}
        | {f"eq. 1.{k}": life for k in (5, 6, 7)}
        | {f"eq. 1.{k}": rate for k in (8, 9)}
        | {"eq. 1.1": Formula(law.unreliability(t), names)}
    }


def _laws() -> Results:
    """Section 1.4: the exponential and logistic lifetimes."""
    exponential, logistic = rk.Exponential(lam), rk.Logistic(lam, sigma)
    names = {"t": t, "lam": lam, "sigma": sigma, "a": sp.pi / sp.sqrt(3)}
    substituted = 1 + sp.exp(-(x - lam) / logistic.scale)
    ends = substituted.subs(x, 0), sp.limit(substituted, x, sp.oo)
    excess = rk.Logistic(10**4).mttf() - 10**4
    return {
        "Section 1.4.1": {
            "R(t)": Formula(exponential.reliability(t), names),
            "Z(t)": Formula(sp.simplify(exponential.hazard(t)), names),
            "MTTF": Formula(rk.series(exponential).mttf(), names),
        },
        "Section 1.4.2": {
            "R(t)": Formula(logistic.reliability(t), names),
            "Z(t), first line": Formula(logistic.hazard(t), names),
            "Z(t)": Formula(logistic.hazard(t), names),
            "limits of u": Claim(ends == (1, sp.oo), f"u runs from {ends[0]} to {ends[1]}"),
            "MTTF": Formula(logistic.mttf(), names),
            "MTTF for large λ": Claim(abs(excess) < 1e-9, f"MTTF - λ = {excess:.1g} at λ = 10000"),
        },
    }


def _structures() -> Results:
    """Section 1.5, with its general formulas tried at three units and two groups."""
    n, m = 3, 2
    names = {"R": R, "R1": R1, "R2": R2, "R3": R3, "n": n, "m": m}
    systems = {
        "series": rk.series(R1, R2, R3),
        "series, equal units": rk.series(*[R] * n),
        "parallel": rk.parallel(R1, R2, R3),
        "parallel, equal units": rk.parallel(*[R] * n),
        "series-parallel": rk.series(*[rk.parallel(R1, R2, R3)] * m),
        "series-parallel, equal units": rk.series(*[rk.parallel(*[R] * n)] * m),
        "parallel-series": rk.parallel(*[rk.series(R1, R2, R3)] * m),
        "parallel-series, equal units": rk.parallel(*[rk.series(*[R] * n)] * m),
    }
    # In a series-parallel system every minimal path meets every minimal cut just once.
    bridge = rk.Network(["AC", "BD", "AED", "BEC"], 0.9)
    shared = max(len({*p} & {*c}) for p in bridge.path_sets() for c in bridge.cut_sets())
    evidence = f"a minimal path and a minimal cut of the bridge share {shared} parts"
    found = {name: Formula(system.reliability(), names) for name, system in systems.items()}
    return {"Section 1.5": {**found, "complex system": Claim(shared > 1, evidence)}}


def recompute() -> Results:
    return _general() | _laws() | _structures()
