"""Fits the notebooks' cells to the PDF."""

from docutils import nodes
from sphinx.application import Sphinx


def fit(app: Sphinx, tree: nodes.document, _: str) -> None:
    if app.builder.format != "latex":
        return
    # MyST-NB takes all LaTeX output for maths, but relkit's tables are text.
    for block in list(tree.findall(nodes.math_block)):
        if block.astext().startswith(r"\begingroup"):
            block.replace_self(nodes.raw("", f"\n{block.astext()}\n", format="latex"))
    # Paper cannot fold, so plotting code is left out.
    for cell in list(tree.findall(nodes.container)):
        if "tag_hide-input" in cell["classes"]:
            for part in list(cell.findall(nodes.container)):
                if "cell_input" in part["classes"]:
                    part.parent.remove(part)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("doctree-resolved", fit)
    return {"parallel_read_safe": True}
