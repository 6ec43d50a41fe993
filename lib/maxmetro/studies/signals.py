"""Lines with shorter blocks, and signals with a warning aspect, for chapter 7f."""

import numpy as np

from maxmetro import crowding
from maxmetro.arrays import Bools
from maxmetro.checks import check_count
from maxmetro.errors import InputError
from maxmetro.model.fleet import check_fleet
from maxmetro.model.line import Line, check_line
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.traffic.start import evenly


def cut(line: Line, pieces: int) -> Line:
    """An all-stop loop with each block cut into equal pieces. The last of them has the platform.

    Each piece takes an equal share of the run, and keeps the block's whole separation.
    """
    check_line(line)
    check_count("pieces", pieces)
    if line.is_skippable.any():
        raise InputError(f"Only an all-stop line can be cut. Use all_stop() on {line.name}.")
    is_last = np.tile(np.arange(pieces) == pieces - 1, line.blocks)
    return Line(
        np.where(is_last, np.repeat(line.station, pieces), "").tolist(),
        np.repeat(line.run_s / pieces, pieces),
        np.repeat(line.dwell_s, pieces) * is_last,
        np.repeat(line.separation_s, pieces),
        name=line.name,
    )


def slowed(line: Line, factor: float) -> Line:
    """The line on which every run takes `factor` times as long, for every service."""
    times = ("run_s", "brake_s", "start_s")
    return line.replace(**{name: factor * getattr(line, name) for name in times})


def three_aspect_per_h(
    line: Line, trains: int, factor: float, *, laps: int = 20, occupied: Bools | None = None
) -> float:
    """The simulated frequency over the second half of a run, from an even start or `occupied`.

    A train that enters a block while the next one is taken runs `factor` times as long in it.
    """
    check_fleet(line, trains)
    check_count("laps", laps, 4)
    start = evenly(line.blocks, trains) if occupied is None else occupied
    timetable = crowding.Timetable.circulating(line, start, laps + 2)
    run = crowding.simulate(timetable, signals=crowding.Signals(amber_factor=factor))
    # Whole pairs of laps, so that uneven gaps cancel. The last laps are left out: the line empties.
    last, counted = laps * trains, 2 * (laps // 4) * trains
    return float(
        SECONDS_PER_HOUR * counted / (run.leave_s[last, -1] - run.leave_s[last - counted, -1])
    )
