"""What long work says, and that it says nothing where nobody is watching."""

import sys
import time
from itertools import count

import pytest

from maxmetro import arrays, progress


@pytest.fixture(params=[True, False], ids=["terminal", "pipe"])
def is_terminal(request, monkeypatch):
    monkeypatch.setattr(progress, "on_terminal", lambda: request.param)
    return request.param


def test_a_captured_stream_is_no_terminal(capsys, monkeypatch):
    assert not progress.on_terminal()
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert progress.on_terminal()


@pytest.mark.parametrize(
    ("total", "shown", "estimate"),
    [(36_000, True, "10 hours"), (600, True, "10 minutes"), (60, True, ""), (36_000, False, "")],
)
def test_long_work_is_estimated_once(capsys, monkeypatch, total, shown, estimate):
    monkeypatch.setattr(progress, "monotonic", count().__next__)  # a second for each step
    with progress.steps(total, "row", shown=shown, less="Ask for less.") as step:
        for _ in range(30):
            step()
    printed = capsys.readouterr()
    assert not printed.out
    assert printed.err.count("Ask for less.") == bool(estimate)
    assert (f"rows will take about {estimate}." in printed.err) == bool(estimate)


def test_the_clock_ticks_only_on_a_terminal(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(progress, "_NOTICED_S", 0.01)
    printed = ""
    with progress.clock("Reading"):
        for _ in range(1000 if is_terminal else 10):
            time.sleep(0.03)
            if printed := capsys.readouterr().err:
                break
    assert ("Reading: 00:" in printed) == is_terminal


def test_the_first_compile_is_explained_once_on_a_terminal(capsys, monkeypatch, is_terminal):
    monkeypatch.setattr(arrays._FirstCompile, "has_spoken", False)
    for _ in range(2):
        # With no source file there is no cache, so each is compiled.
        scope = {"__name__": "maxmetro.example"}
        exec("def twice(x): return 2 * x", scope)
        assert arrays.compiled(scope["twice"])(2) == 4
    printed = capsys.readouterr()
    assert (printed.out, printed.err.count("Compiling")) == ("", is_terminal)
