"""What ten times the size costs, one dimension at a time."""

from functools import partial

import numpy as np
import pandas as pd
from measure import Work, peak_bytes, quickest_s, row, target

import maxmetro as mm
from maxmetro import crowding

MOST_TIME, MOST_MEMORY = 20, 12


def _longer(line: mm.Line, times: int) -> mm.Line:
    """The line laid end to end, with run times that differ a little so that nothing ties."""
    blocks = pd.concat([line.to_frame().assign(copy=f" {n}") for n in range(times)])
    blocks["station"] = (blocks["station"] + blocks.pop("copy")).where(blocks["station"] != "", "")
    blocks["run_s"] += np.random.default_rng(0).uniform(0, 1, len(blocks))
    return mm.Line(**{name: column.tolist() for name, column in blocks.items()})


def headway(line: mm.Line, blocks: int = 1, trains: int = 1) -> Work:
    return partial(mm.loop.critical_cycle, _longer(line, blocks), 10 * blocks * trains + 1)


def simulation(line: mm.Line, blocks: int = 1, trains: int = 1, departures: int = 1) -> Work:
    longer = _longer(line, blocks)
    return partial(mm.loop.simulate, longer, 10 * blocks * trains, departures=400 * departures)


def crowded_run(
    _: mm.Line, blocks: int = 1, hours: int = 1, passengers: int = 1, stations: int = 1
) -> Work:
    """Two hours of 30 trains an hour through 20 stations, with a flow between every pair."""
    names = [f"S{n}" for n in range(20 * stations)]
    station = [name for platform in names for name in [""] * (4 * blocks - 1) + [platform]]
    line = mm.Line(station, 20 / blocks, [20 * bool(name) for name in station], 10)
    steps, seconds = 24 * hours, 7200 * hours
    flows = np.triu(np.full((steps, len(names), len(names)), 15.0 * passengers / stations**2), 1)
    arrivals, mission = crowding.Arrivals(names, flows), crowding.Mission(range(line.blocks))

    def run() -> crowding.Run:
        timetable = crowding.Timetable.at_frequency(line, [mission], 30, 0, seconds)
        dwell = crowding.Dwell.poulhes_pivano_2021(4)
        return crowding.simulate(timetable, arrivals, train=crowding.Train(700), dwell=dwell)

    return run


def ten_times(line: mm.Line) -> None:
    for work, make, dimensions in (
        ("One headway", headway, ("blocks", "trains")),
        ("One simulation", simulation, ("blocks", "trains", "departures")),
        ("One crowded run", crowded_run, ("blocks", "hours", "passengers", "stations")),
    ):
        for dimension in dimensions:
            usual, large = make(line), make(line, **{dimension: 10})
            time = quickest_s(large) / quickest_s(usual)
            memory = peak_bytes(large) / peak_bytes(usual)
            row(work, dimension, _within(time, MOST_TIME), _within(memory, MOST_MEMORY))


def _within(ratio: float, most: float) -> str:
    return target(f"{ratio:.1f}×", ratio <= most)
