"""Chapter 14 on other tables and limits, and the numbers in its prose."""

import math
import re
import shlex
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
from chapter import BOOK, Chapter

import relkit as rk

chapter = Chapter(14)
STATION = rk.read_parts(rk.sample_file("pump-station"))
LIVES = np.array([25_000, 500_000, 8760, 20_000, 12_500, 62_500])
RATES = 1e6 * np.array([1, 12, 1, 1, 1, 1]) / LIVES
LESS_OF_EVERYTHING = """
limits = {"cost": 41_000, "space": 18}
damage, seasons, factor = 90_000, 7, 3
"""


@pytest.fixture(scope="module")
def given():
    return chapter.run()


def stage_failure(stage, counts):
    return math.prod((1 - part.reliability) ** m for part, m in zip(stage.parts, counts))


def failures(design):
    return np.array([stage_failure(*pair) for pair in zip(design.stages, design.part_counts)])


def greatest_reliability(stages, limits):
    """By listing every design that fits, a stage at a time."""
    designs = np.array([[0, 0, 1.0]])  # the two uses, and the reliability
    for stage in stages:
        options = [
            [*(float(stage.use(name, counts)) for name in limits), stage.reliability(counts)]
            for counts in product(range(stage.max_units + 1), repeat=len(stage.parts))
            if stage.needed <= sum(counts) <= stage.max_units
        ]
        grown = [np.c_[designs[:, :2] + uses, designs[:, 2] * works] for *uses, works in options]
        designs = np.concatenate(grown)
        designs = designs[(designs[:, :2] <= np.add(list(limits.values()), 1e-9)).all(axis=1)]
    return designs[:, 2].max()


def check_against_formulas(ran, limits, stake, factor):
    best, each = ran["best"], failures(ran["best"])
    assert best.reliability == pytest.approx(greatest_reliability(ran["stages"], limits))
    assert ran["frontier"][ran["at"]].part_counts == best.part_counts
    assert ran["total"](best) == pytest.approx(best.used["cost"] + stake * best.unreliability)
    assert ran["curves"][limits["space"]][1][-1] == ran["frontier"][-1].unreliability
    for swing, f, m in zip(ran["swings"].values(), each, best.counts, strict=True):
        wanted = [1 - best.reliability * (1 - k**m * f) / (1 - f) for k in (1 / factor, factor)]
        assert swing == pytest.approx(wanted)
    harsh = 1 - np.prod(1 - each * float(factor) ** np.array(best.counts))
    assert f"at their worst, it is {harsh:.1%}" in ran["printed"]
    assert ran["regret"].min() >= 0 and ran["ours"].max() <= harsh


def test_less_money_and_less_space():
    ran = chapter.run(LESS_OF_EVERYTHING)
    check_against_formulas(ran, {"cost": 41_000, "space": 18}, 90_000 * 7, 3)


def test_a_seventh_stage(tmp_path):
    table = rk.sample_file("pump-station").read_text().rstrip() + "\nAlarm,siren,70%,500,0.2,3,\n"
    (tmp_path / "parts.csv").write_text(table)
    ran = chapter.run(f"quotes_file = {str(tmp_path / 'parts.csv')!r}\nlimits['cost'] = 35_000")
    assert "siren" in ran["purchase"]
    check_against_formulas(ran, {"cost": 35_000, "space": 24}, 250_000 * 20, 2)


@pytest.mark.parametrize("limits", [{"cost": 12}, {"cost": 12, "mass": 9, "power": 50}])
def test_one_table_of_ones_own_with_any_limits(tmp_path, limits):
    table = "Item,Qty,FIT,Price,Mass,Power\nfan,2,9000,1,0.5,4\nboard,1,4000,3,2,9"
    (tmp_path / "own.csv").write_text(table)
    ran = chapter.run(
        f"list_file = quotes_file = {str(tmp_path / 'own.csv')!r}\n"
        f"list_options = quotes_options = {{'mission_time': '1 year'}}\nlimits = {limits}"
    )
    fan, board = -np.expm1(-8760e-9 * np.array([18_000, 4000]))
    assert ran["now"].reliability == pytest.approx((1 - fan) * (1 - board))
    assert ran["best"].reliability == pytest.approx((1 - fan**3) * (1 - board**2))
    assert "fan, causes 82%" in ran["printed"]


