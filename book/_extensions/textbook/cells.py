"""Puts each box, exercise and solution of a notebook into a container of that class.

A box or an exercise is one Markdown cell that opens with its bold title. A solution is a run of
cells tagged ``solution``. MyST-NB forgets where a Markdown cell ends, so the cells are first put
between two HTML comments, which are found again once the page is parsed.
"""

import json
import re
from itertools import groupby
from urllib.parse import quote, unquote

import nbformat
from docutils import nodes
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell
from sphinx.application import Sphinx

BOXES = {
    "Definition": "definition",
    "Key result": "result",
    "Worked example": "example",
    "Warning": "pitfall",
}
BOX = re.compile(rf"\*\*({'|'.join(BOXES)})[.:]")
EXERCISE = re.compile(r"\*\*Exercise (\d+\.\d+)\.\*\*")
START = re.compile(r"<!-- start (\S+) -->")
END = "<!-- end -->"


def is_notebook(app: Sphinx, page: str) -> bool:
    return str(app.env.doc2path(page)).endswith(".ipynb")


def containers(tree: nodes.Element, kind: str) -> list[nodes.container]:
    return [node for node in tree.findall(nodes.container) if kind in node["classes"]]


def is_solution(cell: NotebookNode) -> bool:
    return "solution" in cell.metadata.get("tags", [])


def between_marks(cells: list[NotebookNode], **attributes: object) -> list[NotebookNode]:
    start = f"<!-- start {quote(json.dumps(attributes))} -->"
    return [new_markdown_cell(start), *cells, new_markdown_cell(END)]


def marked_cell(cell: NotebookNode, page: str) -> list[NotebookNode]:
    text = cell.source if cell.cell_type == "markdown" else ""
    if box := BOX.match(text):
        attributes: dict[str, object] = {"classes": ["box", BOXES[box[1]]]}
    elif exercise := EXERCISE.match(text):
        attributes = {"classes": ["box", "exercise"], "number": exercise[1]}
    else:
        return [cell]
    if re.search(r"^#+ ", text, re.MULTILINE):
        raise SystemExit(f"{page}: split this cell at its heading: {text[:50]}")
    return between_marks([cell], **attributes)


def marked_solution(cells: list[NotebookNode], number: str) -> list[NotebookNode]:
    for cell in cells:
        cell.metadata.pop("jupyter", None)  # JupyterLab's own folding
        cell.source = cell.source.removeprefix("**Solution.**")  # the fold says so
    answers = [answer for cell in cells for answer in cell.metadata.get("answers", [])]
    shown = [output for cell in cells for output in cell.get("outputs", [])]
    printed = "\n".join(o.get("text") or o.get("data", {}).get("text/plain", "") for o in shown)
    return between_marks(
        cells, classes=["solution"], number=number, answers=answers, printed=printed
    )


def mark_cells(app: Sphinx, page: str, source: list[str]) -> None:
    if not is_notebook(app, page):
        return
    notebook = nbformat.reads(source[0], as_version=4)
    marked: list[NotebookNode] = []
    exercise = None
    for solves, run in groupby(notebook.cells, is_solution):
        cells = list(run)
        if not solves:
            marked += [new for cell in cells for new in marked_cell(cell, page)]
            exercise = EXERCISE.match(cells[-1].source)
        elif exercise:
            marked += marked_solution(cells, exercise[1])
        else:
            raise SystemExit(f"{page}: a solution must follow a cell that opens **Exercise N.K.**")
    notebook.cells = marked
    source[0] = nbformat.writes(notebook)


def wrap_marked(app: Sphinx, tree: nodes.document) -> None:
    for mark in list(tree.findall(nodes.raw)):
        if not (start := START.fullmatch(mark.astext().strip())):
            continue
        container = nodes.container(**json.loads(unquote(start[1])))
        parent = mark.parent
        place = parent.index(mark) + 1
        while (node := parent.pop(place)).astext().strip() != END:
            container.append(node)
        mark.replace_self(container)


def setup(app: Sphinx) -> None:
    app.connect("source-read", mark_cells)
    app.connect("doctree-read", wrap_marked)
