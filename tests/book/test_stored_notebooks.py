"""The stored notebooks have the book's shape, and the check against their outputs can fail."""

import subprocess
import sys
from statistics import median

import nbformat
import pytest

from maxmetro.book.contents import chapters
from support import ROOT

CHAPTERS = chapters(ROOT / "notebooks")
each_chapter = pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)


def code_cells(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def assert_stored_whole(notebook):
    """nbval passes a cell that was never run, or is marked to be skipped. This does not."""
    cells = code_cells(notebook)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1)), "not run"
    for cell in cells:
        assert "nbval" not in f"{cell.source} {cell.metadata}".lower()
        assert not any(o.output_type == "error" or o.get("name") == "stderr" for o in cell.outputs)


@each_chapter
def test_it_was_run_from_top_to_bottom(path):
    assert_stored_whole(nbformat.read(path, 4))


@each_chapter
def test_it_has_parameters_and_a_control(path):
    cells = code_cells(nbformat.read(path, 4))
    assert cells[0].metadata.tags == ["parameters"]
    assert any("controls" in o.get("metadata", {}) for cell in cells for o in cell.outputs)


@each_chapter
def test_it_is_short_and_states_its_goals_and_needs(path):
    notebook = nbformat.read(path, 4)
    assert path.stat().st_size < 2_500_000
    assert median(len(cell.source.splitlines()) for cell in code_cells(notebook)) <= 8
    opening = " ".join(notebook.cells[0].source.split())
    assert "**You will learn**" in opening
    assert "**You need**" in opening


def test_an_unexecuted_notebook_fails():
    notebook = nbformat.read(CHAPTERS[0], 4)
    for cell in code_cells(notebook):
        cell.execution_count, cell.outputs = None, []
    with pytest.raises(AssertionError, match="not run"):
        assert_stored_whole(notebook)


def test_a_changed_number_fails_and_so_does_a_changed_picture(tmp_path):
    text = (ROOT / "notebooks" / "01_start_here.ipynb").read_text(encoding="utf-8")
    changes = {
        "simulation 96.044516 s": "simulation 96.044517 s",
        "plots.strip_map(line)": "plots.strip_map(line.all_stop())",
    }
    for old, new in changes.items():
        assert old in text
        text = text.replace(old, new)
    (tmp_path / "changed.ipynb").write_text(text, encoding="utf-8")
    options = ["-c", ROOT / "pyproject.toml", "-p", "no:cacheprovider", tmp_path]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", *options], capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 1
    assert "2 failed" in result.stdout
    assert "96.044517" in result.stdout
    assert "checksum" in result.stdout
