"""The reference's examples run when pasted, and its functions say what they return."""

import doctest
import inspect
import re
from pathlib import Path

import pytest
from released.record import documented, members
from released.releases import MODULES, resolve

REFERENCE = Path(__file__).resolve().parents[1] / "book/reference.md"


def entries():
    """Each object that the reference shows, by name, with the members shown under a class."""
    for name, options, _ in documented(REFERENCE.read_text(encoding="utf-8")):
        found = resolve(name)
        if callable(found):
            yield name, found
        if isinstance(found, type):
            for member in members(found, options):
                yield f"{name}.{member}", getattr(found, member)


def returns_a_value(found):
    annotation = inspect.signature(found).return_annotation
    return annotation not in (None, "None")


ENTRIES = dict(entries())
PUBLIC = {
    f"{module}.{name}": getattr(resolve(module), name)
    for module in MODULES
    for name in resolve(module).__all__
}
WITH_EXAMPLES = [name for name, found in ENTRIES.items() if ">>>" in inspect.getdoc(found)]
WITH_RESULTS = [
    name for name, found in PUBLIC.items() if inspect.isfunction(found) and returns_a_value(found)
]


def test_the_reference_shows_every_public_function_and_class():
    assert {name for name, found in PUBLIC.items() if callable(found)} <= set(ENTRIES)


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_an_example_runs_in_an_empty_namespace(name):
    # pytest's own doctests start with the module's globals, which a reader does not have.
    example = doctest.DocTestParser().get_doctest(inspect.getdoc(ENTRIES[name]), {}, name, None, 0)
    report = []
    failed, attempted = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert attempted and not failed, "".join(report)


@pytest.mark.parametrize("name", WITH_RESULTS)
def test_a_function_says_what_it_returns(name):
    section = re.search(r"^Returns\n-------\n(\S.*)", inspect.getdoc(PUBLIC[name]), re.MULTILINE)
    assert section, "it has no Returns section"
    annotation = inspect.signature(PUBLIC[name]).return_annotation
    if any(annotation is found for found in PUBLIC.values()):
        assert section[1] == annotation.__name__
