"""Line 1's technical time and two demands, fitted to Farrando 2023, section 5.6."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from maxmetro.arrays import Floats
from maxmetro.errors import ConvergenceError
from maxmetro.model.demand import Demand
from maxmetro.model.line import Line
from maxmetro.passengers import demand_shares
from maxmetro.passengers.indicators import Indicators, indicators
from maxmetro.studies import paris1
from maxmetro.studies.gravity import gravity_demand
from maxmetro.studies.published import tables_5

__all__ = ["DemandFit", "aggregates", "fit_demand", "measured", "targets"]

# A round first guess, the size of a large change, and the decimals that are kept.
_PARAMETERS = {
    "total_per_h": (70_000.0, 70_000.0, -2),
    "short_decay_per_km": (0.3, 1.0, 3),
    "long_decay_per_km": (0.0, 1.0, 3),
    "long_skipped_attraction": (1.0, 1.0, 3),
    "crowding": (0.015, 0.015, 4),
}
_POLICIES = ("all_stop", "skip_stop")
# Section 5.6.3 gives the mean rides roughly, with 50 trains, and names no policy. We take all-stop.
_TRAINS, _MEAN_RIDE_S = 50, (380.0, 680.0)
_TARGETS = [
    *(f"X, {profile}, {policy}" for profile, policy in product(paris1.PROFILES, _POLICIES)),
    *(f"mean ride (s), {profile}" for profile in paris1.PROFILES),
    "mean wait over headway, long, skip_stop",
]


@dataclass(frozen=True)
class DemandFit:
    """The five fitted values, and the demand of each profile. Pass `crowding` on with a demand."""

    parameters: dict[str, float]
    profiles: dict[str, Demand]


def aggregates() -> pd.DataFrame:
    """R and X by profile and policy, from reading Table 5.6 as h = R / (m − θX).

    `misfit_s` is the most by which that formula misses one of the nine printed headways.
    """
    rows = {}
    for profile, printed in tables_5(corrected=True).groupby("profile", sort=False):
        theta, trains = (printed.index.get_level_values(k).to_numpy() for k in ("theta", "trains"))
        for policy in _POLICIES:
            headway_s = printed[f"table_5_6_{policy}"].to_numpy()
            terms = np.column_stack([np.ones(len(theta)), theta * headway_s]) / trains[:, None]
            lap_s, share = np.linalg.lstsq(terms, headway_s)[0]
            misfit_s = np.abs(lap_s / (trains - theta * share) - headway_s).max()
            rows[profile, policy] = {"R_s": lap_s, "X": share, "misfit_s": misfit_s}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["profile", "policy"])


def technical_time_s(line: Line) -> float:
    """The one τ for all platforms that brings the four laps R nearest to the printed ones."""
    targets_s = aggregates()["R_s"]
    lines = [_operated(line, *key) for key in targets_s.index]
    running_s = np.array([each.running_s().sum(axis=1).mean() for each in lines])
    stops = np.array([(~each.skips & each.is_platform).sum(axis=1).mean() for each in lines])
    return round(float(stops @ (targets_s - running_s) / (stops @ stops)), 2)


def fit_demand(line: Line) -> DemandFit:
    """Least squares on the relative errors of the seven `targets`, with the default door rates."""
    printed = targets()

    def errors(values: Floats) -> Floats:
        parameters = dict(zip(_PARAMETERS, values.tolist(), strict=True))
        ours = measured(line, _profiles(parameters), parameters["crowding"])
        return np.asarray(ours / printed - 1)

    guess, scale, digits = zip(*_PARAMETERS.values(), strict=True)
    solution = least_squares(errors, guess, x_scale=scale)
    if not solution.success:
        raise ConvergenceError(f"The calibration did not converge: {solution.message}")
    parameters = dict(zip(_PARAMETERS, map(round, solution.x.tolist(), digits), strict=True))
    demands = {name: _in_hundredths(demand) for name, demand in _profiles(parameters).items()}
    return DemandFit(parameters, demands)


def targets() -> pd.Series:
    """The four X, the two mean rides of section 5.6.3, and one wait of Table 5.7."""
    row = tables_5().loc["long", 1, _TRAINS]
    waiting_s = row["table_5_6_all_stop"] / 2 - row["table_5_7"]
    values = [*aggregates()["X"], *_MEAN_RIDE_S, waiting_s / row["table_5_6_skip_stop"]]
    return pd.Series(values, _TARGETS)


def measured(line: Line, demands: Mapping[str, Demand], crowding: float) -> pd.Series:
    """The quantities of `targets` under these demands, by the thesis's formulas."""

    def outcome(profile: str, policy: str) -> Indicators:
        operated = _operated(line, profile, policy)
        return indicators(operated, demands[profile], _TRAINS, method="thesis", crowding=crowding)

    shares = [
        demand_shares(_operated(line, profile, policy), demands[profile], crowding=crowding).sum()
        for profile, policy in product(paris1.PROFILES, _POLICIES)
    ]
    rides_s = [outcome(profile, "all_stop").mean_in_vehicle_s for profile in paris1.PROFILES]
    long = outcome("long", "skip_stop")
    return pd.Series([*shares, *rides_s, long.mean_waiting_s / long.headway_s], _TARGETS)


def _operated(line: Line, profile: str, policy: str) -> Line:
    return line.with_pattern(paris1.PROFILES[profile] if policy == "skip_stop" else ())


def _profiles(parameters: Mapping[str, float]) -> dict[str, Demand]:
    stations = paris1.stations()
    km = stations["from_previous_m"].cumsum().to_numpy() / 1000
    entries = stations["entries_2016"] / stations["metro_lines"]  # counted for the whole station
    # The thesis skips the long profile's quietest stations, and entries alone make those too busy.
    is_skipped = stations.index.isin(paris1.PROFILES["long"])
    attraction = np.where(is_skipped, parameters["long_skipped_attraction"], 1.0)
    return {
        profile: gravity_demand(
            stations.index,
            parameters["total_per_h"] * entries / entries.sum(),
            np.abs(km - km[:, None]),
            parameters[f"{profile}_decay_per_km"],
            f"paris-1-{profile}",
            attraction=attraction if profile == "long" else 1.0,
        )
        for profile in paris1.PROFILES
    }


def _in_hundredths(demand: Demand) -> Demand:
    """Rounded for a short file. Rounding the running total keeps the two profiles' totals equal."""
    flows = np.diff(demand.passengers_per_h.cumsum().round(2), prepend=0).round(2)
    return Demand(demand.stations, flows.reshape(demand.passengers_per_h.shape), demand.name)
