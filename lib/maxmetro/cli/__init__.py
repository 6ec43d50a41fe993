"""The `maxmetro` command. The book's modules load only in the commands that use them."""

import atexit
import gc
import sys
from pathlib import Path
from typing import Annotated, Any, NoReturn

import typer

import maxmetro as mm
from maxmetro.cli.options import DEMAND, LINE, MERGE, REPORT, with_options
from maxmetro.files import gtfs
from maxmetro.files.atomic import is_standard_output
from maxmetro.files.line_writer import line_output, rewritten
from maxmetro.files.table import csv_text
from maxmetro.files.text import folded
from maxmetro.gtfs import Assumptions
from maxmetro.gtfs.feed import Feed
from maxmetro.interrupts import exit_on_signals
from maxmetro.requests.inputs import Inputs, files_read, load
from maxmetro.requests.request import Request, cases, read_parameters

FAILED, MISTAKE = 1, 2
_LINE_HELP = "A line file, or a bundled line such as paris-1."
_COMPARABLE = ("trains", "theta", "demand", "skippable", "pattern", "merge", "imbalance")
LineName = Annotated[str, typer.Argument(help=_LINE_HELP)]

app = typer.Typer(
    help="A workbook on max-plus models of metro traffic.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)


def _seconds(meaning: str) -> Any:
    return typer.Option(metavar="SECONDS", help=f"Assumed. {meaning}")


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
    from maxmetro.book.kernels import ChapterError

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
    student: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="Write a copy with no solutions or outputs, and stop."),
    ] = None,
) -> None:
    """Open the book in JupyterLab. A copy never replaces a file of yours."""
    from maxmetro.book.lab import open_lab, student_copy, working_copy

    if student is not None:
        if words:
            raise mm.InputError(f"--student takes one folder. Leave out {' '.join(words)}.")
        _print(student_copy(student))
        return
    options = list(words or ())
    folder = Path(options.pop(0)) if options and not options[0].startswith("-") else None
    open_lab(working_copy(folder), options)


@app.command()
@with_options(LINE, DEMAND, MERGE)
def diagram(line: LineName, **options: Any) -> None:
    """Print the headway, phase and bottleneck for every fleet size, as CSV."""
    inputs = _load(Request.of(options | {"line": line}))
    result = mm.diagram(inputs.line, inputs.demand, merge=options["merge"], **inputs.options)
    _print(csv_text(result.to_frame(), digits=10))


@app.command()
@with_options(REPORT, DEMAND, LINE, MERGE, repeatable=_COMPARABLE)
def report(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="An .html file, or a folder.")
    ],
    line: Annotated[str | None, typer.Argument(help=_LINE_HELP)] = None,
    parameters: Annotated[
        Path | None,
        typer.Option("--parameters", "-f", metavar="FILE", help="YAML. Other options override it."),
    ] = None,
    keep_notebook: Annotated[
        bool, typer.Option("--keep-notebook", help="Also write the executed notebook.")
    ] = False,
    **options: Any,
) -> None:
    """Write a planner's report as one HTML file. Repeat an option to compare several."""
    from maxmetro.book.kernels import ChapterError
    from maxmetro.book.reports import write_reports

    given = {name: value for name, value in (options | {"line": line}).items() if value is not None}
    asked = cases((read_parameters(parameters) if parameters else {}) | given)
    reads = [parameters] if parameters else []
    try:
        written = write_reports(asked, output, keep_notebook=keep_notebook, reads=reads)
    except ChapterError as error:
        _leave(error, FAILED)
    _print(f"The report is at {written.page}\n", aside=is_standard_output(output))
    if written.failures:
        reasons = "".join(f"\n  {label}: {error}" for label, error in written.failures.items())
        all_mistakes = all(isinstance(each, mm.InputError) for each in written.failures.values())
        _leave(f"some reports were not made.{reasons}", MISTAKE if all_mistakes else FAILED)


@app.command("import-gtfs")
def import_gtfs(
    feed: Annotated[Path, typer.Argument(help="A GTFS zip or folder.")],
    route: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="A route's id or short name. Repeatable. None lists them."),
    ] = None,
    date: Annotated[str | None, typer.Option(metavar="D", help="Default: the busiest day.")] = None,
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
    block: Annotated[float, _seconds("The longest run through a block.")] = Assumptions.block_s,
    technical: Annotated[float, _seconds("The doors' part of a dwell.")] = Assumptions.technical_s,
) -> None:
    """Make a line file from a timetable, or list the timetable's routes."""
    if not route:
        routes = gtfs.list_routes(feed)
        _print(csv_text(routes))
        advice = "Choose with --route ID, and name the line file with -o."
        print(*routes.attrs["notes"], advice, sep="\n", file=sys.stderr)
        return
    if output is None:
        raise mm.InputError("Name the line file to write, with -o FILE.")
    line_output(output, Feed(feed).files).check()
    imported = gtfs.import_gtfs(
        feed, route, date, Assumptions(dwell, turn_back, separation, block, technical)
    )
    imported.save(output)
    _print(f"{imported}\nThe line is at {output}\n", aside=is_standard_output(output))


@app.command()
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
    **options: Any,
) -> None:
    """Find the stopping pattern with the shortest mean trip, and write it as a line file."""
    from maxmetro.report.advice import pattern_in_words

    request = Request.of(options | {"line": line, "trains": trains, "optimise": True})
    source, *others = files_read(request)
    destination = line_output(output, others, rewrites=source)
    destination.check()
    inputs = _load(request)
    assert isinstance(inputs.line, mm.Line) and inputs.demand is not None  # `load` refuses the rest
    spelling = {folded(name): name for name in inputs.line.stations}
    settings: dict[str, Any] = inputs.options
    best = mm.optimise(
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
    _print(f"{pattern_in_words(best)}\nThe line is at {output}\n", aside=is_standard_output(output))


def main() -> None:
    # Collecting garbage while numba and pandas load, and again on exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    exit_on_signals()
    try:
        app(prog_name="maxmetro")
    except mm.InputError as error:
        _leave(error, MISTAKE)
    except OSError as error:
        _leave(f"{error.filename}: {error.strerror}." if error.filename else error, MISTAKE)
    except mm.ConvergenceError as error:
        _leave(error, FAILED)


def _load(request: Request) -> Inputs:
    inputs = load(request)
    for note in inputs.notes:
        print(note, file=sys.stderr)
    return inputs


def _print(text: str, *, aside: bool = False) -> None:
    """In UTF-8, whatever the console's code page. An aside keeps out of a file being piped."""
    typer.echo(text.encode(errors="surrogateescape"), nl=False, err=aside)


def _leave(reason: object, status: int) -> NoReturn:
    print(f"maxmetro: {reason}", file=sys.stderr)
    sys.exit(status)
