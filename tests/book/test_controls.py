"""What a reader does on the site: follow, search, answer, play, enlarge, download and print."""

import io
import json
import re
from pathlib import Path
from zipfile import ZipFile

import phone
import pytest
from PIL import Image
from playwright.sync_api import expect
from pypdf import PdfReader

SITE = Path(__file__).parents[2] / "_build" / "html"


@pytest.fixture
def on_disk(site):
    """Everything here must also work with no server."""
    return SITE.as_uri()


@pytest.fixture
def visit(page, on_disk):
    def load(name, anchor=""):
        page.goto(f"{on_disk}/book/{name}.html{anchor}")
        page.wait_for_selector("html.fitted")

    yield load
    assert page.errors == page.blocked == []


def test_a_reference_to_another_chapter_lands_on_its_equation(page, visit):
    visit("17-replacement")
    page.get_by_role("link", name="(1.10)").first.click()
    page.wait_for_url("**/01-lifetimes.html#equation-1-10")
    page.wait_for_selector("html.fitted")
    expect(page.locator("#equation-1-10")).to_be_in_viewport()


def test_the_glossary_and_the_formula_sheet_link_to_exact_places(page, visit):
    visit("formulas")
    links = page.eval_on_selector_all("article p a", "all => all.map(a => [a.text, a.hash])")
    numbered = [(text, place) for text, place in links if text.startswith("(")]
    assert len(numbered) == page.locator("article div.math").count()
    assert all(place == f"#equation-{text[1:-1].replace('.', '-')}" for text, place in numbered)
    visit("notation")
    places = page.eval_on_selector_all("#glossary dd a", "all => all.map(a => a.hash)")
    assert all(places) and sum(p.startswith("#term-") for p in places) > 0.8 * len(places)
    page.locator("#term-cold-standby + dd a").click()
    expect(page.locator(":is(p, .box):has(:target), p:target, .box:target").last).to_contain_text(
        "cold standby", ignore_case=True
    )


@pytest.mark.parametrize(
    "query, place",
    [
        ("Weibull mean", "01-lifetimes.html#the-weibull"),
        ("newsvendor", "10-capacity-uniform.html#the-newsvendor"),
        ("Birnbaum importances", "13-networks.html#birnbaum"),
        ("(10.6)", "10-capacity-uniform.html#equation-10-6"),
        ("exercise 11.8", "11-capacity-logistic.html#exercise-11-8"),
        ("make_class_sheets", "reference.html#relkit.practice.make_class_sheets"),
    ],
)
def test_search_lands_on_the_section(page, on_disk, query, place):
    page.goto(f"{on_disk}/search.html?q={query}")
    assert place in page.locator("#search-results a").first.get_attribute("href")
    assert page.errors == page.blocked == []


def test_search_prefers_chapters_and_typesets_its_snippets(page, on_disk):
    page.goto(f"{on_disk}/search.html?q=Weibull")
    page.locator("#search-results mjx-container").first.wait_for()
    pages = page.locator("#search-results small").all_inner_texts()
    assert pages[0].startswith("Chapter 1") and pages.index("relkit reference") > 5
    assert not re.search(r"\\[a-z(]", page.locator("#search-results").inner_text())


@pytest.mark.parametrize("query", ["zzzz", "the", "%3Cimg%20src%3Dzzzz%3E"])
def test_search_says_when_it_finds_nothing(page, on_disk, query):
    page.goto(f"{on_disk}/search.html?q={query}")
    expect(page.locator("#search-status")).to_contain_text("Nothing was found")


def test_an_answer_is_judged_without_opening_the_solution(page, visit):
    visit("03-dynamic-programming")
    design, reliability = page.locator("#exercise-3-1 .answer").all()
    for field, verdicts in [
        (design, {"Right": ["(2, 1, 3)", "2 1 3"], "Not yet": ["3,1,2", "2, 1"], "Type": ["two"]}),
        (
            reliability,
            {
                "Right": ["0.4914", "0,491", "49.14%", "49,1 %", ".4924", "4.914e-1", "4914/10000"],
                "✓": ["4.914*10^(-1)", "4,914·10⁻¹"],
                "Not yet": ["0.4925", "0.441", "-0.4914", "1/0"],
                "more digits": ["0.49", "49%"],
                "% sign": ["49.14"],
                "Type": ["about half", "0.49.14", "0.4914 or 0.5"],
            },
        ),
    ]:
        for verdict, attempts in verdicts.items():
            for typed in attempts:
                field.locator("input").fill(typed)
                field.locator("input").press("Enter")
                assert verdict in field.locator("output").inner_text(), typed
    assert page.locator(".solution details[open]").count() == 0


def test_an_answer_may_have_its_own_unit_and_no_other(page, visit):
    visit("16-repair")
    field = page.locator("#exercise-16-2 .answer", has_text="hours")
    hours = float(field.locator("input").get_attribute("data-value"))
    for unit, verdict in [("", "Right"), (" h", "Right"), (" hours", "Right"), (" days", "Type")]:
        field.locator("input").fill(f"{hours:,.0f}{unit}")
        field.locator("input").press("Enter")
        assert verdict in field.locator("output").inner_text(), unit


