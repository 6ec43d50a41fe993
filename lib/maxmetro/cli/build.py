"""`maxmetro build`."""

from pathlib import Path
from typing import Annotated

import typer

from maxmetro.cli.console import FAILED, leave, show


def build(
    chapters: Annotated[
        list[str] | None,
        typer.Argument(metavar="[CHAPTER]...", help="Names or prefixes, such as 04. Default: all."),
    ] = None,
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="DIR", help="Where the book goes.")
    ] = Path("build"),
) -> None:
    """Run the chapters into an HTML book that needs no network."""
    from maxmetro.book.build import build as build_book
    from maxmetro.book.kernels import ChapterError

    try:
        show(f"The book is at {build_book(output, chapters or ())}\n")
    except ChapterError as error:
        leave(error, FAILED)
