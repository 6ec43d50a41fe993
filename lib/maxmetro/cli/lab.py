"""`maxmetro lab`."""

from pathlib import Path
from typing import Annotated

import typer

from maxmetro.cli.console import show
from maxmetro.errors import InputError


def lab(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[DIR] [JUPYTER OPTIONS]",
            help="A folder for your own copy, then any options for JupyterLab.",
        ),
    ] = None,
    student: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write a copy with no solutions or outputs, and stop."),
    ] = None,
) -> None:
    """Open the book in JupyterLab. A copy never replaces a file of yours."""
    from maxmetro.book.lab import open_lab, student_copy, working_copy

    if student is not None:
        if words:
            raise InputError(f"--student takes one folder. Leave out {' '.join(words)}.")
        show(student_copy(student))
        return
    options = list(words or ())
    folder = Path(options.pop(0)) if options and not options[0].startswith("-") else None
    open_lab(working_copy(folder), options)
