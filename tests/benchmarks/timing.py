"""Times a solver in a process of its own, so that one with no time limit can be stopped."""

import multiprocessing
import time
from typing import Any, NamedTuple


class Timed(NamedTuple):
    seconds: float
    result: Any  # None if the solver was stopped, or gave up


def best_time(function, arguments):
    """The least CPU time of up to five runs. Slow work is run only once."""
    times = []
    while len(times) < 5 and sum(times) < 0.5:
        start = time.process_time()
        result = function(*arguments)
        times.append(time.process_time() - start)
    return Timed(min(times), result)


class Worker:
    def __init__(self, function, warm_up):
        self.function, self.warm_up, self.pool = function, warm_up, None

    def time(self, arguments, seconds):
        if self.pool is None:
            self.pool = multiprocessing.get_context("spawn").Pool(1)
            self.pool.apply(self.function, self.warm_up)  # imports are not timed
        try:
            return self.pool.apply_async(best_time, (self.function, arguments)).get(seconds + 1)
        except multiprocessing.TimeoutError:
            self.close()
            return Timed(seconds, None)

    def close(self):
        if self.pool is not None:
            self.pool.terminate()
            self.pool = None
