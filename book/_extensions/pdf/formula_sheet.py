"""Sets the formula sheet in three columns of small type, so that it suits an exam."""

from docutils import nodes
from sphinx.application import Sphinx

from textbook.raw import latex

SECTION = "formula-sheet"


def compact(chapter: nodes.section) -> list[nodes.Node]:
    """One chapter's formulas, each kept with the words above it."""
    title, *entries = chapter.children
    found = [latex(r"\sheetheading{"), nodes.inline("", "", *title.children), latex("}")]
    for words, formula in zip(entries[::2], entries[1::2], strict=True):
        closing = latex(rf"}}{{{formula.astext().strip()}}}")
        found += [latex(r"\sheetentry{"), nodes.inline("", "", *words.children), closing]
    return found


def set_in_columns(app: Sphinx, tree: nodes.document, _: str) -> None:
    if app.builder.format != "latex":
        return
    for sheet in [node for node in tree.findall(nodes.section) if SECTION in node["ids"]]:
        chapters = [node for node in sheet.children if isinstance(node, nodes.section)]
        sheet[sheet.index(chapters[0]) :] = [
            latex(r"\begin{formulasheet}"),
            *(node for chapter in chapters for node in compact(chapter)),
            latex(r"\end{formulasheet}"),
        ]
        sheet.parent.insert(sheet.parent.index(sheet), latex(r"\startformulasheet"))


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", set_in_columns)
