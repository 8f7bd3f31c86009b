"""Runs the command line: ``python -m relkit``."""

import sys

from relkit.cli import main

sys.exit(main())
