"""Branch and bound on whole arrays of partial designs, in bounded memory.

Everything here minimises a *value*: -ln R in series, and 1 - R in a network.
"""

import math
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

TIE = 2e-13  # values this close, relatively, differ only by rounding
_MOST_NUMBERS = 25_000_000  # held in waiting partial designs
_BATCH_NUMBERS = 2_000_000  # made in one step


class Clock:
    """Says when to stop, and reports on a search that runs long."""

    def __init__(self, limit: float | None = None, progress: bool = False) -> None:
        self._start = time.monotonic()
        self._limit = math.inf if limit is None else limit
        self._next_report = 2.0 if progress else math.inf
        self._interrupted = False
        self.describe: Callable[[], str] = lambda: "no design yet"

    def expired(self) -> bool:
        elapsed = time.monotonic() - self._start
        if elapsed > self._next_report:
            self._next_report = elapsed + max(2.0, elapsed / 5)
            report = f"{elapsed:.0f} s: {self.describe()} (Ctrl-C keeps the best)"
            print(report, file=sys.stderr, flush=True)
        return self._interrupted or elapsed > self._limit

    @contextmanager
    def stopped_by_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C ends the search in good order; a second one raises."""

        def interrupt(*_: object) -> None:
            self._interrupted = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        ours = threading.current_thread() is threading.main_thread()
        ours = ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        if ours:
            signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)


class Best:
    """The best complete design so far. Of those that tie, it uses the least."""

    def __init__(self, worst: float) -> None:
        self.value = worst
        self.floor = 0.0  # proven: no design has a lower value
        self.proven = False
        self.use: list = []
        self._find_choice: Callable[[], np.ndarray] | None = None

    @property
    def found(self) -> bool:
        return self._find_choice is not None

    def choice(self) -> np.ndarray:
        """The option chosen in each stage."""
        assert self._find_choice is not None
        return self._find_choice()

    def offer(
        self, values: np.ndarray, uses: np.ndarray, choice: Callable[[int], np.ndarray]
    ) -> None:
        if not len(values) or (least := values.min()) > self.value * (1 + TIE):
            return
        tied = np.flatnonzero(values <= min(least, self.value) * (1 + TIE))
        if len(tied) > 1 and uses.shape[1]:
            tied = tied[np.lexsort(uses[tied].T[::-1])]
        winner, use = int(tied[0]), uses[tied[0]].tolist()
        if not self.found or least * (1 + TIE) < self.value or use < self.use:
            self.use, self._find_choice = use, lambda: choice(winner)
        self.value = min(float(least), self.value)

    def conclude(self, unexplored: float) -> None:
        """Take in the lowest bound among the partial designs that were left out."""
        self.floor = max(self.floor, min(unexplored, self.value))
        self.proven = unexplored == math.inf or unexplored > self.value * (1 + TIE)


class Partials(NamedTuple):
    """Designs with the first ``depth`` stages chosen."""

    value: np.ndarray
    use: np.ndarray
    bound: np.ndarray
    parent: np.ndarray
    option: np.ndarray
    depth: int = 0
    history: Any = None  # (parent, option, history) of the step before

    def only(self, kept: Any) -> "Partials":
        value, use, bound, parent, option, depth, history = self
        return Partials(
            value[kept], use[kept], bound[kept], parent[kept], option[kept], depth, history
        )

    @classmethod
    def root(cls, value: np.ndarray, use: np.ndarray, bound: float) -> "Partials":
        nothing = np.zeros(1, dtype=np.int32)
        return cls(value[None], use[None], np.array([bound]), nothing, nothing)

    def children(self, value: Any, use: Any, bound: Any, parent: Any, option: Any) -> "Partials":
        links = parent.astype(np.int32), option.astype(np.int32)
        history = (self.parent, self.option, self.history)
        return Partials(value, use, bound, *links, self.depth + 1, history)

    def trace(self, index: int) -> list[int]:
        """The options that led to one partial design."""
        options, step = [], (self.parent, self.option, self.history)
        while step[2] is not None:
            parent, option, step = step
            options.append(option[index])
            index = parent[index]
        return options[::-1]


def explore(
    root: Partials,
    extend: Callable[[Partials], Partials | None],
    growth: Sequence[int],
    best: Best,
    clock: Clock,
    width: int | None,
) -> None:
    """Extend partial designs until none is left, the most promising first.

    ``growth[d]`` is how many numbers one partial design of depth d turns into. With
    a ``width``, only so many go on at each step, and the rest are given up.
    """
    waiting, held, given_up = [(root, 0)], 0, math.inf
    while waiting:
        partials, held = waiting.pop()
        if partials.depth == len(growth) or not len(partials.bound):
            continue
        if clock.expired() and (best.found or width is None):
            waiting.append((partials, held))
            break
        space = min(_BATCH_NUMBERS, (_MOST_NUMBERS - held) // 16)
        size = min(max(space // growth[partials.depth], 1), width or space + 1)
        if len(partials.bound) > size:
            order = np.argpartition(partials.bound, size)
            if width:
                given_up = min(given_up, partials.bound[order[size]])
            else:
                rest = partials.only(order[size:])
                waiting.append((rest, held))
                held += rest.value.size + rest.use.size + 2 * len(rest.bound)
            partials = partials.only(np.sort(order[:size]))
        if (children := extend(partials)) is not None:
            waiting.append((children, held + len(partials.bound)))
    best.conclude(min([given_up, *(p.bound.min(initial=math.inf) for p, _ in waiting)]))


def undominated(value: np.ndarray, use: np.ndarray) -> np.ndarray:
    """Drop what another entry beats while differing in the first resource alone.

    With one resource that is all dominance. It takes just a sort.
    """
    if use.shape[1] <= 1:
        order = np.lexsort((value, *use.T))
        rank = value[order]
    else:
        order = value.argsort()
        rank = np.empty(len(value), dtype=np.int64)
        rank[order] = np.arange(len(value))
        order = order[np.lexsort(use[order].T)]
        others = use[order, 1:]
        # Each new group of equal other resources ranks below all earlier groups.
        group = np.append(0, (others[1:] != others[:-1]).any(axis=1).cumsum())
        rank = rank[order] - group[: len(order)] * len(value)
    kept = np.ones(len(order), dtype=bool)
    kept[1:] = rank[1:] < np.minimum.accumulate(rank)[:-1]
    return order[kept]


def pareto(value: np.ndarray, use: np.ndarray) -> np.ndarray:
    """The entries that no other beats on the value and on every resource."""
    left = undominated(value, use)
    if use.shape[1] <= 1:
        return left
    left = left[np.lexsort((*use[left].T, value[left]))]
    kept = []
    while len(left):
        leaders = left[:64]
        beats = np.arange(len(leaders))[:, None] < np.arange(len(left))
        for column in use.T:
            beats &= column[leaders, None] <= column[left]
        alive = np.logical_not(beats.any(axis=0))
        kept.append(leaders[alive[:64]])
        left = left[64:][alive[64:]]
    return np.concatenate([left, *kept])
