"""Running chapters with papermill, in a scratch folder."""

import logging
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import pandas as pd
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbformat import NotebookNode
from tqdm import tqdm

from maxmetro.book import results
from maxmetro.errors import InputError
from maxmetro.widgets.explorer import VIEW_TYPE

AT_A_TIME = 2
# A chapter with this parameter reads the other chapters' results, so it runs after them.
_SUMMARY_PARAMETER = "results_file"


class ChapterError(RuntimeError):
    """Cells failed. The message names the chapter and the cell of each."""


@dataclass(frozen=True)
class Executed:
    """What some chapters produced, by chapter name, and the figures by file name."""

    notebooks: dict[str, NotebookNode]
    results: dict[str, pd.DataFrame]
    figures: dict[str, bytes]


class _ThisPython(AsyncKernelManager):
    """Starts the interpreter that maxmetro is installed in, whatever kernels the user has."""

    def __init__(self, **options: Any) -> None:
        super().__init__(**options, kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))


def run(paths: Sequence[Path]) -> Executed:
    """Run the chapters two at a time, with progress on standard error."""
    summaries = [path for path in paths if _SUMMARY_PARAMETER in _parameters(path)]
    # Large chapters first, so that the two workers finish together.
    others = sorted(set(paths) - set(summaries), key=lambda path: -path.stat().st_size)
    with (
        TemporaryDirectory(prefix="maxmetro-") as folder,
        tqdm(total=len(paths), unit="chapter", file=sys.stderr, mininterval=0) as progress,
    ):
        scratch = Path(folder)
        notebooks = _run_all(others, {"output_dir": folder}, progress)
        so_far = results.updated(results.STORED, _results(scratch, others))
        results.write_results(so_far, scratch / "results.csv")
        parameters = {"output_dir": folder, _SUMMARY_PARAMETER: str(scratch / "results.csv")}
        notebooks |= _run_all(summaries, parameters, progress)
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
    paths: Sequence[Path], parameters: dict[str, str], progress: Any
) -> dict[str, NotebookNode]:
    notebooks, failures = {}, []
    pool = ThreadPoolExecutor(AT_A_TIME)
    try:
        futures = {pool.submit(_run_one, path, parameters): path.stem for path in paths}
        for future in as_completed(futures):
            try:
                notebooks[futures[future]] = future.result()
            except ChapterError as error:
                failures.append(str(error))
            progress.set_postfix_str(futures[future], refresh=False)
            progress.update()
    finally:
        pool.shutdown(cancel_futures=True)
    if failures:
        raise ChapterError("\n\n".join(sorted(failures)))
    return notebooks


def _run_one(path: Path, parameters: dict[str, str]) -> NotebookNode:
    try:
        return _with_outputs(nbformat.read(path, as_version=4), execute(path, parameters))
    except InputError as error:
        raise ChapterError(str(error.__cause__)) from None


def execute(path: Path, parameters: dict[str, Any]) -> NotebookNode:
    """Run one notebook. A mistake in its input is raised again here, as an InputError."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)  # failures are reported below
    source = nbformat.read(path, as_version=4)
    try:
        executed: NotebookNode = papermill.execute_notebook(
            path,
            None,
            parameters,
            kernel_name="python3",
            kernel_manager_class=_ThisPython,
            progress_bar=False,
            store_widget_state=False,
            extra_arguments=["--log-level=CRITICAL"],
        )
    except papermill.PapermillExecutionError as error:
        sources = [cell.source for cell in source.cells]
        # papermill counts the cell that it injects, which the reader's notebook lacks.
        number = sources.index(error.source, max(error.cell_index - 1, 0)) + 1
        code = "\n".join(f"    {line}" for line in error.source.splitlines())
        failure = ChapterError(
            f"{path.stem} failed in cell {number} of {len(sources)}: "
            f"{error.ename}: {error.evalue}\n{code}"
        )
        if error.ename in ("InputError", "BlockError", "NoSteadyStateError"):
            raise InputError(error.evalue) from failure
        raise failure from None
    except RuntimeError as error:
        raise ChapterError(f"{path.stem} failed: {error}") from None
    return executed


def _with_outputs(source: NotebookNode, executed: NotebookNode) -> NotebookNode:
    """The notebook as written, with new outputs and no trace of this particular run."""
    ran = [cell for cell in executed.cells if "injected-parameters" not in cell.metadata.tags]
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
