"""Which pages Sphinx must read again.

Sphinx goes by file times, so it misses a page whose outputs have changed. And it does not
repeat the warnings of a page that it skips. So a page is skipped only if the last build
was clean, and neither the page nor anything that pages share has changed since.
"""

import json
import re
from collections.abc import Mapping
from pathlib import Path

from nbformat import NotebookNode

from .inputs import Inputs, digest

# What other pages show or link to: headings in either style, labels, numbered equations, and
# whatever is in bold, which includes the titles of exercises and figures.
_OUTLINE = re.compile(r"^ *#.*|^.+\n[=-]+ *$|^\(.+\)=|\\tag\{.*?\}|\*\*.+?\*\*", re.MULTILINE)


def fingerprints(
    pages: set[str], notebooks: Mapping[str, NotebookNode], inputs: Inputs, builder: str
) -> dict[str, str]:
    """For each page, a digest of all that it is made from. The notebooks hold their outputs."""
    outlines = {
        page: [_OUTLINE.findall(c.source) for c in notebook.cells if c.cell_type == "markdown"]
        for page, notebook in notebooks.items()
    }
    shared = digest([builder, outlines, inputs.all_but_notebooks()])
    return {page: digest([shared, notebooks.get(page)]) for page in pages}


class CleanBuild:
    """The fingerprints of the last build, kept only if it ended with no warning."""

    def __init__(self, path: Path) -> None:
        self._path = path

    def take(self) -> dict[str, str]:
        """Read the record and remove it, so that a build that fails leaves none."""
        try:
            return json.loads(self._path.read_bytes())
        except (OSError, ValueError):
            return {}
        finally:
            self._path.unlink(missing_ok=True)

    def save(self, found: Mapping[str, str]) -> None:
        self._path.parent.mkdir(parents=True, exist_ok=True)
        self._path.write_text(json.dumps(found), encoding="utf-8")
