"""A demand as a list, with a row for each origin and destination."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from dataclasses import replace

import numpy as np

from maxmetro.files.demand_forms import matrix
from maxmetro.files.demand_forms.names import DESTINATION, ORIGIN, Names, Trip, is_margin
from maxmetro.files.demand_forms.period import Choice, FlowTable, Period, when
from maxmetro.files.grid import Grid
from maxmetro.files.header import Columns, key
from maxmetro.files.numbers import is_number
from maxmetro.files.table import Row, body
from maxmetro.files.totals import TOTAL_WORD, Verdict, amount, verdict

_ENDS, _FLOW = ("origin", "destination"), "passengers_per_h"
# None of these names a period other than an hour, so "daily trips" is not taken for one.
_FLOWS = [
    spelling.format(word)
    for word in (
        *("passengers", "pax", "trips", "flow", "flows", "demand", "count", "volume", "ridership"),
        *(
            "riders",
            "journeys",
            "value",
            "weight",
            "passenger flow",
            "passenger count",
            "trip count",
            "voyageurs",
        ),
    )
    for spelling in (
        "{}",
        "{}/h",
        "{}/hr",
        "{}/hour",
        "hourly {}",
        "number of {}",
        "num {}",
        "n {}",
        "total {}",
        "{} (pax/h)",
    )
]
COLUMNS = Columns(
    (*_ENDS, _FLOW), aliases={"origin": ORIGIN, "destination": DESTINATION, _FLOW: _FLOWS}
)


def is_list(grid: Grid, names: Names) -> bool:
    """Captions over a matrix can look like part of a list's header, but names follow them."""
    place, found = COLUMNS.find(grid)
    below = [cells for _, cells in grid.rows[place + 1 : place + 2]]
    if found < 2:
        return False
    has_flow = not below or any(is_number(cell) and not names.knows(cell) for cell in below[0])
    return found > 2 or (has_flow and matrix.find_header(grid, names)[1] < 3)


def table_of(grid: Grid, names: Names, choice: Choice) -> FlowTable:
    place, found = COLUMNS.find(grid)
    header, below = grid.rows[place], body(grid, place)
    is_chosen = choice.column is not None or choice.window is not None
    columns = replace(COLUMNS, merit=lambda cells: sum(map(names.knows, cells)))
    ends = Columns(_ENDS, aliases={end: COLUMNS.aliases[end] for end in _ENDS}, merit=columns.merit)
    if found > 2 and choice.column is None:
        places = columns.places(grid, header, below)
    else:
        places = ends.places(grid, header, below)
        if not is_chosen and len(header[1]) < 4:
            columns.places(grid, header, below)  # says whether the third column looks misspelt
    usual = places.pop(_FLOW, None)
    labels = flow_labels(header[1], places.values())
    if usual is None and len(plain := [at for at in labels if not labels[at]]) == 1:
        usual = plain[0]
    return FlowTable(grid, header, below, places, labels, usual, _FLOW)


def flow_labels(header: list[str], taken: Collection[int]) -> dict[int, str]:
    """The other columns, each with its header unless that is a plain word for a flow."""
    plain = {key(name) for name in (_FLOW, *_FLOWS)}
    return {
        at: "" if key(name) in plain else name
        for at, name in enumerate(header)
        if name and at not in taken
    }


def trips(period: Period, names: Names) -> Iterator[Trip]:
    rows, column = period.rows, period.columns[0]
    ends = [tuple(_station_or_all(row, end, names) for end in _ENDS) for row in rows]
    flows: dict[tuple[str, ...], list[Row]] = defaultdict(list)  # what each total would add up
    for row, (origin, destination) in zip(rows, ends, strict=True):
        if origin and destination:
            for total in ((origin, ""), ("", destination), ("", "")):
                flows[when(row), *total].append(row)
    for row, pair in zip(rows, ends, strict=True):
        is_plain = pair == tuple(map(row.text, _ENDS)) and all(pair)
        if is_plain or not _is_total(row, flows[when(row), *pair], column):
            yield row, column, names(row, "origin"), names(row, "destination")


def _station_or_all(row: Row, end: str, names: Names) -> str:
    """The name at one end of a trip, or nothing where the row may be a total over that end."""
    label = row.text(end)
    is_station = names.knows(label) and all(map(row.text, _ENDS))
    if is_station or not is_margin(label):
        return label
    return (
        rest if names.knows(rest := TOTAL_WORD.sub("", label).strip()) else ""
    )  # as in Mill Total


def _is_total(row: Row, parts: list[Row], column: str) -> bool:
    own, *others = ([amount(r.cells.get(column, ""), r.grid.mark, "h")] for r in (row, *parts))
    is_labelled = any(is_margin(row.text(end)) for end in _ENDS)
    answer = verdict(np.array(own), np.reshape(others, (-1, 1)))
    if is_labelled:
        return own == [0] or (answer != Verdict.NO and bool(parts))
    return answer == Verdict.SUM and not any(map(row.text, _ENDS))
