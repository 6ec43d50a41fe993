"""`maxmetro optimise`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from maxmetro import optimiser
from maxmetro.cli.console import loaded, show
from maxmetro.cli.options import DEMAND, LINE, LineName, with_options
from maxmetro.files.atomic import is_standard_output
from maxmetro.files.line_writer import line_output, rewritten
from maxmetro.files.text import folded
from maxmetro.optimiser.best import BUDGET
from maxmetro.report.inputs import files_read
from maxmetro.report.request import Request


@with_options(DEMAND, LINE)
def optimise(
    line: LineName,
    trains: Annotated[int, typer.Option(metavar="M", help="The fleet.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The line file.")],
    must_serve: Annotated[
        list[str] | None, typer.Option(metavar="STATION", help="All trains stop here. Repeatable.")
    ] = None,
    max_changing: Annotated[
        float | None, typer.Option(metavar="SHARE", help="The most who may have to change, 0 to 1.")
    ] = None,
    max_loss: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="The most that any trip may lose.")
    ] = None,
    waiting_weight: Annotated[
        float, typer.Option(metavar="X", help="A second of waiting, in seconds of riding.")
    ] = 1.0,
    seed: Annotated[int, typer.Option(metavar="N", help="For the search.")] = 0,
    budget: Annotated[
        int | None,
        typer.Option(
            metavar="N", help=f"The most patterns to try. Default: {BUDGET:,} in a search."
        ),
    ] = None,
    **options: Any,
) -> None:
    """Find the stopping pattern with the shortest mean trip, and write it as a line file."""
    from maxmetro.report.advice import pattern_in_words

    request = Request.of(options | {"line": line, "trains": trains, "optimise": True})
    source, *others = files_read(request)
    destination = line_output(output, others, rewrites=source)
    destination.check()
    inputs = loaded(request)
    assert inputs.demand is not None  # `load` refuses the rest
    spelling = {folded(name): name for name in inputs.line.stations}
    settings: dict[str, Any] = inputs.options
    if budget is not None:  # it also limits a line whose patterns would otherwise all be tried
        settings = settings | {"budget": budget, "exhaustive": False}
    best = optimiser.optimise(
        inputs.line,
        inputs.demand,
        trains,
        must_serve=[spelling.get(folded(name), name) for name in must_serve or ()],
        max_changing=max_changing,
        max_loss_s=max_loss,
        waiting_weight=waiting_weight,
        seed=seed,
        progress=True,
        **settings,
    )
    destination.write({output: rewritten(source, best.line, request.sheet)})
    show(f"{pattern_in_words(best)}\nThe line is at {output}\n", aside=is_standard_output(output))
