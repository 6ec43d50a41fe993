"""Paris line 13: real stations and spacings, with blocks and times that are reconstructed.

data/README.md says what is assumed here.
"""

from math import ceil

import numpy as np
import pandas as pd

from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.studies.stations import read_stations

__all__ = ["slow_zone", "slowed", "stations"]

SPEED_M_PER_S, ACCELERATION_M_PER_S2 = 15.0, 0.7
PLATFORM_BLOCK_M, LONGEST_TRUNK_BLOCK_M = 120.0, 670.0
TURN_BACK_M, TRUNK_TURN_BACK_S, BRANCH_TURN_BACK_S = 200.0, 50.0, 140.0
SLOW_FROM = "Mairie de Saint-Ouen"


def stations() -> pd.DataFrame:
    """From south to north: part, distance from the station before, entries and metro lines."""
    return read_stations("paris-13")


def slow_zone(line: Junction, beyond: str = SLOW_FROM) -> range:
    """The blocks of a branch from one station to its terminus and back."""
    return range(line.track.platform(beyond) + 1, line.track.platform(beyond, -1) + 1)


def slowed(line: Junction, blocks: range) -> Junction:
    """The line with the run times of some blocks doubled for good."""
    return line.replace(run_s=line.track.run_s * (1 + np.isin(np.arange(line.blocks), blocks)))


def build(trunk_dwell_s: float, branch_dwell_s: float, separation_s: float) -> Junction:
    """The trunk from La Fourche south and back, then each branch north and back."""
    parts, station, length_m = (np.array(column) for column in zip(*_layout(), strict=True))
    on_trunk, stops = parts == "trunk", station != ""
    starts = np.roll(stops, 1) | np.append(False, parts[1:] != parts[:-1])
    loss_s = SPEED_M_PER_S / ACCELERATION_M_PER_S2 / 2
    run_s = length_m / SPEED_M_PER_S + loss_s * stops + loss_s * starts
    turns_back = ~stops & np.roll(stops, 1) & (np.roll(station, 1) == np.roll(station, -1))
    run_s[turns_back] = np.where(on_trunk, TRUNK_TURN_BACK_S, BRANCH_TURN_BACK_S)[turns_back]
    dwell_s = stops * np.where(on_trunk, trunk_dwell_s, branch_dwell_s)
    track = Line(station, run_s.round(2), dwell_s, separation_s, length_m=length_m, name="paris-13")
    return Junction(track, tuple(map(str, parts)))


def _layout() -> list[tuple[str, str, float]]:
    """Each block's part, station and length."""
    blocks = []
    for part, rows in stations().groupby("part", sort=False):
        names, spacings_m = list(rows.index), list(rows["from_previous_m"])
        north = list(zip(names, spacings_m, strict=True))
        south = list(zip(names[-2::-1], spacings_m[:0:-1], strict=True))
        if part == "trunk":
            links = [(names[-1], PLATFORM_BLOCK_M), *south, *_turn_back(names[0]), *north[1:]]
            cut = [block for link in links for block in _trunk_blocks(*link)]
        else:
            to_merge = ("", spacings_m[0] - PLATFORM_BLOCK_M)  # short of La Fourche's platform
            cut = [*north, *_turn_back(names[-1]), *south, to_merge]
        blocks += [(part, name, float(length_m)) for name, length_m in cut]
    return blocks


def _turn_back(terminus: str) -> list[tuple[str, float]]:
    return [("", TURN_BACK_M), (terminus, PLATFORM_BLOCK_M)]


def _trunk_blocks(station: str, distance_m: float) -> list[tuple[str, float]]:
    if not station or distance_m == PLATFORM_BLOCK_M:
        return [(station, distance_m)]
    open_m = distance_m - PLATFORM_BLOCK_M
    signals = ceil(open_m / LONGEST_TRUNK_BLOCK_M)
    return [("", open_m / signals)] * signals + [(station, PLATFORM_BLOCK_M)]
