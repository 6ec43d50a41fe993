"""`maxmetro import-observed`."""

from pathlib import Path
from typing import Annotated

import typer

from maxmetro import observed
from maxmetro.cli.console import show
from maxmetro.files.atomic import is_standard_output
from maxmetro.files.line_writer import line_output
from maxmetro.gtfs import Assumptions
from maxmetro.observed.records import stops_source
from maxmetro.progress import clock


def import_observed(
    visits: Annotated[Path, typer.Argument(help="A TIDES stop_visits table, as .csv or .csv.gz.")],
    stops: Annotated[Path, typer.Option(metavar="FILE", help="A GTFS stops.txt, or its feed.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The line file.")],
    between: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="STATION STATION", help="Take only this stretch."),
    ] = None,
    turn_back: Annotated[
        float, typer.Option(metavar="SECONDS", help="Assumed where no vehicle is seen to turn.")
    ] = Assumptions.turn_back_s,
) -> None:
    """Make a line file with measured times, from records of real trains."""
    line_output(output, [visits, *stops_source(stops).files]).check()
    with clock("Reading the records"):
        found = observed.import_observed(visits, stops, between=between, turn_back_s=turn_back)
    found.save(output)
    show(f"{found}\nThe line is at {output}\n", aside=is_standard_output(output))
