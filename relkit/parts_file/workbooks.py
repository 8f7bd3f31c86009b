"""From an xlsx workbook to grids of cells."""

import io
import re
import warnings
import zipfile

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import column_index_from_string
from openpyxl.worksheet._read_only import ReadOnlyWorksheet

from relkit.parts_file.files import MOST_BYTES, Cell, Grid, make_grid, too_large


def _sheet_grid(sheet: ReadOnlyWorksheet) -> Grid:
    """A sheet's values. One formatted as a percentage comes as text, with its sign."""

    def value(cell: ReadOnlyCell) -> Cell:
        if "%" in (cell.number_format or "") and type(cell.value) in (int, float):
            return f"{cell.value * 100:.14e}%"
        return cell.value

    sheet.reset_dimensions()  # files often claim the wrong size
    grid = make_grid([value(cell) for cell in row] for row in sheet.iter_rows())
    # A cell merged downwards holds for each of its rows. Read-only sheets do not say so.
    with sheet._get_source() as source:  # noqa: SLF001
        merges = re.findall(rb'mergeCell ref="([A-Z]+)(\d+):\1(\d+)"', source.read())
    rows = dict(grid)
    for letters, top, bottom in merges:
        column, first = column_index_from_string(letters.decode()) - 1, rows.get(int(top), [])
        for number in range(int(top) + 1, min(int(bottom), int(top) + 1000) + 1):
            if number in rows and column < len(first):
                rows[number] += [""] * (column + 1 - len(rows[number]))
                rows[number][column] = first[column]
    return grid


def workbook_grids(data: bytes, only: str | None) -> dict[str, Grid]:
    """Each sheet's grid, by name. If ``only`` names one, the others are left empty."""
    try:
        size = sum(item.file_size for item in zipfile.ZipFile(io.BytesIO(data)).infolist())
        if size > 3 * MOST_BYTES:
            raise too_large(f"{3 * MOST_BYTES // 10**6} MB for an unpacked workbook")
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
