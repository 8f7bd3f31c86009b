"""Equations, boxes, links, answers and solutions, on the site and in the PDF's source."""

import re
from zipfile import ZipFile

import nbformat
import pytest
from chapter import unexplained_numbers
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from textbook.answers import Answer
from textbook.links import REFERENCE
from toy_book import KERNEL, ToyBook

SOLUTION = {"tags": ["solution"]}
PARTS = """parts:
- {caption: Q & A, numbered: 2, chapters: [{file: book/two}]}
- {caption: Appendices, chapters: [{file: book/reference}]}
"""
CELLS = [
    new_markdown_cell("# Two\n\n$$\nx = 1 \\tag{2.1}\n$$"),
    new_markdown_cell("**Exercise 2.1.** Why?"),
    new_markdown_cell("**Solution.**\n\nBecause.", metadata=SOLUTION),
    new_code_cell("print('con' + 'firmed')", metadata=SOLUTION),
    new_markdown_cell("Afterwards."),
]


def book_with(cells, folder):
    book = ToyBook(folder)
    nbformat.write(new_notebook(cells=cells, metadata=KERNEL), folder / "book/two.ipynb")
    return book


def in_order(text, *pieces):
    places = [text.index(piece) for piece in pieces]
    return places == sorted(places)


def test_the_site_numbers_an_equation_once_and_folds_a_whole_solution(tmp_path):
    book = book_with(CELLS, tmp_path)
    assert book.build()[0] == 0
    page = book.page("two").split("<article")[1]
    assert page.count("(2.1)") == 1 and r"\tag" not in page
    fold = ["<summary>Solution 2.1", "Because.", "confirmed", "</details>"]
    assert in_order(page[page.index("Why?") :], *fold, "Afterwards.")


def test_the_pdf_has_parts_and_tags_and_the_solutions_at_the_back(tmp_path):
    book = book_with(CELLS, tmp_path)
    book.edit("_toc.yml", "chapters:\n- file: book/two\n- file: book/reference\n", PARTS)
    assert book.build("--builder", "latex")[0] == 0
    tex = (tmp_path / "_build/latex/reliability-by-design.tex").read_text(encoding="utf-8")
    assert r"x = 1\tag{2.1}\label{\detokenize{book/two:equation-2-1}}\end{equation*}" in tex
    appendices = [r"\part*{Appendices}", "first draft"]
    back = [r"\chapter{Solutions}", r"\section{Solutions to chapter 2}", "Because.", "confirmed"]
    assert in_order(tex, r"\part{Q \& A}", "Why?", "Afterwards.", *appendices, *back)


def test_the_pdf_wraps_a_long_table_and_says_where_a_folded_cell_is(tmp_path):
    table = "| a | b |\n|---|---|\n" + f"| x | {'word ' * 40} |\n" * 31
    folded = new_code_cell("plumbing = 1", metadata={"tags": ["hide-input"]})
    book = book_with([new_markdown_cell(f"# Two\n\n{table}"), folded], tmp_path)
    assert book.build("--builder", "latex")[0] == 0
    tex = (tmp_path / "_build/latex/reliability-by-design.tex").read_text(encoding="utf-8")
    narrow, wide = map(int, re.findall(r"\\X\{(\d+)\}", tex))
    assert wide > 10 * narrow
    assert "plumbing" not in tex and "see the chapter's notebook" in tex


@pytest.mark.parametrize(
    "prose, references",
    [
        ("By (3.1), and Exercise 12.10.", ["(3.1)", "Exercise 12.10"]),
        ("Figures 1.1, 1.2 and 2.3 or equation 4.5", ["Figures 1.1, 1.2 and 2.3", "equation 4.5"]),
        ("chapters 1 to 4, and 6; in chapter 3, 20 pumps", ["chapters 1 to 4, and 6", "chapter 3"]),
        ("a motor (0.9), (1.5, 2), Example 2.3.1, Fig. 3.1, eq. 8, chapter 13 of the thesis", []),
    ],
)
def test_what_counts_as_a_reference(prose, references):
    assert [found[0] for found in REFERENCE.finditer(prose)] == references


