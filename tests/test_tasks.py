"""What `tasks.py` says to a newcomer, and what it leaves out of the handouts."""

import sys
from pathlib import Path

import nbformat
import pytest
from elsewhere import ROOT
from packaging.requirements import Requirement

import tasks


@pytest.mark.parametrize("version", [(3, 10), (3, 16)])
def test_a_python_that_cannot_work_is_told_before_anything_is_made(version, monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "version_info", (*version, 0))
    with pytest.raises(SystemExit, match=rf"Python 3\.{version[1]}, .* 3\.11 to 3\.15"):
        tasks.install(tmp_path / "venv")
    assert not (tmp_path / "venv").exists()


@pytest.mark.parametrize("minor", range(tasks.OLDEST[1], tasks.NEWEST[1] + 1))
def test_every_python_gets_one_pin_of_each_library(minor):
    lines = (ROOT / "requirements.txt").read_text().splitlines()
    pins = [Requirement(line) for line in lines if line and not line.startswith("#")]
    python = {"python_version": f"3.{minor}"}
    names = [pin.name for pin in pins if not pin.marker or pin.marker.evaluate(python)]
    assert sorted(names) == sorted({pin.name for pin in pins})


@pytest.mark.parametrize("status", [0, 3])
def test_details_are_shown_only_after_a_failure(status, monkeypatch, tmp_path, capfd):
    monkeypatch.setattr(tasks, "BUILD", tmp_path)
    monkeypatch.setattr(tasks, "python_in", lambda _: Path(sys.executable))
    program = (
        "import sys; print('an early warning', file=sys.stderr); print('chatter\\n' * 700); "
        f"print('notebooks: 2 to run'); print('last words'); sys.exit({status})"
    )
    if status:
        with pytest.raises(SystemExit, match="3"):
            tasks.run("-c", program, log="step")
    else:
        tasks.run("-c", program, log="step")
    shown = capfd.readouterr()
    assert shown.out.split() == ["notebooks:", "2", "to", "run"]
    for detail in ("an early warning", "last words", str(tmp_path / "logs/step.txt")):
        assert (detail in shown.err) == bool(status)
    assert (tmp_path / "logs/step.txt").read_text().count("chatter") == 700


def test_a_chapter_that_was_run_and_saved_gives_the_same_handout(monkeypatch, tmp_path):
    name = "03-dynamic-programming.ipynb"
    tasks.write_handouts(tmp_path / "clean")
    notebook = nbformat.read(ROOT / "book" / name, as_version=4)
    notebook.metadata.widgets = {"state": "the answer"}
    for count, cell in enumerate(notebook.cells):
        if cell.cell_type == "code":
            cell.outputs = [nbformat.v4.new_output("stream", text="the answer")]
            cell.execution_count = count
            cell.metadata.execution = {"iopub.status.idle": "2020-01-01T00:00:00Z"}
    (tmp_path / "book").mkdir()
    nbformat.write(notebook, tmp_path / "book" / name)
    monkeypatch.setattr(tasks, "ROOT", tmp_path)
    tasks.write_handouts(tmp_path / "saved")
    clean, saved = (nbformat.read(tmp_path / f / name, as_version=4) for f in ("clean", "saved"))
    assert saved == clean