def test_the_puzzle_can_be_won_and_keeps_to_its_budget(page, visit):
    visit("00-welcome")
    totals = page.locator(".puzzle .totals")

    def press(*names):
        for name in names:
            page.get_by_role("button", name=name).press("Enter")

    press("Add a pump", "Add a valve")
    expect(totals).to_contain_text(f"{0.75 * 0.91 * 0.6:.4f}")
    press("Add a sensor")
    expect(totals).to_contain_text(re.compile("11 of 11.*exceed the budget", re.DOTALL))
    press("Compare with the optimum")
    expect(totals).to_contain_text("3 pumps, 1 valve, 2 sensors")
    press("Remove a valve", "Add a pump", "Add a sensor")
    expect(totals).to_contain_text(re.compile("0.5145.*This is the optimum", re.DOTALL))


def test_one_switch_hides_all_code_on_every_page(page, visit):
    visit("03-dynamic-programming")
    outputs = page.locator(".cell_output:visible").count()
    page.get_by_role("button", name="Hide code").click()
    assert page.locator(".cell_output:visible").count() == outputs
    visit("04-dominance")
    page.locator(".solution summary").first.click()
    assert page.locator(".cell_input:visible, .tag_hide-input summary:visible").count() == 0
    page.get_by_role("button", name="Show code").click()
    assert page.locator(".cell_input:visible").count() > 0


def saved_by(page, action):
    with page.expect_download() as download:
        action()
    return download.value.suggested_filename, Path(download.value.path()).read_bytes()


@pytest.mark.parametrize("root", ["site", "on_disk"])
def test_a_notebook_the_zip_and_the_wheel_are_saved(page, request, root):
    page.goto(f"{request.getfixturevalue(root)}/book/04-dominance.html")
    page.locator(".dropdown-download-buttons > button").hover()
    name, content = saved_by(page, page.locator(".btn-download-source-button").click)
    assert name == "04-dominance.ipynb"
    assert "pip install" in "".join(json.loads(content)["cells"][0]["source"])
    page.get_by_text("Run this chapter").click()
    archive, again, wheel = (saved_by(page, a.click) for a in page.locator(".how-to-run a").all())
    assert again == (name, content)
    with ZipFile(io.BytesIO(archive[1])) as files:
        assert files.read(f"reliability-by-design/{name}") == content
        assert files.read(f"reliability-by-design/{wheel[0]}") == wheel[1]


def test_a_figure_is_enlarged_and_saved_by_keyboard(page, visit):
    visit("01-lifetimes")
    figure = page.locator("#figure-1-2")
    figure.locator("input").press("End")
    figure.get_by_role("button", name="Enlarge").press("Enter")
    large = page.locator("dialog.enlarged img")
    assert large.get_attribute("src") == figure.locator("img").get_attribute("src")
    setting = figure.locator("output").inner_text()
    expect(page.locator("dialog.enlarged")).to_contain_text(f"β = {setting}")
    name, content = saved_by(page, lambda: page.get_by_text("Save as PNG").press("Enter"))
    assert name == "figure-1-2.png" and Image.open(io.BytesIO(content)).width > 1500
    page.keyboard.press("Escape")
    expect(large).to_be_hidden()


def test_a_phone_stacks_panels_and_has_wide_sliders(page, on_disk):
    phone.visit(page, f"{on_disk}/book/01-lifetimes.html")
    figure = page.locator("#figure-1-2")
    upper, lower = (panel.bounding_box() for panel in figure.locator("canvas").all())
    assert lower["y"] >= upper["y"] + upper["height"] - 1 and upper["width"] > 300
    assert figure.locator("input").bounding_box()["width"] > 300
    pixels = "() => document.querySelector('#figure-1-2 canvas').toDataURL()"
    before = page.evaluate(pixels)
    figure.locator("input").press("End")
    page.wait_for_function(f"before => ({pixels})() !== before", arg=before)


def test_the_contents_drawer_closes_after_a_tap(page, on_disk):
    phone.visit(page, f"{on_disk}/book/01-lifetimes.html")
    page.locator(".bd-header-article .secondary-toggle").click()
    page.locator("dialog[open]").get_by_role("link", name="Summary").click()
    expect(page.locator("dialog[open]")).to_have_count(0)
    expect(page.locator("#summary > h2")).to_be_in_viewport()


def test_a_slider_agrees_with_its_figure_after_back(page, visit):
    visit("01-lifetimes")
    control, image = page.locator("#figure-1-2 input"), page.locator("#figure-1-2 img")
    frames = {}
    for key in ("Shift", "End"):
        control.press(key)
        frames[control.input_value()] = image.get_attribute("src")
    visit("02-structures")
    page.go_back()
    page.wait_for_selector("html.fitted")
    assert image.get_attribute("src") == frames[control.input_value()]


def test_print_is_dark_on_white_with_its_tables_unfolded(page, visit):
    page.emulate_media(color_scheme="dark")
    visit("03-dynamic-programming")
    paragraph, table = (
        page.locator("article section > p").first,
        page.locator(".tag_hide-cell table"),
    )
    printed = "".join(sheet.extract_text() for sheet in PdfReader(io.BytesIO(page.pdf())).pages)
    assert "Table2.4,recomputed" in "".join(printed.split())  # the title of a folded table
    page.emulate_media(media="print")
    expect(table.first).to_be_visible()
    colour = paragraph.evaluate("p => getComputedStyle(p).color")
    assert max(map(int, re.findall(r"\d+", colour))) < 80
    assert page.locator("article summary:visible").count() == 0
    page.emulate_media(media="screen")
    expect(page.locator("html")).to_have_attribute("data-theme", "dark")
    expect(table.first).to_be_hidden()


def test_the_formula_sheet_prints_on_four_pages(page, visit):
    visit("formulas")
    assert len(PdfReader(io.BytesIO(page.pdf(format="A4"))).pages) <= 4