def test_a_doubted_stage_keeps_its_rules(given):
    stage = given["doubted"](rk.Stage("fans", 0.9, 1, needed=2, max_units=5), 2)
    assert stage.max_units == 5
    assert stage.reliability(3) == pytest.approx(0.8**3 + 3 * 0.8**2 * 0.2)


@pytest.mark.parametrize(
    ("changes", "complaint"),
    [
        ("limits = {'space': 24}", "must name the cost"),
        ("limits['cost'] = 1000", "no design"),
        ("factor = 0.5", "must exceed 1"),
    ],
)
def test_parameters_that_make_no_problem_are_refused(changes, complaint):
    with pytest.raises(ValueError, match=complaint):
        chapter.run(changes)


def test_the_commands_work_from_the_root(given, tmp_path):
    commands = re.findall(r"(?m)^python (-m relkit .*)", chapter.prose)
    for command, result in zip(commands, (given["now"], given["best"]), strict=True):
        words = [str(tmp_path / w) if w.startswith("design.") else w for w in shlex.split(command)]
        printed = subprocess.check_output([sys.executable, *words], cwd=BOOK.parent, text=True)
        assert f"{result.reliability:.6f}" in printed
    assert {path.name for path in tmp_path.iterdir()} == {"design.csv", "design.svg"}


def test_the_old_station_in_the_prose(given):
    assert rk.sample_file("old-station").read_text() in chapter.prose
    assert list(given["now"].shares.values()) == pytest.approx(sorted(RATES / RATES.sum())[::-1])
    assert given["now"].mttf == pytest.approx(1e6 / RATES.sum())
    assert chapter.says(f"or {RATES.max() / RATES.sum():.0%}.")
    assert chapter.says(f"Two stages cause {np.sort(RATES)[-2:].sum() / RATES.sum():.0%}")
    bought = {units.stage: units.count for units in given["patched"].units}
    assert (bought["Float switch"], bought["Pump"]) == (3, 1)


def test_the_designs_and_rankings_in_the_prose(given):
    corner = rk.allocate(STATION[1:3], {"cost": 22_000, "space": 9})
    bought = [(units.part, units.count) for units in corner.units]
    assert bought == [("raked screen", 1), ("standard", 2)]
    assert chapter.says(f"The product is {corner.reliability:.3f}.\n\nThe last is best.")

    each = failures(given["best"])
    assert chapter.says("{:.0f}, {:.0f}, {:.0f}, {:.0f}, {:.0f} and {:.0f}".format(*1e6 * each))
    assert chapter.says(f"or {each[2] / each.sum():.0%}")
    assert given["ranked"][::-1][:2] == ["Pump", "Screen"] and given["ranked"][0] == "Level sensor"
    saving = given["total"](given["best"]) - given["total"](given["thriftiest"])
    assert chapter.says(f"about {round(saving, -2):.0f} dollars")
    assert np.median(given["regret"]) < np.median(given["ours"]) / 4


def test_the_designs_in_the_solutions(given):
    server = rk.allocate(given["server"], target=0.95)
    assert server.counts == (3, 2, 5) and chapter.says(f"and costs {server.used['cost']}.")
    assert max(given["stormy"], key=given["stormy"].get) == (1, 1)
    regrets = given["percent"] - given["percent"].min(axis=0)
    assert all(chapter.says("{}, {} and {}".format(*row)) for row in regrets)


