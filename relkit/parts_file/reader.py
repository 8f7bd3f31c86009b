"""From a grid of cells to stages."""

import warnings
from collections import defaultdict
from decimal import Decimal
from fractions import Fraction
from typing import Any

from relkit.allocation.problem import Part, Stage
from relkit.checks import listing, whole
from relkit.parts_file import files
from relkit.parts_file.columns import NUMERIC, Column, cell_name, is_header, parse_header
from relkit.parts_file.files import Grid
from relkit.parts_file.missions import reliability_of
from relkit.parts_file.numbers import decimal_marks

_TEXT = ("stage", "part", "cold", "notes")
_YES_NO = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
_HEADER_WITHIN = 200  # rows


def _header_at(grid: Grid) -> int | None:
    rows = enumerate(grid[:_HEADER_WITHIN])
    return next((i for i, (_, cells) in rows if is_header(cells)), None)


def _grid_of(source: Any, encoding: str | None, sheet: str | None) -> tuple[Grid, str]:
    """The grid that holds the table, and its delimiter if it has one."""
    if hasattr(source, "columns") and hasattr(source, "dtypes"):
        return files.frame_grid(source), ""
    data = files.read_bytes(source)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or locked Excel file: save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        grids = files.workbook_grids(data, sheet)
        if sheet is not None and sheet not in grids:
            raise ValueError(f"there is no sheet {sheet!r}; the sheets are {listing(grids)}")
        tables = [name for name, grid in grids.items() if _header_at(grid) is not None]
        if len(tables) > 1:
            raise ValueError(f"the sheets {listing(tables)} each hold a table: name the sheet")
        return grids[tables[0]] if tables else max(grids.values(), key=len, default=[]), ""
    text = files.decode(data, encoding)
    for delimiter in "\t;,|":
        if _header_at(files.text_grid(text[:50_000], delimiter, strict=False)) is not None:
            return files.text_grid(text, delimiter), delimiter
    return files.text_grid(text[:50_000], ",", strict=False), ","


def _columns(grid: Grid) -> tuple[dict[str, Column], list[int]]:
    """The columns that matter, by name, and the numbers of the rows under the header."""
    if (at := _header_at(grid)) is None:
        seen = f"the first row has {listing(grid[0][1])!s:.200}" if grid else "the file is empty"
        raise ValueError(
            "no row names the columns 'stage' and 'reliability' (or 'failure rate', "
            f"or 'MTTF'): add them as a header; {seen}"
        )
    (header_row, header), body = grid[at], grid[at + 1 :]
    if not body:
        raise ValueError(f"there are no parts under the header in row {header_row}")
    for row, cells in grid[:at]:
        if (
            len(cells) >= len(header)
            and "" not in cells
            and Column("", "", "", {0: cells[-1]}).written[0]
        ):
            raise ValueError(f"row {row} looks like a part: move it below the header")
    columns: dict[str, Column] = {}
    for j in range(max(len(cells) for _, cells in grid[at:])):
        title = cell_name(header[j]) if j < len(header) else ""
        filled = {row: cells[j] for row, cells in body if j < len(cells) and cells[j] != ""}
        column = Column(title or f"number {j + 1}", *parse_header(title), filled)
        if column.name not in (*_TEXT, *NUMERIC):
            numeric = [row for row, number in column.written.items() if number]
            counting = [str(cell) for cell in filled.values()] in (
                [str(n + first) for n in range(len(body))] for first in (0, 1)
            )
            if not numeric or (j == 0 and not column.name and counting):
                continue  # notes, or row numbers
            if not column.name:
                raise column.error(
                    numeric[0],
                    f"{filled[numeric[0]]!r} has no header: name the column, or put "
                    "quotation marks around a value that holds a comma",
                )
        if column.name in columns:
            raise column.error(
                header_row, f"{columns[column.name].title!r} means the same: rename one"
            )
        if column.name != "notes":
            columns[column.name] = column
    return columns, [row for row, _ in body]


def _setting(column: Column | None, values: dict[int, Any], rows: list[int]) -> Any:
    """A value that holds for a whole stage, from whichever of its rows give it."""
    given = [row for row in rows if row in values]
    if column is None or not given:
        return None
    for row in given:
        if values[row] != values[given[0]]:
            raise column.error(
                row, f"row {given[0]} of the same stage has another value: give just one"
            )
    value = values[given[0]]
    if isinstance(value, Decimal) and value != int(value):
        raise column.error(given[0], f"{value} is not a whole number of units: round it")
    return int(value)


