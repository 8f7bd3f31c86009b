"""A structure as a decision diagram: ask of one part after another "does it work?"

Every structure is evaluated this way. A node stands for all the answers so far that
leave the same question open. In each layer node 0 is "the system has failed" and
node 1 is "the system works".
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from relkit.block import Logs

FAILED, WORKS, ROOT = 0, 1, 2
MOST_NODES = 40_000_000
MOST_SETS = 200_000


class Layer(NamedTuple):
    part: int
    down: np.ndarray  # for each node, the next layer's node if the part fails
    up: np.ndarray  # and if it works


def _layer(part: int, down: Iterable[int], up: Iterable[int]) -> Layer:
    return Layer(part, np.array([FAILED, WORKS, *down]), np.array([FAILED, WORKS, *up]))


def threshold_layers(needed: int, size: int) -> list[Layer]:
    """k-out-of-n: all that matters is how many more parts must work."""
    layers, lacking = [], [needed]
    for part in range(size):
        left = size - part - 1
        following = list(range(max(1, lacking[0] - 1), min(lacking[-1], left) + 1))
        node = {0: WORKS} | {k: i for i, k in enumerate(following, ROOT)}
        down, up = ([node.get(k - gain, FAILED) for k in lacking] for gain in (0, 1))
        layers.append(_layer(part, down, up))
        lacking = following
    return layers


def minimal(sets: Iterable[frozenset]) -> frozenset[frozenset]:
    kept: list[frozenset] = []
    for candidate in sorted(set(sets), key=len):
        if not any(map(candidate.issuperset, kept)):
            kept.append(candidate)
    return frozenset(kept)


def path_layers(paths: Iterable[frozenset[int]], order: Iterable[int]) -> list[Layer]:
    """Path sets: all that matters is what is left of each unbroken path."""
    layers, states = [], [minimal(paths)]
    for part in order:
        node: dict[frozenset, int] = {frozenset(): FAILED}
        node[frozenset([frozenset()])] = WORKS
        down, up = [], []
        for state in states:
            avoiding = frozenset(path for path in state if part not in path)
            shortened = [path - {part} for path in state - avoiding]
            needed = (p for p in avoiding if not any(map(p.issuperset, shortened)))
            down.append(node.setdefault(avoiding, len(node)))
            up.append(node.setdefault(frozenset([*shortened, *needed]), len(node)))
        layers.append(_layer(part, down, up))
        states = list(node)[ROOT:]
        if sum(map(len, states)) > 5 * MOST_SETS:
            raise ValueError("these paths overlap in too many ways: give a graph")
    return layers


def chance_of(end: int, layers: Sequence[Layer], chances: Sequence[tuple]) -> Any:
    """The probability of reaching FAILED or WORKS, from each part's (R, F)."""
    shape = np.broadcast_shapes(*(np.shape(works) for works, _ in chances))
    exact = not shape and not any(isinstance(r, float) for r, _ in chances)
    value = np.zeros((2, *shape), dtype=object if exact else float)
    value[end] = 1
    for part, down, up in reversed(layers):
        works, fails = (p if exact else np.asarray(p, float) for p in chances[part])
        value = value[up] * works + value[down] * fails
        value[end] = 1
    return value[ROOT] if exact else np.minimum(value[ROOT], 1.0)


def logs_of(layers: Sequence[Layer], parts: Sequence[Logs]) -> Logs:
    """ln R, ln F and the hazard of the system, from those of its parts."""
    works = np.zeros((2, *parts[0].works.shape))
    fails, hazard = works.copy(), works.copy()
    works[FAILED] = fails[WORKS] = -np.inf

    def weighted(weight: np.ndarray, rate: np.ndarray) -> np.ndarray:
        return np.where(weight > 0, weight * rate, 0.0)

    for index, down, up in reversed(layers):
        part = parts[index]
        via_up, via_down = part.works + works[up], part.fails + works[down]
        # Among the surviving systems, the shares in which this part is up and down.
        share_up = 1 / (1 + np.exp(via_down - via_up))
        share_down = 1 / (1 + np.exp(via_up - via_down))
        critical = share_up * -np.expm1(works[down] - works[up])
        hazard = (
            weighted(share_up, hazard[up])
            + weighted(share_down, hazard[down])
            + weighted(critical, part.hazard)
        )
        fails = np.logaddexp(part.works + fails[up], part.fails + fails[down])
        works = np.where(fails < -1, np.log1p(-np.exp(fails)), np.logaddexp(via_up, via_down))
    return Logs(works[ROOT], fails[ROOT], hazard[ROOT])


def minimal_sets(end: int, layers: Sequence[Layer]) -> list[frozenset[int]]:
    """The least sets of parts that decide for WORKS (paths) or for FAILED (cuts)."""
    found: list[set[frozenset[int]]] = [set(), set()]
    found[end] = {frozenset()}
    for part, down, up in reversed(layers):
        without, with_it = (down, up) if end == WORKS else (up, down)
        below, found, total = found, [], 0
        for a, b in zip(without, with_it):
            # In a coherent system a set that is not minimal here is in both branches.
            found.append(below[a] | {s | {part} for s in below[b] - below[a]})
            if (total := total + len(found[-1])) > MOST_SETS:
                raise ValueError(f"there are too many sets to list: over {MOST_SETS}")
    return list(found[ROOT])
