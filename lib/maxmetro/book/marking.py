"""Marking returned notebooks. Each is run again, so that its stored outputs count for nothing."""

import re
import sys
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from tqdm import tqdm

from maxmetro.book.contents import label
from maxmetro.book.exercises import RIGHT, UNANSWERED, WRONG, keys
from maxmetro.book.kernels import Kernels
from maxmetro.errors import InputError

UNCHECKED = "unchecked"
COLUMNS = ["file", "chapter", "score", "out_of", RIGHT, WRONG, UNANSWERED, UNCHECKED, "problem"]
_CHAPTER = re.compile(r"""\bChapter\(\s*["'](\w+)["']""")
# A check that is not the last line of its cell shows nothing by itself.
_EVERY_VERDICT = "from IPython.display import display\ndisplay(*book._verdicts.values())"


def returned(folder: Path) -> list[Path]:
    """The notebooks in a folder and below it, without Jupyter's checkpoints and hidden files."""
    if not folder.is_dir():
        raise InputError(f"{folder}: this is not a folder. Unpack the returned notebooks into one.")
    found = [
        path
        for path in sorted(folder.rglob("*.ipynb"))
        if not any(part.startswith(".") for part in path.relative_to(folder).parts)
    ]
    if not found:
        raise InputError(f"{folder}: there is no notebook (.ipynb) in this folder or below it.")
    return found


def marks(folder: Path, paths: Sequence[Path], cell_limit_s: int) -> pd.DataFrame:
    """A row for each notebook, with its exercises listed by outcome."""
    kernels = Kernels()
    jobs = {
        path.relative_to(folder).as_posix(): partial(_mark, kernels, path, cell_limit_s)
        for path in paths
    }
    with kernels.running(jobs) as outcomes:
        progress = tqdm(outcomes, total=len(jobs), unit="notebook", file=sys.stderr, disable=None)
        rows = {name: outcome.result() for name, outcome in progress}
    return pd.DataFrame([{"file": name} | rows[name] for name in jobs], None, COLUMNS, object)


def _mark(kernels: Kernels, path: Path, cell_limit_s: int) -> dict[str, Any]:
    try:
        notebook = nbformat.reads(path.read_text(encoding="utf-8-sig"), as_version=4)
        code = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "code")
    except (OSError, ValueError, AttributeError, TypeError, nbformat.ValidationError):
        return {"problem": "This file cannot be read as a notebook."}
    named = _CHAPTER.search(code)
    if not named or not keys(named[1]):
        return {"problem": "This is not a chapter of the book: no `Chapter(...)` names one."}
    chapter, cells = label(named[1]), notebook.cells[:]
    for cell in cells:
        cell.outputs = []
    notebook.cells.append(new_code_cell(_EVERY_VERDICT))
    stopped = kernels.execute_past_errors(notebook, cell_limit_s)

    shown = (output.get("metadata", {}) for cell in notebook.cells for output in cell.outputs)
    last = {each["exercise"]: each["outcome"] for each in shown if "exercise" in each}
    outcomes = {number: last.get(f"{chapter}.{number}", UNCHECKED) for number in keys(named[1])}
    row: dict[str, Any] = {"chapter": chapter, "out_of": len(outcomes)}
    row["score"] = list(outcomes.values()).count(RIGHT)
    for kind in (RIGHT, WRONG, UNANSWERED, UNCHECKED):
        row[kind] = " ".join(str(number) for number in outcomes if outcomes[number] == kind)
    return row | {"problem": f"{_first_error(cells, cell_limit_s)} {stopped}".strip()}


def _first_error(cells: Sequence[NotebookNode], cell_limit_s: int) -> str:
    for place, cell in enumerate(cells, start=1):
        for output in cell.outputs:
            if output.get("ename") == "KeyboardInterrupt":
                return f"Cell {place} was stopped after {cell_limit_s} s."
            if output.output_type == "error":
                return (
                    f"Cell {place} fails: {output.ename}: {' '.join(output.evalue.split())[:200]}"
                )
    return ""
