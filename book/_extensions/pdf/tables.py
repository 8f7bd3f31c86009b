"""Keeps long tables within the PDF's margins.

Sphinx lets a table of more than 30 rows run over several pages, but then wraps none of its
cells unless it is given the columns' widths. Here they follow the mean length of the text.
"""

from statistics import mean

from docutils import nodes
from sphinx.application import Sphinx

LONGEST_ON_ONE_PAGE = 30  # rows, in Sphinx's LaTeX writer
PADDING = 4  # characters


def give_widths(app: Sphinx, tree: nodes.document, _: str) -> None:
    if app.builder.format != "latex":
        return
    for table in tree.findall(nodes.table):
        rows = list(table.findall(nodes.row))
        if len(rows) <= LONGEST_ON_ONE_PAGE:
            continue
        for column, cells in zip(table.findall(nodes.colspec), zip(*rows)):
            header, *body = (len(cell.astext()) for cell in cells)
            column["colwidth"] = max(header, round(mean(body))) + PADDING
        table["classes"].append("colwidths-given")


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", give_widths)