def _stage(
    name: str, parts: dict[int, Part], columns: dict[str, Column], values: dict, cap: int | None
) -> Stage:
    rows = list(parts)
    least, most, needed, cold = (
        _setting(columns.get(key), values.get(key, {}), rows)
        for key in ("min_units", "max_units", "needed", "cold")
    )
    try:
        return Stage(
            name,
            parts=parts.values(),
            min_units=least,
            max_units=min((n for n in (most, cap) if n is not None), default=None),
            needed=1 if needed is None else needed,
            cold=bool(cold),
        )
    except ValueError as error:
        raise ValueError(f"row {rows[0]}: {error}") from None


def _values(columns: dict[str, Column], delimiter: str, decimal: str | None) -> dict[str, dict]:
    numeric = {name: column for name, column in columns.items() if name not in _TEXT}
    marks = decimal_marks(n for column in numeric.values() for n in column.written.values())
    no_commas = not any("," in str(c) for v in numeric.values() for c in v.cells.values())
    if not marks and delimiter == "," and no_commas:
        marks = {"."}
    values: dict[str, dict] = {name: c.numbers(marks, decimal) for name, c in numeric.items()}
    if cold := columns.get("cold"):
        values["cold"] = {
            row: _YES_NO.get(cell_name(c).casefold()) for row, c in cold.cells.items()
        }
        for row, answer in values["cold"].items():
            if answer is None:
                raise cold.error(row, f"{cold.cells[row]!r} is not understood: write yes or no")
    return values


def read_parts(
    source: Any,
    *,
    mission_time: float | str | None = None,
    max_units: int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> list[Stage]:
    """Read a parts table: a row for each part, and a column for each resource.

    The appendix "Parts tables and the command line" describes the columns.

    Parameters
    ----------
    source : path, open file or pandas.DataFrame
        CSV, TSV or xlsx, of up to 20 MB, 100,000 rows and 200 columns.
    mission_time : float or str, optional
        For rows with a failure rate or an MTTF: a number in that column's unit of
        time, or a text such as ``"2 years"``.
    max_units : int, optional
        A cap on every stage, beside any in the table.
    sheet : str, optional
        Needed if several sheets of a workbook hold a parts table.
    encoding : str, optional
        For text that is not Unicode. Without it a code page is tried, with a warning.
    decimal : {".", ","}, optional
        The decimal mark. Needed only if nothing in the table settles what 1,250 means.

    Raises
    ------
    ValueError
        Naming the row, the column and the mend.

    Examples
    --------
    >>> import io
    >>> table = io.StringIO("Stage;Reliability;Cost (€)\\npump;92,5 %;1.200")
    >>> read_parts(table)[0].parts
    (Part(name='pump', reliability=0.925, uses={'cost': 1200}),)
    """
    if decimal not in (None, ".", ","):
        raise ValueError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    cap = None if max_units is None else whole(max_units, "max_units", least=1)
    grid, delimiter = _grid_of(source, encoding, sheet)
    columns, rows = _columns(grid)
    values = _values(columns, delimiter, decimal)
    resources = [n for n in columns if n == "cost" or n not in (*_TEXT, *NUMERIC)]

    rows_of = defaultdict(list)
    for row in rows:
        if row not in columns["stage"].cells:
            raise columns["stage"].error(
                row, "the cell is empty: name the stage on each of its rows, or delete the row"
            )
        rows_of[cell_name(columns["stage"].cells[row])].append(row)
    for name, (row, *_) in rows_of.items():
        if name.casefold().rstrip(":") in ("total", "totals", "sum"):
            raise columns["stage"].error(row, "this looks like a sum: delete the row, or rename it")
    if len({name.casefold() for name in rows_of}) < len(rows_of):
        warnings.warn("some stages' names differ only in case; they are kept apart", stacklevel=2)

    stages, named = [], columns["part"].cells if "part" in columns else {}
    for name, own_rows in rows_of.items():
        parts: dict[int, Part] = {}
        first_row: dict[str, int] = {}
        for k, row in enumerate(own_rows, 1):
            reliability = reliability_of(row, columns, values, mission_time)
            for resource in resources:
                if row not in values[resource]:
                    raise columns[resource].error(
                        row, "the cell is empty: fill it in, with 0 if the part uses none"
                    )
            part = cell_name(named.get(row, name if len(own_rows) == 1 else f"option {k}"))
            if first_row.setdefault(part, row) != row:
                raise columns["part"].error(
                    row, f"stage {name!r} has {part!r} in row {first_row[part]} too: rename one"
                )
            uses = {r: Fraction(f"{values[r][row]:.15g}") for r in resources}
            parts[row] = Part(part, reliability, uses=uses)
        stages.append(_stage(name, parts, columns, values, cap))
    return stages
