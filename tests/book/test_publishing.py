"""`tasks.py book` with and without the repository's public address."""

import re
import sys
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

import nbformat
import pytest
from elsewhere import Environment, commit_all, output_of, repository_in
from toy_book import ROOT, ToyBook
from website.publishing import Repository, copy_for_colab

import tasks

GITHUB = "https://github.com/some-one/the.book"


@pytest.fixture
def calls(monkeypatch):
    """The options and variables with which Jupyter Book would have been run."""
    found = []
    monkeypatch.setattr(tasks, "jupyter_book", lambda *a, **k: found.append((list(a), k)))
    return found


@pytest.mark.parametrize(
    "typed, address",
    [
        (GITHUB, GITHUB),
        (f" {GITHUB}/\n", GITHUB),
        (f"{GITHUB}.git/", GITHUB),
        ("HTTPS://www.GitHub.com/some-one/the.book", GITHUB),
        ("git@github.com:some-one/the.book.git", GITHUB),
        ("ssh://git@github.com/some-one/the.book", GITHUB),
        (
            "https://git.example.edu:8443/Dept/Course/b.git",
            "https://git.example.edu:8443/Dept/Course/b",
        ),
    ],
)
def test_an_address_is_read_in_its_usual_forms(calls, typed, address):
    tasks.book(["--repository", typed])
    assert calls == [([], {"BOOK_REPOSITORY": address, "BOOK_BRANCH": ""})]


@pytest.mark.parametrize(
    "address, branch, advice",
    [
        ("https://me:secret@github.com/a/b", "main", "leave out the user name and password"),
        ("http://secret@github.com/a/b", "main", "leave out the user name and password"),
        ("https://github.com/a/b?token=secret", "main", "front page"),
        ("http://github.com/a/b", "main", "https://github.com/OWNER/NAME"),
        ("", "main", "front page"),
        ("a/b", "main", "front page"),
        ("https://github.com/a", "main", "front page"),
        ("https://github.com/a/..", "main", "front page"),
        ('https://github.com/a/b"', "main", "front page"),
        ("https://github.com/a/b c", "main", "front page"),
        ("https://github.com/a/b/tree/main", "main", "--branch"),
        ("https://gitlab.com/a/b/-/tree/main", "main", "front page"),
        *((GITHUB, branch, "branch or tag") for branch in ["", "a b", "$HOME", "a'", "a..b", "a/"]),
    ],
)
def test_a_bad_address_or_branch_is_refused_before_any_work(calls, capsys, address, branch, advice):
    with pytest.raises(SystemExit):
        tasks.book(["--repository", address, "--branch", branch])
    message = capsys.readouterr().err.split("error:")[1]
    assert advice in message and "secret" not in message and calls == []


def test_a_branch_needs_an_address(calls, capsys):
    with pytest.raises(SystemExit):
        tasks.book(["--branch", "main"])
    assert "needs --repository" in capsys.readouterr().err


def test_other_options_go_to_the_tool(calls):
    tasks.book(["--builder", "dirhtml", f"--repository={GITHUB}", "-qq", "--branch", "v1", "--all"])
    variables = {"BOOK_REPOSITORY": GITHUB, "BOOK_BRANCH": "v1"}
    assert calls == [(["--builder", "dirhtml", "-qq", "--all"], variables)]


def test_binder_can_take_its_link_apart_on_any_host():
    repository = Repository("https://git.example.edu:8443/a/b/c", "term/autumn")
    link = urlsplit(repository.binder("book/one.ipynb"))
    parts = [unquote(part) for part in link.path.split("/")]
    assert parts == ["", "v2", "git", repository.address, "term/autumn"]
    assert parse_qs(link.query) == {"urlpath": ["lab/tree/book/one.ipynb"]}
    assert repository.source("book/one.ipynb") == repository.address


def buttons(book, name):
    return re.findall(r'<a href="(https:[^"]+)" target="_blank"', book.page(name))


def test_the_buttons_follow_the_option_from_one_build_to_the_next(tmp_path, monkeypatch, capfd):
    book, site = ToyBook(tmp_path), tmp_path / "_build/html"
    monkeypatch.setattr(tasks, "ROOT", tmp_path)
    monkeypatch.setattr(tasks, "BUILD", tmp_path / "_build")
    monkeypatch.setattr(tasks, "install", lambda: None)
    monkeypatch.setattr(tasks, "python_in", lambda _: Path(sys.executable))

    tasks.book(["--repository", GITHUB])
    colab = "https://colab.research.google.com/github/some-one/the.book/blob/gh-pages/"
    assert buttons(book, "two") == [
        "https://mybinder.org/v2/gh/some-one/the.book/HEAD?urlpath=lab/tree/book/two.ipynb",
        f"{colab}colab/book/two.ipynb",
        f"{GITHUB}/blob/HEAD/book/two.ipynb",
    ]
    assert buttons(book, "reference") == [f"{GITHUB}/blob/HEAD/book/reference.md"]
    copy = nbformat.read(site / buttons(book, "two")[1].removeprefix(colab), as_version=4)
    assert copy.cells[1].source.endswith(f'"relkit-book @ git+{GITHUB}"')
    assert copy.cells[2:] == nbformat.read(tmp_path / "book/two.ipynb", as_version=4).cells

    tasks.book(["--repository", "git@gitlab.com:a/b.git", "--branch", "v1"])
    binder, source = buttons(book, "two")
    assert "gitlab.com" in binder and source == "https://gitlab.com/a/b/-/blob/v1/book/two.ipynb"
    assert "No Colab button" in capfd.readouterr().out and not (site / "colab").exists()

    monkeypatch.setenv("BOOK_REPOSITORY", GITHUB)  # only the option counts
    tasks.book([])
    assert (site / ".nojekyll").exists()
    traces = re.compile(rb"some-one|gitlab\.com[/%]|mybinder\.org/v2|colab\.research")
    pages = [*site.rglob("*.html"), *site.rglob("*.ipynb")]
    assert pages and [page for page in pages if traces.search(page.read_bytes())] == []


@pytest.mark.parametrize("branch", ["", "term/autumn"])
def test_a_copy_for_colab_installs_the_package_from_the_address(tmp_path, branch):
    source = repository_in(tmp_path / "source")
    output_of("git", "branch", "term/autumn", cwd=source)
    (source / "relkit/later.py").touch()
    commit_all(source)
    colab = Environment(tmp_path / "colab")
    notebook = copy_for_colab(ROOT / "book/00-welcome.ipynb", Repository(GITHUB, branch))
    notebook.cells.append(nbformat.v4.new_code_cell("print(rk.__file__)"))
    nbformat.write(notebook, colab.folder / "copy.ipynb")

    # git is told that the public address means the local repository, and may open no other kind.
    redirect = {
        "GIT_CONFIG_COUNT": "1",
        "GIT_CONFIG_KEY_0": f"url.{source.as_uri()}.insteadOf",
        "GIT_CONFIG_VALUE_0": GITHUB,
    }
    printed = colab.run("python", "-m", "IPython", "copy.ipynb", IPYTHONDIR=tmp_path, **redirect)
    assert str(colab.packages / "relkit") in printed
    assert (colab.packages / "relkit/later.py").exists() == (branch == "")
