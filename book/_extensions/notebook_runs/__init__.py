"""Puts the notebooks' outputs in the pages, running only the notebooks that have changed.

Before Sphinx reads anything, `schedule` gets each notebook's outputs from the cache
(`store`), or else from a new run (`run`, in a kernel set up by `kernels`). `inputs` decides
what counts as a change, and `pages` which pages Sphinx must then read. MyST-NB is handed
notebooks that already hold their outputs.

MyST-NB's own cache would not do: it runs one notebook at a time, and keys on its code alone.
"""

import asyncio
import compileall
from pathlib import Path
from py_compile import PycInvalidationMode

import nbformat
from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from .inputs import Inputs
from .pages import CleanBuild, fingerprints
from .run import NotebookFailed
from .schedule import fill_outputs
from .store import Store


def with_outputs(paths: list[Path], inputs: Inputs, store: Store) -> dict[Path, NotebookNode]:
    """The notebooks with outputs that are up to date. If one fails, the build stops."""
    # Python trusts bytecode by its source's size and time, unless told to check the content.
    by_content = PycInvalidationMode.CHECKED_HASH
    compileall.compile_dir(
        inputs.root / "relkit", force=True, quiet=2, invalidation_mode=by_content
    )
    try:
        # ZeroMQ cannot use the loop that Windows has by default.
        with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as loop:
            return loop.run(fill_outputs(paths, inputs, store))
    # Jupyter Book would bury any other exception under its own tracebacks.
    except NotebookFailed as failure:
        raise SystemExit(f"\n{failure}") from None
    except KeyboardInterrupt:
        raise SystemExit(130) from None


class Build:
    """One build. Its methods are Sphinx's hooks, in the order in which they are called."""

    def __init__(self, app: Sphinx) -> None:
        # Beside the folder of each format, so that the site and the PDF share it.
        self._store = Store(Path(app.outdir).parent / "notebook-outputs")
        self._last_build = CleanBuild(Path(app.doctreedir) / "clean-build.json")
        self._notebooks: dict[str, NotebookNode] = {}
        self._fingerprints: dict[str, str] = {}

    def changed_pages(self, app: Sphinx, env: BuildEnvironment, *_: set[str]) -> list[str]:
        """Run the notebooks that need it, and name the pages that must be read again."""
        before, inputs = self._last_build.take(), Inputs(Path(app.srcdir))
        paths = {page: Path(env.doc2path(page)) for page in sorted(env.found_docs)}
        pages = {path: page for page, path in paths.items() if path.suffix == ".ipynb"}
        filled = with_outputs(list(pages), inputs, self._store)
        self._notebooks = {pages[path]: notebook for path, notebook in filled.items()}
        self._fingerprints = fingerprints(env.found_docs, self._notebooks, inputs, app.builder.name)
        return [page for page, found in self._fingerprints.items() if before.get(page) != found]

    def hand_over(self, app: Sphinx, page: str, source: list[str]) -> None:
        if page in self._notebooks:
            source[0] = nbformat.writes(self._notebooks[page])

    def finish(self, app: Sphinx, error: Exception | None) -> None:
        if error is None and not app._warncount:  # noqa: SLF001 - Sphinx has no public count
            self._last_build.save(self._fingerprints)


def setup(app: Sphinx) -> dict[str, bool]:
    build = Build(app)
    app.connect("env-get-outdated", build.changed_pages)
    # Early, so that another extension's change to the source is not overwritten.
    app.connect("source-read", build.hand_over, priority=0)
    app.connect("build-finished", build.finish, priority=999)
    return {"parallel_read_safe": True}
