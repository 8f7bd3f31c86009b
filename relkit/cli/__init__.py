"""The command line: ``python -m relkit``.

``parser`` defines the options, ``commands`` runs a command and reports its errors,
``allocate`` is the largest command, and ``export`` writes its results.
"""

from relkit.cli.commands import main

__all__ = ["main"]