def test_the_numbers_in_the_prose(given):
    best, patched, frontier, at = (given[k] for k in ("best", "patched", "frontier", "at"))
    failures_a_season, switch = RATES.sum() * 2000 / 1e6, math.exp(-2000 / 8760)
    today = math.exp(-failures_a_season)
    board = np.array([60 * 20, 3 * 300, 1e9 / (40 * 8760)])
    each, limits = failures(best), given["limits"]
    near = np.array([(d.used["cost"], d.unreliability) for d in frontier[at - 1 : at + 2]])
    steps = np.diff(near, axis=0)
    pumps, screens = [0.85, 0.94, 1 - 0.15**2], [1 - 0.03**2, 1 - 0.1 * 0.03, 0.97]
    two, one = np.array([0.15, 0.3]) ** 2, 0.06
    feeds = 0.97 * (1 - 0.07**3)
    rest = best.reliability / (1 - each[0])
    lives = np.exp(-3 / np.array([12, 20, 6]))
    server = 1 - (1 - lives) ** [2, 1, 2]
    cheap_server = (1 - lives) ** [3, 2, 5]
    pairs = [(0.01, 0.2), (0.04, 0.2), (0.02, 0.1), (0.02, 0.4), (0.02, 0.2)]
    mean = (2 - 1 / 2) / (2 * math.log(2))
    values = {
        "parts": [
            (part.reliability, 1 - part.reliability, part.use("cost", 1))
            for stage in STATION
            for part in stage.parts
        ],
        "given": [limits, given["damage"], 20_000, 2000, 22_000, 0.3, 0.99, 0.01],
        "a life": math.exp(-2000 / 20_000),
        "the list": [LIVES, 17.3, 0.04, 7.58, 2.2, 7.5, 1.5],
        "parts count": [RATES, RATES.sum(), 1e6 / RATES.sum(), failures_a_season, today],
        "gain": [switch, 1 - switch, today / switch - today],
        "patch": [patched.reliability, patched.used["cost"] - given["now"].design.used["cost"]],
        "14.1": [40 * 8760, 1e9 / 8760 / board.sum(), math.exp(-5 * 8760e-9 * board.sum())],
        "14.1, shares": board / board.sum(),
        "corner": [pumps, screens, np.multiply(pumps, screens)],
        "corner, money left": 22_000 - np.array([7500, 13_000, 2 * 7500]),
        "best": [best.reliability, each, 1 - each, each.sum()],
        "steps": [near, steps, steps[:, 0] / steps[:, 1] / 1e6],
        "one at a time": [8 * each[2], 1 - 8 * each[2], 1 - np.array(given["swings"]["Pump"])],
        "log-uniform": [2 - 1 / 2, math.log(4), mean, math.log2(1.5), (1 - math.log2(1.5)) / 2],
        "regret": [two, two - one],
        "all at once": [given["low"], given["high"], given["our_failure"](given["harsh"])],
        "common cause": [feeds, feeds * rest],
        "14.2": [lives, 1 - lives, server, server.prod(), server.prod() / server],
        "14.2, gains": server.prod() / server - server.prod(),
        "14.3": [
            given["chance"],
            np.diff(given["chance"]),
            given["outlay"] + 150 * given["chance"],
        ],
        "14.4": [(1 - a, b**3, 1 - b**3, 1 - (1 - a) * (1 - b**3)) for a, b in pairs],
        "14.6": [
            rk.allocate(STATION, limits, mixing=False).unreliability,
            next(d.used["cost"] for d in frontier if d.reliability >= 0.99),
        ],
        "14.7": [cheap_server, cheap_server.sum()],
        "14.8": [
            max(given["stormy"].values()),
            rest * (1 - (1 - 0.97 * 0.93) * 0.04),
            rk.evaluate(STATION, [(1, 1), *best.part_counts[1:]]).used,
        ],
        "14.9": [(2**3 - 2**-3) / (6 * math.log(2)), mean**3],
    }
    assert chapter.unexplained_numbers(values) == []
