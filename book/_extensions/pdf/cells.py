"""Fits the notebooks' cells to the PDF."""

import re
from itertools import cycle

from docutils import nodes
from sphinx.application import Sphinx

from textbook.cells import containers
from textbook.raw import latex


def centre_figures(cell: nodes.container) -> None:
    """Centre the cell's figures, and keep the last on the page of the caption that follows."""
    for image in list(cell.findall(nodes.image)):
        image.parent.insert(image.parent.index(image), latex(r"\begingroup\centering"))
        image.parent.insert(image.parent.index(image) + 1, latex(r"\par\endgroup"))
    following = cell.next_node(descend=False, siblings=True)
    if isinstance(following, nodes.container) and "figurecaption" in following["classes"]:
        cell.append(latex(r"\nopagebreak"))


def like_other_tables(tables: str) -> str:
    """Centre relkit's tables, and give them the rules that Sphinx gives its own."""
    rules = cycle([r"\toprule", r"\midrule", r"\bottomrule"])
    ruled = re.sub(r"\\hline\b", lambda _: next(rules), tables)
    return ruled.replace(r"\begingroup", r"\begingroup\centering")


def fit(app: Sphinx, tree: nodes.document, _: str) -> None:
    if app.builder.format != "latex":
        return
    # MyST-NB takes all LaTeX output for maths, but relkit's tables are text.
    for block in list(tree.findall(nodes.math_block)):
        if block.astext().startswith(r"\begingroup"):
            block.replace_self(latex(like_other_tables(block.astext())))
    # Paper cannot fold, so plotting code is left out.
    for cell in containers(tree, "tag_hide-input"):
        for code in containers(cell, "cell_input"):
            code.parent.remove(code)
        if not containers(cell, "cell_output"):  # or the text may speak of a cell with no trace
            cell.append(latex(r"{\small\itshape Folded code: see the chapter's notebook.}"))
    for cell in containers(tree, "cell"):
        centre_figures(cell)
        # Or the text after a formula would run on in its paragraph, with a stray indent.
        cell.parent.insert(cell.parent.index(cell) + 1, latex(r"\par"))


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", fit)
