"""Demand files: a list of trips, or a matrix. docs/formats.md describes them."""

import warnings
from collections.abc import Callable, Iterable
from math import inf
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from maxmetro.errors import InputError
from maxmetro.files import table
from maxmetro.files.cells import Exact
from maxmetro.files.demand_forms import matrix, trip_list
from maxmetro.files.demand_forms.names import Names, Trip
from maxmetro.files.grid import Grid, grids_of, read_grids
from maxmetro.files.header import Columns
from maxmetro.files.output import write_file
from maxmetro.files.text import folded
from maxmetro.model.demand import Demand, flow_fault
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line

_NO_TRIP = {"-", "–", "—", "x", "na", "n/a", "nan"}  # what people put on the diagonal
_NAME_COLUMNS = Columns(
    ["code", "station"],
    aliases={
        "code": ["station code", "two-letter station code", "abbreviation", "id"],
        "station": ["station name", "name"],
    },
)


def read_demand(
    source: str | PathLike[str],
    line: Line | Junction,
    *,
    sheet: str | None = None,
    rows: Literal["origins", "destinations"] = "origins",
    scale: float = 1.0,
    only_line: bool = False,
    names: str | PathLike[str] | None = None,
    column: str | None = None,
    hours: str | None = None,
    exits: str | PathLike[str] | None = None,
    mean_trip_km: float | None = None,
) -> Demand:
    """Read the demand on a line from a file, or by a bundled name such as "paris-1-short".

    `rows` says what a matrix's rows are, unless its captions say that they are destinations.
    `scale` turns the file's flows into passengers an hour.
    `names` is a file with the columns code and station, for a demand that uses codes. Trips from a
    station to itself are left out, and with `only_line` so are trips that leave the line: the
    result's `left_out_per_h` counts both.
    """
    demand, doubt = demand_and_doubt(source, line, sheet, rows, scale, only_line, names)
    if doubt:
        warnings.warn(doubt, stacklevel=2)
    return demand


def demand_and_doubt(
    source: str | PathLike[str],
    line: Line | Junction,
    sheet: str | None = None,
    rows: str = "origins",
    scale: float = 1.0,
    only_line: bool = False,
    names: str | PathLike[str] | None = None,
    *,
    column: str | None = None,
    hours: str | None = None,
    exits: str | PathLike[str] | None = None,
    mean_trip_km: float | None = None,
) -> tuple[Demand, str]:
    """The demand, and a sentence on what the file leaves unclear, if anything."""
    if rows not in ("origins", "destinations"):
        raise InputError(f"rows must be 'origins' or 'destinations', not {rows!r}.")
    if not 0 < scale < inf:
        raise InputError(f"scale must be more than 0, not {scale}.")
    path = table.locate(source, "demand")
    known = Names(line.stations, {} if names is None else _renamed(Path(names)), only_line)
    return _demand_of(read_grids(path, sheet), known, path.stem, rows, scale)


def write_demand(demand: Demand, path: Path) -> None:
    """Write a demand as a matrix that `read_demand` reads."""

    def as_text(kind: Callable[[str], str]) -> str:
        names = list(map(kind, demand.stations))
        rows = zip(names, demand.passengers_per_h.tolist(), strict=True)
        return table.csv_rows([["origin", *names], *([name, *flows] for name, flows in rows)])

    try:
        grids = grids_of(as_text(str).encode(), "")
        reads_back = _demand_of(grids, Names(demand.stations, {}, False))[0] == demand
    except InputError:
        reads_back = False
    write_file(path, as_text(str if reads_back else Exact))


def _renamed(path: Path) -> dict[str, str]:
    grid = table.best_grid(read_grids(path), lambda each: _NAME_COLUMNS.find(each)[1])
    found: dict[str, str] = {}
    for row in table.rows_of(grid, _NAME_COLUMNS):
        code, station = row.text("code"), row.text("station")
        if code and folded(first := found.setdefault(folded(code), station)) != folded(station):
            raise row.error("code", f"{code} stands for both {first} and {station}.")
    return found


def _demand_of(
    grids: list[Grid], names: Names, name: str = "", rows: str = "origins", scale: float = 1.0
) -> tuple[Demand, str]:
    def fits(grid: Grid) -> bool:
        return trip_list.is_list(grid, names) or matrix.find_header(grid, names)[1] > 1

    grid = table.best_grid(grids, fits)
    trips: Iterable[Trip]
    doubt = ""
    if is_list := trip_list.is_list(grid, names):
        if rows == "destinations":
            raise InputError(
                f"{grid.where}: this is a list of trips, so its rows are not destinations."
            )
        trips = trip_list.trips(grid, names)
    else:
        layout = matrix.Matrix.of(grid, names)
        doubt = layout.doubt * (rows == "origins")
        trips, rows = layout.trips(), layout.rows_are if layout.rows_are == "destinations" else rows

    index = {station: place for place, station in enumerate(names.stations)}
    flows, left_out_per_h = np.zeros((len(index), len(index))), 0.0
    first_row: dict[tuple[str, str], int] = {}
    for row, column, origin, destination in trips:
        is_dash = origin == destination and row.text(column).lower() in _NO_TRIP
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
    return Demand(
        names.stations, flows if rows == "origins" else flows.T, name, left_out_per_h
    ), doubt
