"""From a file, or a DataFrame, to grids of cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import IO, TYPE_CHECKING, TypeAlias

from charset_normalizer import from_bytes

from relkit.checks import warn

if TYPE_CHECKING:
    from pandas import DataFrame

MOST_BYTES = 20_000_000
MOST_ROWS = 100_000
MOST_COLUMNS = 200
Cell: TypeAlias = object  # text or a number; from a workbook also a date or a truth value
Grid: TypeAlias = list[tuple[int, list[Cell]]]  # (number, cells) for each row that is not empty
File: TypeAlias = str | PathLike[str] | IO[str] | IO[bytes]

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = [f"cp{n}" for n in (1251, 1253, 1255, 1256, 874, 932, 949, 950)] + ["gb18030"]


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


def _guess_code_page(data: bytes) -> str:
    # Latin text has single accented letters; other scripts have runs of high bytes.
    if re.search(rb"[\x80-\xff]{3}", data):
        words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", data))
        if guess := from_bytes(words, cp_isolation=_CODE_PAGES).best():
            return guess.encoding
    return "cp1250" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"


def decode(data: bytes, encoding: str | None) -> str:
    """The text, by its byte-order mark, the encoding given, UTF-8, or else a guess."""
    known = next((name for mark, name in _MARKS if data.startswith(mark)), encoding)
    if known is None and data[:400].count(0) > len(data[:400]) / 5:
        known = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    try:
        return data.decode(known or "utf-8")
    except LookupError:
        raise ValueError(f"{encoding!r} is not an encoding; try cp1252 or utf-8") from None
    except UnicodeError:
        if known:
            raise ValueError(
                f"the file is not text in {known}: save it as CSV UTF-8, or as xlsx"
            ) from None
    guess = _guess_code_page(data)
    warn(
        f"the file is not UTF-8, so it was read as {guess}; if names look wrong, "
        "give the encoding or save it as CSV UTF-8"
    )
    return data.decode(guess, errors="backslashreplace")


def _tidy(cell: Cell) -> Cell:
    if not isinstance(cell, str):
        return "" if cell is None else cell
    text = re.sub("[\ufeff\u200b\u200e\u200f\x1a]", "", cell).strip()
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text


def make_grid(rows: Iterable[Iterable[Cell]]) -> Grid:
    """Number and tidy the rows, and drop the empty ones and each row's empty tail."""
    grid: Grid = []
    for number, row in enumerate(rows, 1):
        cells = [_tidy(cell) for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            grid.append((number, cells))
        if len(cells) > MOST_COLUMNS:
            raise too_large(f"{MOST_COLUMNS} columns")
        if len(grid) > MOST_ROWS:
            raise too_large(f"{MOST_ROWS:,} rows")
    return grid


def text_grid(text: str, delimiter: str, strict: bool = True) -> Grid:
    """The grid of delimited text. Without ``strict``, stray quotation marks pass."""
    text = re.sub(r'" +(?=[,;\t|\r\n]|$)', '"', text)  # blanks after a closing quote
    lines = io.StringIO(text, newline=None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    done = 0

    def rows() -> Iterator[list[str]]:
        nonlocal done
        for row in reader:
            done += 1
            yield row

    try:
        return make_grid(rows())
    except csv.Error as error:
        raise ValueError(
            f"row {done + 1} cannot be read ({error}): look for a stray quotation mark"
        ) from None


def frame_grid(frame: "DataFrame") -> Grid:
    """Rows are numbered as a spreadsheet would, with the header as row 1."""
    if len(frame) > MOST_ROWS:
        raise too_large(f"{MOST_ROWS:,} rows")
    if any(frame.index.names):
        frame = frame.reset_index()
    frame = frame.astype({c: str for c, kind in frame.dtypes.items() if kind == "float32"})
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return make_grid([[str(name) for name in frame.columns], *cells])
