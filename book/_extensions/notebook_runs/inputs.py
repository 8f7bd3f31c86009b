"""All that a notebook's outputs depend on, as one key."""

import hashlib
import json
import os
import site
import sys
from collections.abc import Iterator
from importlib.metadata import distributions
from pathlib import Path

from nbformat import NotebookNode

TAGS_THAT_AFFECT_A_RUN = {"raises-exception", "remove-stderr", "skip-execution"}
LITTER = {"__pycache__", ".ruff_cache", ".ipynb_checkpoints", ".DS_Store"}


def files_under(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder, followlinks=True):
        folders[:] = [name for name in folders if name not in LITTER]
        yield from (Path(parent, name) for name in names if name not in LITTER)


def digest(value: object) -> str:
    """The digest of anything that JSON can hold."""
    return hashlib.sha256(json.dumps(value, sort_keys=True).encode()).hexdigest()


def digest_of(path: Path) -> str | None:
    try:
        return hashlib.sha256(path.read_bytes()).hexdigest()
    except FileNotFoundError:
        return None


def stamp_of(path: Path) -> tuple[int, int, int] | None:
    """Something that any write to the file changes, even one that puts the old text back."""
    try:
        status = path.stat()
    except FileNotFoundError:
        return None
    return status.st_mtime_ns, status.st_ctime_ns, status.st_size


def installed_packages() -> list[str]:
    found = distributions(path=site.getsitepackages())
    return sorted(f"{package.name}=={package.version}" for package in found)


def code_cells(notebook: NotebookNode) -> list[NotebookNode]:
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


# Read on import, so that it is the digest of the code that is running.
RUNNER = [digest_of(path) for path in sorted(Path(__file__).parent.glob("*.py"))]


class Inputs:
    """The state of a checkout, and of the Python that runs it, at the start of a build."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._tools = [RUNNER, sys.version, installed_packages()]
        # Stamps first, so that an edit between the two readings is noticed.
        self._stamps = {path: stamp_of(path) for path in self._files()}
        self._digests = {path: digest_of(path) for path in self._stamps}

    def key(self, notebook: NotebookNode) -> str:
        """Equal keys mean equal outputs. Prose, and tags that only fold or hide, are left out."""
        cells = [
            (
                cell.source,
                sorted(TAGS_THAT_AFFECT_A_RUN.intersection(cell.metadata.get("tags", []))),
            )
            for cell in code_cells(notebook)
        ]
        files = {
            self.name_of(path): content
            for path, content in self._digests.items()
            if self._may_read(notebook, path)
        }
        return digest([cells, files, self._tools])

    def all_but_notebooks(self) -> str:
        """A digest of the settings, the appendices and all else that may reach any page."""
        files = {
            self.name_of(path): content
            for path, content in self._digests.items()
            if path.suffix != ".ipynb"
        }
        settings = [digest_of(self.root / name) for name in ("_config.yml", "_toc.yml")]
        return digest([files, settings, self._tools])

    def edited_since(self, notebook: NotebookNode) -> list[str]:
        """The notebook's files that were written, added or removed since the build started."""
        return [
            self.name_of(path)
            for path in sorted({*self._stamps, *self._files()})
            if self._may_read(notebook, path) and stamp_of(path) != self._stamps.get(path)
        ]

    def name_of(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()

    def _files(self) -> list[Path]:
        return [
            self.root / "requirements.txt",
            self.root / "pyproject.toml",
            *files_under(self.root / "relkit"),
            *files_under(self.root / "book"),
        ]

    def _may_read(self, notebook: NotebookNode, path: Path) -> bool:
        """Every file counts, but a page or a part of the site only if the code names it."""
        top, *below = path.relative_to(self.root).parts
        if top != "book":
            return True
        is_page = path.suffix in (".ipynb", ".md")
        is_editors = path.name.startswith(".") or path.name.endswith("~")  # swap or backup
        if is_page or is_editors or below[0] in ("_extensions", "_static"):
            return any(path.name in cell.source for cell in code_cells(notebook))
        return True
