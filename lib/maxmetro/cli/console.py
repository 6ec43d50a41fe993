"""What the commands print, and how they end."""

import sys
from typing import NoReturn

import typer

from maxmetro.progress import clock
from maxmetro.report.inputs import Inputs, load
from maxmetro.report.request import Request

FAILED, MISTAKE = 1, 2


def loaded(request: Request) -> Inputs:
    with clock("Reading"):
        inputs = load(request)
    for note in inputs.notes:
        show(f"{note}\n", aside=True)
    return inputs


def show(text: str, *, aside: bool = False) -> None:
    """In UTF-8, whatever the console's code page. An aside keeps out of a file being piped."""
    typer.echo(text.encode(errors="surrogateescape"), nl=False, err=aside)


def leave(reason: object, status: int) -> NoReturn:
    show(f"maxmetro: {reason}\n", aside=True)
    sys.exit(status)
