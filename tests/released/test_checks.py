"""The checks in this folder can fail, and let harmless changes pass."""

import pytest
from released.changes import broken_calls, losses
from released.releases import observed, parameters
from released.usage import Program

RESULT = {"units": [1, 2], "optimal": True, "bound": None, "reliability": 0.5, "seed": 10**20}
SIGNATURE = "stages, limits=None, *, mixing=True"
INTERFACE = {
    "names": ["relkit.evaluate", "relkit.frontier", "relkit.Design.reliability"],
    "calls": {"relkit.evaluate": "stages, counts, *, structure=None", "relkit.Block.mttf": ""},
    "flags": ["sheet --count", "sheet --kind spares"],
}
PROGRAM = """
import sys
from contextlib import suppress
from runpy import run_module
from unittest.mock import patch

import relkit as rk

def part():
    stages = [rk.Stage("A", 0.5, 2)]
    rk.frontier(stages, {"cost": 4})
    rk.evaluate(stages, [2]).reliability
    rk.evaluate(stages, counts=[2], structure=["A"])
    rk.Exponential(5).mttf()
    with patch.object(sys, "argv", "relkit sheet --count 1 --kind spares".split()):
        with suppress(SystemExit):
            run_module("relkit", run_name="__main__")

PARTS = [part]
"""


def test_a_result_may_gain_keys_and_differ_in_its_last_digits():
    assert list(losses(RESULT, RESULT | {"more": 1, "reliability": 0.5 + 1e-13})) == []


@pytest.mark.parametrize(
    "change",
    [{"units": [1]}, {"optimal": 1}, {"bound": 0}, {"reliability": 0.500001}, {"seed": 10**20 + 1}],
    ids=str,
)
def test_a_changed_result_is_noticed(change):
    assert len(list(losses(RESULT, RESULT | change))) == 1


def test_a_lost_key_is_noticed():
    assert len(list(losses([RESULT], [{}]))) == len(RESULT)


@pytest.mark.parametrize(
    ("now", "breaks"),
    [
        ("stages=(), limits=None, mixing=True, *, more=1", False),
        ("stages, limits=None, *, mixing=None", False),
        ("limits=None, stages=None, *, mixing=True", True),
        ("stages, *, limits=None, mixing=True", True),
        ("stages, /, limits=None, *, mixing=True", True),
        ("stages, limits, *, mixing=True", True),
        ("stages, limits=None, *, mix=True", True),
        ("stages, limits=None, *, mixing=False", True),
        ("stages, limits=None, *, mixing=True, more", True),
    ],
)
def test_which_signatures_break_a_call(now, breaks):
    assert any(broken_calls(parameters(SIGNATURE), parameters(now))) == breaks


def unused(source, folder):
    path = folder / "program.py"
    path.write_text(source, encoding="utf-8")
    program = Program(path)
    observed(program.parts["part"])
    return list(program.unused(INTERFACE))


def test_a_program_that_uses_everything_passes(tmp_path):
    assert unused(PROGRAM, tmp_path) == []


@pytest.mark.parametrize(
    ("old", "new", "missed"),
    [
        ("rk.frontier", "# rk.frontier", "relkit.frontier"),
        ("rk.frontier", "False and rk.frontier", "relkit.frontier"),
        (".reliability", ".stages[0].reliability(1)", "relkit.Design.reliability"),
        (', structure=["A"]', "", "relkit.evaluate(structure)"),
        ("stages, [2]", "stages, [2], structure=None", "relkit.evaluate(without structure)"),
        (".mttf()", ".mttf", "relkit.Block.mttf()"),
        ("--count 1", "--out=--count", "sheet --count"),
        ("--kind spares", "--kind standby --out spares", "sheet --kind spares"),
    ],
)
def test_a_mention_is_not_a_use(tmp_path, old, new, missed):
    assert unused(PROGRAM.replace(old, new), tmp_path) == [missed]
