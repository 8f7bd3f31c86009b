"""HTML and LaTeX that go into one format as they stand, and are left out of the other."""

from docutils import nodes


def html(text: str) -> nodes.raw:
    return nodes.raw("", text, format="html")


def latex(text: str) -> nodes.raw:
    return nodes.raw("", f"\n{text}\n", format="latex")
