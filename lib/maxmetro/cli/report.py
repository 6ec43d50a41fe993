"""`maxmetro report`."""

import logging
import os
import warnings
from pathlib import Path
from typing import Annotated, Any

import typer

from maxmetro.cli.console import FAILED, MISTAKE, leave, show
from maxmetro.cli.options import DEMAND, LINE, LINE_HELP, MERGE, REPORT, SIGNALS, with_options
from maxmetro.errors import InputError
from maxmetro.files.atomic import is_standard_output
from maxmetro.report.request import cases, read_parameters

_COMPARABLE = ("trains", "theta", "demand", "skippable", "pattern", "merge", "imbalance")


@with_options(REPORT, DEMAND, LINE, MERGE, SIGNALS, repeatable=(*_COMPARABLE, "clear_blocks"))
def report(
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="PATH", help="An .html file, or a folder.")
    ],
    line: Annotated[str | None, typer.Argument(help=LINE_HELP)] = None,
    parameters: Annotated[
        Path | None,
        typer.Option(
            "--parameters",
            "-f",
            metavar="FILE",
            help="YAML. Options override all but its scenarios.",
        ),
    ] = None,
    keep_notebook: Annotated[
        bool, typer.Option("--keep-notebook", help="Also write the executed notebook.")
    ] = False,
    **options: Any,
) -> None:
    """Write a planner's report as one HTML file. Repeat an option to compare several."""
    os.environ.pop("MPLBACKEND", None)  # no window opens, and matplotlib refuses an unknown one
    # Before matplotlib loads, which is when it remarks on its cache folder and the user's settings.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    from maxmetro.book.kernels import ChapterError
    from maxmetro.report.batch import write_reports

    given = {name: value for name, value in (options | {"line": line}).items() if value is not None}
    asked = cases((read_parameters(parameters) if parameters else {}) | given)
    reads = [parameters] if parameters else []
    try:
        # The page has its own notes, and a kernel shows no warnings either.
        with warnings.catch_warnings(action="ignore"):
            written = write_reports(asked, output, keep_notebook=keep_notebook, reads=reads)
    except ChapterError as error:
        leave(error, FAILED)
    show(f"The report is at {written.page}\n", aside=is_standard_output(output))
    if written.failures:
        reasons = "".join(f"\n  {label}: {error}" for label, error in written.failures.items())
        all_mistakes = all(isinstance(each, InputError) for each in written.failures.values())
        leave(f"some reports were not made.{reasons}", MISTAKE if all_mistakes else FAILED)