def test_references_link_across_pages_and_fail_every_build_without_a_target(tmp_path):
    figure = [new_code_cell("print('a picture')"), new_markdown_cell("**Figure 2.1.** A caption.")]
    book = book_with([*CELLS, *figure], tmp_path)
    book.edit("book/one.ipynb", "Prose-1", "By (2.1), not `(9.9)`, do exercise 2.1 on Figure 2.1")
    assert book.build()[0] == 0
    anchors = ["equation-2-1", "exercise-2-1", "figure-2-1"]
    assert re.findall(r'href="two.html#(.*?)"', book.page("one")) == anchors
    assert in_order(book.page("two"), *(f'id="{name}"' for name in anchors), "A caption.")
    for name in ("tag{", "Exercise ", "Figure "):
        book.edit("book/two.ipynb", f"{name}2.1", f"{name}2.2")
    for _ in range(2):
        status, log = book.build()
        assert status != 0 and all(f"undefined label: '{name}'" in log for name in anchors)


def test_a_box_is_one_whole_cell_on_the_site_and_in_the_pdf(tmp_path):
    texts = ["# Two", "**Key result: the rule.** First.\n\nSecond.", "Outside."]
    book = book_with(list(map(new_markdown_cell, texts)), tmp_path)
    assert book.build()[0] == book.build("--builder", "latex")[0] == 0
    inside = ["Key result", "The rule", "First.", "Second."]
    box = re.search(r'(?s)<div class="box result.*?</div>', book.page("two"))[0]
    assert in_order(box, *inside) and "Outside." not in box
    tex = (tmp_path / "_build/latex/reliability-by-design.tex").read_text(encoding="utf-8")
    box = re.search(r"(?s)\\begin{sphinxuseclass}{result}.*?\\end{sphinxuseclass}", tex)[0]
    assert in_order(box, *inside) and "Outside." not in box


@pytest.mark.parametrize(
    "value, within, printed, found",
    [
        (0.4914, 0.001, "R = 0.49137", True),
        (0.4914, 0.001, "49.14%", True),
        (0.4914, 0.001, "0.4916", False),
        (12500, 5, "cost 12,500.2", True),
        (-0.25, 0.01, "0.25", False),
        (3, 0, "3.2 or 13, x3", False),
        (0.00012, 1e-6, "1.2e-04", True),
        ([2, 1, 3], 0, "(2, 1, 3)", True),
        ([2, 1, 3], 0, "(12, 1, 3) (2, 1, 3.5) (2, 3, 1)", False),
    ],
)
def test_an_answer_must_be_printed(value, within, printed, found):
    assert Answer("label", value, within).is_printed_in(printed) == found


def test_an_answer_that_the_code_does_not_confirm_fails_the_build(tmp_path):
    answers = [{"label": "<b>R</b>", "value": 0.72, "within": 0.01}]
    code = new_code_cell("print(0.9 * 0.8)", metadata={**SOLUTION, "answers": answers})
    book = book_with([*CELLS[:3], code], tmp_path)
    assert book.build()[0] == 0
    assert in_order(book.page("two"), "&lt;b&gt;R", 'data-value="0.72"', "<summary>Solution")
    book.edit("book/two.ipynb", "0.9 * 0.8", "0.9 * 0.7")
    status, log = book.build()
    assert status != 0 and "solution 2.1 does not print the answer 0.72" in log


def test_a_downloaded_notebook_says_how_to_start_and_has_no_saved_output(tmp_path):
    cell = new_code_cell("print(1)", outputs=[new_output("stream", text="stale")])
    book = book_with([CELLS[0], cell], tmp_path)
    assert book.build()[0] == 0
    site = tmp_path / "_build/html"
    single = (site / "_sources/book/two.ipynb").read_bytes()
    with ZipFile(site / "downloads/reliability-by-design.zip") as archive:
        assert archive.read("reliability-by-design/two.ipynb") == single
        assert "reliability-by-design/toy-1-py3-none-any.whl" in archive.namelist()
    assert b"toy-1-py3-none-any.whl" in single and b"stale" not in single


def test_a_solution_with_no_exercise_stops_the_build(tmp_path):
    status, log = book_with([new_markdown_cell("# Two"), *CELLS[2:]], tmp_path).build()
    assert status != 0 and "a solution must follow" in log


@pytest.mark.parametrize(
    "prose, missing",
    [
        ("0.5145, or 51%, by (3.1) and Table 2.9", []),
        (r"51.45% and $5.1 \times 10^{-1}$", []),
        ("0.5146 and 12,000", ["0.5146", "12,000"]),
    ],
)
def test_a_number_in_prose_that_nothing_computes_is_noticed(prose, missing):
    assert unexplained_numbers(prose, [0.5145]) == missing
