"""Finds what a page cuts off at the width of a phone."""

WIDTH = 390
_CUT_OFF = """() => {
    const article = document.querySelector("article.bd-article");
    const edge = article.getBoundingClientRect().right + 1;
    const scrolls = (box) => box.clientWidth > 0 && box.scrollWidth > box.clientWidth + 1;
    const overhangs = (item) => item.getBoundingClientRect().right > edge;
    // Inline maths always scrolls a little, under its hidden copy for screen readers.
    const isCut = (item) =>
        overhangs(item) || (!item.closest("span.math") && [item, item.parentElement].some(scrolls));
    const items = article.querySelectorAll("table, div.math, mjx-container, span.math mjx-math");
    return [...items].filter(isCut).map((item) => item.textContent.trim().slice(0, 70));
}"""


def visit(page, address):
    page.set_viewport_size({"width": WIDTH, "height": 800})
    page.goto(address)
    narrow(page)


def narrow(page):
    """Give the page that is loaded a phone's width, and open every fold."""
    page.set_viewport_size({"width": WIDTH, "height": 800})
    page.wait_for_selector("html.fitted")
    page.evaluate(
        """async () => {
        const folds = [...document.querySelectorAll("article details:not([open])")];
        const toggled = folds.map((fold) => new Promise((done) => fold.ontoggle = done));
        folds.forEach((fold) => fold.open = true);
        await Promise.all(toggled);
        await Promise.allSettled(document.getAnimations().map((each) => each.finished));
        for (const _ of [1, 2, 3]) await new Promise(requestAnimationFrame);
    }"""
    )


def cut_off(page):
    """The start of each table or formula that does not fit."""
    return page.evaluate(_CUT_OFF)
