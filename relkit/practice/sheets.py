"""A sheet of problems and its key, as pages to print."""

import html
import random
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from relkit.checks import as_list, flag, listing, whole
from relkit.practice.problems import MAKERS, Problem

KINDS = tuple(MAKERS)
_MOST_PROBLEMS = 5_000
_STYLE = """body{font:12pt/1.45 Georgia,serif;max-width:46em;margin:2em auto;padding:0 1em}
h2{font-size:1.1em;margin-top:1.6em;break-after:avoid}.relkit-table{break-inside:avoid}
.sheet section{break-inside:avoid;padding-bottom:7em}
@media print{body{margin:0}.relkit-table{font-size:8.5pt!important}}"""


@dataclass(frozen=True)
class Sheet:
    """The result of :func:`make_sheet`, with its ``seed`` and its ``problems``."""

    seed: int
    problems: tuple[Problem, ...]

    def _body(self, key: bool) -> str:
        sections = []
        for number, problem in enumerate(self.problems, 1):
            items = problem.question + problem.solution if key else problem.question
            content = "\n".join(
                f"<p>{html.escape(item)}</p>" if isinstance(item, str) else item.as_html()
                for item in items
            )
            sections.append(f"<section><h2>Problem {number}</h2>\n{content}</section>")
        return "\n".join(sections)

    def _repr_html_(self) -> str:
        return self._body(key=False)

    def html(self, key: bool = False) -> str:
        """The sheet, or its key, as a page that needs no network and no script."""
        key = flag(key, "key")
        title = f"{'Key to problem' if key else 'Problem'} sheet {self.seed}"
        return (
            f'<!doctype html>\n<html lang="en"><meta charset="utf-8"><title>{title}</title>\n'
            f'<style>{_STYLE}</style>\n<body class="{"key" if key else "sheet"}">'
            f"<h1>{title}</h1>\n{self._body(key)}\n</body></html>\n"
        )

    def write(self, folder: str | Path = ".") -> tuple[Path, Path]:
        """Write ``sheet-SEED.html`` and ``key-SEED.html``, but never over other content."""
        if not isinstance(folder, str | PathLike):
            raise ValueError(f"the folder must be a path, not {folder!r:.80}")
        sheet, key = (Path(folder, f"{name}-{self.seed}.html") for name in ("sheet", "key"))
        pages = {sheet: self.html().encode(), key: self.html(key=True).encode()}
        for path, page in pages.items():
            if path.exists() and path.read_bytes() != page:
                raise ValueError(f"{path} holds another sheet: choose another seed or folder")
        Path(folder).mkdir(parents=True, exist_ok=True)
        for path, page in pages.items():
            path.write_bytes(page)
        return sheet, key


def make_sheet(seed: int, count: int = 5, kinds: Sequence[str] = KINDS) -> Sheet:
    """Make different problems, each with friendly numbers and exactly one optimum.

    Parameters
    ----------
    seed : int
        The same seed gives the same sheet.
    count : int
        The number of problems, up to 5,000.
    kinds : list of str
        Taken in turn: "tables", "dominance", "heuristics", "doubling", "capacity".

    Examples
    --------
    >>> [problem.kind for problem in make_sheet(7, 3, ["tables", "capacity"]).problems]
    ['tables', 'capacity', 'tables']
    """
    seed, count = whole(seed, "the seed"), whole(count, "the count", least=1)
    kinds = [kinds] if isinstance(kinds, str) else as_list(kinds, "kinds")
    if not kinds or not all(isinstance(kind, str) and kind in KINDS for kind in kinds):
        raise ValueError(f"the kinds are {listing(KINDS)}, not {listing(kinds)}")
    if count > _MOST_PROBLEMS:
        raise ValueError(f"a sheet holds up to {_MOST_PROBLEMS} problems, not {count}")
    rng = random.Random(seed)
    problems: dict[str, Problem] = {}  # by their data, so that none comes twice
    while len(problems) < count:
        kind = kinds[len(problems) % len(kinds)]
        if problem := MAKERS[kind](rng):
            problems.setdefault(repr(problem.data), problem)
    return Sheet(seed, tuple(problems.values()))
