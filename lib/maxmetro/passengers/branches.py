"""Loads on a line with a junction, whose trains serve the branches in turn."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from maxmetro.errors import InputError
from maxmetro.model.demand import Demand
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.passengers.routes import Routes

if TYPE_CHECKING:
    import pandas as pd


def branch_loads(
    line: Junction, demand: Demand, headway_s: float, theta: float = 1.0
) -> pd.DataFrame:
    """By platform: the mean load on leaving it, and that of the fuller branch's trains.

    Gaps are taken as even. A trip between the branches changes at the trunk's last station.
    """
    track, (trunk, *branches) = line.track, line.parts
    legs = theta * demand.between(line.stations) * 2 * headway_s / SECONDS_PER_HOUR
    blocks = [[*trunk, *branch] for branch in branches]
    rings = [Line([track.station[j] for j in each], track.run_s[each], 0, 0) for each in blocks]
    serves = np.array([np.isin(line.stations, ring.stations) for ring in rings])
    direct = serves[:, :, None] & serves[:, None, :]
    changing = np.where(direct.any(axis=0), 0, legs)
    if changing.any():
        on_trunk = [track.station[block] for block in trunk if track.station[block]]
        if not on_trunk:
            raise InputError(f"{line.name} has no station at which to change between the branches.")
        fork = line.stations.index(on_trunk[-1])
        legs[:, fork] += changing.sum(axis=1)
        legs[fork, :] += changing.sum(axis=0)

    loads = np.full((2, line.blocks), np.nan)
    for service, ring in enumerate(rings):
        own = [line.stations.index(name) for name in ring.stations]
        riders = (legs * direct[service] / np.maximum(direct.sum(axis=0), 1))[np.ix_(own, own)]
        boarding, _, staying = Routes(ring, 0, 0.5).at_platforms(riders[None])
        loads[service, blocks[service]] = (boarding + staying)[0]
    rows = line.to_frame()[["part", "station"]]
    rows = rows.assign(mean_load=np.nanmean(loads, axis=0), largest_load=np.nanmax(loads, axis=0))
    return rows[track.is_platform]
