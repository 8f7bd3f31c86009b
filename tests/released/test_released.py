"""What was released keeps working: see program.py, and interface.json for the names."""

import inspect
import json
import math
import subprocess
import sys
from pathlib import Path
from pkgutil import resolve_name

import pytest
from released import program

HERE = Path(__file__).parent
ROOT = HERE.parents[1]
EXPECTED = json.loads((HERE / "expected.json").read_text(encoding="utf-8"))
INTERFACE = json.loads((HERE / "interface.json").read_text(encoding="utf-8"))


def losses(then, now, where=""):
    """Where a result differs from the released one. A dict may have gained keys."""
    if isinstance(then, dict) and isinstance(now, dict):
        for key, value in then.items():
            yield from losses(value, now.get(key, "nothing"), f"{where}[{key!r}]")
    elif isinstance(then, list) and isinstance(now, list) and len(then) == len(now):
        for index, pair in enumerate(zip(then, now)):
            yield from losses(*pair, f"{where}[{index}]")
    else:
        numbers = {type(then), type(now)} <= {int, float}
        if not (math.isclose(then, now, rel_tol=1e-9) if numbers else repr(then) == repr(now)):
            yield f"{where} was {then!r}, and is {now!r}"


@pytest.mark.parametrize("part", program.PARTS, ids=lambda part: part.__name__)
def test_the_program_finds_what_it_found(part):
    assert list(losses(EXPECTED[part.__name__], program.observed(part))) == []


def test_a_loss_is_noticed_and_a_gain_allowed():
    then = {"units": [1, 2], "optimal": True, "bound": None, "reliability": 0.5}
    assert not list(losses(then, then | {"more": 1}))
    assert len(list(losses(then, {"units": [1], "optimal": 1, "reliability": 0.500001}))) == 4


@pytest.mark.parametrize("name", INTERFACE["calls"])
def test_a_released_call_still_binds(name):
    """Arguments keep their names and places, and no new one is required."""
    then, now = INTERFACE["calls"][name], inspect.signature(resolve_name(name))
    by_place = [p.name for p in now.parameters.values() if p.kind is not p.KEYWORD_ONLY]
    assert by_place[: len(then["in order"])] == then["in order"]
    assert set(then["by name"]) <= set(now.parameters)
    required = {p.name for p in now.parameters.values() if p.default is p.empty}
    assert required <= set(then["required"])


def test_the_program_uses_every_released_name_and_flag():
    source = (HERE / "program.py").read_text(encoding="utf-8")
    names = [name.rpartition(".")[2] for name in INTERFACE["names"]]
    assert [name for name in names if f".{name}" not in source and f" {name}" not in source] == []
    assert [flag for flag in INTERFACE["flags"] if flag not in source] == []


def test_pages_keep_their_addresses():
    contents = (ROOT / "_toc.yml").read_text()
    assert [page for page in INTERFACE["pages"] if f"{page}\n" not in contents] == []


def test_tasks_keep_their_names():
    listed = subprocess.check_output([sys.executable, ROOT / "tasks.py", "--help"], text=True)
    assert [task for task in INTERFACE["tasks"] if f"\n  {task} " not in listed] == []
