"""Writes the index that `_static/js/search.js` reads: an entry for each section of the book.

Sphinx's own index knows only whole pages, and it fetches them for its snippets, which a page
opened from a disk may not do. Here an equation, an exercise, a glossary term and a name in the
reference are entries too. Code, outputs and solutions are left out.
"""

import json
from collections.abc import Iterator
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx

from textbook.equations import TAG

INDEX = "_static/search-index.js"
# A chapter teaches a thing; the other places only list or use it.
WEIGHTS = {
    "chapter": 1.0,
    "glossary": 0.9,
    "appendix": 0.6,
    "equation": 0.55,
    "exercise": 0.5,
    "reference": 0.3,
}
LISTS = ("Summary", "Further reading")
SKIPPED = {"cell", "solution"}


def text_of(node: nodes.Node) -> str:
    """The words, with each formula between the marks that MathJax looks for."""
    if isinstance(node, nodes.math):
        return rf"\({node.astext()}\)"
    if isinstance(node, nodes.Text):
        return node.astext()
    return "" if isinstance(node, nodes.raw) else "".join(map(text_of, node.children))


def is_entry(node: nodes.Node) -> bool:
    if isinstance(node, nodes.definition_list_item):
        return bool(node[0]["ids"])
    if isinstance(node, nodes.math_block):
        return bool(TAG.search(node.astext()))
    is_exercise = isinstance(node, nodes.container) and "exercise" in node["classes"]
    return is_exercise or isinstance(node, nodes.section | addnodes.desc)


def paragraphs(entry: nodes.Element) -> Iterator[str]:
    """The entry's own text, without that of the entries within it."""
    if is_entry(entry) and isinstance(entry, nodes.math_block):
        yield rf"\({TAG.sub('', entry.astext())}\)"
    for node in entry.children[1:] if "exercise" in entry["classes"] else entry.children:
        if isinstance(node, nodes.Text) or is_entry(node) or SKIPPED.intersection(node["classes"]):
            continue
        if isinstance(node, nodes.row):
            yield " · ".join(filter(None, map(text_of, node.children)))
        elif isinstance(node, nodes.paragraph):
            yield text_of(node)
        else:
            yield from paragraphs(node)


def describe(entry: nodes.Element, is_chapter: bool) -> tuple[str, str, str]:
    """The entry's kind, its heading and its anchor."""
    if isinstance(entry, addnodes.desc):
        anchor = next(iter(entry.next_node(addnodes.desc_signature)["ids"]), "")
        return "reference", anchor, anchor
    if isinstance(entry, nodes.definition_list_item):
        return "glossary", text_of(entry[0]), entry[0]["ids"][0]
    if isinstance(entry, nodes.math_block):
        return "equation", f"Equation {TAG.findall(entry.astext())[0]}", entry["ids"][0]
    if isinstance(entry, nodes.container):
        return "exercise", f"Exercise {entry['number']}", entry["ids"][0]
    heading = text_of(entry[0])
    kind = "chapter" if is_chapter and heading not in LISTS else "appendix"
    return kind, heading, entry["ids"][0]


def entries(app: Sphinx, page: str) -> Iterator[dict[str, object]]:
    numbers = app.env.toc_secnumbers.get(page, {}).get("")
    title = app.env.titles[page].astext()
    for entry in app.env.get_doctree(page).findall(is_entry):
        kind, heading, anchor = describe(entry, is_chapter=bool(numbers))
        if text := [" ".join(paragraph.split()) for paragraph in paragraphs(entry)]:
            yield {
                "url": f"{app.builder.get_target_uri(page)}#{anchor}",
                "page": f"Chapter {numbers[0]}: {title}" if numbers else title,
                "heading": heading,
                "weight": WEIGHTS[kind],
                "text": text,
            }


def write_index(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    index = [entry for page in sorted(app.env.found_docs) for entry in entries(app, page)]
    Path(app.outdir, INDEX).write_text(f"const SEARCH_INDEX = {json.dumps(index)};\n", "utf-8")


def setup(app: Sphinx) -> None:
    app.connect("build-finished", write_index)
