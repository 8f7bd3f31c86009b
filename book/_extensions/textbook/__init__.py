"""Gives plain Markdown the structure of a textbook, on the site and in the PDF.

`cells` finds the boxes, exercises and solutions among a notebook's cells. `boxes`, `figures`,
`equations` and `solutions` give each its form and its anchor (`targets`), `answers` adds the
fields that check an exercise, and `links` turns each reference to them into a link. `terms` leads
from the glossary to the place where a term is defined.
"""

from sphinx.application import Sphinx

from . import answers, boxes, cells, equations, figures, links, solutions, targets, terms


def setup(app: Sphinx) -> dict[str, bool]:
    # Hooks on one event run in this order.
    for module in (cells, boxes, figures, equations, answers, solutions, links, terms, targets):
        module.setup(app)
    return {"parallel_read_safe": True}
