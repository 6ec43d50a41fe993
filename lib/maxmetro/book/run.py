"""Running chapters in a scratch folder."""

import sys
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import pandas as pd
import papermill
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell
from tqdm import tqdm

from maxmetro.book import results
from maxmetro.book.kernels import ChapterError, Kernels
from maxmetro.book.solutions import TRIAL, with_trials
from maxmetro.errors import InputError
from maxmetro.files.output import write_file
from maxmetro.widgets.explorer import VIEW_TYPE

# A chapter with this parameter reads the other chapters' results, so it runs after them.
_SUMMARY_PARAMETER = "results_file"
_SETUP = "site-setup"
_DRAW_FRAMES = "__import__('maxmetro.widgets').widgets.explorer.Explorer.with_frames = True"


@dataclass(frozen=True)
class Executed:
    """What some chapters produced, by chapter name, and the figures by file name."""

    notebooks: dict[str, NotebookNode]
    results: dict[str, pd.DataFrame]
    figures: dict[str, bytes]


def run(paths: Sequence[Path], *, with_frames: bool = False) -> Executed:
    """Run the chapters two at a time, with progress on standard error.

    `with_frames` adds the frames of each control to its output, for the site.
    """
    summaries = [path for path in paths if _SUMMARY_PARAMETER in _parameters(path)]
    # Large chapters first, so that the two workers finish together.
    others = sorted(set(paths) - set(summaries), key=lambda path: -path.stat().st_size)
    with (
        TemporaryDirectory(prefix="maxmetro-") as folder,
        tqdm(total=len(paths), unit="chapter", file=sys.stderr, mininterval=0) as progress,
    ):
        scratch = Path(folder)
        notebooks = _run_all(others, {"output_dir": folder}, with_frames, progress)
        so_far = results.updated(results.STORED, _results(scratch, others))
        write_file(scratch / "results.csv", results.as_text(so_far))
        parameters = {"output_dir": folder, _SUMMARY_PARAMETER: str(scratch / "results.csv")}
        notebooks |= _run_all(summaries, parameters, with_frames, progress)
        figures = {file.name: file.read_bytes() for file in scratch.glob("figures/*.png")}
        return Executed(dict(sorted(notebooks.items())), _results(scratch, paths), figures)


def _parameters(path: Path) -> list[str]:
    try:
        return list(papermill.inspect_notebook(path))
    except (ValueError, nbformat.ValidationError) as error:
        raise ChapterError(f"{path.stem} is not a valid notebook: {error}") from None


def _results(scratch: Path, paths: Sequence[Path]) -> dict[str, pd.DataFrame]:
    files = {path.stem: scratch / "results" / f"{path.stem}.csv" for path in paths}
    none = pd.DataFrame(columns=results.COLUMNS)
    return {name: results.read_results(f) if f.exists() else none for name, f in files.items()}


def _run_all(
    paths: Sequence[Path], parameters: dict[str, str], with_frames: bool, progress: Any
) -> dict[str, NotebookNode]:
    notebooks, failures, kernels = {}, [], Kernels()
    jobs = {path.stem: partial(_run_one, kernels, path, parameters, with_frames) for path in paths}
    with kernels.running(jobs) as outcomes:
        for name, outcome in outcomes:
            try:
                notebooks[name] = outcome.result()
            except ChapterError as error:
                failures.append(str(error))
            progress.set_postfix_str(name, refresh=False)
            progress.update()
    if failures:
        raise ChapterError("\n\n".join(sorted(failures)))
    return notebooks


def _run_one(
    kernels: Kernels, path: Path, parameters: dict[str, str], with_frames: bool
) -> NotebookNode:
    source = nbformat.read(path, as_version=4)
    edited = with_trials(source)
    if with_frames and any("explore" in cell.source for cell in source.cells):
        edited.cells.insert(0, new_code_cell(_DRAW_FRAMES, metadata={"tags": [_SETUP]}))
    try:
        return _with_outputs(source, kernels.execute(path, parameters, edited))
    except InputError as error:
        raise ChapterError(str(error.__cause__)) from None


def _with_outputs(source: NotebookNode, executed: NotebookNode) -> NotebookNode:
    """The notebook as written, with new outputs and no trace of this particular run."""
    added = {"injected-parameters", TRIAL, _SETUP}
    ran = [cell for cell in executed.cells if added.isdisjoint(cell.metadata.tags)]
    pairs = [pair for pair in zip(source.cells, ran, strict=True) if pair[0].cell_type == "code"]
    for count, (cell, result) in enumerate(pairs, start=1):
        cell.execution_count, cell.outputs = count, []
        for output in result.outputs:
            output.get("data", {}).pop(VIEW_TYPE, None)  # it points into a kernel that is gone
            if "execution_count" in output:
                output.execution_count = count
            if cell.outputs and "name" in output and cell.outputs[-1].get("name") == output.name:
                cell.outputs[-1].text += output.text  # how a stream is cut depends on timing
            else:
                cell.outputs.append(output)
    return source
