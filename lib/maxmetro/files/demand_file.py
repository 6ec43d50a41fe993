"""Demand files: a list of trips, or a matrix. docs/formats.md describes them."""

from collections.abc import Iterator
from math import inf
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from maxmetro.errors import InputError, suggestion
from maxmetro.files import table
from maxmetro.files.atomic import write_atomically
from maxmetro.files.grid import Grid, read_grids
from maxmetro.files.table import Row
from maxmetro.files.text import folded
from maxmetro.model.demand import Demand, flow_fault
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line

_LIST_COLUMNS = ("origin", "destination", "passengers_per_h")
_NOT_STATIONS = {
    "entries",
    "exits",
    "boardings",
    "alightings",
    "all",
    "notes",
    "remarks",
    "comments",
}
_Trip = tuple[Row, str, str, str]  # a flow's row and column, its origin and its destination


class _Names:
    """Turns a name in a demand file into the line's, or into itself if it is off the line."""

    def __init__(self, stations: tuple[str, ...], renamed: dict[str, str], keep_others: bool):
        self.stations, self.keep_others = stations, keep_others
        self.known = {folded(name): name for name in stations}
        self.known |= {old: self.known.get(folded(new), new) for old, new in renamed.items()}

    def __call__(self, row: Row, column: str) -> str:
        if not (typed := row.text(column)):
            raise row.error(column, "the station's name is missing.")
        name = typed if typed in self.stations else self.known.get(folded(typed), typed)
        if name not in self.stations and not self.keep_others:
            hint = suggestion(name, self.stations) or " To leave it out, use the only-line option."
            raise row.error(column, f"the line has no station {name!r}.{hint}")
        return name

    def is_total(self, label: str) -> bool:
        named = folded(label) in _NOT_STATIONS or table.is_total(label)
        return named and folded(label) not in self.known


def read_demand(
    source: str | PathLike[str],
    line: Line | Junction,
    *,
    sheet: str | None = None,
    rows: Literal["origins", "destinations"] = "origins",
    scale: float = 1.0,
    only_line: bool = False,
    names: str | PathLike[str] | None = None,
) -> Demand:
    """Read the demand on a line from a file, or by a bundled name such as "paris-1-short".

    `rows` says what a matrix's rows are. `scale` turns the file's flows into passengers an hour.
    `names` is a file with the columns code and station, for a demand that uses codes. Trips from a
    station to itself are left out, and with `only_line` so are trips that leave the line: the
    result's `left_out_per_h` counts both.
    """
    if rows not in ("origins", "destinations"):
        raise InputError(f"rows must be 'origins' or 'destinations', not {rows!r}.")
    if not 0 < scale < inf:
        raise InputError(f"scale must be more than 0, not {scale}.")
    path, stations = table.locate(source, "demand"), line.stations
    pairs = [] if names is None else table.read_table(Path(names), ["code", "station"])
    name_of = _Names(
        stations, {folded(r.text("code")): r.text("station") for r in pairs}, only_line
    )
    grid = table.best_grid(read_grids(path, sheet), lambda each: _likeness(each, name_of))
    is_list = _is_list(grid)
    if is_list and rows == "destinations":
        raise InputError(
            f"{grid.where}: this is a list of trips, so its rows are not destinations."
        )

    index = {name: place for place, name in enumerate(stations)}
    flows, left_out_per_h = np.zeros((len(stations), len(stations))), 0.0
    first_row: dict[tuple[str, str], int] = {}
    for row, column, origin, destination in (_listed if is_list else _tabled)(grid, name_of):
        is_dash = origin == destination and row.text(column) in ("-", "–", "—", "x", "X")
        flow = 0.0 if is_dash else row.value(column, None if is_list else 0.0)
        if cause := flow_fault(flow):
            raise row.error(column, cause)
        if first := first_row.get((origin, destination)):
            raise row.error(column, f"{origin} to {destination} is in row {first} too.")
        first_row[origin, destination] = row.number
        if origin != destination and origin in index and destination in index:
            flows[index[origin], index[destination]] = scale * flow
        else:
            left_out_per_h += scale * flow
    if not flows.any():
        raise InputError(
            f"{grid.where}: the demand is empty. No cell holds a flow between two of the line's "
            "stations." + " If it uses codes, give the names option." * bool(left_out_per_h)
        )
    return Demand(stations, flows if rows == "origins" else flows.T, path.stem, left_out_per_h)


def write_demand(demand: Demand, path: Path) -> None:
    """Write a demand as a matrix that `read_demand` reads."""
    write_atomically(path, table.csv_text(demand.to_frame().reset_index()))


def _is_list(grid: Grid) -> bool:
    place, found = table.find_header(grid, _LIST_COLUMNS)
    return found >= 2 and len(grid.rows[place][1]) < len(grid.rows) + 8


def _likeness(grid: Grid, name_of: _Names) -> int:
    return int(_is_list(grid) or _matrix_header(grid, name_of)[1] >= 2)


def _listed(grid: Grid, name_of: _Names) -> Iterator[_Trip]:
    for row in table.rows_of(grid, _LIST_COLUMNS):
        if not name_of.is_total(row.text("destination")):
            yield row, _LIST_COLUMNS[2], name_of(row, "origin"), name_of(row, "destination")


def _matrix_header(grid: Grid, name_of: _Names) -> tuple[int, int]:
    """The place of the row that names the most stations, and how many it names."""
    labels = {folded(next(filter(None, cells))) for _, cells in grid.rows}
    names = {label for label in labels if not label.isdigit()} | set(name_of.known)
    counts = [
        len(names & set(map(folded, cells[1:])))
        for _, cells in grid.rows[: table.HEADER_WITHIN_ROWS]
    ]
    return counts.index(max(counts)), max(counts)


def _tabled(grid: Grid, name_of: _Names) -> Iterator[_Trip]:
    place, _ = _matrix_header(grid, name_of)
    (number, header), below = grid.rows[place], table.body(grid, place)
    if not below:
        raise InputError(f"{grid.where}: the demand is empty. There are no rows under the header.")
    first = min(cells.index(next(filter(None, cells))) for _, cells in below)
    top = Row(grid, number, {str(column): name for column, name in enumerate(header, start=1)})
    destinations = {
        column: name_of(top, str(column + 1))
        for column in range(first + 1, len(header))
        if header[column] and not name_of.is_total(header[column])
    }
    if not destinations:
        raise InputError(
            f"{grid.where}, row {number}: expected the columns {', '.join(_LIST_COLUMNS)}, "
            "or a matrix with the stations' names across the top."
        )
    for number, cells in below:
        label = Row(grid, number, {str(first + 1): cells[first]})
        if name_of.is_total(cells[first]):
            continue
        origin = name_of(label, str(first + 1))
        for column, cell in enumerate(cells[first + 1 :], start=first + 1):
            if column in destinations:
                name = destinations[column]
                yield Row(grid, number, {name: cell}), name, origin, name
            elif cell and not any(header[column : column + 1]):
                raise label.error(str(column + 1), f"{cell!r} is under no station's name.")
