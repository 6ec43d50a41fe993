"""Which fleets and imbalances fit on a junction, and where their trains start."""

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Bools
from maxmetro.errors import InputError
from maxmetro.model.fleet import fleet_on, occupancy
from maxmetro.model.imbalance import fitting, lags_of_imbalance, spread_in_time
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.traffic.layout import Lags


def imbalances(junction: Junction, trains: int) -> list[int]:
    """Every Δm with which this fleet fits on the blocks."""
    return fitting(fleet_on(_line(junction), trains), trains)


def checked_lags(junction: Junction, trains: int, imbalance: int) -> Lags:
    return lags_of_imbalance(fleet_on(_line(junction), trains), trains, imbalance)


def placement(
    junction: Junction,
    trains: int | None = None,
    imbalance: int | None = None,
    occupied: ArrayLike | None = None,
) -> Bools:
    """`occupied` (a 0 or 1 for each block), or else a fleet spread about evenly in time."""
    line = _line(junction)
    if occupied is not None:
        flags = occupancy(line, occupied, trains)
        if imbalance not in (None, imbalance_of(junction, flags)):
            raise InputError(f"occupied does not have the imbalance {imbalance}.")
        return flags
    if trains is None or imbalance is None:
        raise InputError("Give the number of trains and the imbalance, or the blocks occupied.")
    checked_lags(junction, trains, imbalance)
    return spread_in_time(line, trains, imbalance)


def imbalance_of(junction: Junction, occupied: Bools) -> int:
    _, first, second = junction.by_part(occupied.astype(np.float64))
    return int(second - first)


def _line(junction: Junction) -> Line:
    if not isinstance(junction, Junction):
        raise InputError(f"Expected a line with a junction, not {junction!r}.")
    return junction.general
