"""The PDF is a whole book. It must be built first, so pytest runs this file only if it is named."""

import re

import pytest
import yaml
from pypdf import PdfReader
from toy_book import ROOT

PDF = ROOT / "_build/latex/reliability-by-design.pdf"
PARTS = yaml.safe_load((ROOT / "_toc.yml").read_text(encoding="utf-8"))["parts"]
WIDEST_OVERHANG = 20  # points, into a margin of 72


@pytest.fixture(scope="module")
def book():
    return PdfReader(PDF)


@pytest.fixture(scope="module")
def log():
    return PDF.with_suffix(".log").read_text(encoding="utf-8", errors="replace")


@pytest.fixture(scope="module")
def pages(book):
    """The text of each page, with no spaces, which a PDF does not record faithfully."""
    return ["".join(page.extract_text().split()) for page in book.pages]


def bookmarks(outline):
    """Each bookmark of one level, with the list of those below it."""
    following = [*outline[1:], None]
    return [
        (mark, below if isinstance(below, list) else [])
        for mark, below in zip(outline, following)
        if not isinstance(mark, list)
    ]


def pages_of(title, book):
    """The indexes of a chapter's pages."""
    chapters = [mark for _, below in bookmarks(book.outline) for mark, _ in bookmarks(below)]
    starts = [*map(book.get_destination_page_number, chapters), len(book.pages)]
    place = [chapter.title for chapter in chapters].index(title)
    return range(starts[place], starts[place + 1])


def test_each_part_has_its_chapters_and_the_solutions_come_last(book):
    welcome, *parts = bookmarks(book.outline)
    assert welcome[0].title == "Welcome"
    found = [(re.sub(r"^[IVX]+ ", "", mark.title), len(bookmarks(below))) for mark, below in parts]
    *body, (last, appendices) = [(part["caption"], len(part["chapters"])) for part in PARTS]
    assert found == [*body, (last, appendices + 1)]
    assert pages_of("Solutions", book).stop == len(book.pages)


def test_references_are_links_to_the_right_pages(book, pages):
    """The formula sheet refers to every chapter."""
    reached = set()
    for index in pages_of("Formula sheet", book):
        for link in book.pages[index]["/Annots"]:
            target = book.named_destinations[link.get_object()["/A"]["/D"]]
            reached.add(book.get_destination_page_number(target))
    source = (ROOT / "book/formulas.md").read_text(encoding="utf-8")
    text = "".join(pages[index] for index in reached)
    assert [n for n in re.findall(r"\[(\(\d+\.\d+\))\]", source) if n not in text] == []


def test_chapters_have_the_numbers_that_they_have_on_the_site(book, pages):
    assert pages[pages_of("Lifetimes", book).start].startswith("CHAPTERONE")


def test_the_formula_sheet_is_whole_and_suits_an_exam(book, pages):
    assert len(pages_of("Formula sheet", book)) <= 4
    source = (ROOT / "book/formulas.md").read_text(encoding="utf-8")
    numbers = re.findall(r"\[(\(\d+\.\d+\))\]", source)
    sheet = "".join(pages[index] for index in pages_of("Formula sheet", book))
    assert numbers and [number for number in numbers if number not in sheet] == []


def test_each_exercise_names_the_page_of_its_solution_at_the_back(book, pages):
    chapters = "".join(path.read_text("utf-8") for path in sorted(ROOT.glob("book/[0-9]*.ipynb")))
    exercises = re.findall(r"\*\*Exercise (\d+\.\d+)", chapters)
    pointers = re.findall(r"Solutiononpage(\d+)\.", "".join(pages))
    labels = book.page_labels
    back = {labels[index]: pages[index] for index in pages_of("Solutions", book)}
    assert exercises
    for exercise, page in zip(exercises, pointers, strict=True):
        assert f"Solution{exercise}" in back[page]


def test_no_glyph_or_reference_is_missing(log):
    assert "Output written" in log
    assert (
        re.findall(r"Missing character.*|.*[Rr]eference.* undefined.*|.*multiply defined", log)
        == []
    )


def test_nothing_runs_far_into_the_margin(log):
    overhangs = re.finditer(r"Overfull \\[hv]box \(([\d.]+)pt.*", log)
    assert [found[0] for found in overhangs if float(found[1]) > WIDEST_OVERHANG] == []
