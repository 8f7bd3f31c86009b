"""Gives each box and exercise a title line, from the bold words that open it."""

import re

from docutils import nodes
from sphinx.application import Sphinx

from .cells import containers
from .targets import add_target, name_of


def take_first(paragraph: nodes.Element, kind: type[nodes.Element]) -> str:
    """Remove the paragraph's first node if it is of this kind, and give its text."""
    while paragraph.children and not paragraph[0].astext().strip():
        paragraph.pop(0)
    is_there = paragraph.children and isinstance(paragraph[0], kind)
    return paragraph.pop(0).astext() if is_there else ""


def add_titles(app: Sphinx, tree: nodes.document) -> None:
    for box in containers(tree, "box"):
        opening = box[0]
        kind, _, name = take_first(opening, nodes.strong).removesuffix(".").partition(": ")
        if "exercise" in box["classes"]:
            name = take_first(opening, nodes.emphasis).strip("()")
            add_target(app, box, name_of("exercise", box["number"]))
        if not opening.astext().strip():
            box.remove(opening)
        title = nodes.paragraph(classes=["box-title"])
        title += nodes.inline("", kind, classes=["boxkind"])
        if name:
            name = re.sub(r"^[a-z](?!-)", lambda first: first[0].upper(), name)  # not k-out-of-n
            title += [nodes.Text(" "), nodes.inline("", name, classes=["boxname"])]
        box.insert(0, title)


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", add_titles)
