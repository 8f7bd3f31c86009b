"""Turns each reference in the prose into a link.

These are references: (3.1), equation 3.1, Exercise 3.1, Figure 3.1 and chapter 3, also in lists
such as "Figures 3.1 and 3.2". These are not, and are left for the five works' own numbering:
eq. 8, Fig. 3.1, Table 2.9, Example 2.3.1 and "chapter 3 of".

A written link whose text is an equation's number, as on the formula sheet, goes to that equation.
"""

import re
from collections.abc import Iterator
from pathlib import PurePosixPath

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from .targets import link_to, name_of

NUMBER = r"[1-9]\d*\.\d+(?!\.?\d)"
CHAPTER = r"[1-9]\d?(?![.,]?\d)"
AND = r"(?:,\s+and|,|\s+and|\s+or|\s+to)\s+"
REFERENCE = re.compile(
    rf"\({NUMBER}\)"
    rf"|\b(equation|exercise|figure)(?:\s+{NUMBER}|s\s+{NUMBER}(?:{AND}{NUMBER})*)"
    rf"|\b(chapter)(?:\s+{CHAPTER}(?!\s+of\s)|s\s+{CHAPTER}(?:{AND}{CHAPTER})*)",
    re.IGNORECASE,
)
NOT_PROSE = (
    nodes.literal,
    nodes.FixedTextElement,  # code, displayed maths and raw text
    nodes.math,
    nodes.title,
    nodes.reference,
    addnodes.pending_xref,
)
NOT_PROSE_CLASSES = {"cell", "box-title", "figure-number"}


def ancestors(node: nodes.Node) -> Iterator[nodes.Element]:
    while (node := node.parent) is not None:
        yield node


def is_prose(node: nodes.Node) -> bool:
    return not any(
        isinstance(parent, NOT_PROSE) or NOT_PROSE_CLASSES.intersection(parent["classes"])
        for parent in ancestors(node)
    )


def link(app: Sphinx, kind: str, number: str, text: str) -> nodes.Element:
    if kind != "chapter":
        return link_to(app.env.docname, name_of(kind, number), text)
    prefix = f"{int(number):02}-"
    pages = (page for page in app.env.found_docs if PurePosixPath(page).name.startswith(prefix))
    return link_to(app.env.docname, "/" + next(pages, f"chapter-{number}"), text, "doc")


def links_for(app: Sphinx, found: re.Match[str]) -> list[nodes.Node]:
    """One link for a single reference, or one for each number of a list."""
    kind = (found[1] or found[2] or "equation").lower()
    pieces = re.split(r"([\d.]+)", found[0])  # numbers are at the odd places
    if len(pieces) == 3:
        return [link(app, kind, pieces[1], found[0])]
    return [
        link(app, kind, piece, piece) if place % 2 else nodes.Text(piece)
        for place, piece in enumerate(pieces)
    ]


def link_references(app: Sphinx, tree: nodes.document) -> None:
    for written in list(tree.findall(addnodes.pending_xref)):
        if found := re.fullmatch(rf"\(({NUMBER})\)", written.astext()):
            written.replace_self(link(app, "equation", found[1], found[0]))
    for text in list(tree.findall(nodes.Text)):
        if not (REFERENCE.search(text) and is_prose(text)):
            continue
        pieces: list[nodes.Node] = []
        done = 0
        for found in REFERENCE.finditer(text):
            pieces += [nodes.Text(text[done : found.start()]), *links_for(app, found)]
            done = found.end()
        # Equal texts compare as equal, so the parent cannot find this one by itself.
        place = next(i for i, child in enumerate(text.parent.children) if child is text)
        text.parent[place : place + 1] = [*pieces, nodes.Text(text[done:])]


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", link_references)
