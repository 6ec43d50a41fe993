"""`maxmetro mark`."""

from pathlib import Path
from typing import Annotated

import typer

from maxmetro.cli.console import show
from maxmetro.files.output import Output
from maxmetro.files.table import csv_text


def mark(
    folder: Annotated[Path, typer.Argument(help="The returned notebooks, under any names.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The marks, as CSV. Default: print."),
    ] = None,
    cell_limit: Annotated[
        int, typer.Option(metavar="SECONDS", min=1, help="Stop a cell that runs for longer.")
    ] = 120,
) -> None:
    """Mark the exercises in students' notebooks. This runs their code, with your rights."""
    from maxmetro.book.marking import marks, returned

    paths = returned(folder)
    files = Output([output] if output else [], paths)
    files.check()
    rows = marks(folder, paths, cell_limit)
    if output:
        files.write({output: csv_text(rows)})
    else:
        show(csv_text(rows))
    if troubled := rows["problem"].ne("").sum():
        show(
            f"{troubled} of {len(rows)} notebooks had a problem: see the last column.\n", aside=True
        )
