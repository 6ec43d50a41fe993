"""`maxmetro diagram`."""

from typing import Any

from maxmetro import dispatch
from maxmetro.cli.console import loaded, show
from maxmetro.cli.options import DEMAND, LINE, MERGE, SIGNALS, LineName, with_options
from maxmetro.files.table import csv_text
from maxmetro.report.request import Request
from maxmetro.traffic import SplitDiagram


@with_options(LINE, DEMAND, MERGE, SIGNALS)
def diagram(line: LineName, **options: Any) -> None:
    """Print the headway, phase and bottleneck for every fleet size, as CSV."""
    inputs = loaded(Request.of(options | {"line": line}))
    result = dispatch.diagram(
        inputs.as_read,
        inputs.demand,
        merge=options["merge"],
        clear_blocks=options["clear_blocks"],
        **inputs.options,
    )
    rows = result.to_frame(progress=True) if isinstance(result, SplitDiagram) else result.to_frame()
    show(csv_text(rows, digits=10))
