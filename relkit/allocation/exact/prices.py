"""Prices for the resources: the dual of the linear relaxation.

At any prices, each stage's cheapest option gives a bound on the optimum. So poor
prices cost time, but can never make the answer wrong.
"""

import numpy as np

from relkit.allocation.exact.branch_and_bound import Best


def cheapest(priced: np.ndarray, stage: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The index of each stage's first option of least price."""
    hits = np.flatnonzero(priced == np.minimum.reduceat(priced, starts)[stage])
    return hits if len(hits) == len(starts) else hits[np.searchsorted(hits, starts)]


def find_prices(
    loss: np.ndarray,
    use: np.ndarray,
    stage: np.ndarray,
    starts: np.ndarray,
    room: np.ndarray,
    best: Best,
    ids: np.ndarray,
) -> np.ndarray:
    """The prices that give the best bound, found by column generation.

    The simplex method blends whole designs so as to meet the limits on average. Its
    duals are prices, and the cheapest design at those prices joins the blend. Designs
    that happen to fit are offered to ``best``, as options numbered by ``ids``.
    """
    count = len(room)
    unit = np.maximum(room.astype(float), 1)
    shares = np.ascontiguousarray((use.astype(float) / unit).T)
    right = np.append(room.astype(float) / unit, 1)
    # The first blend is the slacks and a make-believe design: free, but very bad.
    basis, losses = np.eye(count + 1), np.append(np.zeros(count), 1e3 * best.value)
    found, highest = np.zeros(count), -np.inf
    for _ in range(100 + 60 * count):
        try:
            inverse = np.linalg.inv(basis)
        except np.linalg.LinAlgError:
            break
        duals, weights = losses @ inverse, inverse @ right
        prices = -duals[:count]
        if count and prices.min() < -1e-12 * abs(duals[count]):
            column, column_loss = np.eye(count + 1)[prices.argmin()], 0.0
        else:
            prices = prices.clip(0)
            choice = cheapest(loss + prices @ shares, stage, starts)
            total, column_loss = use[choice].sum(axis=0), loss[choice].sum()
            if column_loss <= best.value and (total <= room).all():
                chosen = ids[choice]
                best.offer(column_loss[None], total[None], lambda _, c=chosen: c)  # type: ignore[misc]
            column = np.append(total.astype(float) / unit, 1)
            bound = column_loss + prices @ (column - right)[:count]
            if bound > highest:
                found, highest = prices, bound
            if losses @ weights - highest <= 1e-9 * abs(highest) / len(starts):
                break
        direction = inverse @ column
        rising = np.flatnonzero(direction > 1e-11)
        if not len(rising):
            break
        leaving = rising[(weights[rising] / direction[rising]).argmin()]
        basis[:, leaving], losses[leaving] = column, column_loss
    return found / unit
