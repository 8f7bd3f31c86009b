import io
import warnings
from contextlib import redirect_stderr, redirect_stdout

import pytest

from relkit.cli import main


@pytest.fixture(scope="session")
def run():
    """Runs the command line, and returns its status, its output and its messages."""

    def call(*arguments):
        with (
            redirect_stdout(io.StringIO()) as out,
            redirect_stderr(io.StringIO()) as err,
            warnings.catch_warnings(action="default", category=UserWarning),  # shown as notes
        ):
            status = main([str(argument) for argument in arguments])
        return status, out.getvalue(), err.getvalue()

    return call
