"""The released tasks and addresses. These tests need the checkout, and one its built site."""

import os
import re

import pytest
from released import record
from released.releases import HERE, RELEASES, recorded

ROOT = HERE.parents[1]
SITE = ROOT / "_build" / "html"

pytestmark = pytest.mark.skipif(
    not (ROOT / "_toc.yml").exists(), reason="these tests are not in a checkout of the book"
)


@pytest.fixture(params=RELEASES)
def interface(request):
    return recorded(request.param, "interface.json")


def test_tasks_keep_their_names_and_flags(interface):
    assert set(interface["tasks"]) <= set(record.tasks(ROOT))
    assert set(interface["task flags"]) <= set(record.task_flags(ROOT))


def test_pages_stay_in_the_contents(interface):
    assert set(interface["pages"]) <= set(record.pages(ROOT))


def test_pages_and_equations_keep_their_addresses(interface):
    if not (SITE / "index.html").exists():
        unavailable = pytest.fail if os.environ.get("REQUIRE_BROWSER") == "1" else pytest.skip
        unavailable("the site is not built: run `python3 tasks.py book`")
    lost = []
    for page, anchors in interface["pages"].items():
        path = SITE / f"{page}.html"
        if path.exists():
            ids = re.findall(r'\sid="([^"]+)"', path.read_text(encoding="utf-8"))
            lost += [f"{page}.html#{anchor}" for anchor in anchors if anchor not in ids]
        else:
            lost.append(f"{page}.html")
    assert lost == []
