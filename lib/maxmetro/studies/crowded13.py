"""Line 13 in the morning peak, northbound, for the crowding model. Times count from midnight.

Neither the blocks nor the demand are the operator's: data/README.md says what is assumed.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from joblib import parallel_config

from maxmetro.arrays import Floats, Ints
from maxmetro.checks import check_count, check_range
from maxmetro.crowding import Arrivals, Dwell, Mission, Run, Signals, Timetable, Train, simulate
from maxmetro.errors import InputError
from maxmetro.files.line_file import read_line
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.terms import SECONDS_PER_HOUR as HOUR_S
from maxmetro.parallel import sweep
from maxmetro.studies import paris13
from maxmetro.studies.crowded_demand import DECAY_PER_KM as DECAY_PER_KM
from maxmetro.studies.crowded_demand import END_S, START_S, arrivals

__all__ = [
    "arrivals",
    "by_run",
    "by_station",
    "grid",
    "line",
    "missions",
    "timetable",
    "trunk_platforms",
]

# Trains fill the line before the first passenger comes, and run on to clear the platforms.
FIRST_TRAIN_S, LAST_TRAIN_S = 6.75 * HOUR_S, 12 * HOUR_S
LONGEST_BLOCK_M, DOORS_S = 450.0, 5.0
TERMINUS = "Châtillon-Montrouge"


@cache
def line(
    separation_s: float = 0.0,
    longest_block_m: float = LONGEST_BLOCK_M,
    *,
    one_open_block: bool = False,
) -> Junction:
    """The bundled line with its long blocks cut up, the same run times, and 5 s for the doors.

    `one_open_block` leaves one block between two platforms, however long. Of the layouts that
    Poulhès 2020, section 1.1.2, allows, that is the nearest to its count of blocks.
    """
    check_range("longest_block_m", longest_block_m, paris13.TURN_BACK_M)
    coarse = read_line("paris-13")
    assert isinstance(coarse, Junction)
    speed, platform_m = paris13.SPEED_M_PER_S, paris13.PLATFORM_BLOCK_M
    stopping_s = platform_m / speed + speed / paris13.ACCELERATION_M_PER_S2 / 2
    rows: list[tuple[Any, ...]] = []
    for block in coarse.to_frame().itertuples():
        open_m = block.length_m - platform_m * bool(block.station)
        count = ceil(open_m / longest_block_m)
        pieces: list[list[Any]] = [
            ["", open_m / count / speed, 0.0, open_m / count] for _ in range(count)
        ]
        if block.station:
            pieces.append([block.station, stopping_s, block.dwell_s, platform_m])
        pieces[0][1] += block.run_s - sum(piece[1] for piece in pieces)  # starting, or turning back
        for name, *sizes in pieces:
            if one_open_block and not name and rows and rows[-1][:2] == (block.part, ""):
                sizes = list(np.add(rows.pop()[2:], sizes))
            rows.append((block.part, name, *sizes))
    part, station, run_s, dwell_s, length_m = zip(*rows, strict=True)
    doors_s = [DOORS_S * bool(name) for name in station]
    track = Line(station, run_s, dwell_s, separation_s, technical_s=doors_s, length_m=length_m)
    return Junction(track.replace(name=coarse.name), part)


def missions(junction: Junction, and_back: bool = False) -> list[Mission]:
    """From Châtillon to the end of each branch, or there and back to Châtillon's siding."""
    track, (trunk, *branches) = junction.track, junction.parts
    start = track.platform(TERMINUS, 1)
    if and_back:
        return [Mission([*trunk[start:], *branch, *trunk[:start]]) for branch in branches]
    ends = paris13.stations().reset_index().groupby("part", sort=False)["station"].last()[1:]
    north = [range(b.start, track.platform(end) + 1) for b, end in zip(branches, ends, strict=True)]
    return [Mission([*trunk[start:], *branch]) for branch in north]


def timetable(junction: Junction, per_h: float = 34.0, *, end_s: float = LAST_TRAIN_S) -> Timetable:
    """Northbound runs to the two branches in turn, with one to Asnières at 7:30.

    Were that to shift with the frequency, it would put ripples in any sweep.
    """
    check_range("per_h", per_h, 1, 1000)
    pair_s = 2 * HOUR_S / per_h
    first_s = START_S - pair_s * ceil((START_S - FIRST_TRAIN_S) / pair_s)
    return Timetable.at_frequency(junction, missions(junction), per_h, first_s, end_s)


