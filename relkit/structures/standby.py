"""Cold standby: the lifetimes of the units add up.

If the first unit has density f and fails at u, the second must last the rest:

    R(t) = R_1(t) + integral over 0 < u < t of f_1(u) R_2(t - u).

Equal exponential units have a closed form, the Erlang law. Any others are joined in
pairs by this convolution, which scipy integrates in logarithms to keep the tails.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import scipy

from relkit.block import Block, Logs, Onset
from relkit.deferred import sp
from relkit.lifetimes import Exponential
from relkit.structures.decisions import leading_term

if TYPE_CHECKING:
    from relkit.block import Scalar

_MOST_KINDS = 4  # beyond this the integrals nest three deep


@dataclass
class _Erlang(Block):
    """Equal exponential units: the system lives while fewer than all have failed."""

    mean: Scalar
    units: int

    def formula(self, t: sp.Expr) -> sp.Expr:
        wear = t / self.mean
        return sp.exp(-wear) * sum(wear**k / sp.factorial(k) for k in range(self.units))

    def logs(self, t: np.ndarray) -> Logs:
        special, wear = scipy.special, t / self.mean
        terms = [special.xlogy(k, wear) - special.gammaln(k + 1) for k in range(self.units)]
        total, fails = special.logsumexp(terms, axis=0), special.gammainc(self.units, wear)
        works = np.where(fails < 0.5, np.log1p(-fails), total - wear)
        return Logs(works, np.log(fails), np.exp(terms[-1] - total) / self.mean)

    def onset(self) -> Onset:
        log_size = -self.units * math.log(self.mean) - math.lgamma(self.units + 1)
        return Onset(float(np.exp(log_size)), self.units)


def _log_works(block: Block, t: np.ndarray) -> np.ndarray:
    return block.log_works(t) if isinstance(block, _Sum) else block.logs(t).works


def _log_fails(block: Block, t: np.ndarray) -> np.ndarray:
    return block.log_fails(t) if isinstance(block, _Sum) else block.logs(t).fails


def _log_density(block: Block, t: np.ndarray) -> np.ndarray:
    if isinstance(block, _Sum):
        return block.log_density(t)
    logs = block.logs(t)
    return logs.works + np.log(logs.hazard)


def _log_dead_on_arrival(block: Block) -> float:
    """ln F(0). A logistic unit can have failed before it starts."""
    return _log_fails(block, np.zeros(1))[0]


@dataclass
class _Sum(Block):
    """Two lifetimes end to end. R, F and f are each an integral, so each has a method."""

    first: Block
    second: Block

    def formula(self, t: sp.Expr) -> sp.Expr:
        u = sp.Dummy("u", positive=True)
        first = self.first.formula(u)
        taken_over = -first.diff(u) * self.second.formula(t - u)
        return (
            first.subs(u, t)
            + (1 - first.subs(u, 0)) * self.second.formula(t)
            + sp.integrate(sp.expand(taken_over), (u, 0, t))
        )

    def logs(self, t: np.ndarray) -> Logs:
        chunks = np.array_split(t.ravel(), t.size // 32 + 1)  # to bound the memory
        works, fails, density = (
            np.concatenate([method(chunk) for chunk in chunks]).reshape(t.shape)
            for method in (self.log_works, self.log_fails, self.log_density)
        )
        works = np.where(fails < -1, np.log1p(-np.exp(fails)), works)
        if (t == 0).any():
            density = np.where(t == 0, np.log(self.onset().density), density)
        return Logs(works, fails, np.exp(density - works))

    def log_works(self, t: np.ndarray) -> np.ndarray:
        return np.logaddexp(self._after_first(_log_works, t), _log_works(self.first, t))

    def log_fails(self, t: np.ndarray) -> np.ndarray:
        return self._after_first(_log_fails, t)

    def log_density(self, t: np.ndarray) -> np.ndarray:
        total, dead = self._after_first(_log_density, t), _log_dead_on_arrival(self.second)
        if dead > -np.inf:
            total = np.logaddexp(total, dead + _log_density(self.first, t))
        return total

    def _after_first(
        self, measure: Callable[[Block, np.ndarray], np.ndarray], t: np.ndarray
    ) -> np.ndarray:
        """The second unit's measure at t - u, summed over the first's failures at u <= t."""

        def integrand(u: np.ndarray, end: np.ndarray) -> np.ndarray:
            # Folded in half, so that whatever is singular lies at u = 0.
            early = _log_density(self.first, u) + measure(self.second, end - u)
            late = _log_density(self.first, end - u) + measure(self.second, u)
            return np.maximum(np.logaddexp(early, late), -1e300)

        found = scipy.integrate.tanhsinh(
            integrand, 0, t / 2, args=(t,), log=True, minlevel=4, rtol=-25
        )
        if np.any((found.error > found.integral - 12) & (found.integral > -700)):
            raise ValueError("these lifetimes are too sharply peaked to add up")
        total = np.where(t > 0, np.real(found.integral), -np.inf)
        dead = _log_dead_on_arrival(self.first)
        if dead > -np.inf:
            total = np.logaddexp(total, dead + measure(self.second, t))
        return total

    def onset(self) -> Onset:
        """Both units fail early, or one does and the other was dead on arrival."""
        first, second = self.first.onset(), self.second.onset()
        power = first.power + second.power
        # The convolution of two powers of t is a beta integral.
        share = (power + 1) * scipy.special.beta(first.power + 1, second.power + 1)
        size, lowest = leading_term(
            [
                (first.size * second.size * share, power),
                (first.size * np.exp(_log_dead_on_arrival(self.second)), first.power),
                (second.size * np.exp(_log_dead_on_arrival(self.first)), second.power),
            ]
        )
        return Onset(float(size), float(lowest))


def _end_to_end(units: list[Block]) -> Block:
    half = len(units) // 2
    if half == 0:
        return units[0]
    return _Sum(_end_to_end(units[:half]), _end_to_end(units[half:]))


class Standby(Block):
    """The result of :func:`standby`."""

    def __init__(self, blocks: tuple[Block, ...]) -> None:
        """Check the units, and join them in as few convolutions as possible."""
        for block in blocks or [None]:
            if not (isinstance(block, Block) and block.depends_on_time):
                raise ValueError(f"standby needs lifetimes, such as Exponential(1000), not {block}")
        self.blocks = blocks
        self.symbolic = any(block.symbolic for block in blocks)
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

    def mttf(self) -> Scalar:
        return sum(block.mttf() for block in self.blocks)

    def formula(self, t: sp.Expr) -> sp.Expr:
        return self._total.formula(t)

    def logs(self, t: np.ndarray) -> Logs:
        return self._total.logs(t)

    def onset(self) -> Onset:
        return self._total.onset()

    def landmarks(self) -> np.ndarray:
        shares = np.linspace(0, 1, 65)
        return np.sum([np.quantile(b.landmarks().clip(0), shares) for b in self.blocks], axis=0)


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
