"""`maxmetro match-names`."""

from collections import Counter
from pathlib import Path
from typing import Annotated

import typer

from maxmetro.cli.console import show
from maxmetro.cli.options import LineName
from maxmetro.files import name_matches, table
from maxmetro.files.atomic import is_standard_output
from maxmetro.files.demand_file import read_names
from maxmetro.files.demand_forms.names import Names
from maxmetro.files.line_file import read_line
from maxmetro.files.name_matches import LIKELY, NONE, SAME, UNSURE
from maxmetro.files.output import Output
from maxmetro.progress import clock


def match_names(
    line: LineName,
    demand: Annotated[str, typer.Argument(help="A demand file, of trips or of counts.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE", help="The names file. Default: print it."),
    ] = None,
    sheet: Annotated[str | None, typer.Option(metavar="NAME", help="The line's sheet.")] = None,
    sequence: Annotated[
        str | None, typer.Option(metavar="LETTERS", help="The order of the line's services.")
    ] = None,
    demand_sheet: Annotated[
        str | None, typer.Option(metavar="NAME", help="The demand's sheet.")
    ] = None,
    demand_names: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A table that spells the codes out.")
    ] = None,
) -> None:
    """Offer the line's station for each name in a demand, as a names file to check."""
    path = table.locate(demand, "demand")
    reads = [table.locate(line, "lines"), path, *filter(None, [demand_names])]
    files = Output([output] if output else [], reads)
    files.check()
    given = {"sequence": sequence} if sequence else {}
    stations = read_line(line, sheet=sheet, **given).stations
    known_as = read_names(demand_names) if demand_names else {}
    with clock("Matching"):
        names = Names(stations, known_as, keep_others=True)
        codes = name_matches.names_in(path, demand_sheet, names)
        found = name_matches.matches(codes, stations, known_as)
    if output:
        files.write({output: name_matches.names_text(found)})
    else:
        show(name_matches.names_text(found))

    counts = Counter(each.match for each in found)
    said = [
        f"Of the demand's {len(found)} names, {counts[SAME]} are the line's, {counts[LIKELY]} have "
        f"a likely match, {counts[UNSURE]} have only candidates, and {counts[NONE]} have no match."
    ]
    if unmatched := [at for at in stations if at not in {each.station for each in found}]:
        said.append(f"Nothing is matched to {', '.join(unmatched)}.")
    said.append(
        f"Check the column station{f' in {output}' * bool(output)}, and then give the file with "
        "--demand-names. A name whose station is empty is off the line, and needs --only-line."
    )
    show("\n".join(said) + "\n", aside=output is None or is_standard_output(output))
