"""The `maxmetro` command. The book's modules load only in the commands that use them."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal, NoReturn

import typer

import maxmetro as mm
from maxmetro.files.table import csv_text
from maxmetro.model.demand import DemandOptions

FAILED, MISTAKE = 1, 2

app = typer.Typer(
    help="A workbook on max-plus models of metro traffic.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _number(name: str, meaning: str) -> Any:
    return typer.Option(help=f"{meaning} Default: {getattr(DemandOptions, name):g}.")


MergeRule = Annotated[
    Literal["alternate", "fifo"] | None,
    typer.Option(help="At a junction: who enters the trunk next. Default: alternate."),
]
DemandFile = Annotated[
    str | None, typer.Option(metavar="FILE", help="A demand file, or a name such as paris-1-short.")
]
Theta = Annotated[float | None, _number("theta", "The level: it multiplies the demand.")]
BoardingRate = Annotated[
    float | None, _number("boarding_rate", "Passengers a second, whole train.")
]
AlightingRate = Annotated[float | None, _number("alighting_rate", "Passengers a second, likewise.")]
Crowding = Annotated[float | None, _number("crowding", "Seconds of dwell a passenger on board.")]
Zeta = Annotated[float | None, _number("zeta", "The share taking A, of those who can take either.")]


@app.command()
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
    from maxmetro.book.run import ChapterError

    try:
        print(f"The book is at {build_book(output, chapters or ())}")
    except ChapterError as error:
        _leave(error, FAILED)


@app.command(context_settings={"ignore_unknown_options": True})
def lab(
    words: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[DIR] [JUPYTER OPTIONS]",
            help="A folder for your own copy, then any options for JupyterLab.",
        ),
    ] = None,
) -> None:
    """Open the book in JupyterLab. A copy never replaces a file of yours."""
    from maxmetro.book.lab import open_lab, working_copy

    options = list(words or ())
    folder = Path(options.pop(0)) if options and not options[0].startswith("-") else None
    open_lab(working_copy(folder), options)


@app.command()
def diagram(
    line: Annotated[str, typer.Argument(help="A line file, or a bundled line such as paris-1.")],
    demand: DemandFile = None,
    theta: Theta = None,
    boarding_rate: BoardingRate = None,
    alighting_rate: AlightingRate = None,
    crowding: Crowding = None,
    zeta: Zeta = None,
    merge: MergeRule = None,
) -> None:
    """Print the headway, phase and bottleneck for every fleet size, as CSV."""
    model = mm.read_line(line)
    trips = None if demand is None else mm.read_demand(demand, model)
    options = _given(
        theta=theta,
        boarding_rate=boarding_rate,
        alighting_rate=alighting_rate,
        crowding=crowding,
        zeta=zeta,
    )
    text = csv_text(mm.diagram(model, trips, merge=merge, **options).to_frame(), digits=10)
    typer.echo(text.encode(), nl=False)  # UTF-8 whatever the console's code page


def main() -> None:
    try:
        app(prog_name="maxmetro")
    except mm.InputError as error:
        _leave(error, MISTAKE)
    except OSError as error:
        _leave(f"{error.filename}: {error.strerror}." if error.filename else error, MISTAKE)
    except mm.ConvergenceError as error:
        _leave(error, FAILED)


def _given(**options: Any) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _leave(reason: object, status: int) -> NoReturn:
    print(f"maxmetro: {reason}", file=sys.stderr)
    sys.exit(status)
