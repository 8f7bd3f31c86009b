"""Finds each paragraph that opens with **Figure 3.1.**, and anchors the figure above it."""

import re

from docutils import nodes
from sphinx.application import Sphinx

from .cells import containers
from .targets import add_target, name_of

CAPTION = re.compile(r"Figure (\d+\.\d+)\.")


def add_captions(app: Sphinx, tree: nodes.document) -> None:
    for title in list(tree.findall(nodes.strong)):
        paragraph, found = title.parent, CAPTION.fullmatch(title.astext())
        if not found or not paragraph.astext().startswith(found[0]):
            continue
        title["classes"].append("figure-number")
        caption, above = nodes.container(classes=["figurecaption"]), paragraph.previous_sibling()
        paragraph.replace_self(caption)
        caption.append(paragraph)
        outputs = [] if above is None else containers(above, "cell_output")
        add_target(app, outputs[-1] if outputs else caption, name_of("figure", found[1]))


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", add_captions)
