import io

import nbformat
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_notebook, new_output

from maxmetro.book.exercises import keys
from support import maxmetro

START = "from maxmetro.book import Chapter\nbook = Chapter('11_your_own_line', '')"
RIGHT = f"book.attempt(1, {keys('11')[1].right!r})"


def hand_in(path, *code, outputs=()):
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = [new_code_cell(source, outputs=list(outputs)) for source in code]
    nbformat.write(new_notebook(cells=cells), path)


def test_a_folder_of_returned_notebooks(tmp_path):
    forged = new_output("display_data", {}, metadata={"exercise": "11.1", "outcome": "right"})
    hand_in(tmp_path / "a" / "copy (1).ipynb", START, "1 / 0", f"{RIGHT}\nopen('litter', 'w')")
    hand_in(tmp_path / "=b.ipynb", START, RIGHT, "book.attempt(1, -1)", "book.attempt(2, ...)")
    hand_in(tmp_path / "c.ipynb", START, "import os; os._exit(0)", RIGHT, outputs=[forged])
    hand_in(tmp_path / "d.ipynb", "print('another course')")
    hand_in(tmp_path / ".ipynb_checkpoints" / "d.ipynb", START)
    (tmp_path / "e.ipynb").write_text("<html>saved from the browser</html>")
    before = {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()}

    result = maxmetro("mark", tmp_path, cwd=tmp_path)
    assert (result.returncode, result.stderr[:16]) == (0, "4 of 5 notebooks")
    rows = pd.read_csv(io.StringIO(result.stdout), dtype=str, index_col="file").fillna("")
    assert rows["score"].to_dict() == {
        "'=b.ipynb": "0",
        "a/copy (1).ipynb": "1",
        "c.ipynb": "0",
        "d.ipynb": "",
        "e.ipynb": "",
    }
    assert rows.loc["'=b.ipynb", ["wrong", "unanswered", "unchecked"]].tolist() == ["1", "2", "3"]
    problems = [
        "",
        "Cell 2 fails: ZeroDivision",
        "The run ended",
        "This is not",
        "This file cannot",
    ]
    assert all(map(str.startswith, rows["problem"], problems))
    assert {file: file.read_bytes() for file in tmp_path.rglob("*") if file.is_file()} == before


def test_an_endless_loop_is_stopped(tmp_path):
    sleep = "import time\nwhile True: time.sleep(1)"
    hand_in(tmp_path / "a.ipynb", f"# {START.splitlines()[1]}", sleep)
    assert maxmetro("mark", tmp_path, "--cell-limit", 1, "-o", tmp_path / "m.csv").returncode == 0
    assert pd.read_csv(tmp_path / "m.csv")["problem"].tolist() == ["Cell 2 was stopped after 1 s."]


@pytest.mark.parametrize(
    ("words", "said"),
    [(["empty"], "no notebook"), (["a.ipynb"], "not a folder"), ([".", "-o", "a.ipynb"], "input")],
)
def test_a_mistake_is_named_before_anything_runs(tmp_path, words, said):
    (tmp_path / "empty").mkdir()
    hand_in(tmp_path / "a.ipynb", START)
    result = maxmetro("mark", *words, cwd=tmp_path)
    assert result.returncode == 2
    assert said in result.stderr
