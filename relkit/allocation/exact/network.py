"""The exact search for stages in a network. Chapter 13 explains it.

A partial design is a probability distribution over one layer of the structure's
decision diagram. Its bound comes from an easier problem, which dynamic programming
solves: the later stages may be designed *after* seeing which earlier ones failed.
"""

from collections.abc import Sequence

import numpy as np

from relkit.allocation.exact.branch_and_bound import TIE, Best, Clock, Partials, explore, pareto
from relkit.allocation.exact.menus import Menus
from relkit.structures.decisions import FAILED, ROOT, WORKS, Layer

_PASSES = ((30, 150), (1_000, 2_500), (None, 20_000))  # (width, cells of the grid)
_MOST_ENTRIES = 20_000_000  # in the tables of bounds
_MOST_WORK = 500_000_000  # to fill them


class _Search:
    def __init__(self, menus: Menus, layers: Sequence[Layer], stages: Sequence[int]) -> None:
        from scipy.sparse import csr_array

        self.menus, self.layers, self.best = menus, layers, Best(worst=2.0)
        self.stages = [stages[layer.part] for layer in layers]
        self.options = []
        for stage in self.stages:
            ids = np.flatnonzero(menus.stage == stage)
            self.options.append(ids[pareto(menus.fails[ids], menus.use[ids])])
        self.nodes = [len(layer.up) for layer in layers] + [2]
        self.moves = [
            [
                csr_array((np.ones(len(to)), (to, np.arange(len(to)))), (after, len(to)))
                for to in (layer.up, layer.down)
            ]
            for layer, after in zip(layers, self.nodes[1:])
        ]

    def tabulate(self, cells: int) -> None:
        """For each node and budget, the least chance of failure in the easier problem.

        Budgets lie on a grid. Uses are rounded down to it, so the bound stays a bound.
        """
        menus, count = self.menus, len(self.menus.room)
        work = sum(n * len(ids) for n, ids in zip(self.nodes, self.options))
        cells = min(cells, _MOST_ENTRIES // sum(self.nodes), _MOST_WORK // work)
        self.step = menus.room // max(int(cells ** (1 / max(count, 1))), 1) + 1
        self.shape = tuple(menus.room // self.step + 1)
        table = np.zeros((*self.shape, 2))
        table[..., FAILED] = 1
        self.tables = [table.reshape(-1, 2)]
        for layer, ids in zip(self.layers[::-1], self.options[::-1]):
            up, down = table[..., layer.up], table[..., layer.down]
            table = np.ones_like(up)
            for i in ids[pareto(menus.fails[ids], menus.use[ids] // self.step)]:
                cost = menus.use[i] // self.step
                left = tuple(slice(size - c) for size, c in zip(self.shape, cost))
                now = table[tuple(slice(c, None) for c in cost)]
                chance = menus.works[i] * up[left] + menus.fails[i] * down[left]
                np.minimum(now, chance, out=now)
            table[..., WORKS] = 0
            self.tables.insert(0, table.reshape(-1, len(layer.up)))

    def extend(self, partials: Partials) -> Partials | None:
        menus, best, depth = self.menus, self.best, partials.depth
        ids = self.options[depth]
        fits = np.repeat(partials.bound[:, None] <= best.value * (1 + TIE), len(ids), 1)
        for left, needed in zip((menus.room - partials.use).T, menus.use[ids].T):
            fits &= left[:, None] >= needed
        parent, option = np.nonzero(fits)
        option = ids[option]
        up, down = ((move @ partials.value.T).T for move in self.moves[depth])
        mass = up[parent] * menus.works[option, None]
        mass += down[parent] * menus.fails[option, None]
        use = partials.use[parent] + menus.use[option]
        cell = np.zeros(len(use), dtype=int)
        for column, size in zip(((menus.room - use) // self.step).T, self.shape):
            cell = cell * size + column.astype(int)
        bound = np.einsum("ij,ij->i", mass, self.tables[depth + 1][cell])
        kept = bound < best.value * (1 - TIE)
        if best.use:  # a tie matters only if it could be cheaper
            kept |= (bound <= best.value * (1 + TIE)) & (use[:, 0] < best.use[0])
        children = partials.children(mass, use, bound, parent, option).only(kept)
        if children.depth < len(self.layers):
            return children

        def choice(index: int) -> np.ndarray:
            return np.array(children.trace(index))[np.argsort(self.stages)]

        best.offer(children.bound, children.use, choice)
        return None


def search_network(
    menus: Menus, layers: Sequence[Layer], stages: Sequence[int], clock: Clock
) -> Best:
    """``stages`` gives the stage that plays each part of the diagram."""
    search = _Search(menus, layers, stages)
    best = search.best
    clock.describe = lambda: f"best {max(1 - best.value, 0):.9g}, at most {1 - best.floor:.9g}"
    start = (np.arange(search.nodes[0]) == ROOT).astype(float)
    growth = [
        len(ids) * (max(nodes) + len(menus.room))
        for ids, *nodes in zip(search.options, search.nodes, search.nodes[1:])
    ]
    for width, cells in _PASSES:
        search.tabulate(cells)
        root = Partials.root(start, 0 * menus.room, search.tables[0][-1, ROOT])
        explore(root, search.extend, growth, best, clock, width)
        if best.proven or clock.expired():
            break
    return best
