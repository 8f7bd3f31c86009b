"""From a file, or a DataFrame, to grids of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeAlias

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_BYTES = 20_000_000
MOST_ROWS = 100_000
MOST_COLUMNS = 200
Cell: TypeAlias = object  # text or a number; from a workbook also a date or a truth value
Grid: TypeAlias = list[tuple[int, list[Cell]]]  # (number, cells) for each row that is not empty
File: TypeAlias = str | PathLike[str] | IO[str] | IO[bytes]
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\x1a"))


class Spoilt(str):
    """A workbook's cell that has no value to read. The text says why."""


def too_large(what: str) -> ValueError:
    return ValueError(f"the table is too large: the limit is {what}")


def read_bytes(source: File) -> bytes:
    """The file's content. Text from an open file comes back as marked UTF-8."""
    try:
        if hasattr(source, "read"):
            data = source.read(MOST_BYTES + 1)
        else:
            with Path(source).expanduser().open("rb") as file:
                data = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read {source}: {error.strerror}") from None
    except TypeError:
        raise ValueError(f"give a path, an open file or a DataFrame, not {source!r:.60}") from None
    if len(data) > MOST_BYTES:
        raise too_large(f"{MOST_BYTES // 10**6} MB")
    return codecs.BOM_UTF8 + data.encode() if isinstance(data, str) else data


def _tidy(cell: Cell) -> Cell:
    if not isinstance(cell, str) or isinstance(cell, Spoilt):
        return "" if cell is None else cell
    text = cell.translate(_INVISIBLE).strip()
    return text[2:-1] if text.startswith('="') and re.fullmatch(r'="[^"]*"', text) else text


def filled_rows(rows: Iterable[Iterable[Cell]]) -> Iterator[tuple[int, list[Cell]]]:
    """Number and tidy the rows, and drop the empty ones and each row's empty tail."""
    for number, row in enumerate(rows, 1):
        cells = [_tidy(cell) for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            yield number, cells


def make_grid(rows: Iterable[Iterable[Cell]]) -> Grid:
    """The filled rows, within the limits on a table's size."""
    grid: Grid = []
    for number, cells in filled_rows(rows):
        grid.append((number, cells))
        if len(cells) > MOST_COLUMNS:
            raise too_large(f"{MOST_COLUMNS} columns")
        if len(grid) > MOST_ROWS:
            raise too_large(f"{MOST_ROWS:,} rows")
    return grid


def text_rows(text: str, delimiter: str, strict: bool = True) -> Iterator[list[str]]:
    """The rows of delimited text. Without ``strict``, stray quotation marks pass."""
    if delimiter == "|":
        text = text.replace("**", "")  # Markdown's bold
    text = re.sub(r'" +(?=[,;\t|\r\n]|$)', '"', text)  # blanks after a closing quote
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    done = 0
    try:
        for row in reader:
            done += 1
            yield row
    except csv.Error as error:
        raise ValueError(
            f"row {done + 1} cannot be read ({error}): look for a stray quotation mark"
        ) from None


def frame_grid(frame: "DataFrame") -> Grid:
    """Rows are numbered as a spreadsheet would, with the header as row 1."""
    if len(frame) > MOST_ROWS:
        raise too_large(f"{MOST_ROWS:,} rows")
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    levels = [frame.columns.get_level_values(k) for k in range(frame.columns.nlevels)]
    header = [[re.sub(r"^Unnamed: \d+.*", "", str(name)) for name in level] for level in levels]
    # A column's own array keeps a float32 from growing digits.
    columns = [
        [None if missing else cell for cell, missing in zip(column.array, column.isna())]
        for _, column in frame.items()
    ]
    return make_grid([*header, *zip(*columns)])
