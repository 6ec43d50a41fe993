"""`maxmetro diagram`."""

import re
from typing import Annotated, Any

import typer

from maxmetro import dispatch
from maxmetro.cli.console import loaded, show
from maxmetro.cli.options import DEMAND, LINE, MERGE, SIGNALS, LineName, with_options
from maxmetro.errors import InputError
from maxmetro.files.table import csv_text
from maxmetro.report.request import Request
from maxmetro.traffic.diagram import Diagram


@with_options(LINE, DEMAND, MERGE, SIGNALS)
def diagram(
    line: LineName,
    trains: Annotated[
        str | None, typer.Option(metavar="M|FROM-TO", help="Only these fleets. Default: all.")
    ] = None,
    **options: Any,
) -> None:
    """Print the headway, phase and bottleneck for every fleet size, as CSV."""
    inputs = loaded(Request.of(options | {"line": line}))
    fleets = _fleets(trains, inputs.line.blocks)
    result = dispatch.diagram(
        inputs.as_read,
        inputs.demand,
        merge=options["merge"],
        clear_blocks=options["clear_blocks"],
        **inputs.options,
    )
    if isinstance(result, Diagram):  # a loop's rows all come from a few solves
        rows = result.to_frame().iloc[fleets.start - 1 : fleets.stop - 1]
    else:
        rows = result.to_frame(fleets=fleets, progress=True)
    show(csv_text(rows, digits=10))


def _fleets(typed: str | None, blocks: int) -> range:
    if typed is None:
        return range(1, blocks)
    ends = re.fullmatch(r"\s*(\d{1,9})\s*(?:-\s*(\d{1,9})\s*)?", typed)
    first, last = (int(ends[1]), int(ends[2] or ends[1])) if ends else (0, 0)
    if not 1 <= first <= last < blocks:
        raise InputError(
            f"--trains takes one fleet or a range FROM-TO, within 1-{blocks - 1}, not {typed!r}."
        )
    return range(first, last + 1)
