"""What every chapter has: parameters, numbered equations, exercises, captions and readings."""

import ast
import re
from itertools import groupby
from pathlib import Path

import pytest
from chapter import BOOK, Chapter, tags

NUMBERS = [int(path.name[:2]) for path in sorted(BOOK.glob("[0-9][0-9]-*.ipynb"))][1:]
each_chapter = pytest.mark.parametrize("number", NUMBERS, ids=lambda number: f"ch{number:02}")
DRAWS = re.compile(r"^ *(show|slider|block_diagram|plot_frontier|plot_shares)\(", re.MULTILINE)


def counted(number, items):
    return [f"{number}.{k}" for k in range(1, len(items) + 1)]


def code_cells(chapter):
    return [cell for cell in chapter.cells if cell.cell_type == "code"]


@each_chapter
def test_there_is_one_parameters_cell_and_it_is_visible(number):
    marked = [tags(cell) for cell in code_cells(Chapter(number)) if "parameters" in tags(cell)]
    assert marked == [["parameters"]]


@each_chapter
def test_equations_are_numbered_in_order(number):
    found = re.findall(r"\\tag\{([^}]*)\}", Chapter(number).prose)
    assert len(found) >= 3 and found == counted(number, found)


@each_chapter
def test_six_exercises_of_which_half_need_only_a_pencil(number):
    found = re.findall(r"\*\*Exercise (\d+\.\d+)\.\*\* \*\((.*?)\)\*", Chapter(number).prose)
    kinds = [kind.split(", ") for _, kind in found]
    assert len(found) >= 6 and [name for name, _ in found] == counted(number, found)
    assert all(kind[0] in ("pencil", "computer") for kind in kinds)
    assert 2 * sum(kind[0] == "pencil" for kind in kinds) >= len(kinds)
    assert any("challenging" in kind for kind in kinds)


@each_chapter
def test_each_solution_argues_and_then_confirms(number):
    chapter = Chapter(number)
    runs = groupby(chapter.cells, lambda cell: "solution" in tags(cell))
    solutions = [list(cells) for solves, cells in runs if solves]
    assert len(solutions) == chapter.prose.count("**Exercise ")
    for cells in solutions:
        assert (cells[0].cell_type, cells[-1].cell_type) == ("markdown", "code")
        assert cells[0].source.startswith("**Solution.**\n\n")  # JupyterLab shows the first line
        assert len(cells[0].source.split()) >= 30
        assert all(cell.metadata.jupyter.source_hidden for cell in cells)


@each_chapter
def test_each_pencil_exercise_lists_its_answers(number):
    """An empty list says that the answer is not a number. The build checks the values."""
    cells = Chapter(number).cells
    starts = [i for i, cell in enumerate(cells) if cell.source.startswith("**Exercise ")]
    for start, end in zip(starts, [*starts[1:], None]):
        listed = any("answers" in cell.metadata for cell in cells[start:end])
        assert listed or "*(pencil" not in cells[start].source, cells[start].source[:20]


@each_chapter
def test_the_imports_are_folded(number):
    first = code_cells(Chapter(number))[0]
    assert "import " in first.source and "hide-input" in tags(first)


def is_literal(node):
    """A number or a design that was typed in. 0 and 1 state identities, such as a - b == 0."""
    if isinstance(node, ast.Tuple | ast.List):
        return any(map(is_literal, node.elts))
    return (
        isinstance(node, ast.Constant)
        and type(node.value) in (int, float)
        and node.value not in (0, 1)
    )


def compared(assertion):
    for node in ast.walk(assertion):
        if isinstance(node, ast.Compare) and any(isinstance(op, ast.Eq) for op in node.ops):
            yield from (node.left, *node.comparators)
        elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("close"):
            yield from node.args[:2]


@each_chapter
def test_no_cell_checks_against_a_literal(number):
    trees = [ast.parse(cell.source) for cell in code_cells(Chapter(number))]
    checks = [node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Assert)]
    assert [ast.unparse(check) for check in checks if any(map(is_literal, compared(check)))] == []


@each_chapter
def test_each_figure_has_a_numbered_caption(number):
    chapter = Chapter(number)
    captions = [
        following.source
        for cell, following in zip(chapter.cells, chapter.cells[1:])
        if cell.cell_type == "code" and DRAWS.search(cell.source) and "solution" not in tags(cell)
    ]
    wanted = [f"**Figure {name}.** " for name in counted(number, captions)]
    assert captions and [text[: len(start)] for text, start in zip(captions, wanted)] == wanted


@each_chapter
def test_the_chapter_ends_with_a_summary_exercises_and_readings(number):
    prose = Chapter(number).prose
    headings = re.findall(r"^## (.*)", prose, re.MULTILINE)
    assert headings[-3:] == ["Summary", "Exercises", "Further reading"]
    readings = re.findall(r"^- ", prose.split("## Further reading")[1], re.MULTILINE)
    assert len(readings) in (2, 3)


@each_chapter
def test_the_chapter_has_tests_of_its_own(number):
    (path,) = Path(__file__).with_name("chapters").glob(f"test_{number:02}_*.py")
    source = path.read_text(encoding="utf-8")
    assert ".run(" in source and ".unexplained_numbers(" in source
