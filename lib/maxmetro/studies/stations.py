"""The bundled tables of real stations."""

from functools import cache

import pandas as pd

from maxmetro import bundled
from maxmetro.files.table import read_table

_NUMBERS = ["from_previous_m", "entries_2016", "metro_lines"]


def read_stations(name: str) -> pd.DataFrame:
    return _read(name).copy()


@cache
def _read(name: str) -> pd.DataFrame:
    rows = read_table(bundled.DATA / "stations" / f"{name}.csv", ["station", *_NUMBERS], ["part"])
    values = [[int(row.value(column)) for column in _NUMBERS] for row in rows]
    table = pd.DataFrame(
        values, pd.Index([r.text("station") for r in rows], name="station"), _NUMBERS
    )
    return table.assign(part=[row.text("part") for row in rows]) if rows[0].text("part") else table
