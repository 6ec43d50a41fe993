"""Three ways to predict a train's time over four links, tried on records of Boston's Blue Line.

    python -m maxmetro.studies.boston VISITS --stops FILE

rewrites the two tables in data/observed/, from a TIDES table of 7 to 13 July 2016.
"""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import typer

from maxmetro.arrays import Floats
from maxmetro.bundled import DATA
from maxmetro.files.output import write_file
from maxmetro.observed.measures import set_aside

FOLDER = DATA / "observed"
LAST_FITTED_DAY, LINKS = "2016-07-10", 4
METHODS = ("medians", "regression", "max-plus")
# The subsets were fixed before any error was computed.
SUBSETS = {
    "all": "headway_s > 0",
    "peak hours": "7 <= hour < 9.5 or 16 <= hour < 18.5",
    "other hours": "not (7 <= hour < 9.5 or 16 <= hour < 18.5)",
    "close behind a train": "headway_s < 180",
    "behind a delayed train": "headway_s < 300 and ahead_lost_s >= 120",
}
_LONGEST_HEADWAY_S, _RESAMPLES = 600, 1000


def max_plus_s(start_s: Floats, ahead_s: Floats, platforms: pd.DataFrame) -> Floats:
    """The departure from the last of these platforms. `ahead_s` is [case, platform]."""
    leave_s = start_s
    for place, at in enumerate(platforms.itertuples()):
        leave_s = np.maximum(leave_s + at.run_s, ahead_s[:, place] + at.gap_s) + at.dwell_s
    return leave_s


def foreseen_s(ahead_s: Floats, now_s: Floats, usual_s: Floats) -> Floats:
    """The departures of the train ahead, with those after `now_s` replaced by a forecast."""
    known_s = ahead_s.copy()
    for place in range(1, ahead_s.shape[1]):
        forecast_s = np.maximum(known_s[:, place - 1] + usual_s[place - 1], now_s)
        known_s[:, place] = np.where(ahead_s[:, place] <= now_s, ahead_s[:, place], forecast_s)
    return known_s


def study(visits: Path, stops: Path) -> dict[str, pd.DataFrame]:
    """The platforms' fitted times, and each method's errors on the days that were held out."""
    names = pd.read_csv(stops, index_col="stop_id")["stop_name"]
    platforms, cases = [], []
    for arrive_s, leave_s in _directions(visits):
        is_fitted = leave_s.index.get_level_values("service_date") <= LAST_FITTED_DAY
        fitted = _platforms(arrive_s[is_fitted], leave_s[is_fitted])
        cases += [_cases(leave_s, fitted, first) for first in range(len(fitted) - LINKS)]
        fitted["most_trains_per_h"] = leave_s.groupby("service_date").agg(_most_in_an_hour).max()
        fitted.insert(0, "station", names[fitted.index])
        fitted.insert(0, "from", fitted["station"].iloc[0])
        platforms.append(fitted)
    return {"platforms": pd.concat(platforms), "errors": pd.DataFrame(_errors(pd.concat(cases)))}


def as_text(table: pd.DataFrame) -> str:
    return str(table.to_csv(index=False, float_format="%.1f", lineterminator="\n"))


def read_table(name: str) -> pd.DataFrame:
    """The stored "platforms" or "errors"."""
    return pd.read_csv(FOLDER / f"boston-blue-{name}.csv")


def _directions(path: Path) -> Iterator[tuple[pd.DataFrame, pd.DataFrame]]:
    """Arrivals and departures as [trip, platform], in seconds from the day's midnight."""
    visits = pd.read_csv(path).sort_values("trip_stop_sequence", kind="stable")
    for column in ("actual_arrival_time", "actual_departure_time"):
        clock = pd.to_datetime(visits[column]).dt.tz_localize(None)
        visits[column] = (clock - pd.to_datetime(visits["service_date"])).dt.total_seconds()
    trip = ["service_date", "trip_id_performed"]
    for route in sorted(visits.groupby(trip)["stop_id"].agg(tuple).value_counts().index[:2]):
        wide = visits[visits["stop_id"].isin(route)].pivot(index=trip, columns="stop_id")
        yield wide["actual_arrival_time"][[*route]], wide["actual_departure_time"][[*route]]


def _of_train_ahead(leave_s: pd.DataFrame, stop: int) -> pd.DataFrame:
    """For each trip, the departures of the one that left this stop before it."""
    ordered = leave_s.dropna(subset=stop).sort_values(stop, kind="stable")
    return ordered.groupby("service_date").shift().reindex(leave_s.index)


