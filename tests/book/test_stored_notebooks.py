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
def test_it_has_parameters_a_widget_and_three_folded_solutions(path):
    cells = code_cells(nbformat.read(path, 4))
    assert cells[0].metadata.tags == ["parameters"]
    assert any("controls" in o.get("metadata", {}) for cell in cells for o in cell.outputs)
    solutions = [cell for cell in cells if "solution" in cell.metadata.get("tags", [])]
    assert len(solutions) >= 3
    assert all(cell.metadata.jupyter.source_hidden and cell.outputs for cell in solutions)


@each_chapter
def test_it_is_short_and_states_its_goals_and_needs(path):
    notebook = nbformat.read(path, 4)
    assert path.stat().st_size < 2_000_000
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


def test_a_changed_number_fails(tmp_path):
    text = (ROOT / "notebooks" / "01_start_here.ipynb").read_text(encoding="utf-8")
    printed = "simulation 96.044516 s"
    assert printed in text
    copy = tmp_path / "changed.ipynb"
    copy.write_text(text.replace(printed, "simulation 96.044517 s"), encoding="utf-8")
    options = ["-c", ROOT / "pyproject.toml", "-p", "no:cacheprovider"]
    result = subprocess.run(
        [sys.executable, "-m", "pytest", *options, copy], capture_output=True, encoding="utf-8"
    )
    assert result.returncode == 1
    assert "1 failed" in result.stdout
    assert "96.044517" in result.stdout
