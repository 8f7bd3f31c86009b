"""Structures that are neither series nor parallel: graphs and path sets."""

from collections.abc import Hashable, Iterable, Mapping
from functools import cached_property
from itertools import islice
from typing import Any

from relkit.checks import listing
from relkit.structures import decisions
from relkit.structures.blocks import Structure
from relkit.structures.decisions import FAILED, WORKS, Layer

_MOST_PATHS = 10_000


class Network(Structure):
    """A system that works if all the parts of at least one path work.

    A part may lie on several paths, and is the same physical part on each.

    Parameters
    ----------
    paths : list of lists
        The names of the parts on each working path.
    blocks : dict or block, optional
        Each part's block, by name, or one block for all of them. By default each
        part's reliability is a sympy symbol with the part's name.

    Attributes
    ----------
    parts : tuple
        The names of the parts.

    Examples
    --------
    >>> bridge = Network(["AC", "BD", "AED", "BEC"], 0.9)
    >>> round(bridge.reliability(), 5)
    0.97848
    >>> bridge.cut_sets()
    [('A', 'B'), ('C', 'D'), ('A', 'D', 'E'), ('C', 'B', 'E')]
    """

    def __init__(self, paths: Iterable[Iterable[Hashable]], blocks: Any = None) -> None:
        self._paths = [tuple(path) for path in paths]
        if not self._paths or not all(self._paths):
            raise ValueError("a network needs at least one path, and no empty path")
        self._graph: Any = None
        self._fill([part for path in self._paths for part in path], blocks)

    def _fill(self, names: list[Hashable], blocks: Any) -> None:
        self.parts = tuple(dict.fromkeys(names))
        if blocks is None:
            import sympy as sp

            blocks = {part: sp.Symbol(str(part)) for part in self.parts}
        elif not isinstance(blocks, Mapping):
            blocks = dict.fromkeys(self.parts, blocks)
        if missing := [part for part in self.parts if part not in blocks]:
            raise ValueError(f"no reliability is given for {listing(missing)}")
        super().__init__([blocks[part] for part in self.parts])

    @classmethod
    def from_graph(
        cls,
        graph: Any,
        source: Hashable,
        sink: Hashable,
        blocks: Any = None,
        *,
        parts_on: str = "edges",
    ) -> "Network":
        """A system that works while ``source`` is connected to ``sink``.

        Parameters
        ----------
        graph : networkx graph, dict or list
            Any networkx graph, directed or not; a dict from each edge's name to its
            two ends; or a list of edges.
        source, sink : nodes of the graph
        blocks : dict or block, optional
            As for :class:`Network`. By default the graph's ``reliability``
            attributes are used, if it has any.
        parts_on : {"edges", "nodes"}
            What can fail. A part's name is its ``part`` attribute, or else the edge
            or node itself. With parts on nodes, a terminal is perfect unless it has
            an attribute or an entry in ``blocks``.

        Examples
        --------
        >>> import networkx as nx
        >>> grid = Network.from_graph(nx.grid_2d_graph(4, 4), (0, 0), (3, 3), 0.9)
        >>> round(grid.reliability(), 9)
        0.97504635
        """
        from relkit.structures.graphs import PartsGraph

        network = cls.__new__(cls)
        named = blocks if isinstance(blocks, Mapping) else {}
        network._graph = PartsGraph(graph, source, sink, parts_on, named)
        if blocks is None:
            blocks = network._graph.reliabilities or None
        network._fill(network._graph.names, blocks)
        return network

    def __repr__(self) -> str:
        return f"<Network of {len(self.parts)} parts: {listing(self.parts)}>"

    @cached_property
    def _layers(self) -> list[Layer]:  # type: ignore[override]
        if self._graph is None:
            paths = self._paths
        elif self._graph.can_be_swept:
            return self._graph.layers()
        else:
            paths = list(islice(self._graph.paths(), _MOST_PATHS + 1))
            if len(paths) > _MOST_PATHS:
                raise ValueError(
                    "a directed graph, or one that repeats a part, may have at most "
                    f"{_MOST_PATHS} paths"
                )
        index = {part: i for i, part in enumerate(self.parts)}
        # Parts that come at a like point of their paths are asked about together.
        places: list[list[float]] = [[] for _ in self.parts]
        for path in paths:
            for position, part in enumerate(path):
                places[index[part]].append((position + 0.5) / len(path))
        order = list(index.values())
        if sum(map(len, paths)) > 2 * len(index):
            order.sort(key=lambda i: sum(places[i]) / max(len(places[i]), 1))
        sets = [frozenset(index[part] for part in path) for path in paths]
        return decisions.path_layers(sets, order)

    def _minimal_sets(self, end: int) -> list[tuple]:
        sets = [sorted(s) for s in decisions.minimal_sets(end, self._layers)]
        sets.sort(key=lambda s: (len(s), s))
        return [tuple(self.parts[i] for i in s) for s in sets]

    def path_sets(self) -> list[tuple]:
        """The minimal sets of parts whose working makes the system work."""
        return self._minimal_sets(WORKS)

    def cut_sets(self) -> list[tuple]:
        """The minimal sets of parts whose failure makes the system fail."""
        return self._minimal_sets(FAILED)

    def importance(self, t: Any = None) -> dict:
        r"""Each part's Birnbaum importance, :math:`\partial R/\partial R_i`.

        It is the probability that the system works with the part and fails without.
        """
        chances = [(b.reliability(t), b.unreliability(t)) for b in self.blocks]

        def failure_if(index: int, works: int) -> Any:
            given = [*chances[:index], (works, 1 - works), *chances[index + 1 :]]
            return decisions.chance_of(FAILED, self._layers, given)

        found = {p: failure_if(i, 0) - failure_if(i, 1) for i, p in enumerate(self.parts)}
        if self._symbolic:
            import sympy as sp

            return {part: sp.expand(value) for part, value in found.items()}
        return {p: float(v) if isinstance(v, float) else v for p, v in found.items()}
