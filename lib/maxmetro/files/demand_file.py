"""Demand files: a list of trips, a matrix, or counts by station. docs/formats.md describes them."""

import warnings
from collections.abc import Callable
from math import inf
from os import PathLike
from pathlib import Path
from typing import Literal

import numpy as np

from maxmetro.errors import InputError
from maxmetro.files import table
from maxmetro.files.cells import Exact
from maxmetro.files.demand_forms import matrix, trip_list
from maxmetro.files.demand_forms.counts import Counts
from maxmetro.files.demand_forms.estimate import estimated_demand
from maxmetro.files.demand_forms.hours import window_of
from maxmetro.files.demand_forms.left_out import LeftOut
from maxmetro.files.demand_forms.names import MATCH_NAMES, Names
from maxmetro.files.demand_forms.period import Choice, Notes, flow_in, when
from maxmetro.files.grid import Grid, grids_of, read_grids, stem_of
from maxmetro.files.header import Columns
from maxmetro.files.output import write_file
from maxmetro.files.text import folded
from maxmetro.model.demand import Demand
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

    `column` chooses one column of flows, and `hours` a window such as "07:00-09:00". Together, they
    say which hours that column covers. A table of station, entries and exits gives an estimate, by
    a gravity model with a mean trip of `mean_trip_km`. `exits` is a second file that has the exits.
    The result's `notes` say how the file was read.
    """
    demand, doubt = demand_and_doubt(
        source,
        line,
        sheet,
        rows,
        scale,
        only_line,
        names,
        column=column,
        hours=hours,
        exits=exits,
        mean_trip_km=mean_trip_km,
    )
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
    if mean_trip_km is not None and not 0 < mean_trip_km < inf:
        raise InputError(f"mean_trip_km must be more than 0, not {mean_trip_km}.")
    choice, notes = Choice(column, None if hours is None else window_of(hours), scale), Notes()
    path = table.locate(source, "demand")
    known = Names(line.stations, {} if names is None else read_names(Path(names)), only_line)
    grid, name = demand_grid(read_grids(path, sheet), known), stem_of(path)
    if counts := Counts.find(grid, known):
        if rows == "destinations":
            raise InputError(
                f"{grid.where}: these are counts by station, so the rows are not destinations."
            )
        second = None if exits is None else _exit_counts(Path(exits), sheet, known)
        demand = estimated_demand(counts, second, line.general, name, choice, mean_trip_km, notes)
    elif exits is not None or mean_trip_km is not None:
        raise InputError(
            f"{grid.where}: the {'mean trip' if exits is None else 'exits'} option is for a table "
            "of station and entries, and this is not one."
        )
    else:
        demand = _demand_of(grid, known, notes, choice, name, rows)
    return demand, notes.doubt


def write_demand(demand: Demand, path: Path) -> None:
    """Write a demand as a matrix that `read_demand` reads."""

    def as_text(kind: Callable[[str], str]) -> str:
        names = list(map(kind, demand.stations))
        rows = zip(names, demand.passengers_per_h.tolist(), strict=True)
        return table.csv_rows([["origin", *names], *([name, *flows] for name, flows in rows)])

    try:
        grids, known = grids_of(as_text(str).encode(), ""), Names(demand.stations, {}, False)
        reads_back = _demand_of(grids[0], known, Notes(), Choice()) == demand and not Counts.find(
            grids[0], known
        )
    except InputError:
        reads_back = False
    write_file(path, as_text(str if reads_back else Exact))


def read_names(path: Path) -> dict[str, str]:
    """The station for each code of a names file, by the code's folded spelling."""
    grid = table.best_grid(read_grids(path), lambda each: _NAME_COLUMNS.find(each)[1])
    found: dict[str, str] = {}
    for row in table.rows_of(grid, _NAME_COLUMNS):
        code, station = row.text("code"), row.text("station")
        if code and folded(first := found.setdefault(folded(code), station)) != folded(station):
            raise row.error("code", f"{code} stands for both {first} and {station}.")
    return found


def demand_grid(grids: list[Grid], names: Names) -> Grid:
    """The sheet that holds the demand. Trips come before counts, which only give an estimate."""

    def likeness(grid: Grid) -> int:
        if counts := Counts.find(grid, names):
            return 1 + ("entries" in counts.sides)
        return 3 * (trip_list.is_list(grid, names) or matrix.find_header(grid, names)[1] > 1)

    return grids[0] if len(grids) == 1 else table.best_grid(grids, likeness)


def _exit_counts(path: Path, sheet: str | None, names: Names) -> Counts:
    """The sheet with the same name as that of the entries, unless another says that it is exits."""

    def likeness(grid: Grid) -> int:
        counts = Counts.find(grid, names)
        return 1 + 2 * ("exits" in counts.sides) + (grid.sheet == sheet) if counts else 0

    grid = table.best_grid(read_grids(path), likeness)
    if not (counts := Counts.find(grid, names)):
        raise InputError(f"{grid.where}: expected the columns station and exits.")
    return counts


def _demand_of(
    grid: Grid, names: Names, notes: Notes, choice: Choice, name: str = "", rows: str = "origins"
) -> Demand:
    period = None
    if trip_list.is_list(grid, names):
        if rows == "destinations":
            raise InputError(
                f"{grid.where}: this is a list of trips, so its rows are not destinations."
            )
        period = trip_list.table_of(grid, names, choice).read(choice, notes)
        trips = trip_list.trips(period, names)
    elif choice.column is not None or choice.window:
        raise InputError(
            f"{grid.where}: this is read as a matrix, which has no column or hours to choose. "
            "If it covers more than an hour, give the scale option."
        )
    else:
        layout = matrix.Matrix.of(grid, names)
        notes.doubts += [layout.doubt] * bool(layout.doubt and rows == "origins")
        trips, rows = layout.trips(), layout.rows_are if layout.rows_are == "destinations" else rows

    index = {station: place for place, station in enumerate(names.stations)}
    flows, left_out = np.zeros((len(index), len(index))), LeftOut()
    first_row: dict[tuple[str, str, str], int] = {}
    for row, column, origin, destination in trips:
        if origin == destination and row.text(column).lower() in _NO_TRIP:
            flow_per_h = 0.0
        elif period:
            flow_per_h = period.per_h(row)
        else:
            flow_per_h = choice.scale * flow_in(row, column, 0.0)
        if first := first_row.get((origin, destination, when(row))):
            raise row.error(column, f"{origin} to {destination} is in row {first} too.")
        first_row[origin, destination, when(row)] = row.number
        if origin != destination and origin in index and destination in index:
            flows[index[origin], index[destination]] += flow_per_h
        else:
            left_out.by_ends_on_line[(origin in index) + (destination in index)] += flow_per_h
    if not flows.any():
        raise InputError(
            f"{grid.where}: the demand is empty. No cell holds a flow between two of the line's "
            "stations." + f" {MATCH_NAMES}" * bool(left_out.total_per_h)
        )
    return Demand(
        names.stations,
        flows if rows == "origins" else flows.T,
        name,
        left_out.total_per_h,
        off_line_per_h=left_out.off_line_per_h,
        notes=[*notes.all, *left_out.sentences(flows.sum())],
    )
