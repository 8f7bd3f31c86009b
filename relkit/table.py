"""A table that shows itself as text, HTML and LaTeX. Its cells stay plain text."""

import html
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

_TEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "*": r"{*}\allowbreak{}",
    "\n": " ",
}
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SHORT, _WRAP_FROM = 16, 34  # characters: cells that never wrap, and prose


def subscript(number: int) -> str:
    return str(number).translate(_SUBSCRIPTS)


def cell_text(value: Any) -> str:
    """Six significant digits, and more where six would turn 0.9999999 into 1."""
    if value is None:
        return "–"
    if isinstance(value, tuple):
        return f"({', '.join(map(cell_text, value))})"
    if str(value) in ("True", "False") and not isinstance(value, str):
        return "yes" if value else "no"
    if isinstance(value, Integral) or not isinstance(value, Real):
        return str(value)
    number = float(value)
    if 0.9999 < number < 1 - 1e-15 or 1e4 <= abs(number) < 1e15:
        return f"{number:.15g}" if number < 1 else f"{round(number, 2):.15g}"
    return f"{number + 0.0:.6g}"


def html_text(text: str) -> str:
    # MathJax looks for its delimiters within one element, so each gets its own.
    escaped = html.escape(text)
    return escaped.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def _html_cell(text: str) -> str:
    """A sum such as "0.7 × 0.5 = 0.35" may break only before its result."""
    return re.sub(r"(?<=\d) × (?=\d)|(?<==) (?=\d)", _unbreakable, html_text(text))


def _unbreakable(match: re.Match) -> str:
    return match[0].replace(" ", "&nbsp;")


def _tex(text: str) -> str:
    return "".join(_TEX.get(c, c) for c in text)


def _tex_columns(lengths: Sequence[int]) -> str:
    """Short columns get the width that they need, and the others share what is left."""
    taken = sum(n for n in lengths if n <= _SHORT) * 0.55 + 1.5 * len(lengths)
    shares = [min(n, 90) * (n > _SHORT) for n in lengths]
    return "".join(
        r">{\raggedright\arraybackslash}"
        rf"p{{{share / sum(shares):.3f}\dimexpr\linewidth-{taken:.1f}em\relax}}"
        if share
        else "l"
        for share in shares
    )


def terminal_text(text: str) -> str:
    return "".join(" " if unicodedata.category(c) == "Cc" else c for c in text)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)


class Table:
    """A table for a notebook, a terminal or a printed page.

    Parameters
    ----------
    header : list of str
    rows : iterable of rows
        Numbers are shown to six digits, and ``None`` as a dash.
    title : str, optional
    marked : collection of (row, column), optional
        The cells to highlight, counted from 0.

    Examples
    --------
    >>> Table(["units", "reliability"], [(1, 0.9), (2, 0.99)], marked=[(1, 1)])
    units  reliability
    1      0.9
    2      [0.99]
    """

    def __init__(
        self,
        header: Sequence[object],
        rows: Iterable[Iterable[object]],
        title: str = "",
        marked: Collection[tuple[int, int]] = (),
    ) -> None:
        self.header = [str(name) for name in header]
        self.rows = [[cell_text(value) for value in row] for row in rows]
        self.title = title
        self.marked = set(marked)
        for row in self.rows:
            if len(row) != len(self.header):
                raise ValueError(f"the row {row} does not fit the header {self.header}")

    @classmethod
    def from_columns(cls, columns: Mapping[str, Iterable], title: str = "") -> "Table":
        """A table from a dict of equally long columns."""
        return cls(list(columns), zip(*columns.values(), strict=True), title)

    def _cells(self, escape: Any, normal: str, marked: str) -> list[list[str]]:
        return [
            [
                (marked if (i, j) in self.marked else normal) % escape(text)
                for j, text in enumerate(row)
            ]
            for i, row in enumerate(self.rows)
        ]

    def _longest(self) -> list[int]:
        columns = zip([""] * len(self.header), *self.rows)
        return [max(map(len, column)) for column in columns]

    def __repr__(self) -> str:
        rows = [list(map(terminal_text, self.header))]
        rows += self._cells(terminal_text, "%s", "[%s]")
        widths = [max(map(_width, column)) for column in zip(*rows)]
        lines = [
            "  ".join(text + " " * (w - _width(text)) for text, w in zip(row, widths))
            for row in rows
        ]
        title = [terminal_text(self.title)] if self.title else []
        return "\n".join(title + [line.rstrip() for line in lines])

    def _repr_html_(self) -> str:
        # Colours are translucent, so that they suit a light and a dark page.
        cell = "padding:.2em .6em;text-align:left;vertical-align:top;"
        styles = [
            cell + ("white-space:nowrap" if n <= _SHORT else f"min-width:{min(5 + n // 6, 15)}em")
            for n in self._longest()
        ]
        mark = '<b style="background:#f2a90055;padding:.1em 0">%s</b>'
        head = "".join(f'<th style="{cell}">{html_text(h)}</th>' for h in self.header)
        body = "".join(
            '<tr style="border-top:1px solid #8884">'
            + "".join(f'<td style="{s}">{text}</td>' for s, text in zip(styles, row))
            + "</tr>"
            for row in self._cells(_html_cell, "%s", mark)
        )
        title = f"<div><b>{html_text(self.title)}</b></div>" if self.title else ""
        return (
            '<div class="relkit-table tex2jax_ignore mathjax_ignore" tabindex="0" '
            f'style="overflow-x:auto;margin:.5em 0 1em;font-size:.85em">{title}'
            '<table style="border-collapse:collapse;table-layout:auto;margin:0">'
            f"<thead><tr>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )

    def _repr_latex_(self) -> str:
        longest = self._longest()
        breakable = max(longest) > _WRAP_FROM or len(self.rows) > 36
        # Underlined text cannot wrap.
        mark = r"\textbf{%s}" if breakable else r"\underline{\textbf{%s}}"
        body = "".join(" & ".join(row) + "\\\\\n" for row in self._cells(_tex, "%s", mark))
        names = " & ".join(rf"\textbf{{{_tex(name)}}}" for name in self.header)
        head = rf"\hline {names}\\\hline"
        if breakable:
            columns = _tex_columns([max(n, len(h)) for n, h in zip(longest, self.header)])
            table = rf"\begin{{longtable}}{{{columns}}}{head}\endhead {body}\hline\end{{longtable}}"
        else:
            table = (
                rf"\sbox0{{\begin{{tabular}}{{{'l' * len(longest)}}}{head} {body}\hline"
                r"\end{tabular}}\noindent\ifdim\wd0>\linewidth"
                r"\resizebox{\linewidth}{!}{\usebox0}\else\usebox0\fi"
            )
        title = rf"\noindent\textbf{{{_tex(self.title)}}}\par\nopagebreak " * bool(self.title)
        return rf"\begingroup\small\par\medskip {title}{table}\par\medskip\endgroup"


class ShownAsTables:
    """Gives a result its notebook and terminal forms, from its ``_tables``."""

    def _tables(self) -> list[Table]:
        raise NotImplementedError

    def __str__(self) -> str:
        return "\n\n".join(map(repr, self._tables()))

    def _repr_mimebundle_(self, **_: Any) -> dict[str, str]:
        return {"text/plain": str(self)}

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self._tables())

    def _repr_latex_(self) -> str:
        return "\n".join(table._repr_latex_() for table in self._tables())
