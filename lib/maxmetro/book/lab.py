"""Opening the book in JupyterLab."""

import os
import sys
from collections.abc import Sequence
from pathlib import Path

from maxmetro import bundled
from maxmetro.book.contents import chapters
from maxmetro.files.atomic import check_folder, write_atomically

DEFAULT_FOLDER = Path("maxmetro-book")


def working_copy(folder: Path | None) -> Path:
    """The checkout's notebooks, or a copy in `folder` that leaves every file there as it is."""
    if folder is None and bundled.IN_CHECKOUT:
        return bundled.NOTEBOOKS
    folder = folder or DEFAULT_FOLDER
    check_folder(folder)
    for notebook in chapters(bundled.NOTEBOOKS):
        if not os.path.lexists(folder / notebook.name):
            write_atomically(folder / notebook.name, notebook.read_bytes())
    return folder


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
