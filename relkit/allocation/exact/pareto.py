"""Dominance on whole arrays.

An entry has a value and a use of each resource, and less is better in all. If one entry
is no worse than another in every respect, any completion of the second does at least as
well on the first. So the second can be dropped without losing the optimum.
"""

import numpy as np

_LEADERS = 64  # entries compared with all the others in one step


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
    """The entries that no other beats on the value and on every resource.

    In order of value, an entry can be beaten only by one before it.
    """
    left = undominated(value, use)
    if use.shape[1] <= 1:
        return left
    left = left[np.lexsort((*use[left].T, value[left]))]
    kept = []
    while len(left):
        leaders = left[:_LEADERS]
        beats = np.arange(len(leaders))[:, None] < np.arange(len(left))
        for column in use.T:
            beats &= column[leaders, None] <= column[left]
        alive = np.logical_not(beats.any(axis=0))
        kept.append(leaders[alive[:_LEADERS]])
        left = left[_LEADERS:][alive[_LEADERS:]]
    return np.concatenate([left, *kept])
