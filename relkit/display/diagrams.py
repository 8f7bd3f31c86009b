"""Block diagrams, drawn from the structure itself."""

import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure

from relkit.allocation.design import Design
from relkit.allocation.problem import Stage
from relkit.block import Fixed, as_block
from relkit.display.figures import COLOURS, Picture
from relkit.structures.blocks import KOfN
from relkit.structures.network import Network
from relkit.structures.standby import Standby
from relkit.table import cell_text, terminal_text

# Lengths are in inches.
_LEAD, _LINE, _LETTER, _PAGE = 0.16, 0.16, 0.078, 7.4
_MOST_BOXES = 1_500
_BOX = {"boxstyle": "round,pad=0.3", "facecolor": "#e3f0f9", "edgecolor": COLOURS[0]}


class _Shape(NamedTuple):
    """A drawing that is entered at (0, 0) and left at (width, 0)."""

    width: float
    above: float
    below: float
    wires: list[np.ndarray]
    texts: list[tuple[float, float, str, bool]]  # x, y, text, whether it is boxed

    def moved(self, x: float, y: float) -> "_Shape":
        return self._replace(
            wires=[wire + (x, y) for wire in self.wires],
            texts=[(a + x, b + y, *rest) for a, b, *rest in self.texts],  # type: ignore[misc]
        )


def _wrapped(label: str) -> tuple[str, float, float]:
    lines = [
        line
        for piece in label.split("\n")
        for line in textwrap.wrap(terminal_text(piece), 16, max_lines=3, placeholder="…")
    ] or [""]
    letters = max(sum(1 + (ord(c) > 0x2E80) for c in line) for line in lines)
    return "\n".join(lines), _LETTER * letters, _LINE * len(lines)


def _box(label: str) -> _Shape:
    text, width, height = _wrapped(label)
    width, half = width + 2.4 * _LEAD, height / 2 + 0.11
    return _Shape(width, half, half, [np.array([(0, 0), (width, 0)])], [(width / 2, 0, text, True)])


def _joined(placed: Sequence[_Shape], wires: list, *size: float) -> _Shape:
    lines = [np.array(wire) for wire in wires] + [w for s in placed for w in s.wires]
    return _Shape(size[0], size[1], size[2], lines, [t for s in placed for t in s.texts])


def _in_series(shapes: Sequence[_Shape]) -> _Shape:
    starts = np.cumsum([0] + [shape.width for shape in shapes])
    placed = [shape.moved(x, 0) for shape, x in zip(shapes, starts)]
    return _joined(
        placed, [], starts[-1], max(s.above for s in shapes), max(s.below for s in shapes)
    )


def _in_parallel(shapes: Sequence[_Shape], title: str = "") -> _Shape:
    text, title_width, title_height = _wrapped(title) if title else ("", 0, 0)
    width = max(title_width - _LEAD, *(s.width for s in shapes)) + 2 * _LEAD
    tops = np.cumsum([0] + [s.above + s.below for s in shapes])
    levels = [-top - s.above for top, s in zip(tops, shapes)]
    middle = (levels[0] + levels[-1]) / 2
    placed, wires = [], []
    for shape, level in zip(shapes, levels):
        y, margin = level - middle, (width - shape.width) / 2
        placed.append(shape.moved(margin, y))
        left = np.array([(0, 0), (_LEAD, 0), (_LEAD, y), (margin, y)])
        wires += [left, left * (-1, 1) + (width, 0)]
    whole = _joined(placed, wires, width, title_height - middle, tops[-1] + middle)
    whole.texts.append((width / 2, title_height / 2 - middle, text, False))
    return whole


