"""`maxmetro import-gtfs`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from maxmetro import gtfs
from maxmetro.cli.console import show
from maxmetro.errors import InputError
from maxmetro.files.atomic import is_standard_output
from maxmetro.files.line_writer import line_output
from maxmetro.files.table import csv_text
from maxmetro.gtfs import Assumptions
from maxmetro.gtfs.feed import Feed
from maxmetro.progress import clock


def _seconds(meaning: str) -> Any:
    return typer.Option(metavar="SECONDS", help=f"Assumed. {meaning}")


def import_gtfs(
    feed: Annotated[Path, typer.Argument(help="A GTFS zip or folder.")],
    route: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="A route's id or short name. Repeatable. None lists them."),
    ] = None,
    date: Annotated[
        str | None, typer.Option(metavar="D", help="Default: the busiest weekday.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option("--from", metavar="HH:MM", help="The window's start. Default: the peak hour."),
    ] = None,
    end: Annotated[
        str | None, typer.Option("--to", metavar="HH:MM", help="Its end. Default: an hour later.")
    ] = None,
    between: Annotated[
        tuple[str, str] | None,
        typer.Option(metavar="STATION STATION", help="Take only the stretch between these two."),
    ] = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="The line file.")
    ] = None,
    dwell: Annotated[float, _seconds("Where the feed has none.")] = Assumptions.dwell_s,
    turn_back: Annotated[
        float, _seconds("From arriving at a terminus to leaving.")
    ] = Assumptions.turn_back_s,
    separation: Annotated[
        float, _seconds("How long a block stays closed.")
    ] = Assumptions.separation_s,
    block: Annotated[float, _seconds("The longest block between stations.")] = Assumptions.block_s,
    technical: Annotated[float, _seconds("The doors' part of a dwell.")] = Assumptions.technical_s,
) -> None:
    """Make a line file from a timetable, or list the timetable's routes."""
    if not route:
        with clock("Reading the feed"):
            routes = gtfs.list_routes(feed)
        show(csv_text(routes))
        advice = "Choose with --route ID, and name the line file with -o."
        show("\n".join([*routes.attrs["notes"], advice, ""]), aside=True)
        return
    if output is None:
        raise InputError("Name the line file to write, with -o FILE.")
    line_output(output, Feed(feed).files).check()
    given = Assumptions(dwell, turn_back, separation, block, technical)
    with clock("Reading the feed"):
        imported = gtfs.import_gtfs(feed, route, date, given, start=start, end=end, between=between)
    imported.save(output)
    show(f"{imported}\nThe line is at {output}\n", aside=is_standard_output(output))
