"""A loop line on which some trains turn back before the far terminus."""

from typing import Any

import numpy as np

from maxmetro.checks import check_range
from maxmetro.errors import InputError
from maxmetro.model.line import Line, check_line


def short_turn(line: Line, station: str, turn_back_s: float, sequence: str = "AB") -> Line:
    """Service A runs the whole line, and B turns back at `station`. Both stop everywhere.

    Between the station's two platforms B spends `turn_back_s` in a siding: one new block, with
    the separation and the length of the platform that it leads to.
    """
    check_line(line)
    check_range("turn_back_s", turn_back_s, 1, 3600)
    out, back = line.platform(station), line.platform(station, -1)
    if out == back or station in line.termini:
        raise InputError(f"A short turn needs a station between the termini, not {station}.")
    rows = line.all_stop().to_frame()
    siding = {**rows.iloc[back], "station": "", "run_s": turn_back_s}
    siding |= dict.fromkeys(("dwell_s", "brake_s", "start_s", "technical_s"), 0.0)
    columns: dict[str, Any] = {k: np.insert(rows[k].to_numpy(), back, siding[k]) for k in siding}
    used_by = np.repeat(["", "A", "B", ""], [out + 1, back - out - 1, 1, line.blocks - back])
    name = f"{line.name}, short turn at {station}"
    return Line(**columns, used_by=used_by.tolist(), sequence=sequence, name=name)
