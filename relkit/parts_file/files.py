"""From a file, or a DataFrame, to grids of cells."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

MOST_BYTES = 20_000_000
MOST_ROWS = 100_000
MOST_COLUMNS = 200
Grid = list[tuple[int, list[Any]]]  # (row number, cells) for each row that is not empty

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
_CODE_PAGES = [f"cp{n}" for n in (1251, 1253, 1255, 1256, 874, 932, 949, 950)] + ["gb18030"]


def _too_large(what: str) -> ValueError:
    return ValueError(f"the table is too large: the limit is {what}")


def read_bytes(source: Any) -> bytes:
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
        raise _too_large(f"{MOST_BYTES // 10**6} MB")
    return codecs.BOM_UTF8 + data.encode() if isinstance(data, str) else data


def _guess_code_page(data: bytes) -> str:
    # Latin text has single accented letters; other scripts have runs of high bytes.
    if re.search(rb"[\x80-\xff]{3}", data):
        from charset_normalizer import from_bytes

        words = b" ".join(re.findall(rb"[^,;\t\r\n]*[\x80-\xff][^,;\t\r\n]*", data))
        if guess := from_bytes(words, cp_isolation=_CODE_PAGES).best():
            return guess.encoding
    return "cp1250" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", data) else "cp1252"


def decode(data: bytes, encoding: str | None) -> str:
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
    warnings.warn(
        f"the file is not UTF-8, so it was read as {guess}; if names look wrong, "
        "give the encoding or save it as CSV UTF-8",
        stacklevel=2,
    )
    return data.decode(guess, errors="backslashreplace")


def _tidy(cell: Any) -> Any:
    if not isinstance(cell, str):
        return "" if cell is None else cell
    text = re.sub("[\ufeff\u200b\u200e\u200f\x1a]", "", cell).strip()
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text


def _grid(rows: Iterable[Iterable[Any]]) -> Grid:
    grid: Grid = []
    for number, row in enumerate(rows, 1):
        cells = [_tidy(cell) for cell in row]
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            grid.append((number, cells))
        if len(cells) > MOST_COLUMNS:
            raise _too_large(f"{MOST_COLUMNS} columns")
        if len(grid) > MOST_ROWS:
            raise _too_large(f"{MOST_ROWS:,} rows")
    return grid


def text_grid(text: str, delimiter: str, strict: bool = True) -> Grid:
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
        return _grid(rows())
    except csv.Error as error:
        raise ValueError(
            f"row {done + 1} cannot be read ({error}): look for a stray quotation mark"
        ) from None


def _sheet_grid(sheet: Any) -> Grid:
    def value(cell: Any) -> Any:
        if "%" in (cell.number_format or "") and type(cell.value) in (int, float):
            return f"{cell.value * 100:.14e}%"
        return cell.value

    sheet.reset_dimensions()  # files often claim the wrong size
    grid = _grid([value(cell) for cell in row] for row in sheet.iter_rows())
    # A cell merged downwards holds for each of its rows. Read-only sheets do not say so.
    with sheet._get_source() as source:
        merges = re.findall(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"', source.read())
    rows = dict(grid)
    for letters, top, bottom in merges:
        from openpyxl.utils import column_index_from_string

        column, first = column_index_from_string(letters.decode()) - 1, rows.get(int(top), [])
        for number in range(int(top) + 1, min(int(bottom), int(top) + 1000) + 1):
            if number in rows and column < len(first):
                rows[number] += [""] * (column + 1 - len(rows[number]))
                rows[number][column] = first[column]
    return grid


def workbook_grids(data: bytes, only: str | None) -> dict[str, Grid]:
    import openpyxl

    try:
        size = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > 3 * MOST_BYTES:
            raise _too_large(f"{3 * MOST_BYTES // 10**6} MB for an unpacked workbook")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return {
                sheet.title: _sheet_grid(sheet) if only in (None, sheet.title) else []
                for sheet in book.worksheets
            }
    except Exception as error:  # a damaged file can raise almost anything
        if "too large" in str(error):
            raise
        raise ValueError(
            f"the file is not a readable xlsx workbook ({error}): save it as xlsx or CSV"
        ) from None


def frame_grid(frame: Any) -> Grid:
    """Rows are numbered as a spreadsheet would, with the header as row 1."""
    if len(frame) > MOST_ROWS:
        raise _too_large(f"{MOST_ROWS:,} rows")
    if any(frame.index.names):
        frame = frame.reset_index()
    frame = frame.astype({c: str for c, kind in frame.dtypes.items() if kind == "float32"})
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return _grid([[str(name) for name in frame.columns], *cells])
