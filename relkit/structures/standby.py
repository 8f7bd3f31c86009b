"""Cold standby: the lifetimes of the units add up."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from relkit.block import Block, Logs
from relkit.lifetimes import Exponential

_MOST_KINDS = 4  # beyond this the integrals nest three deep


@dataclass
class _Erlang(Block):
    """Equal exponential units: the system lives while fewer than all have failed."""

    mean: Any
    units: int

    def _formula(self, t: Any) -> Any:
        import sympy as sp

        wear = t / self.mean
        return sp.exp(-wear) * sum(wear**k / sp.factorial(k) for k in range(self.units))

    def _logs(self, t: np.ndarray) -> Logs:
        from scipy.special import gammainc, gammaln, logsumexp, xlogy

        wear = t / self.mean
        terms = [xlogy(k, wear) - gammaln(k + 1) for k in range(self.units)]
        total, fails = logsumexp(terms, axis=0), gammainc(self.units, wear)
        works = np.where(fails < 0.5, np.log1p(-fails), total - wear)
        return Logs(works, np.log(fails), np.exp(terms[-1] - total) / self.mean)


@dataclass
class _Sum(Block):
    """Two lifetimes end to end, by convolution."""

    first: Block
    second: Block

    def _formula(self, t: Any) -> Any:
        import sympy as sp

        u = sp.Dummy("u", positive=True)
        first = self.first._formula(u)
        taken_over = -first.diff(u) * self.second._formula(t - u)
        return (
            first.subs(u, t)
            + (1 - first.subs(u, 0)) * self.second._formula(t)
            + sp.integrate(sp.expand(taken_over), (u, 0, t))
        )

    def _logs(self, t: np.ndarray) -> Logs:
        chunks = np.array_split(t.ravel(), t.size // 32 + 1)  # to bound the memory
        works, fails, density = (
            np.concatenate([self._convolve(chunk, which) for chunk in chunks]) for which in range(3)
        )
        works = np.where(fails < -1, np.log1p(-np.exp(fails)), works)
        values = (works, fails, np.exp(density - works))
        return Logs(*(value.reshape(t.shape) for value in values))

    def _convolve(self, t: np.ndarray, which: int) -> np.ndarray:
        """The logarithm of R, F or f, for ``which`` = 0, 1 or 2."""
        from scipy.integrate import tanhsinh

        def ln(block: Block, at: np.ndarray, what: int) -> np.ndarray:
            if isinstance(block, _Sum):
                return block._convolve(at, what)
            logs = block._logs(at)
            return logs.works + np.log(logs.hazard) if what == 2 else logs[what]

        def integrand(u: np.ndarray, end: np.ndarray) -> np.ndarray:
            # Folded in half, so that whatever is singular lies at u = 0.
            early = ln(self.first, u, 2) + ln(self.second, end - u, which)
            late = ln(self.first, end - u, 2) + ln(self.second, u, which)
            return np.maximum(np.logaddexp(early, late), -1e300)

        found = tanhsinh(integrand, 0, t / 2, args=(t,), log=True, minlevel=4, rtol=-25)
        if np.any((found.error > found.integral - 12) & (found.integral > -700)):
            raise ValueError("these lifetimes are too sharply peaked to add up")
        total = np.where(t > 0, np.real(found.integral), -np.inf)
        # A logistic unit can be dead on arrival.
        dead = [ln(block, np.zeros(1), 1)[0] for block in (self.first, self.second)]
        if dead[0] > -np.inf:
            total = np.logaddexp(total, dead[0] + ln(self.second, t, which))
        if which == 2 and dead[1] > -np.inf:
            total = np.logaddexp(total, dead[1] + ln(self.first, t, 2))
        return np.logaddexp(total, ln(self.first, t, 0)) if which == 0 else total


def _end_to_end(units: list[Block]) -> Block:
    half = len(units) // 2
    if half == 0:
        return units[0]
    return _Sum(_end_to_end(units[:half]), _end_to_end(units[half:]))


class Standby(Block):
    def __init__(self, blocks: tuple[Block, ...]) -> None:
        for block in blocks or [None]:
            if not (isinstance(block, Block) and block._timed):
                raise ValueError(f"standby needs lifetimes, such as Exponential(1000), not {block}")
        self.blocks = blocks
        self._symbolic = any(block._symbolic for block in blocks)
        # Equal rates are pooled: the general formula divides by their difference.
        means = Counter(b.mean for b in blocks if isinstance(b, Exponential))
        kinds: list[Block] = [_Erlang(mean, count) for mean, count in means.items()]
        kinds += [b for b in blocks if not isinstance(b, Exponential)]
        if len(kinds) > _MOST_KINDS:
            raise ValueError(
                f"standby takes at most {_MOST_KINDS} lifetimes, not {len(kinds)}; "
                "equal exponential ones count as one"
            )
        self._total = _end_to_end(kinds)

    def __repr__(self) -> str:
        return f"standby({', '.join(map(repr, self.blocks))})"

    def mttf(self) -> Any:
        return sum(block.mttf() for block in self.blocks)

    def _formula(self, t: Any) -> Any:
        return self._total._formula(t)

    def _logs(self, t: np.ndarray) -> Logs:
        return self._total._logs(t)

    def _landmarks(self) -> np.ndarray:
        shares = np.linspace(0, 1, 65)
        return np.sum([np.quantile(b._landmarks().clip(0), shares) for b in self.blocks], axis=0)


def standby(*lifetimes: Block) -> Block:
    r"""Cold standby: one unit runs, and the spares do not age until their turn.

    The switch is perfect, so the lifetimes add. Two exponential units of rate
    :math:`\lambda` give :math:`R(t) = (1 + \lambda t)e^{-\lambda t}`. Up to four
    lifetimes can be given; equal exponential ones count as one.

    Examples
    --------
    >>> from relkit import Exponential
    >>> round(standby(Exponential(100), Exponential(100)).reliability(100), 4)
    0.7358
    """
    return Standby(lifetimes)
