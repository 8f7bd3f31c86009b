"""Prices for the resources: the dual of the linear relaxation.

Charge a price p >= 0 for each resource, and let each stage take its option of least
loss + p * use. A design within the limits pays at least as much in every stage, and
uses at most the room, so

    its loss >= sum over the stages of min(loss + p * use) - p * room.

That holds at any prices. Poor ones cost time, but can never make the answer wrong.

The prices of the highest bound are found by column generation. The simplex method
blends whole designs so as to meet the limits on average. Its duals are prices, and the
cheapest design at those prices joins the blend.
"""

import numpy as np

from relkit.allocation.exact.branch_and_bound import Best, Choice
from relkit.allocation.exact.clock import Clock
from relkit.allocation.exact.menus import Menus


def cheapest(priced: np.ndarray, stage: np.ndarray, starts: np.ndarray) -> np.ndarray:
    """The index of each stage's first option of least price."""
    hits = np.flatnonzero(priced == np.minimum.reduceat(priced, starts)[stage])
    return hits if len(hits) == len(starts) else hits[np.searchsorted(hits, starts)]


# Not scipy's linprog: with it a whole solve took twice as long on 50 or 200 stages, and
# twenty times as long on 1,000.
class _Blend:
    """The simplex method on a row for each resource, and one that makes the weights sum to 1.

    Attributes
    ----------
    duals : array
        Minus the price of each resource, and then the dual of the last row.
    loss : float
        That of the present blend. No bound can be higher.
    """

    def __init__(self, right_side: np.ndarray, bad_loss: float) -> None:
        """Start from the slacks and a make-believe design: free, but very bad."""
        self._right_side = right_side
        self._basis = np.eye(len(right_side))
        self._losses = np.append(np.zeros(len(right_side) - 1), bad_loss)
        self._solve()

    def _solve(self) -> None:
        self._inverse = np.linalg.inv(self._basis)
        self._weights = self._inverse @ self._right_side
        self.duals = self._losses @ self._inverse
        self.loss = self._losses @ self._weights

    def admit(self, column: np.ndarray, loss: float) -> bool:
        """Bring a column into the blend. False if rounding allows no further step."""
        direction = self._inverse @ column
        rising = np.flatnonzero(direction > 1e-11)
        if not len(rising):
            return False
        leaving = rising[(self._weights[rising] / direction[rising]).argmin()]
        self._basis[:, leaving], self._losses[leaving] = column, loss
        try:
            self._solve()
        except np.linalg.LinAlgError:
            return False
        return True


def find_prices(
    menus: Menus, losses: np.ndarray, alive: np.ndarray, best: Best, clock: Clock
) -> np.ndarray:
    """The prices that give the best bound on the options ``alive``.

    Designs that are met on the way, and happen to fit, are offered to ``best``.
    """
    loss, use, stage, room = losses[alive], menus.use[alive], menus.stage[alive], menus.room
    starts, count = np.searchsorted(stage, np.arange(len(menus.ways))), len(room)
    unit = np.maximum(room.astype(float), 1)  # so that every row is of a like size
    shares = np.ascontiguousarray((use.astype(float) / unit).T)
    right_side = np.append(room.astype(float) / unit, 1)
    blend = _Blend(right_side, bad_loss=1e3 * best.value)
    found, highest = np.zeros(count), -np.inf
    for _ in range(100 + 60 * count):
        prices = -blend.duals[:count]
        if count and prices.min() < -1e-12 * abs(blend.duals[count]):
            column, column_loss = np.eye(count + 1)[prices.argmin()], 0.0  # that row's slack
        else:
            prices = prices.clip(0)
            choice = cheapest(loss + prices @ shares, stage, starts)
            total, column_loss = use[choice].sum(axis=0), loss[choice].sum()
            if column_loss <= best.value and (total <= room).all():
                _offer(best, column_loss, total, alive[choice])
            column = np.append(total.astype(float) / unit, 1)
            bound = column_loss + prices @ (column - right_side)[:count]
            if bound > highest:
                found, highest = prices, bound
            if blend.loss - highest <= 1e-9 * abs(highest) / len(starts):
                break
        if not blend.admit(column, column_loss) or (best.found and clock.overdue()):
            break
    return found / unit


def _offer(best: Best, loss: float, use: np.ndarray, choice: Choice) -> None:
    best.offer(np.array([loss]), use[None], lambda _: choice)
