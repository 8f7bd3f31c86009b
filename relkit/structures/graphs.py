"""Reads a graph whose edges or nodes are parts, and says what it leaves out."""

from __future__ import annotations

import re
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping, Sequence
from numbers import Integral
from typing import TYPE_CHECKING, TypeAlias

from relkit.block import Block
from relkit.checks import is_list, is_number, listing, warn
from relkit.deferred import is_symbolic, nx
from relkit.structures.connection import connection_layers
from relkit.structures.decisions import Layer

if TYPE_CHECKING:
    from relkit.block import Scalar

    Edge: TypeAlias = Sequence[object]
    GivenGraph: TypeAlias = nx.Graph | Mapping[Hashable, Edge] | Iterable[Edge]

Attributes: TypeAlias = dict[str, Hashable]


def _split_edge(edge: object) -> tuple[object, object, object, dict[str, object]]:
    """An edge's two ends, its third item if it has one, and its attributes."""
    items = list(edge) if is_list(edge) else []
    if isinstance(edge, str) and len(edge) == 2:
        items = [edge[0], edge[1]]
    attributes = {}
    if len(items) > 2 and isinstance(last := items[-1], Mapping):
        attributes = dict(last)
        items.pop()
    named = all(isinstance(item, Hashable) for item in items) and None not in items[:2]
    if len(items) not in (2, 3) or not named:
        raise ValueError(
            f"an edge must be two nodes, such as ('s', 'a') or ('s', 'a', 0.9), not {edge!r:.80}"
        )
    third = items[2] if len(items) == 3 else None
    if isinstance(third, str) and re.fullmatch(r"\s*0?[.,]\d+\s*", third):
        warn(f"{third!r} in the edge {edge!r} is text, so it is no reliability: use float()")
    return items[0], items[1], third, attributes


def _is_reliability(item: object) -> bool:
    """Whether an edge's third item is a reliability. Whole numbers may be keys."""
    if isinstance(item, Block) or is_symbolic(item):
        return True
    return is_number(item) and not isinstance(item, Integral)


def _from_edges(given: Mapping[Hashable, Edge] | Iterable[Edge]) -> nx.Graph:
    """A graph from a list of edges, or from a dict of them by name."""
    if isinstance(given, Mapping):
        edges = [_split_edge(edge) for edge in given.values()]
        for name, (*_, attributes) in zip(given, edges):
            attributes["part"] = name
    elif is_list(given):
        edges = [_split_edge(edge) for edge in given]
    else:
        raise ValueError(
            "the graph must be a networkx graph, a list of edges such as "
            f"[('s', 'a'), ('a', 't')], or a dict of them by name, not {given!r:.80}"
        )
    has_reliabilities = any(_is_reliability(third) for _, _, third, _ in edges)
    graph = nx.MultiGraph()
    for a, b, third, attributes in edges:
        is_reliability = has_reliabilities and (_is_reliability(third) or is_number(third))
        if is_reliability:
            attributes.setdefault("reliability", third)
        key = third
        if key is not None and graph.has_edge(a, b, key):
            if is_reliability or isinstance(given, Mapping):
                key = None  # a second link beside the first
            else:
                warn(f"the edge {(a, b, key)!r} is listed twice, and counts as one link")
        graph.add_edges_from([(a, b, key, attributes)])
    return graph


