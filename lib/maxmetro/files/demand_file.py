"""Demand files: a list of trips, or a matrix. docs/formats.md describes them."""

from collections.abc import Iterator
from os import PathLike
from pathlib import Path

import numpy as np

from maxmetro.errors import InputError, suggestion
from maxmetro.files.atomic import write_atomically
from maxmetro.files.table import Row, locate, read_records, read_table
from maxmetro.model.demand import Demand, flow_fault
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line

_LIST_COLUMNS = ("origin", "destination", "passengers_per_h")


def read_demand(source: str | PathLike[str], line: Line | Junction) -> Demand:
    """Read the demand on a line from a CSV file, or by a bundled name such as "paris-1-short"."""
    path = locate(source, "demand")
    stations = line.stations
    flows = np.zeros((len(stations), len(stations)))
    first_row: dict[tuple[str, str], int] = {}
    for row, column, origin, destination in _cells(path, stations):
        flow_per_h = row.value(column, None if column in _LIST_COLUMNS else 0.0)
        if cause := flow_fault(origin, destination, flow_per_h):
            raise row.error(column, cause)
        if first := first_row.get((origin, destination)):
            raise row.error(column, f"{origin} to {destination} is in row {first} too.")
        first_row[origin, destination] = row.number
        flows[stations.index(origin), stations.index(destination)] = flow_per_h
    if not flows.any():
        raise InputError(f"{path}: the demand is empty. No cell holds a flow above 0.")
    return Demand(stations, flows, path.stem)


def write_demand(demand: Demand, path: Path) -> None:
    """Write a demand as a matrix that `read_demand` reads."""
    write_atomically(path, demand.to_frame().to_csv(lineterminator="\n"))


def _cells(path: Path, stations: tuple[str, ...]) -> Iterator[tuple[Row, str, str, str]]:
    """Each flow's row and column, with its origin and destination."""

    def station(row: Row, column: str) -> str:
        if (name := row.text(column)) not in stations:
            raise row.error(
                column, f"the line has no station {name!r}.{suggestion(name, stations)}"
            )
        return name

    number, header = read_records(path)[0]
    if {"destination", "passengers_per_h"} & {name.casefold() for name in header[1:]}:
        for row in read_table(path, _LIST_COLUMNS):
            yield row, _LIST_COLUMNS[2], station(row, "origin"), station(row, "destination")
        return
    top = Row(path, number, {str(place): name for place, name in enumerate(header, start=1)})
    destinations = [station(top, column) for column in list(top.cells)[1:]]
    for row in read_table(path, header):
        origin = station(Row(path, row.number, {"1": row.text(header[0])}), "1")
        for destination in destinations:
            yield row, destination, origin, destination
