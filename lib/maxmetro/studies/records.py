"""The records that a simulated line would leave, to try the import on a known truth."""

from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from maxmetro.dispatch import diagram_by_fleet, simulation
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.noise import Noise
from maxmetro.noise.runs import noisy_run
from maxmetro.observed.importer import Observed, import_observed

_FIRST_DAY, _OPENS_S = pd.Timestamp("2024-03-04"), 6 * 3600
_NOISE = Noise(run_cv=0.03, dwell_cv=0.15)


def simulated_records(
    line: Line | Junction,
    fleets: Sequence[int],
    noise: Noise = _NOISE,
    *,
    departures: int = 150,
    seed: int = 0,
) -> pd.DataFrame:
    """A stop_visits table with a day for each fleet, to the second. Signals leave no record.

    A trip ends where its train calls twice in a row at one station.
    """
    days, names = [], np.array(line.general.station)
    for number, trains in enumerate(fleets):
        ready, _ = simulation(line, trains, None, None, None, {})
        run = noisy_run(ready, noise, departures, seed + number)
        k, block = np.nonzero(np.isfinite(run.departures_s) & (run.enter_s > 0) & (names != ""))
        stops = ~run.line.skips[run.turn[k, block].astype(int), block]
        k, block = k[stops], block[stops]
        order = np.lexsort([run.departures_s[k, block], run.train[k, block]])
        k, block = k[order], block[order]
        train, day = run.train[k, block].astype(int), _FIRST_DAY + pd.Timedelta(days=number)
        is_first = (train != np.roll(train, 1)) | (names[block] == np.roll(names[block], 1))
        trip = pd.Series(is_first.cumsum())
        columns = {
            "service_date": str(day.date()),
            "trip_id_performed": trip,
            "trip_stop_sequence": trip.groupby(trip).cumcount() + 1,
            "stop_id": block + 1,
            "vehicle_id": train + 1,
        }
        for name, times_s in (("arrival", run.reach_s), ("departure", run.departures_s)):
            after = pd.to_timedelta(np.round(_OPENS_S + times_s[k, block]), unit="s")
            columns[f"actual_{name}_time"] = day + after
        days.append(pd.DataFrame(columns))
    return pd.concat(days, ignore_index=True)


def write_records(visits: pd.DataFrame, line: Line | Junction, folder: Path) -> tuple[Path, Path]:
    """The table and its stops.txt, in which a platform's id is the number of its block."""
    stops = [(block + 1, name) for block, name in enumerate(line.general.station) if name]
    paths = folder / "stop_visits.csv", folder / "stops.txt"
    visits.to_csv(paths[0], index=False)
    pd.DataFrame(stops, columns=["stop_id", "stop_name"]).to_csv(paths[1], index=False)
    return paths


def imported(visits: pd.DataFrame, line: Line | Junction) -> Observed:
    """What the import makes of these records. Of the line it is told only the stations' names."""
    with TemporaryDirectory() as folder:
        return import_observed(*write_records(visits, line, Path(folder)))


def least_headway_s(line: Line | Junction) -> float:
    """The headway at capacity: the shortest that any fleet gives."""
    return float(diagram_by_fleet(line, None, None, {}).to_frame()["headway_s"].min())
