"""The `maxmetro` command. The book's modules load only in the commands that use them."""

import atexit
import gc

import typer

from maxmetro.cli import (
    build,
    diagram,
    import_gtfs,
    import_observed,
    lab,
    mark,
    match_names,
    optimise,
    report,
)
from maxmetro.cli.console import FAILED, MISTAKE, leave
from maxmetro.errors import ConvergenceError, InputError
from maxmetro.interrupts import exit_on_signals

app = typer.Typer(
    help="A workbook on max-plus models of metro traffic.",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
app.command()(build.build)
app.command(context_settings={"ignore_unknown_options": True})(lab.lab)
app.command()(mark.mark)
app.command()(diagram.diagram)
app.command()(report.report)
app.command()(import_gtfs.import_gtfs)
app.command()(import_observed.import_observed)
app.command()(match_names.match_names)
app.command()(optimise.optimise)


def main() -> None:
    # Collecting garbage while numba and pandas load, and again on exit, is a fifth of a short run.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    exit_on_signals()
    try:
        app(prog_name="maxmetro")
    except InputError as error:
        leave(error, MISTAKE)
    except OSError as error:
        leave(f"{error.filename}: {error.strerror}." if error.filename else error, MISTAKE)
    except ConvergenceError as error:
        leave(error, FAILED)
