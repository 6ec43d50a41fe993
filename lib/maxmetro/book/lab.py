"""Opening the book in JupyterLab."""

import os
import sys
from collections.abc import Callable, Sequence
from itertools import takewhile
from pathlib import Path

import nbformat

from maxmetro import bundled
from maxmetro.book.contents import chapters
from maxmetro.files.atomic import check_folder
from maxmetro.files.output import Output

DEFAULT_FOLDER = Path("maxmetro-book")
WORKING = "*Double-click here to write your reasoning.*"
_STUDENT_MARK = "maxmetro_student_copy"  # in a notebook's metadata, which JupyterLab keeps


def working_copy(folder: Path | None) -> Path:
    """The checkout's notebooks, or a copy in `folder` that leaves every file there as it is."""
    if folder is None and bundled.IN_CHECKOUT:
        return bundled.NOTEBOOKS
    folder = folder or DEFAULT_FOLDER
    _copy(folder, _for_students if _is_a_students(folder) else Path.read_bytes)
    return folder


def student_copy(folder: Path) -> str:
    """Write the chapters with no solutions or outputs, and say what was done."""
    written, kept = _copy(folder, _for_students)
    left = f" {kept} were there already, and are left as they were." if kept else ""
    return f"{written} chapters are written to {folder}, without solutions or outputs.{left}\n"


def _is_a_students(folder: Path) -> bool:
    copies = (folder / path.name for path in chapters(bundled.NOTEBOOKS))
    return any(copy.is_file() and _STUDENT_MARK.encode() in copy.read_bytes() for copy in copies)


def _copy(folder: Path, content: Callable[[Path], str | bytes]) -> tuple[int, int]:
    check_folder(folder)
    every = chapters(bundled.NOTEBOOKS)
    missing = [path for path in every if not os.path.lexists(folder / path.name)]
    Output(reads=every).write({folder / path.name: content(path) for path in missing})
    return len(missing), len(every) - len(missing)


def _for_students(path: Path) -> str:
    """The lesson and its exercises, without the comparison with the paper that follows them."""
    notebook = nbformat.read(path, as_version=4)
    notebook.metadata[_STUDENT_MARK] = True
    notebook.cells = list(takewhile(lambda cell: not _is("comparison", cell), notebook.cells))
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
        if _is("solution", cell):
            cell.source, cell.metadata = WORKING, {}
    return f"{nbformat.writes(notebook)}\n"


def _is(tag: str, cell: nbformat.NotebookNode) -> bool:
    return tag in cell.metadata.get("tags", ())


def open_lab(folder: Path, options: Sequence[str] = ()) -> None:
    """Serve the folder until the user stops JupyterLab. `options` go to `jupyter lab`."""
    from jupyterlab.labapp import LabApp

    first = chapters(bundled.NOTEBOOKS)[0].name
    arguments = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--LabApp.default_url=/lab/tree/{first}",
    ]
    if sys.platform != "win32" and os.geteuid() == 0:
        arguments.append("--allow-root")  # in a container there is often no other user
    LabApp.launch_instance(argv=[*arguments, *options])