def _in_rows(shapes: Sequence[_Shape]) -> _Shape:
    """In series, carried over to a new row when the page is full."""
    rows: list[list[_Shape]] = [[]]
    total = sum(shape.width for shape in shapes)
    room = total + _LEAD if total < 1.2 * _PAGE else _PAGE  # no row for one straggler
    for shape in shapes:
        if rows[-1] and sum(s.width for s in rows[-1]) + shape.width > room:
            rows.append([])
        rows[-1].append(shape)
    lines = [_in_series(row) for row in rows]
    placed, wires, y = [lines[0]], [], 0.0
    for upper, lower in zip(lines, lines[1:]):
        turn = y - upper.below - 0.08
        level = turn - 0.08 - lower.above
        wires.append([(upper.width, y), (upper.width, turn), (0, turn), (0, level)])
        placed.append(lower.moved(0, y := level))
    return _joined(placed, wires, max(s.width for s in lines), lines[0].above, lines[-1].below - y)


def _label(block: Any) -> str:
    if isinstance(block, Fixed):
        return cell_text(block.value)
    values = [cell_text(v) for name, v in vars(block).items() if not name.startswith("_")]
    return f"{type(block).__name__}\n({', '.join(values)})"


def _block_shape(block: Any) -> _Shape:
    if isinstance(block, Network):
        return _paths_shape(block, {part: str(part) for part in block.parts})
    if not isinstance(block, KOfN | Standby):
        return _box(_label(block))
    shapes = [_block_shape(inner) for inner in block.blocks]
    if isinstance(block, Standby):
        return _in_parallel(shapes, "cold standby")
    if block.needed == len(shapes):
        return _in_series(shapes)
    return _in_parallel(shapes, f"{block.needed} of {len(shapes)}" * (block.needed > 1))


def _paths_shape(network: Network, labels: Mapping) -> _Shape:
    if len(paths := network.path_sets()) > 60:
        raise ValueError(f"{len(paths)} paths are too many to draw: give a graph")
    rows = [_in_series([_box(labels[part]) for part in path]) for path in paths]
    return _in_parallel(rows, "any one path")


def _unit_labels(stage: Stage, counts: Sequence[int], pooled: bool) -> list[str]:
    labels = []
    for part, count in zip(stage.parts, counts):
        label = f"{part.name}\n" * (part.name != stage.name) + f"{part.reliability:.6g}"
        labels += [f"{count} × {label}"] * (count > 0) if pooled else [label] * count
    return labels or ["empty"]


def _stage_shape(stage: Stage, counts: Sequence[int]) -> _Shape:
    title = (
        stage.name + f"\n{stage.needed} needed" * (stage.needed > 1) + "\ncold spares" * stage.cold
    )
    return _in_parallel([_box(t) for t in _unit_labels(stage, counts, sum(counts) > 5)], title)


