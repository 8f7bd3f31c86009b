"""The places that a link can reach, such as ``#equation-11-4``.

They are Sphinx's own labels. So Sphinx resolves a link across chapters and in the PDF, and warns
of one that has no target, which fails the build.
"""

from docutils import nodes
from sphinx import addnodes
from sphinx.application import Sphinx
from sphinx.domains.std import StandardDomain
from sphinx.util import logging

logger = logging.getLogger(__name__)


def labels(app: Sphinx) -> StandardDomain:
    domain = app.env.get_domain("std")
    assert isinstance(domain, StandardDomain)
    return domain


def name_of(kind: str, number: str) -> str:
    return f"{kind}-{number.replace('.', '-')}"


def pdf_label(page: str, kind: str, number: str) -> str:
    """The name that Sphinx's LaTeX writer gives to a target."""
    return rf"\detokenize{{{page}:{name_of(kind, number)}}}"


def add_target(app: Sphinx, node: nodes.Element, anchor: str, label: str = "") -> None:
    """Give the node an anchor. Its label, by default the anchor, is unique in the whole book."""
    label = label or anchor
    if label in labels(app).anonlabels:
        logger.warning(f"there is more than one {label}", location=app.env.docname)
    labels(app).note_hyperlink_target(label, app.env.docname, anchor)
    node["ids"].append(anchor)
    node["is_target"] = True


def link_to(page: str, target: str, text: str, kind: str = "ref") -> addnodes.pending_xref:
    """A link on this page to a label, or with the kind "doc" to another page."""
    return addnodes.pending_xref(
        "",
        nodes.inline("", text),
        refdomain="std",
        reftype=kind,
        reftarget=target,
        refdoc=page,
        refexplicit=True,
        refwarn=True,
    )


def anchor_in_pdf(app: Sphinx, tree: nodes.document, _: str) -> None:
    """Sphinx's LaTeX writer ignores the ids of containers and paragraphs."""
    if app.builder.format != "latex":
        return
    for node in list(tree.findall(nodes.Element)):
        if node.get("is_target"):
            first = node.next_node(nodes.paragraph, include_self=True)
            is_text = first is not None and (first is node or first is node[0])
            (first if is_text else node).insert(0, nodes.target(ids=node["ids"]))


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", anchor_in_pdf)
