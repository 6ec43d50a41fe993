"""How often the optimiser's search finds the best pattern, on lines small enough to know it."""

import numpy as np
import pandas as pd

from maxmetro.errors import InputError
from maxmetro.model.demand import Demand
from maxmetro.model.line import Line
from maxmetro.optimiser.best import BUDGET, optimise

__all__ = ["search_trials"]


def search_trials(
    count: int = 50, seed: int = 0, stations: tuple[int, int] = (6, 10), budget: int = BUDGET
) -> pd.DataFrame:
    """A row for each random line: whether the search alone `found` the exhaustive optimum.

    `stations` is the least and the most that a line has. The defaults take some minutes.
    """
    if not 2 <= stations[0] <= stations[1]:
        raise InputError(f"stations must be a least and a most, from 2 up, not {stations!r}.")
    rng, rows = np.random.default_rng(seed), []
    for _ in range(count):
        case = random_case(int(rng.integers(stations[0], stations[1] + 1)), rng)
        exact = optimise(*case, exhaustive=True)
        searched = optimise(*case, exhaustive=False, seed=seed, budget=budget)
        rows.append(
            {
                "stations": len(exact.line.stations),
                "skipped": len(exact.skipped),
                "saved_s": exact.all_stop_travel_s - exact.mean_travel_s,
                "patterns": exact.patterns,
                "evaluated": searched.evaluated,
                "missed_s": searched.mean_travel_s - exact.mean_travel_s,
                "found": searched.mean_travel_s - exact.mean_travel_s < 1e-6,
            }
        )
    return pd.DataFrame(rows)


def random_case(stations: int, rng: np.random.Generator) -> tuple[Line, Demand, int]:
    """A line out and back, a demand and a fleet.

    Stops are slow and stations unequal, so that skipping usually pays: all-stop would be no test.
    """
    names = [f"S{number + 1}" for number in range(stations)]
    calls = names[1:] + names[::-1] + names[:1]
    station = [name for call in calls for name in [""] * rng.integers(1, 4) + [call]]
    blocks, at_platform = len(station), np.array([bool(name) for name in station])
    line = Line(
        station,
        run_s=rng.uniform(25, 45, blocks),
        dwell_s=0,
        separation_s=rng.uniform(10, 25, blocks),
        brake_s=at_platform * rng.uniform(6, 15, blocks),
        start_s=at_platform * rng.uniform(6, 15, blocks),
        technical_s=at_platform * rng.uniform(8, 25, blocks),
        name="random",
    )
    size, place = rng.lognormal(0, 0.8, stations), np.arange(stations)
    size[[0, -1]] *= rng.uniform(1, 5, 2)
    apart = np.abs(place[:, None] - place)
    flows = np.outer(size, size) * rng.uniform(0.5, 1.5, apart.shape) * apart ** rng.uniform(0.1, 1)
    demand = Demand(names, flows * rng.uniform(3_000, 20_000) / flows.sum())
    return line, demand, int(blocks * rng.uniform(0.2, 0.55))
