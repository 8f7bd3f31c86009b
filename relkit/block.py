"""What lifetimes and structures have in common: R, F, f, the hazard and the MTTF."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from relkit.checks import as_decimal, is_symbolic, probability


class Logs(NamedTuple):
    """A block's state at some times, in a form that survives far into the tails."""

    works: np.ndarray  # ln R
    fails: np.ndarray  # ln F
    hazard: np.ndarray


@cache
def time_symbol() -> Any:
    import sympy as sp

    return sp.Dummy("t", positive=True)


def _checked_times(t: Any) -> np.ndarray:
    try:
        times = np.asarray(t, dtype=float)
    except (TypeError, ValueError):
        raise ValueError(f"t must be a number or an array, not {t!r}") from None
    if (bad := times[~(times >= 0) | np.isinf(times)]).size:
        raise ValueError(f"t must be a finite time, 0 or more, not {bad[0]}")
    return times


class Block:
    """Anything that works or fails: a lifetime, or a structure of blocks.

    The time ``t`` may be a number, an array or a sympy symbol. It can be left out
    if nothing in the block depends on time.
    """

    _timed = True
    _symbolic = False

    def reliability(self, t: Any = None) -> Any:
        """R(t), the probability of working throughout [0, t]."""
        return self._measure("reliability", t)

    def unreliability(self, t: Any = None) -> Any:
        """F(t) = 1 - R(t), computed so that a tiny value keeps its digits."""
        return self._measure("unreliability", t)

    def density(self, t: Any = None) -> Any:
        """f(t) = -R'(t), the density of the time of failure."""
        return self._measure("density", t)

    def hazard(self, t: Any = None) -> Any:
        """h(t) = f(t) / R(t), the failure rate among the survivors."""
        return self._measure("hazard", t)

    def mttf(self) -> Any:
        """The mean time to failure: the integral of R(t) from 0 to infinity."""
        if not self._timed:
            raise ValueError(
                "an MTTF needs a block that depends on time, such as Exponential(1000)"
            )
        if self._symbolic:
            import sympy as sp

            t = time_symbol()
            area = sp.integrate(sp.expand(self._formula(t)), (t, 0, sp.oo))
            return sp.simplify(area)
        with np.errstate(all="ignore"):
            return self._area()

    def _formula(self, t: Any) -> Any:
        """R(t) as a sympy expression."""
        raise NotImplementedError

    def _logs(self, t: np.ndarray) -> Logs:
        raise NotImplementedError

    def _landmarks(self) -> np.ndarray:
        """Times so close together that R is smooth between them, until it dies out."""
        raise NotImplementedError

    def _chances(self, t: Any) -> tuple[Any, Any]:
        """R and F, neither found by subtracting the other from 1."""
        logs = self._logs(t)
        return np.exp(logs.works), np.exp(logs.fails)

    def _measure(self, name: str, t: Any) -> Any:
        if t is None and self._timed and not self._symbolic:
            raise ValueError(f"this block depends on time: call {name}(t)")
        if self._symbolic or is_symbolic(t):
            return self._symbolic_measure(name, t)
        times = _checked_times(0.0 if t is None else t)
        with np.errstate(all="ignore"):
            if name in ("reliability", "unreliability"):
                value = self._chances(times)[name == "unreliability"]
            else:
                logs = self._logs(times)
                alive = np.exp(logs.works) if name == "density" else 1.0
                value = np.where(alive == 0, 0.0, logs.hazard * alive)
        if times.ndim:
            return np.broadcast_to(value, times.shape).astype(float)
        return value.item() if isinstance(value, np.ndarray | np.generic) else value

    def _symbolic_measure(self, name: str, t: Any) -> Any:
        import sympy as sp

        time = time_symbol()
        value = works = sp.sympify(self._formula(time))
        if name == "unreliability":
            value = 1 - works
        elif name != "reliability":
            value = -works.diff(time) / (works if name == "hazard" else 1)
        if t is None or is_symbolic(t):
            return value.subs(time, self._own_time() if t is None else t)
        if (times := _checked_times(t)).ndim == 0:
            return value.subs(time, t)
        values = [value.subs(time, moment) for moment in times.flat]
        kind = object if value.free_symbols - {time} else float
        return np.array(values, dtype=kind).reshape(times.shape)

    def _own_time(self) -> Any:
        import sympy as sp

        return sp.Symbol("t", positive=True)

    def _area(self) -> float:
        edges = np.unique(np.append(self._landmarks(), 0.0))
        edges = edges[(edges >= 0) & (edges < 1e307)]
        if self._chances(np.array(edges[-1] * 2))[0] > 1e-290:
            return np.inf
        # Gauss-Legendre on each panel, halving the panels until the sum settles.
        nodes, weights = np.polynomial.legendre.leggauss(8)
        previous = np.inf
        for _ in range(8):
            half = np.diff(edges) / 2
            middles = edges[:-1] + half
            works = self._chances(middles[:, None] + half[:, None] * nodes)[0]
            area = float(half @ (works @ weights))
            if abs(area - previous) <= 1e-10 * area:
                return area
            previous, edges = area, np.union1d(edges, middles)
        raise ValueError("the integral of R(t) does not settle: R is too abrupt")


class Fixed(Block):
    """A probability, or a sympy expression in which a symbol named t is time."""

    def __init__(self, value: Any) -> None:
        self.value = value
        self._symbolic = is_symbolic(value)
        symbols = value.free_symbols if self._symbolic else ()
        self._times = [symbol for symbol in symbols if symbol.name == "t"]
        self._timed = bool(self._times)
        if not symbols:
            probability(value, "a block's reliability")

    def __repr__(self) -> str:
        return str(self.value)

    def _own_time(self) -> Any:
        return self._times[0] if self._times else super()._own_time()

    def _formula(self, t: Any) -> Any:
        return self.value.subs(self._times[0], t) if self._timed else self.value

    def _chances(self, t: Any) -> tuple[Any, Any]:
        if isinstance(self.value, float) or np.ndim(t):
            return float(self.value), float(1 - as_decimal(self.value))
        return self.value, 1 - self.value

    def _logs(self, t: np.ndarray) -> Logs:
        works, fails = (np.full(t.shape, float(p)) for p in self._chances(t))
        return Logs(np.log(works), np.log(fails), np.zeros(t.shape))

    def _landmarks(self) -> np.ndarray:
        return np.array([])


def as_block(value: Any) -> Block:
    return value if isinstance(value, Block) else Fixed(value)