def trunk_platforms(junction: Junction) -> Ints:
    """The northbound platforms from Châtillon to La Fourche."""
    blocks = np.arange(junction.track.platform(TERMINUS, 1), junction.parts[0].stop)
    return np.asarray(blocks[junction.track.is_platform[blocks]])


def by_station(run: Run, start_s: float = 8 * HOUR_S, end_s: float = 9 * HOUR_S) -> pd.DataFrame:
    """Along the trunk, over the trains that leave in a window: a row for each station.

    It has the mean wait, the frequency, the mean exchange time and stop, and how many board and
    alight. The frequency counts parts of headways at both ends of the window, so it is not whole.
    """
    check_range("end_s", end_s, start_s + 1)
    blocks = trunk_platforms(_junction(run))
    leave_s = run.leave_s[:, blocks]
    inside = (start_s <= leave_s) & (leave_s < end_s)

    def total(values: Floats) -> pd.Series:
        return pd.Series((values[:, blocks] * inside).sum(axis=0))

    passed = [np.interp([start_s, end_s], np.sort(at_s), range(len(at_s))) for at_s in leave_s.T]
    trains = inside.sum(axis=0)
    columns = {
        "waiting_min": total(run.waited_s) / total(run.boarding) / 60,
        "frequency_per_h": np.diff(passed).ravel() * HOUR_S / (end_s - start_s),
        "exchange_s": total(run.exchange_s) / trains,
        "stopped_s": total(run.leave_s - run.reach_s) / trains,
        "boarding": total(run.boarding),
        "alighting": total(run.alighting),
    }
    names = [run.timetable.track.station[block] for block in blocks]
    return pd.DataFrame(columns).set_axis(pd.Index(names, name="station"))


def by_run(run: Run) -> pd.DataFrame:
    """A row for each run, by its hour of leaving Châtillon.

    It has the people left behind, the mean standing density and the time along the trunk.
    """
    first, *_, last = trunk_platforms(_junction(run))
    platforms = run.timetable.track.is_platform
    columns = {
        "left_behind": np.nansum(run.left_behind, axis=1),
        "standing_per_m2": np.nanmean(run.standing_per_m2[:, platforms], axis=1),
        "trunk_min": (run.reach_s[:, last] - run.leave_s[:, first]) / 60,
    }
    return pd.DataFrame(columns, pd.Index(run.leave_s[:, first] / HOUR_S, name="hour"))


def grid(
    junction: Junction,
    demand: Arrivals,
    frequencies_per_h: Sequence[float],
    most_dwells_s: Sequence[float],
    *,
    train: Train,
    dwell: Dwell,
    signals: Signals | None = None,
    workers: int = 2,
    in_window: bool = False,
) -> pd.DataFrame:
    """Mean times for each frequency and limit on the exchange time. `workers` changes no number.

    `in_window` counts only those who board from 7:30 to 9:30, as (6) of Poulhès and Pivano 2021
    does. The rest are then `stranded`.
    """
    check_count("workers", workers)
    dwells = [replace(dwell, most_s=most_s) for most_s in most_dwells_s]
    obeyed = Signals() if signals is None else signals

    def means(planned: Timetable, limited: Dwell) -> tuple[float, float, float]:
        run = simulate(
            planned, demand, train=train, dwell=limited, signals=obeyed, by_trip=in_window
        )
        if not in_window:
            return run.mean_waiting_s / 60, run.mean_in_vehicle_s / 60, run.stranded
        times = run.trip_times(START_S, END_S)
        uncounted = max(round(demand.total - float(times.passengers.sum()), 6), 0.0)
        return times.mean_waiting_s / 60, times.mean_in_vehicle_s / 60, uncounted

    def row(per_h: float) -> list[tuple[float, float, float]]:
        # No train delays one ahead of it, so those after the window need not run.
        planned = timetable(junction, per_h, end_s=END_S if in_window else LAST_TRAIN_S)
        return [means(planned, limited) for limited in dwells]

    with parallel_config(prefer="threads"):  # the kernel releases the GIL
        rows = sweep(row, frequencies_per_h, workers)
    pairs = pd.MultiIndex.from_product(
        [frequencies_per_h, most_dwells_s], names=["frequency_per_h", "most_s"]
    )
    table = pd.DataFrame(np.reshape(rows, (-1, 3)), pairs, ["waiting_min", "ride_min", "stranded"])
    return table.assign(travel_min=table["waiting_min"] + table["ride_min"])


def _junction(run: Run) -> Junction:
    if not isinstance(run, Run) or not isinstance(run.timetable.line, Junction):
        raise InputError(f"This needs a run of line 13, not {run!r}.")
    return run.timetable.line
