"""Finds the header in a grid, and the columns under it that matter."""

from relkit.checks import listing
from relkit.parts_file.columns import NUMERIC, TEXT, Column, cell_name, is_header, parse_header
from relkit.parts_file.files import Grid
from relkit.parts_file.numbers import written

_HEADER_WITHIN = 200  # rows


def header_at(grid: Grid) -> int | None:
    rows = enumerate(grid[:_HEADER_WITHIN])
    return next((i for i, (_, cells) in rows if is_header(cells)), None)


def _from_header_on(grid: Grid) -> Grid:
    """The grid without any title above its header. A part up there would be lost."""
    at = header_at(grid)
    if at is None:
        seen = f"the first row has {listing(grid[0][1])!s:.200}" if grid else "the file is empty"
        raise ValueError(
            "no row names the columns 'stage' and 'reliability' (or 'failure rate', "
            f"or 'MTTF'): add them as a header; {seen}"
        )
    header_row, header = grid[at]
    if at + 1 == len(grid):
        raise ValueError(f"there are no parts under the header in row {header_row}")
    for row, cells in grid[:at]:
        if len(cells) >= len(header) and "" not in cells and written(cells[-1]):
            raise ValueError(f"row {row} looks like a part: move it below the header")
    return grid[at:]


def _is_resource(column: Column, is_first: bool, rows: int) -> bool:
    """Whether a column of no known name holds amounts, and not notes or row numbers."""
    numeric = [row for row, number in column.written.items() if number]
    if not numeric or column.name:
        return bool(numeric)
    counting = [[str(n + first) for n in range(rows)] for first in (0, 1)]
    if is_first and [str(cell) for cell in column.cells.values()] in counting:
        return False
    raise column.error(
        numeric[0],
        f"{column.cells[numeric[0]]!r} has no header: name the column, or put "
        "quotation marks around a value that holds a comma",
    )


def find_columns(grid: Grid) -> tuple[dict[str, Column], list[int]]:
    """The columns that matter, by name, and the numbers of the rows under the header."""
    table = _from_header_on(grid)
    (header_row, header), body = table[0], table[1:]
    columns: dict[str, Column] = {}
    for j in range(max(len(cells) for _, cells in table)):
        title = cell_name(header[j]) if j < len(header) else ""
        filled = {row: cells[j] for row, cells in body if j < len(cells) and cells[j] != ""}
        column = Column(title or f"number {j + 1}", *parse_header(title), filled)
        known = column.name in (*TEXT, *NUMERIC)
        if not known and not _is_resource(column, j == 0, len(body)):
            continue
        if column.name in columns:
            raise column.error(
                header_row, f"{columns[column.name].title!r} means the same: rename one"
            )
        if column.name != "notes":
            columns[column.name] = column
    return columns, [row for row, _ in body]
