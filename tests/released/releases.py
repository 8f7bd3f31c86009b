"""The releases. Each has a folder, named for its commit, that holds these files.

program.py      A user's program. Each function in its PARTS returns what it finds.
tables/         The files that the program reads.
expected.json   What the program found with that release.
interface.json  The release's names, signatures, flags, tasks and pages.

record.py writes the last two. Nothing in a folder may be edited to suit a later release,
except to correct a result that was wrong.
"""

import inspect
import json
import math
import tempfile
import warnings
from contextlib import chdir
from importlib import import_module
from pathlib import Path

HERE = Path(__file__).resolve().parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/program.py"))
MODULES = ("relkit", "relkit.display", "relkit.practice", "relkit.reproduction")
# The reference documents a method of what `series` returns, whose class has no public name.
STRUCTURE = "relkit.series()"


def recorded(release, name):
    return json.loads((HERE / release / name).read_text(encoding="utf-8"))


def resolve(name):
    """What a name in interface.json stands for in the relkit that is imported."""
    if name in MODULES:
        return import_module(name)
    if name == STRUCTURE:
        return type(resolve("relkit.series")(0.5, 0.5))
    owner, _, attribute = name.rpartition(".")
    return getattr(resolve(owner), attribute)


def parameters(text):
    """The parameters of a signature in interface.json, such as "t=None, *, exact=False"."""
    function = eval(f"lambda {text}: None", {"inf": math.inf})
    return list(inspect.signature(function).parameters.values())


def parameters_now(name):
    found = inspect.signature(resolve(name)).parameters.values()
    return [parameter for parameter in found if parameter.name != "self"]


def observed(part):
    """What one part of a program finds, as JSON would hold it."""
    with tempfile.TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # a new warning breaks no program
        return json.loads(json.dumps(part(), default=float))
