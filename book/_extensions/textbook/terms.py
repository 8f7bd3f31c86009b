"""Leads each link of the glossary to the paragraph that defines its term.

The author links to a section, which also works in JupyterLab. If that section has the term in
bold, the link moves on to that paragraph, or to its box.
"""

import re

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.transforms.post_transforms import SphinxPostTransform

from .links import ancestors, is_prose
from .targets import add_target, labels, link_to


def anchor_of(term: str) -> str:
    return f"term-{nodes.make_id(term)}"


def label_of(page: str, section: str, term: str) -> str:
    return f"{page}#{section}#{nodes.make_id(term).removesuffix('s')}"


def anchor_terms(app: Sphinx, tree: nodes.document) -> None:
    for entry in tree.findall(nodes.term):
        entry["ids"].append(anchor_of(entry.astext()))
    used: set[str] = set()
    for bold in tree.findall(nodes.strong):
        term, above = bold.astext(), list(ancestors(bold))
        section = next((node["slug"] for node in above if "slug" in node), None)
        if not (section and is_prose(bold) and re.fullmatch(r"[A-Za-z][\w -]*", term)):
            continue
        label, anchor = label_of(app.env.docname, section, term), anchor_of(term)
        is_folded = any("solution" in node["classes"] for node in above)
        if is_folded or anchor in used or label in labels(app).anonlabels:
            continue
        used.add(anchor)
        place = next((node for node in above if "box" in node["classes"]), bold.parent)
        add_target(app, place, anchor, label)


class ExactGlossaryLinks(SphinxPostTransform):
    default_priority = 5  # before the links are resolved

    def run(self, **_: object) -> None:
        for entry in self.document.findall(nodes.definition_list_item):
            names = re.split(r",|\bor\b|[()]", entry[0].astext())
            for link in list(entry.findall(addnodes.pending_xref)):
                page, section = link["reftarget"], link.get("reftargetid")
                wanted = (label_of(page, section, name) for name in names)
                if label := next((x for x in wanted if x in labels(self.app).anonlabels), None):
                    link.replace_self(link_to(link["refdoc"], label, link.astext()))


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", anchor_terms)
    app.add_post_transform(ExactGlossaryLinks)
