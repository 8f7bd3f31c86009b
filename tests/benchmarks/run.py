"""Time relkit beside the general solvers, and check that their optima agree."""

import argparse
import math
import os
import platform
import sys
import time
import tracemalloc
from collections import Counter
from itertools import product
from pathlib import Path
from statistics import geometric_mean

import networks
import solvers
from problems import FAMILIES, fyffe_problem, series_problem
from timing import Worker

import relkit as rk

SECONDS = 10  # for any solver, on any problem
HEADER = ["relkit (ms)", "Fastest peer (ms)", "Which", "Ratio", "Worst ratio"]


def print_row(*cells, header=False):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
    if header:
        print("|---" * len(cells) + "|")


def short(number):
    return f"{number:,.0f}" if number >= 10 else f"{number:.1f}"


class Race:
    def __init__(self):
        warm_up = (series_problem(5, 1), SECONDS)
        self.ours = Worker(solvers.relkit, warm_up)
        self.peers = {name: Worker(solve, warm_up) for name, solve in solvers.PEERS.items()}
        self.faults, self.notes = [], Counter()

    def run(self, problem, label, skipped):
        """Our time, and the time and name of the fastest peer that proves the optimum."""
        seconds, (counts, proven) = self.ours.time((problem, SECONDS), 2 * SECONDS)
        if not (proven and problem.fits(counts)):
            self.faults.append(f"{label}: relkit proved no design that fits")
        fastest = (SECONDS, "none finished")
        for name in (name for name in self.peers if name not in skipped):
            # Only the fastest matters, so a peer that is far behind is stopped.
            allowed = min(SECONDS, 1 + 3 * fastest[0])
            taken, result = self.peers[name].time((problem, allowed), allowed)
            if result is None or result[0] is None:
                skipped.update({name} & solvers.WITHOUT_TIME_LIMIT)
                continue
            if not problem.fits(result[0]):
                self.notes[name, "broke a limit"] += 1
                continue
            excess = problem.loss(result[0]) / problem.loss(counts) - 1
            if excess < -1e-11:
                self.faults.append(f"{label}: {name} found a better design, by {-excess:.1e}")
            if result[1]:
                self.notes[
                    name, "agreed" if excess < 1e-7 else "called a worse design optimal"
                ] += 1
                fastest = min(fastest, (taken, name))
        return seconds, *fastest

    def row(self, label, problems):
        """Print geometric means over the problems, and return each one's ratio."""
        skipped = set()
        ours, theirs, names = zip(*(self.run(problem, label, skipped) for problem in problems))
        ratios = [b / a for a, b in zip(ours, theirs)]
        at_least = "≥ " * ("none finished" in names)
        print_row(
            *label,
            short(1000 * geometric_mean(ours)),
            at_least + short(1000 * geometric_mean(theirs)),
            Counter(names).most_common(1)[0][0],
            at_least + short(geometric_mean(ratios)),
            short(min(ratios)),
        )
        return ratios

    def series(self, resources, sizes, seeds):
        print_row("Resources", "Stages", "Family", *HEADER, header=True)
        ratios = []
        for label in product(resources, sizes, FAMILIES):
            count, size, family = label
            ratios += self.row(
                label, [series_problem(size, count, family, s) for s in range(seeds)]
            )
        print(f"\nGeometric mean {short(geometric_mean(ratios))}; worst {short(min(ratios))}.")


def one_resource(race, options):
    race.series([1], [50, 200, 1000], options.seeds)


def several_resources(race, options):
    race.series([2, 3], [14, 50, 200], options.seeds)


def fyffe(race, options):
    print_row("Mixing", *HEADER, header=True)
    for label, mixing in [("no", False), ("yes", True)]:
        race.row([label], [fyffe_problem(weight, mixing) for weight in range(159, 192)])


def scale(race, options):
    print_row("Family", "1,000 (ms)", "10,000 (ms)", "Ratio", "Peak memory (MB)", header=True)
    for family in FAMILIES:
        times, peak = {1_000: [], 10_000: []}, 0
        for size, seed in product(times, range(options.seeds)):
            problem = series_problem(size, 1, family, seed)
            seconds, (_, proven) = race.ours.time((problem, SECONDS), 2 * SECONDS)
            times[size].append(1000 * seconds)
            if not proven:
                race.faults.append(f"{size} stages, {family}: not proven")
            tracemalloc.start()
            solvers.relkit(problem, 10 * SECONDS)
            peak = max(peak, tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
        small, large = map(geometric_mean, times.values())
        print_row(family, *map(short, (small, large, large / small, peak / 1e6)))


def feng(race, options):
    if options.feng is None:
        print("Skipped: give --feng FOLDER.")
        return
    times, reached, proven = [], 0, 0
    for stages, limits, paths, known in networks.feng_problems(options.feng):
        start = time.perf_counter()
        design = rk.allocate(stages, limits, structure=paths, time_limit=SECONDS, progress=False)
        times.append(time.perf_counter() - start)
        reached += design.reliability >= known - 1e-9
        proven += design.optimal
    print_row("Problems", "Reach the best known", "Proven", "Slowest (s)", "All (s)", header=True)
    print_row(len(times), reached, proven, short(max(times)), short(sum(times)))
    if reached < len(times):
        race.faults.append("a network problem fell short of the best known")


def grids(race, options):
    print_row("Grid", "relkit (ms)", "RePyability (ms)", "Ratio", header=True)
    workers = [Worker(f, (3,)) for f in (networks.grid_by_relkit, networks.grid_by_repyability)]
    for n in range(6, 11):
        ours, theirs = (worker.time((n,), 120) for worker in workers)
        if theirs.result is not None and not math.isclose(ours.result, theirs.result):
            race.faults.append(f"the {n} × {n} grid: {ours.result} against {theirs.result}")
        numbers = (1000 * ours.seconds, 1000 * theirs.seconds, theirs.seconds / ours.seconds)
        print_row(f"{n} × {n}", *map(short, numbers))
    for worker in workers:
        worker.close()


def main():
    parts = {f.__name__: f for f in (one_resource, several_resources, fyffe, scale, feng, grids)}
    parser = argparse.ArgumentParser(prog="tasks.py bench", description=__doc__)
    parser.add_argument("--only", action="append", choices=parts, help="may be repeated")
    parser.add_argument("--seeds", type=int, default=3, choices=range(1, 101), metavar="N")
    parser.add_argument("--feng", type=Path, metavar="FOLDER", help="holds the two feng-* files")
    options = parser.parse_args()
    if options.feng and not (options.feng / "feng-instances.json").is_file():
        parser.error(f"there is no feng-instances.json in {options.feng}")
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # for the workers
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    race = Race()
    for name in options.only or parts:
        print(f"\n## {name}\n")
        parts[name](race, options)
    for worker in (race.ours, *race.peers.values()):
        worker.close()
    print()
    for (name, outcome), count in sorted(race.notes.items()):
        print(f"{name} {outcome}: {count} problems")
    if race.faults:
        sys.exit("\n".join(race.faults))


if __name__ == "__main__":
    main()
