import nbformat
import numpy as np
import pandas as pd
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell

from maxmetro import InputError
from maxmetro.book import Chapter
from maxmetro.book.exercises import Algorithm, Answer
from maxmetro.book.run import ChapterError, run
from support import write_chapter

HEADWAY = Answer(45, "Divide the lap.", [(90, "That is the lap.")], within=0.5)
TOTAL = Algorithm(sum, lambda: [([1],), ([1, 2],)], "Add them.", [(max, "That is the largest.")])


@pytest.mark.parametrize(
    ("attempt", "outcome", "hint"),
    [
        (45.4, "right", ""),
        (np.float32(45), "right", ""),
        (..., "unanswered", ""),
        (90, "wrong", "That is the lap."),
        (45.6, "wrong", "Divide the lap."),
        (None, "wrong", "Divide the lap."),
        (float("nan"), "wrong", "Divide the lap."),
        ("45 s", "wrong", "The answer is one number, with no quotes or unit."),
    ],
)
def test_a_number(attempt, outcome, hint):
    assert HEADWAY.judge(attempt) == (outcome, hint)


def test_the_container_does_not_matter_but_the_order_does():
    key = Answer([1, -np.inf], "hint")
    for attempt in ((1, -np.inf), np.array([1, -np.inf]), pd.Series([1, -np.inf])):
        assert key.judge(attempt)[0] == "right"
    assert key.judge([-np.inf, 1])[0] == "wrong"
    assert key.judge([1, ...])[0] == "unanswered"
    assert key.judge([1]) == ("wrong", "The answer is a list of 2 items.")


def test_an_algorithm_is_tried_on_every_case():
    assert TOTAL.judge(np.sum) == ("right", "")
    assert TOTAL.judge(lambda values: ...) == ("unanswered", "")
    assert TOTAL.judge(lambda values: ... + 1) == ("unanswered", "")
    said = "Given [1, 2], it should return 3, and not 2. That is the largest."
    assert TOTAL.judge(max) == ("wrong", said)
    assert "ZeroDivisionError" in TOTAL.judge(lambda values: 1 / 0)[1]
    assert "return" in TOTAL.judge(lambda values: None)[1]
    assert "no brackets" in TOTAL.judge(3)[1]


def test_an_exercise_that_has_no_key_is_named():
    with pytest.raises(InputError, match="not 99"):
        Chapter("11_your_own_line").attempt(99, 1)


def test_a_worked_solution_that_fails_its_own_check_stops_the_chapter(tmp_path):
    path = tmp_path / "11_x.ipynb"
    write_chapter(path, "from maxmetro.book import Chapter\nbook = Chapter('11_x')")
    notebook = nbformat.read(path, 4)
    notebook.cells += [
        new_code_cell("x = ...\nbook.attempt(1, x)", metadata={"tags": ["attempt"]}),
        new_markdown_cell("```python\nx = -1\n```", metadata={"tags": ["solution"]}),
    ]
    nbformat.write(notebook, path)
    with pytest.raises(ChapterError, match=r"failed in a worked solution.*not right yet"):
        run([path])
