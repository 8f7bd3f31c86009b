"""The decision diagram for "are two terminals connected?", without listing paths.

A part, when it works, connects some junctions. The parts are swept in order, and the
*front* is the junctions that touch both a part already seen and one still to come.
Later parts meet the earlier ones only there. So all that matters about the past is the
*state*: which junctions of the front are connected to each other and to the terminals.
Equal states are merged, and the work grows with the width of the graph, not its size.

A layer's states are the columns of one array. Rows 0 and 1 hold the group of each
terminal, and each further row the group of one junction on the front.
"""

from collections.abc import Sequence

import numpy as np

from relkit.deferred import nx
from relkit.structures.decisions import FAILED, MOST_NODES, ROOT, WORKS, Layer

_MOST_STATES = 3_000_000
_WIDEST_FRONT = 120  # group labels are int8
_SOURCE, _SINK, _FRONT = 0, 1, 2  # rows of the states


def _sweep_order(joins: Sequence[set[int]], source: int) -> list[int]:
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
    """The different states, and the index among them of each one given."""
    rows, count = states.shape
    # Name each group after its first row, so that equal states look equal.
    first_row = np.empty((int(states.max(initial=0)) + 1) * count, dtype=np.int8)
    places = states.astype(np.intp) * count + np.arange(count)
    for row in reversed(range(rows)):
        first_row[places[row]] = row
    states = first_row[places]
    # Pack each state into one integer, renumbering before that could overflow.
    key = np.zeros(count, dtype=np.int64)
    for row in range(_FRONT, rows):
        if key.max(initial=0) > 2**55:
            key = np.unique(key, return_inverse=True)[1]
        key = key * (row + 1) + states[row]
    keys, node = np.unique(key, return_inverse=True)
    example = np.empty(len(keys), dtype=np.intp)
    example[node] = np.arange(count)
    return states[:, example], node


def _merged(states: np.ndarray, rows: Sequence[int]) -> np.ndarray:
    """The states after the groups of these rows have been connected."""
    joined = states
    for row in rows[1:]:
        joined = np.where(states == states[row], states[rows[0]], joined)
    return joined


def _next_nodes(outcomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The next layer's states, and the node to which each outcome leads."""
    connected = outcomes[_SOURCE] == outcomes[_SINK]
    undecided = ~connected
    for terminal in (_SOURCE, _SINK):  # one that has left the front is cut off for good
        undecided &= (outcomes[_FRONT:] == outcomes[terminal]).any(axis=0)
    nodes = np.where(connected, WORKS, FAILED).astype(np.int32)
    states, index = _distinct(outcomes[:, undecided])
    nodes[undecided] = index + ROOT
    return states, nodes


def connection_layers(joins: Sequence[set[int]], source: int, sink: int) -> list[Layer]:
    """Layers for parts of which part i, when it works, connects ``joins[i]``."""
    order = _sweep_order(joins, source)
    last_use = {j: step for step, part in enumerate(order) for j in joins[part]}
    front = [source, sink]
    states = np.array([[_SOURCE], [_SINK], [_SOURCE], [_SINK]], dtype=np.int8)
    layers, total = [], 0
    for step, part in enumerate(order):
        count = states.shape[1]
        for junction in sorted(joins[part] - set(front)):
            states = np.vstack([states, np.full(count, len(states), dtype=np.int8)])
            front.append(junction)
        total += count
        if count > _MOST_STATES or total > MOST_NODES or len(front) > _WIDEST_FRONT:
            raise ValueError(
                "this network is too densely meshed to evaluate exactly; "
                "the limit is about a 12 by 12 grid"
            )
        if_up = _merged(states, [_FRONT + front.index(j) for j in joins[part]])
        staying = [i for i, j in enumerate(front) if last_use.get(j, -1) > step]
        front = [front[i] for i in staying]
        rows = [_SOURCE, _SINK, *(_FRONT + i for i in staying)]
        states, nodes = _next_nodes(np.hstack([states, if_up])[rows])
        down, up = (np.insert(half, 0, [FAILED, WORKS]) for half in np.split(nodes, 2))
        layers.append(Layer(part, down, up))
    return layers