class PartsGraph:
    """A copy of the user's graph, in which whatever can fail has a ``part`` attribute.

    Attributes
    ----------
    graph : networkx.MultiGraph or networkx.MultiDiGraph
    source, sink : nodes of the graph
    on : {"edges", "nodes"}
        What can fail.
    names : list
        The part at each place that can fail. A part may be at several.
    """

    def __init__(
        self,
        graph: GivenGraph,
        source: Hashable,
        sink: Hashable,
        on: str,
        named: Collection[Hashable],
    ) -> None:
        """``named`` holds the parts for which the caller gives a block."""
        if not isinstance(on, str) or on not in ("edges", "nodes"):
            raise ValueError(f'parts_on must be "edges" or "nodes", not {on!r}')
        given = graph if isinstance(graph, nx.Graph) else _from_edges(graph)
        for terminal in (source, sink):
            if terminal not in given:
                raise ValueError(f"{terminal!r} is not among the nodes {listing(given)}")
        if source == sink or not nx.has_path(given, source, sink):
            raise ValueError(f"no path leads from {source!r} to {sink!r}")
        self.graph = (nx.MultiDiGraph if given.is_directed() else nx.MultiGraph)(given)
        self.source, self.sink, self.on = source, sink, on
        self._warn_of_perfect_places()
        self._places = self._name_edges(named) if on == "edges" else self._name_nodes(named)
        self.names = [attributes["part"] for attributes in self._places]

    def _warn_of_perfect_places(self) -> None:
        if self.on == "edges":
            other, given = "nodes", list(self.graph.nodes(data="reliability"))
        else:
            edges = self.graph.edges(data="reliability")
            other, given = "edges", [((a, b), value) for a, b, value in edges]
        ignored = [place for place, value in given if value is not None and value != 1]
        if ignored:
            warn(
                f"only {self.on} can fail here, so the reliability of the {other} "
                f"{listing(ignored)} is ignored. To count both, make each of them a part: "
                "a node becomes an edge of a directed graph, or an edge becomes a node"
            )

    def _name_edges(self, named: Collection[Hashable]) -> list[Attributes]:
        places = []
        for a, b, key, attributes in self.graph.edges(keys=True, data=True):
            backwards = not self.graph.is_directed() and (b, a) in named
            ends = (b, a) if backwards else (a, b)
            alone = self.graph.number_of_edges(a, b) == 1
            attributes.setdefault("part", ends if alone else (*ends, key))
            places.append(attributes)
        return places

    def _name_nodes(self, named: Collection[Hashable]) -> list[Attributes]:
        places = []
        for node, attributes in self.graph.nodes(data=True):
            marked = node in named or "part" in attributes or "reliability" in attributes
            if marked or node not in (self.source, self.sink):
                attributes.setdefault("part", node)
                places.append(attributes)
        if self.graph.has_edge(self.source, self.sink) and len(places) == len(self.graph) - 2:
            raise ValueError("an edge joins the two terminals, so nothing can fail")
        return places

    def reliabilities(self) -> dict[Hashable, Block | Scalar]:
        """Each part's ``reliability`` attribute, where it has one."""
        found: dict[Hashable, Block | Scalar] = {}
        for attributes in self._places:
            if "reliability" in attributes:
                part, value = attributes["part"], attributes["reliability"]
                first = found.setdefault(part, value)
                if first != value and repr(first) != repr(value):
                    raise ValueError(
                        f"the part {part!r} has the reliabilities {first} and {value}: "
                        "give it one, or give the two places different parts"
                    )
        return found

    @property
    def can_be_swept(self) -> bool:
        """Whether :meth:`layers` applies. If not, the paths must be listed."""
        return len(set(self.names)) == len(self.names) and not self.graph.is_directed()

    def paths(self) -> Iterator[tuple[Hashable, ...]]:
        """The parts on each simple path from the source to the sink."""
        if self.on == "edges":
            for edges in nx.all_simple_edge_paths(self.graph, self.source, self.sink):
                yield tuple(self.graph.edges[edge]["part"] for edge in edges)
        else:
            part = nx.get_node_attributes(self.graph, "part")
            for nodes in nx.all_simple_paths(self.graph, self.source, self.sink):
                yield tuple(part[node] for node in nodes if node in part)

    def layers(self) -> list[Layer]:
        """The decision diagram, in which part i is ``names[i]``."""
        if self.on == "edges":
            number = {node: i for i, node in enumerate(self.graph)}
            joins = [{number[a], number[b]} for a, b in self.graph.edges()]
            return connection_layers(joins, number[self.source], number[self.sink])
        # A working node connects the edges that meet in it, so edges are junctions.
        terminals = {self.source: 0, self.sink: 1}
        can_fail = [node for node in self.graph if "part" in self.graph.nodes[node]]
        meeting = {n: {terminals[n]} if n in terminals else set() for n in self.graph}
        for junction, ends in enumerate(self.graph.edges(), 2):
            perfect = [terminals[n] for n in ends if "part" not in self.graph.nodes[n]]
            for node in ends:
                meeting[node].add(perfect[0] if perfect else junction)
        return connection_layers([meeting[node] for node in can_fail], 0, 1)
