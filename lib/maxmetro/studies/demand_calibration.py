"""Line 1's technical time and two demands, fitted to Farrando 2023, Table 5.6."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from maxmetro.arrays import Floats
from maxmetro.errors import ConvergenceError
from maxmetro.model.demand import Demand
from maxmetro.model.line import Line
from maxmetro.passengers import demand_shares
from maxmetro.studies import paris1
from maxmetro.studies.gravity import gravity_demand
from maxmetro.studies.published import tables_5

__all__ = ["DemandFit", "aggregates", "fit_demand"]

_FIRST_GUESS = {"total_per_h": 70_000.0, "short_decay_per_km": 0.3, "long_decay_per_km": 0.0}


@dataclass(frozen=True)
class DemandFit:
    """The fitted total and decays, and the demand of each profile."""

    parameters: dict[str, float]
    profiles: dict[str, Demand]


def aggregates() -> pd.DataFrame:
    """R and X by profile and policy, from reading Table 5.6 as h = R / (m − θX).

    `misfit_s` is the most by which that formula misses one of the nine printed headways.
    """
    rows = {}
    for profile, printed in tables_5(corrected=True).groupby("profile", sort=False):
        theta, trains = (printed.index.get_level_values(k).to_numpy() for k in ("theta", "trains"))
        for policy in ("all_stop", "skip_stop"):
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
    """Least squares on the relative errors of the four X, with the default rates."""
    targets = aggregates()["X"]

    def errors(values: Floats) -> Floats:
        demands = _profiles(values)
        ours = [
            demand_shares(_operated(line, *key), demands[key[0]]).sum() for key in targets.index
        ]
        return np.asarray(ours / targets - 1)

    solution = least_squares(errors, list(_FIRST_GUESS.values()), x_scale=[70_000, 1, 1])
    if not solution.success:
        raise ConvergenceError(f"The calibration did not converge: {solution.message}")
    values = np.array([round(solution.x[0], -2), *solution.x[1:].round(3)])
    demands = {profile: _in_hundredths(demand) for profile, demand in _profiles(values).items()}
    return DemandFit(dict(zip(_FIRST_GUESS, values.tolist(), strict=True)), demands)


def _operated(line: Line, profile: str, policy: str) -> Line:
    return line.with_pattern(paris1.PROFILES[profile] if policy == "skip_stop" else ())


def _profiles(values: Floats) -> dict[str, Demand]:
    stations = paris1.stations()
    km = stations["from_previous_m"].cumsum().to_numpy() / 1000
    entries = stations["entries_2016"] / stations["metro_lines"]  # counted for the whole station
    entries_per_h = values[0] * entries / entries.sum()
    return {
        profile: gravity_demand(
            stations.index, entries_per_h, np.abs(km - km[:, None]), decay, f"paris-1-{profile}"
        )
        for profile, decay in zip(paris1.PROFILES, values[1:], strict=True)
    }


def _in_hundredths(demand: Demand) -> Demand:
    """Rounded for a short file. Rounding the running total keeps the two profiles' totals equal."""
    flows = np.diff(demand.passengers_per_h.cumsum().round(2), prepend=0).round(2)
    return Demand(demand.stations, flows.reshape(demand.passengers_per_h.shape), demand.name)
