r"""Numbers the equations that a chapter writes as ``$$ ... \tag{3.1}$$``.

JupyterLab shows that form as it stands. Sphinx would put it in a ``split``, where LaTeX
allows no tag. On the site MathJax would keep room for the tag on both sides of the
formula, which a phone cannot spare.
"""

import re

from docutils import nodes
from sphinx.application import Sphinx

from .raw import latex
from .targets import add_target, name_of, pdf_label

TAG = re.compile(r"\\tag\{(\d+\.\d+)\}")


def for_the_site(formula: str, number: str) -> nodes.Element:
    link = nodes.reference("", f"({number})", refid=name_of("equation", number))
    return nodes.container(
        "",
        nodes.math_block(formula, formula, nowrap=False, number=None),
        nodes.paragraph("", "", link, classes=["equation-number"]),
        classes=["numbered-equation"],
    )


def for_the_pdf(formula: str, number: str, page: str) -> nodes.Element:
    label = rf"\label{{{pdf_label(page, 'equation', number)}}}"
    return latex(rf"\begin{{equation*}}{formula}\tag{{{number}}}{label}\end{{equation*}}")


def add_anchors(app: Sphinx, tree: nodes.document) -> None:
    for block in tree.findall(nodes.math_block):
        if tag := TAG.search(block.astext()):
            add_target(app, block, name_of("equation", tag[1]))
            block["page"] = app.env.docname


def number_equations(app: Sphinx, tree: nodes.document, _: str) -> None:
    for block in list(tree.findall(nodes.math_block)):
        if not (tag := TAG.search(block.astext())):
            continue
        formula = TAG.sub("", block.astext()).strip()
        if app.builder.format == "latex":
            block.replace_self(for_the_pdf(formula, tag[1], block["page"]))
        else:
            block.replace_self(for_the_site(formula, tag[1]))  # it takes over the block's ids


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", add_anchors)
    app.connect("doctree-resolved", number_equations)
