"""Line 13's northbound demand in the morning peak, reconstructed from public counts of entries."""

from functools import cache

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from maxmetro import bundled
from maxmetro.arrays import Bools, Floats
from maxmetro.checks import amounts, check_range
from maxmetro.crowding import Arrivals
from maxmetro.errors import InputError
from maxmetro.files.table import read_table
from maxmetro.model.demand import Demand
from maxmetro.model.terms import SECONDS_PER_HOUR as HOUR_S
from maxmetro.studies import paris13
from maxmetro.studies.gravity import gravity_demand

START_S, END_S, STEP_S = 7.5 * HOUR_S, 9.5 * HOUR_S, 300.0
# On `crowded13.line()`, with nothing else fitted, this gives the 2021 paper's uncrowded ride.
DECAY_PER_KM = 0.0673
_HOURS = range(6, 11)


def arrivals(
    total: float,
    decay_per_km: float = DECAY_PER_KM,
    *,
    branch_pull: float = 1.0,
    peak_power: float = 1.0,
    weights: ArrayLike | None = None,
) -> Arrivals:
    """The northbound trips of a gravity model from 7:30 to 9:30, scaled to `total` passengers.

    Each origin follows its own hourly profile, joined up by straight lines between mid-hours and
    raised to `peak_power`. `branch_pull` multiplies the attraction of the branches' stations.
    `weights` multiplies each station's entries, in the order of `paris13.stations()`.
    """
    check_range("total", total, 1e-6)
    check_range("decay_per_km", decay_per_km, -10, 10)
    check_range("branch_pull", branch_pull, 1e-6)
    check_range("peak_power", peak_power, 0, 20)
    names, entries, on_branch, apart_km, is_northbound = _geography()
    factors = np.ones(len(names)) if weights is None else amounts("weights", weights)
    if factors.shape != entries.shape or not factors.all():
        raise InputError(f"weights needs a number above 0 for each of the {len(names)} stations.")
    daily = gravity_demand(names, entries * factors, apart_km, decay_per_km).passengers_per_h
    pulled = daily * np.where(on_branch, branch_pull, 1.0)
    daily = (
        pulled * (daily.sum(axis=1) / pulled.sum(axis=1))[:, None]
    )  # each origin keeps its total
    counts = (_shares() ** peak_power)[:, :, None] * (daily * is_northbound)
    return Arrivals(names, counts * total / counts.sum(), START_S, STEP_S)


def hourly_entries() -> pd.DataFrame:
    """[station, hour]: a mean day's entries, spread over the morning as on a working day."""
    names, entries, *_ = _geography()
    return pd.DataFrame(_percent() * entries[:, None] / 100, names, _HOURS)


def peak_demand() -> Demand:
    """The entries from 8:00 to 9:00, sent both ways by the plain gravity model."""
    names, _, _, apart_km, _ = _geography()
    return gravity_demand(names, hourly_entries()[8], apart_km, DECAY_PER_KM, "paris-13")


@cache
def _geography() -> tuple[list[str], Floats, Bools, Floats, Bools]:
    """The stations, their daily entries, and which are on a branch; then, by pair, km and way."""
    stations = paris13.stations()
    part, on_branch = stations["part"].to_numpy(), (stations["part"] != "trunk").to_numpy()
    along_km = stations.groupby("part")["from_previous_m"].cumsum().to_numpy() / 1000
    fork_km = along_km[~on_branch].max()
    km = along_km + fork_km * on_branch
    across = np.outer(on_branch, on_branch) & (part[:, None] != part)
    apart_km = np.where(across, along_km[:, None] + along_km, np.abs(km[:, None] - km))
    entries = (stations["entries_2016"] / stations["metro_lines"] / 365).to_numpy()
    return list(stations.index), entries, on_branch, apart_km, (km[:, None] < km) & ~across


@cache
def _shares() -> Floats:
    """[step, origin]: the share of a day's entries that an hour at that rate would bring, in %."""
    middles_h = np.arange(START_S + STEP_S / 2, END_S, STEP_S) / HOUR_S
    return np.transpose([np.interp(middles_h, np.add(_HOURS, 0.5), row) for row in _percent()])


@cache
def _percent() -> Floats:
    """[station, hour]: the share of a day's entries, in %."""
    columns = [f"percent_from_{hour}h" for hour in _HOURS]
    rows = read_table(bundled.DATA / "profiles" / "paris-13-morning.csv", ["station", *columns])
    hourly = {row.text("station"): [row.value(column) for column in columns] for row in rows}
    return np.array([hourly[name] for name in paris13.stations().index])
