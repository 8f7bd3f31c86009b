"""Fits the book to paper. The look of the boxes and the cover is in `book.sty`."""

from sphinx.application import Sphinx

from . import cells, formula_sheet, parts, tables


def setup(app: Sphinx) -> dict[str, bool]:
    for module in (cells, formula_sheet, parts, tables):
        module.setup(app)
    return {"parallel_read_safe": True}
