"""The decision diagram for "are two terminals connected?", without listing paths.

The parts are swept in order. All that matters about those already seen is which of
the junctions on the sweep's front they have connected to each other.
"""

from collections.abc import Hashable, Sequence

import networkx as nx
import numpy as np

from relkit.structures.decisions import FAILED, MOST_NODES, ROOT, WORKS, Layer

_MOST_STATES = 3_000_000
_WIDEST_FRONT = 120  # group labels are int8


def _sweep_order(joins: Sequence[set], source: Hashable) -> list[int]:
    """Breadth first from the source, which keeps the front narrow."""
    graph = nx.Graph()
    graph.add_node(source)
    for junctions in joins:
        nx.add_star(graph, sorted(junctions))
    rank = {j: i for i, j in enumerate(nx.bfs_tree(graph, source))}
    return sorted(
        range(len(joins)), key=lambda part: sorted(rank.get(j, len(rank)) for j in joins[part])
    )


def _distinct(states: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Name each group after its first column, and merge the equal states."""
    width, count = states.shape
    first = np.empty((int(states.max(initial=0)) + 1) * count, dtype=np.int8)
    places = states.astype(np.intp) * count + np.arange(count)
    for column in reversed(range(width)):
        first[places[column]] = column
    states = first[places]
    key = np.zeros(count, dtype=np.int64)
    for column in range(2, width):
        if key.max(initial=0) > 2**55:
            key = np.unique(key, return_inverse=True)[1]
        key = key * (column + 1) + states[column]
    keys, node = np.unique(key, return_inverse=True)
    example = np.empty(len(keys), dtype=np.intp)
    example[node] = np.arange(count)
    return states[:, example], node


def connection_layers(joins: Sequence[set[int]], source: int, sink: int) -> list[Layer]:
    """Layers for parts of which part i, when it works, connects ``joins[i]``."""
    order = _sweep_order(joins, source)
    last_use = {j: step for step, part in enumerate(order) for j in joins[part]}
    # states[c, s] is the group of column c in state s. Columns 0 and 1 only remember
    # the terminals' groups; the others are the junctions on the front.
    front, states = [source, sink], np.array([[0], [1], [0], [1]], dtype=np.int8)
    layers, nodes = [], 0
    for step, part in enumerate(order):
        count = states.shape[1]
        for junction in sorted(joins[part] - set(front)):
            states = np.vstack([states, np.full(count, len(states), dtype=np.int8)])
            front.append(junction)
        nodes += count
        if count > _MOST_STATES or nodes > MOST_NODES or len(front) > _WIDEST_FRONT:
            raise ValueError(
                "this network is too densely meshed to evaluate exactly; "
                "the limit is about a 12 by 12 grid"
            )
        joined = states.copy()
        groups = [states[2 + front.index(j)] for j in joins[part]]
        for group in groups[1:]:
            joined = np.where(states == group, groups[0], joined)
        staying = [i for i, j in enumerate(front) if last_use.get(j, -1) > step]
        front = [front[i] for i in staying]
        both = np.hstack([states, joined])[[0, 1, *(i + 2 for i in staying)]]
        connected = both[0] == both[1]
        undecided = ~connected & (both[2:] == both[0]).any(0)
        undecided &= (both[2:] == both[1]).any(0)
        child = np.where(connected, WORKS, FAILED).astype(np.int32)
        states, node = _distinct(both[:, undecided])
        child[undecided] = node + ROOT
        down, up = (np.insert(c, 0, [FAILED, WORKS]) for c in np.split(child, 2))
        layers.append(Layer(part, down, up))
    return layers
