"""What was released keeps working. These tests need the package, but not the checkout."""

import functools

import pytest
from released.changes import broken_calls, losses
from released.releases import HERE, RELEASES, observed, parameters, parameters_now, recorded
from released.usage import Program

EXPECTED = {release: recorded(release, "expected.json") for release in RELEASES}
INTERFACE = {release: recorded(release, "interface.json") for release in RELEASES}


@functools.cache
def program(release):
    return Program(HERE / release / "program.py")


@functools.cache
def found(release, part):
    return observed(program(release).parts[part])


@pytest.mark.parametrize(("release", "part"), [(r, part) for r in RELEASES for part in EXPECTED[r]])
def test_the_program_finds_what_it_found(release, part):
    assert list(losses(EXPECTED[release][part], found(release, part))) == []


@pytest.mark.parametrize("release", RELEASES)
def test_the_program_uses_every_released_name_argument_and_flag(release):
    assert list(program(release).parts) == list(EXPECTED[release])
    for part in EXPECTED[release]:
        found(release, part)
    assert list(program(release).unused(INTERFACE[release])) == []


@pytest.mark.parametrize(
    ("release", "name"), [(r, name) for r in RELEASES for name in INTERFACE[r]["calls"]]
)
def test_a_released_call_still_binds(release, name):
    then = parameters(INTERFACE[release]["calls"][name])
    assert list(broken_calls(then, parameters_now(name))) == []
