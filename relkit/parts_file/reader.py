"""From a parts table to stages."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import Decimal
from typing import TYPE_CHECKING

from relkit.allocation.problem import Part, Stage
from relkit.checks import listing, warn, whole
from relkit.parts_file import files
from relkit.parts_file.columns import NUMERIC, TEXT, Column, cell_name
from relkit.parts_file.files import File, Grid
from relkit.parts_file.header import find_columns, header_at
from relkit.parts_file.missions import Values, reliability_of
from relkit.parts_file.numbers import decimal_marks

if TYPE_CHECKING:
    from pandas import DataFrame

_YES_NO = {"yes": 1, "true": 1, "1": 1, "no": 0, "false": 0, "0": 0}


def read_parts(
    source: "File | DataFrame",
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
    if not (decimal is None or isinstance(decimal, str) and decimal in (".", ",")):
        raise ValueError(f"the decimal mark must be '.' or ',', not {decimal!r}")
    for name, value in (("sheet", sheet), ("encoding", encoding)):
        if not isinstance(value, str | None):
            raise ValueError(f"the {name} must be given by its name, not as {value!r:.80}")
    cap = None if max_units is None else whole(max_units, "max_units", least=1)
    grid, delimiter = _grid_of(source, encoding, sheet)
    columns, rows = find_columns(grid)
    values = _values(columns, delimiter, decimal)
    if mission_time is not None and not (values.get("failure_rate") or values.get("mttf")):
        warn(
            f"the mission time {mission_time!r} is ignored: the table gives reliabilities, "
            "and no failure rate or MTTF"
        )
    return [
        _stage(name, _parts(name, own_rows, columns, values, mission_time), columns, values, cap)
        for name, own_rows in _rows_by_stage(columns["stage"], rows).items()
    ]


def _grid_of(
    source: "File | DataFrame", encoding: str | None, sheet: str | None
) -> tuple[Grid, str]:
    """The grid that holds the table, and its delimiter if it has one."""
    if hasattr(source, "columns") and hasattr(source, "dtypes"):
        return files.frame_grid(source), ""
    data = files.read_bytes(source)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise ValueError("this is an old or locked Excel file: save it as xlsx or CSV")
    if data.startswith(b"PK\x03\x04"):
        return _sheet_with_table(data, sheet), ""
    if sheet is not None:
        warn(f"the sheet {sheet!r} is ignored: this file is text, not a workbook")
    text = files.decode(data, encoding)
    for delimiter in "\t;,|":
        if header_at(files.text_grid(text[:50_000], delimiter, strict=False)) is not None:
            return files.text_grid(text, delimiter), delimiter
    return files.text_grid(text[:50_000], ",", strict=False), ","


def _sheet_with_table(data: bytes, sheet: str | None) -> Grid:
    """The sheet named, or else the only one that holds a parts table."""
    # openpyxl takes a tenth of a second to import, and most tables are CSV.
    from relkit.parts_file.workbooks import workbook_grids  # noqa: PLC0415

    grids = workbook_grids(data, sheet)
    if sheet is not None and sheet not in grids:
        raise ValueError(f"there is no sheet {sheet!r}; the sheets are {listing(grids)}")
    tables = [name for name, grid in grids.items() if header_at(grid) is not None]
    if len(tables) > 1:
        raise ValueError(f"the sheets {listing(tables)} each hold a table: name the sheet")
    return grids[tables[0]] if tables else max(grids.values(), key=len, default=[])


def _values(columns: Mapping[str, Column], delimiter: str, decimal: str | None) -> Values:
    """The numbers in each column. Yes and no count as 1 and 0."""
    numeric = {name: column for name, column in columns.items() if name not in TEXT}
    marks = decimal_marks(n for column in numeric.values() for n in column.written.values())
    no_commas = not any("," in str(c) for v in numeric.values() for c in v.cells.values())
    if not marks and delimiter == "," and no_commas:
        marks = {"."}
    values = {name: column.numbers(marks, decimal) for name, column in numeric.items()}
    if "cold" in columns:
        values["cold"] = {row: _yes_or_no(columns["cold"], row) for row in columns["cold"].cells}
    return values


def _yes_or_no(column: Column, row: int) -> Decimal:
    answer = cell_name(column.cells[row]).casefold()
    if answer not in _YES_NO:
        raise column.error(row, f"{column.cells[row]!r} is not understood: write yes or no")
    return Decimal(_YES_NO[answer])


def _rows_by_stage(column: Column, rows: list[int]) -> dict[str, list[int]]:
    """Each stage's rows, by its name, in the order of the table."""
    rows_of = defaultdict(list)
    for row in rows:
        if row not in column.cells:
            raise column.error(
                row, "the cell is empty: name the stage on each of its rows, or delete the row"
            )
        rows_of[cell_name(column.cells[row])].append(row)
    for name, (row, *_) in rows_of.items():
        if name.casefold().rstrip(":") in ("total", "totals", "sum"):
            raise column.error(row, "this looks like a sum: delete the row, or rename it")
    if len({name.casefold() for name in rows_of}) < len(rows_of):
        warn("some stages' names differ only in case; they are kept apart")
    return rows_of


def _parts(
    stage: str,
    rows: list[int],
    columns: Mapping[str, Column],
    values: Values,
    mission_time: float | str | None,
) -> dict[int, Part]:
    """The part in each of a stage's rows."""
    resources = [name for name in columns if name == "cost" or name not in (*TEXT, *NUMERIC)]
    names = columns["part"].cells if "part" in columns else {}
    parts: dict[int, Part] = {}
    first_row: dict[str, int] = {}
    for k, row in enumerate(rows, 1):
        reliability = reliability_of(row, columns, values, mission_time)
        for resource in resources:
            if row not in values[resource]:
                raise columns[resource].error(
                    row, "the cell is empty: fill it in, with 0 if the part uses none"
                )
        name = cell_name(names.get(row, stage if len(rows) == 1 else f"option {k}"))
        if first_row.setdefault(name, row) != row:
            raise columns["part"].error(
                row, f"stage {stage!r} has {name!r} in row {first_row[name]} too: rename one"
            )
        parts[row] = Part(name, reliability, uses={r: float(values[r][row]) for r in resources})
    return parts


def _setting(column: Column | None, values: dict[int, Decimal], rows: list[int]) -> int | None:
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
    if value != int(value):
        raise column.error(given[0], f"{value} is not a whole number of units: round it")
    return int(value)


def _stage(
    name: str,
    parts: dict[int, Part],
    columns: Mapping[str, Column],
    values: Values,
    cap: int | None,
) -> Stage:
    """A stage of these parts, with the settings that its rows give."""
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
