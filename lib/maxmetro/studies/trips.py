"""A first estimate of travel times, with no demand: Farrando 2023, section 3.2.3."""

from itertools import permutations

import numpy as np
import pandas as pd

from maxmetro.errors import InputError
from maxmetro.loop.simulation import Run

__all__ = ["trip_times_s"]


def trip_times_s(run: Run, *, count_holds: bool = True) -> pd.DataFrame:
    """Wait plus ride, from each station (rows) to each other (columns).

    The wait is h/2 if either service will do, h if one will, and 2h if the passenger must change.
    The ride is timed on the second half of the run, with or without the time held at signals. It
    is averaged over the services that make the trip, or over both for a change, with no detour.
    """
    line, laps = run.line, run.laps
    if len(line.sequence) != 2:
        raise InputError(f"These waits are for two services, not for the sequence {line.sequence}.")
    late = np.arange(len(laps.service)) >= len(laps.service) // 2
    of_service = [late & (laps.service == index) for index in range(len(line.sequence))]
    spent_s = (laps.leave_s if count_holds else laps.ready_s) - laps.enter_s
    inside_s = np.array([spent_s[rows].mean(axis=0) for rows in of_service])
    running_s = line.running_s(run.trains)
    platforms = {name: np.flatnonzero(np.array(line.station) == name) for name in line.stations}

    times_s = pd.DataFrame(np.nan, index=list(line.stations), columns=list(line.stations))
    for origin, destination in permutations(line.stations, 2):
        blocks, start, end = min(
            ((j - i) % line.blocks, i, j) for i in platforms[origin] for j in platforms[destination]
        )
        between = np.arange(start + 1, start + blocks) % line.blocks
        ride_s = inside_s[:, between].sum(axis=1) + running_s[:, end]
        direct = ~line.skips[:, start] & ~line.skips[:, end]
        headways = 0.5 if direct.all() else 1.0 if direct.any() else 2.0
        usable_s = ride_s[direct] if direct.any() else ride_s
        times_s.at[origin, destination] = headways * run.headway_s + usable_s.mean()
    return times_s
