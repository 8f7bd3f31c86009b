"""Folds each solution on the site, and gathers them all at the back of the PDF."""

from itertools import groupby

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from .cells import containers
from .raw import html, latex
from .targets import pdf_label


def note_pages(app: Sphinx, tree: nodes.document) -> None:
    for solution in containers(tree, "solution"):
        solution["page"] = app.env.docname


def fold(solution: nodes.container) -> None:
    solution.insert(0, html(f"<details><summary>Solution {solution['number']}</summary>"))
    solution.append(html("</details>"))


def chapter_of(solution: nodes.container) -> str:
    return solution["number"].split(".")[0]


def move(solution: nodes.container, book: nodes.document) -> None:
    """Put the solution at the end of the book, and its page number in the exercise's box."""
    number, page = solution["number"], solution["page"]
    label = f"solution:{number}"
    pointer = rf"\par\nopagebreak{{\small\itshape Solution on page \pageref{{{label}}}.}}\par"
    solution.previous_sibling().append(latex(pointer))
    solution.parent.remove(solution)
    back = rf"\hyperref[{pdf_label(page, 'exercise', number)}]{{{number}}}"
    book.append(latex(rf"\subsection*{{Solution {back}}}\phantomsection\label{{{label}}}"))
    # Its links to anchors on its own page need to know which page that was.
    book.append(addnodes.start_of_file("", *solution.children, docname=page))


def move_to_the_back(solutions: list[nodes.container], book: nodes.document) -> None:
    book.append(latex(r"\chapter{Solutions}"))
    for chapter, its_solutions in groupby(solutions, chapter_of):
        book.append(latex(rf"\section{{Solutions to chapter {chapter}}}"))
        for solution in its_solutions:
            move(solution, book)


def place_solutions(app: Sphinx, tree: nodes.document, _: str) -> None:
    solutions = containers(tree, "solution")
    if app.builder.format != "latex":
        for solution in solutions:
            fold(solution)
    elif solutions:
        move_to_the_back(solutions, tree)  # for the PDF, the tree is the whole book


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", note_pages)
    app.connect("doctree-resolved", place_solutions)