def _platforms(arrive_s: pd.DataFrame, leave_s: pd.DataFrame) -> pd.DataFrame:
    def closest_s(times_s: pd.Series) -> float:
        possible_s = np.sort(times_s[times_s > 0])
        return float(possible_s[set_aside(len(possible_s))]) if len(possible_s) else np.nan

    ahead_s = pd.DataFrame({stop: _of_train_ahead(leave_s, stop)[stop] for stop in leave_s})
    columns = {
        "run_s": (arrive_s - leave_s.shift(axis=1)).median(),
        "dwell_s": (leave_s - arrive_s).median(),
        "gap_s": (arrive_s - ahead_s).apply(closest_s),
        "closest_headway_s": (leave_s - ahead_s).apply(closest_s),
    }
    return pd.DataFrame(columns).loc[leave_s.columns]


def _most_in_an_hour(day_s: pd.Series) -> int:
    times_s = np.sort(day_s.dropna())
    return int((times_s.searchsorted(times_s + 3600) - np.arange(len(times_s))).max(initial=0))


def _cases(leave_s: pd.DataFrame, platforms: pd.DataFrame, first: int) -> pd.DataFrame:
    """Each method's error for every held-out train that leaves one platform."""
    stops = leave_s.columns[first : first + LINKS + 1]
    own, ahead = leave_s[stops], _of_train_ahead(leave_s, stops[0])[stops]
    is_whole = own.iloc[:, [0, -1]].notna().all(axis=1) & ahead.notna().all(axis=1)
    trips, own_s, ahead_s = (
        own.index[is_whole],
        own[is_whole].to_numpy(),
        ahead[is_whole].to_numpy(),
    )
    is_fitted = trips.get_level_values("service_date") <= LAST_FITTED_DAY
    start_s, taken_s, on = own_s[:, 0], own_s[:, -1] - own_s[:, 0], platforms.loc[stops[1:]]
    usual_s = (on["run_s"] + on["dwell_s"]).to_numpy()
    about = {
        "hour": start_s / 3600,
        "headway_s": start_s - ahead_s[:, 0],
        "ahead_lost_s": ahead_s[:, -1] - ahead_s[:, 0] - usual_s.sum(),
    }
    tables = []
    knowledge = {"forecast": foreseen_s(ahead_s, start_s, usual_s), "hindsight": ahead_s}
    for knowing, known_s in knowledge.items():
        headway_s = np.minimum(about["headway_s"], _LONGEST_HEADWAY_S)
        terms = np.c_[np.ones(len(trips)), headway_s, known_s[:, -1] - known_s[:, 0]]
        predicted_s = {
            "medians": usual_s.sum(),
            "regression": terms @ np.linalg.lstsq(terms[is_fitted], taken_s[is_fitted])[0],
            "max-plus": max_plus_s(start_s, known_s[:, 1:], on) - start_s,
        }
        errors_s = {method: predicted_s[method] - taken_s for method in METHODS}
        tables.append(pd.DataFrame({"knowing": knowing, **about, **errors_s}, trips)[~is_fitted])
    return pd.concat(tables)


def _errors(cases: pd.DataFrame) -> Iterator[dict[str, object]]:
    for knowing, known in cases.groupby("knowing"):
        for subset, condition in SUBSETS.items():
            chosen = known.query(condition)
            errors_s = chosen[[*METHODS]]
            # A trip's cases overlap, so whole trips are resampled.
            trips = errors_s.abs().groupby(level=[0, 1])
            sums_s, counts = trips.sum(), trips.size().to_numpy()
            drawn = np.random.default_rng(0).integers(len(counts), size=(_RESAMPLES, len(counts)))
            for method in METHODS:
                more_s = (sums_s[method] - sums_s["max-plus"]).to_numpy()[drawn].sum(axis=1)
                low_s, high_s = np.quantile(more_s / counts[drawn].sum(axis=1), [0.025, 0.975])
                yield {
                    "knowing": knowing,
                    "subset": subset,
                    "method": method,
                    "cases": len(chosen),
                    "trips": len(counts),
                    "held": int((chosen["max-plus"] - chosen["medians"] > 0.01).sum()),
                    "mean_error_s": errors_s[method].abs().mean(),
                    "bias_s": errors_s[method].mean(),
                    "rms_error_s": (errors_s[method] ** 2).mean() ** 0.5,
                    "above_max_plus_low_s": low_s,
                    "above_max_plus_high_s": high_s,
                }


def main(visits: Path, stops: Path = typer.Option(), output: Path = FOLDER) -> None:  # noqa: B008
    for name, table in study(visits, stops).items():
        write_file(output / f"boston-blue-{name}.csv", as_text(table), [visits, stops])


if __name__ == "__main__":
    typer.run(main)
