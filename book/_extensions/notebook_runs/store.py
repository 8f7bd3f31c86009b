"""The cache: the last good run of each notebook, in a JSON file of its own."""

import json
import os
from dataclasses import asdict, dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode


@dataclass(frozen=True)
class Record:
    key: str
    seconds: float
    outputs: list[list[NotebookNode]]  # a list for each code cell


class Store:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def load(self, name: str) -> Record | None:
        """The record, or None if it is missing or damaged."""
        try:
            saved = json.loads((self.folder / f"{name}.json").read_bytes())
            return Record(**nbformat.from_dict(saved))
        except (OSError, ValueError, TypeError):
            return None

    def save(self, name: str, record: Record) -> None:
        path = self.folder / f"{name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        # Renamed into place, so that no other build can read half of it.
        draft = path.with_suffix(f".{os.getpid()}")
        draft.write_text(json.dumps(asdict(record)), encoding="utf-8")
        draft.replace(path)
