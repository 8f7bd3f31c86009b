"""Reads a graph whose edges or nodes are parts."""

from collections.abc import Hashable, Iterator, Mapping
from typing import Any

import networkx as nx

from relkit.checks import listing
from relkit.structures.connection import connection_layers
from relkit.structures.decisions import Layer


class PartsGraph:
    """A copy of the graph in which whatever can fail has a ``part`` attribute."""

    def __init__(
        self, graph: Any, source: Hashable, sink: Hashable, on: str, named: Mapping
    ) -> None:
        if on not in ("edges", "nodes"):
            raise ValueError(f'parts_on must be "edges" or "nodes", not {on!r}')
        if isinstance(graph, Mapping):
            graph = nx.MultiGraph([(*ends, {"part": p}) for p, ends in graph.items()])
        elif not isinstance(graph, nx.Graph):
            graph = nx.MultiGraph(list(graph))
        for terminal in (source, sink):
            if terminal not in graph:
                raise ValueError(f"{terminal!r} is not among the nodes {listing(graph)}")
        if source == sink or not nx.has_path(graph, source, sink):
            raise ValueError(f"no path leads from {source!r} to {sink!r}")
        self.graph = (nx.MultiDiGraph if graph.is_directed() else nx.MultiGraph)(graph)
        self.source, self.sink, self.on = source, sink, on
        self._places = self._name_edges(named) if on == "edges" else self._name_nodes(named)
        self.names = [data["part"] for _, data in self._places]
        self.reliabilities = {
            data["part"]: data["reliability"] for _, data in self._places if "reliability" in data
        }
        distinct = len(set(self.names)) == len(self.names)
        self.can_be_swept = distinct and not graph.is_directed()

    def _name_edges(self, named: Mapping) -> list[tuple[Any, dict]]:
        places = []
        for a, b, key, data in self.graph.edges(keys=True, data=True):
            backwards = not self.graph.is_directed() and (b, a) in named
            ends = (b, a) if backwards else (a, b)
            alone = self.graph.number_of_edges(a, b) == 1
            data.setdefault("part", ends if alone else (*ends, key))
            places.append(((a, b), data))
        return places

    def _name_nodes(self, named: Mapping) -> list[tuple[Any, dict]]:
        places = []
        for node, data in self.graph.nodes(data=True):
            marked = node in named or "part" in data or "reliability" in data
            if marked or node not in (self.source, self.sink):
                data.setdefault("part", node)
                places.append((node, data))
        if self.graph.has_edge(self.source, self.sink) and len(places) == len(self.graph) - 2:
            raise ValueError("an edge joins the two terminals, so nothing can fail")
        return places

    def paths(self) -> Iterator[tuple]:
        if self.on == "edges":
            for edges in nx.all_simple_edge_paths(self.graph, self.source, self.sink):
                yield tuple(self.graph.edges[edge]["part"] for edge in edges)
        else:
            part = nx.get_node_attributes(self.graph, "part")
            for nodes in nx.all_simple_paths(self.graph, self.source, self.sink):
                yield tuple(part[node] for node in nodes if node in part)

    def layers(self) -> list[Layer]:
        if self.on == "edges":
            number = {node: i for i, node in enumerate(self.graph)}
            joins = [{number[a], number[b]} for (a, b), _ in self._places]
            return connection_layers(joins, number[self.source], number[self.sink])
        # A working node connects the edges that meet in it, so edges are junctions.
        terminals = {self.source: 0, self.sink: 1}
        meeting = {n: {terminals[n]} if n in terminals else set() for n in self.graph}
        for junction, ends in enumerate(self.graph.edges(), 2):
            perfect = [terminals[n] for n in ends if "part" not in self.graph.nodes[n]]
            for node in ends:
                meeting[node].add(perfect[0] if perfect else junction)
        return connection_layers([meeting[node] for node, _ in self._places], 0, 1)