def _graph_shape(network: Network, labels: Mapping, positions: Mapping | None) -> _Shape:
    import networkx as nx

    parts = network._graph
    graph, ends = parts.graph, (parts.source, parts.sink)
    if len(graph) > 300:
        raise ValueError(f"{len(graph)} nodes are too many to draw")
    if positions is None:
        layout = nx.kamada_kawai_layout(nx.Graph(graph))
        points = {node: complex(*xy) for node, xy in layout.items()}
        axis = points[ends[1]] - points[ends[0]]
        points = {node: z / axis for node, z in points.items()}  # source to the left
    elif missing := [node for node in graph if node not in positions]:
        raise ValueError(f"no position is given for the node {missing[0]!r}")
    else:
        points = {node: complex(*positions[node]) for node in graph}
    spacing = np.median([abs(points[a] - points[b]) for a, b in graph.edges() if a != b])
    scale = (1.0 + max(_wrapped(label)[1] for label in labels.values())) / spacing
    left = min(z.real for z in points.values())
    points = {node: (z - left) * scale + 0.5 for node, z in points.items()}
    wires, texts, drawn = [], [], dict[frozenset, int]()
    for a, b, data in graph.edges(data=True):
        earlier = drawn[frozenset((a, b))] = drawn.get(frozenset((a, b)), -1) + 1
        along = (points[b] - points[a]) / (abs(points[b] - points[a]) or 1)
        bend = 0.4j * along * ((earlier + 1) // 2) * (-1) ** earlier
        middle = (points[a] + points[b]) / 2 + bend
        lines = [[points[a], middle, points[b]]]
        if graph.is_directed():
            tip = (middle + 2 * points[b]) / 3 if parts.on == "edges" else middle
            lines.append([tip - along * (0.1 + 0.05j), tip, tip - along * (0.1 - 0.05j)])
        wires += [np.array([(z.real, z.imag) for z in line]) for line in lines]
        if parts.on == "edges":
            texts.append((middle.real, middle.imag, _wrapped(labels[data["part"]])[0], True))
    for node, data in graph.nodes(data=True):
        boxed = parts.on == "nodes" and "part" in data
        text = _wrapped(labels[data["part"]] if boxed else str(node))[0]
        texts.append((points[node].real, points[node].imag, text, boxed))
    xs, ys = [t[0] for t in texts], [t[1] for t in texts]
    return _Shape(max(xs) + 0.5, max(ys) + 0.25, 0.25 - min(ys), wires, texts)


def _shape_and_alt(system: Any, positions: Mapping | None) -> tuple[_Shape, str]:
    network, labels = system, {}
    if isinstance(system, Design):
        pairs = list(zip(system.stages, system.part_counts))
        alt = "; ".join(f"{stage.name}: {sum(counts)}" for stage, counts in pairs)
        alt = f"the units in each stage ({alt})"
        if (network := system.structure) is None:
            return _in_rows([_stage_shape(*pair) for pair in pairs[: _MOST_BOXES + 1]]), alt
        units = {s.name: "\n".join(_unit_labels(s, counts, True)) for s, counts in pairs}
        labels = {part: f"{part}\n{units[str(part)]}" for part in network.parts}
    elif isinstance(system, Network):
        labels = {part: str(part) for part in system.parts}
        alt = f"a network of the parts {', '.join(labels.values())}"
        if len(labels) <= 8:
            paths = (" ".join(map(str, path)) for path in system.path_sets())
            alt = f"a network with the paths {'; '.join(paths)}"
    else:
        block = as_block(system)
        chain = isinstance(block, KOfN) and block.needed == len(block.blocks)
        links = block.blocks if chain else [block]  # type: ignore[attr-defined]
        return _in_rows([_block_shape(link) for link in links]), repr(block)
    if network._graph is None:
        return _paths_shape(network, labels), alt
    return _graph_shape(network, labels, positions), alt


def block_diagram(system: Any, positions: Mapping | None = None) -> Figure:
    """Draw a structure, a network or a design. Save it with ``savefig``.

    A network given by paths is drawn path by path, so a part can appear more than
    once. ``positions`` may place the nodes of one given as a graph.

    Examples
    --------
    >>> import relkit as rk
    >>> block_diagram(rk.series(0.9, rk.parallel(0.8, 0.8))).get_label()
    'A block diagram of series(0.9, parallel(0.8, 0.8)).'
    """
    shape, alt = _shape_and_alt(system, positions)
    height = shape.above + shape.below + 0.2
    if len(shape.texts) > _MOST_BOXES or height > 120:
        raise ValueError("this system is too large to draw on one page")
    figure = Picture(figsize=(shape.width + 0.2, height))
    figure.set_label(f"A block diagram of {alt:.300}.")
    ax = figure.add_axes((0, 0, 1, 1))
    ax.set(xlim=(-0.1, shape.width + 0.1), ylim=(-shape.below - 0.1, shape.above + 0.1))
    ax.axis("off")
    for wire in shape.wires:
        ax.plot(*wire.T, color="0.25", linewidth=1.1)
    for x, y, text, boxed in shape.texts:
        frame = _BOX if boxed else {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
        ax.text(x, y, text, ha="center", va="center", fontsize=9, bbox=frame, parse_math=False)
    return figure
