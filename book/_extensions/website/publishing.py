"""Readies the site for a public host, with source, Binder and Colab buttons if it has an address.

`tasks.py book` checks the repository's address and branch, and passes them in the environment.

Binder clones the repository, and installs the package from the clone as `.binder/` tells it.
Colab fetches one notebook from GitHub and nothing else, and a committed notebook cannot know
the address to install from. So the site holds copies that begin by installing the package, and
Colab opens those from the branch to which the site is pushed.

The theme's own buttons would not do: they send Colab to the committed notebook, and give Binder
an address that it cannot read for most hosts.
"""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell
from sphinx.application import Sphinx
from sphinx.util import logging

from .downloads import file_of, without_outputs

logger = logging.getLogger(__name__)

SITE_BRANCH = "gh-pages"  # where .ci/publish pushes the site
COPIES = "colab"  # the site's folder of notebooks for Colab
ADVICE = (
    "Run this cell first. It installs the book's package from the book's repository. "
    "Do not `pip install relkit`: the package of that name on PyPI is someone else's."
)


@dataclass(frozen=True)
class Repository:
    address: str  # https://host/owner/name
    branch: str  # empty for the default branch

    @property
    def host(self) -> str:
        return urlsplit(self.address).netloc

    @property
    def path(self) -> str:
        return urlsplit(self.address).path.lstrip("/")

    @property
    def on_github(self) -> bool:
        return self.host == "github.com"

    @property
    def revision(self) -> str:
        return self.branch or "HEAD"

    def source(self, file: str) -> str:
        """The file's page, or the front page on a host whose layout is not known."""
        if self.on_github:
            return f"{self.address}/blob/{self.revision}/{quote(file)}"
        if self.host.startswith("gitlab."):
            return f"{self.address}/-/blob/{self.revision}/{quote(file)}"
        return self.address

    def binder(self, file: str) -> str:
        where = f"gh/{self.path}" if self.on_github else f"git/{quote(self.address, safe='')}"
        revision = quote(self.revision, safe="")
        return f"https://mybinder.org/v2/{where}/{revision}?urlpath=lab/tree/{quote(file)}"

    def colab(self, file: str) -> str:
        copy = f"{self.path}/blob/{SITE_BRANCH}/{COPIES}/{quote(file)}"
        return f"https://colab.research.google.com/github/{copy}"

    def install_command(self) -> str:
        # With an address after it, pip looks the name up in no index. The extra `notebooks`
        # is left out: Colab has its own ipywidgets, and cannot show those of a later one.
        at_branch = f"@{self.branch}" if self.branch else ""
        return f'%pip install --quiet "relkit-book @ git+{self.address}{at_branch}"'


def repository_of(app: Sphinx) -> Repository | None:
    address, branch = app.config.book_repository, app.config.book_branch
    return Repository(address, branch) if address else None


def link(text: str, url: str, tooltip: str, icon: str) -> dict[str, str]:
    """A button, in the form that the theme draws."""
    return {"type": "link", "text": text, "url": url, "tooltip": tooltip, "icon": icon}


def launch_menu(repository: Repository, file: str) -> dict[str, object]:
    logos = "_static/images"
    buttons = [link("Binder", repository.binder(file), "Run on Binder", f"{logos}/logo_binder.svg")]
    if repository.on_github:
        colab = link("Colab", repository.colab(file), "Run on Colab", f"{logos}/logo_colab.png")
        buttons.append(colab)
    return {
        "type": "group",
        "label": "launch-buttons",
        "tooltip": "Run this page",
        "icon": "fas fa-rocket",
        "buttons": buttons,
    }


def add_buttons(app: Sphinx, page: str, _: str, context: dict[str, Any], tree: object) -> None:
    repository = repository_of(app)
    if repository is None or page not in app.env.found_docs:
        return
    file = file_of(app, page)
    if file.endswith(".ipynb"):
        context["header_buttons"].append(launch_menu(repository, file))
    context["header_buttons"].append(link("", repository.source(file), "Source", "fas fa-code"))


def copy_for_colab(path: Path, repository: Repository) -> NotebookNode:
    notebook = without_outputs(path)
    notebook.cells[:0] = [
        new_markdown_cell(ADVICE, id="install-advice"),
        new_code_cell(repository.install_command(), id="install"),
    ]
    return notebook


def finish_site(app: Sphinx, error: Exception | None) -> None:
    if app.builder.format != "html":
        return
    site = Path(app.outdir)
    # Without it, GitHub Pages leaves out the folders whose names start with an underscore.
    (site / ".nojekyll").touch()
    if (site / COPIES).exists():
        shutil.rmtree(site / COPIES)
    repository = repository_of(app)
    if error or repository is None:
        return
    if not repository.on_github:
        logger.info(f"No Colab button: Colab opens notebooks from GitHub, not {repository.host}.")
        return
    for file in (file_of(app, page) for page in app.env.found_docs):
        if file.endswith(".ipynb"):
            copy = site / COPIES / file
            copy.parent.mkdir(parents=True, exist_ok=True)
            nbformat.write(copy_for_colab(Path(app.srcdir, file), repository), copy)
    logger.info(f"The Colab buttons work once the site is on the branch {SITE_BRANCH}.")


def setup(app: Sphinx) -> None:
    # "html" has Sphinx write every page again when one of these changes.
    app.add_config_value("book_repository", os.environ.get("BOOK_REPOSITORY", ""), "html")
    app.add_config_value("book_branch", os.environ.get("BOOK_BRANCH", ""), "html")
    # After the theme has started its list of buttons.
    app.connect("html-page-context", add_buttons, priority=501)
    app.connect("build-finished", finish_site)
