"""The command line."""

from relkit.cli.parser import main

__all__ = ["main"]
