"""Which fleets and imbalances fit on a junction, and where their trains start."""

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Bools, read_only
from maxmetro.errors import InputError
from maxmetro.model.fleet import check_fleet, occupancy
from maxmetro.model.junction import Junction


def imbalances(junction: Junction, trains: int) -> list[int]:
    """Every Δm with which this fleet fits on the blocks."""
    _check_junction(junction)
    check_fleet(junction.track, trains)
    _, first, second = map(len, junction.parts)
    return [each for each in range(-first, second + 1) if _on_branch_1(junction, trains, each)]


def check_pair(junction: Junction, trains: int, imbalance: int) -> None:
    _check_junction(junction)
    check_fleet(junction.track, trains)
    if not isinstance(imbalance, int | np.integer) or not _on_branch_1(junction, trains, imbalance):
        fitting = imbalances(junction, trains)
        raise InputError(
            f"With {trains} trains on {junction.name}, the imbalance must be a whole number "
            f"from {fitting[0]} to {fitting[-1]} that fits the blocks, not {imbalance}."
        )


def placement(
    junction: Junction,
    trains: int | None = None,
    imbalance: int | None = None,
    occupied: ArrayLike | None = None,
) -> Bools:
    """`occupied` (a 0 or 1 for each block), or else a fleet spread about evenly in time."""
    _check_junction(junction)
    if occupied is not None:
        flags = occupancy(junction.track, occupied, trains)
        if imbalance not in (None, imbalance_of(junction, flags)):
            raise InputError(f"occupied does not have the imbalance {imbalance}.")
        return flags
    if trains is None or imbalance is None:
        raise InputError("Give the number of trains and the imbalance, or the blocks occupied.")
    check_pair(junction, trains, imbalance)
    # A branch sees every other train, so it counts for half of its time.
    trunk_s, *branches_s = junction.by_part(junction.travel_s)
    even = (trains * sum(branches_s) / (2 * trunk_s + sum(branches_s)) - imbalance) / 2
    fitting = _on_branch_1(junction, trains, imbalance)
    first = min(max(round(even), fitting[0]), fitting[-1])
    counts = trains - 2 * first - imbalance, first, first + imbalance
    flags = np.zeros(junction.blocks, bool)
    for blocks, count in zip(junction.parts, counts, strict=True):
        times_s = junction.travel_s[blocks.start : blocks.stop].cumsum()
        rank = np.arange(count)
        ideal = times_s.searchsorted((rank + 0.5) / max(count, 1) * times_s[-1])
        # One to a block: push later trains on, and the last ones back from the end.
        places = np.minimum(np.maximum.accumulate(ideal - rank), len(blocks) - count) + rank
        flags[blocks.start + places] = True
    return read_only(flags)


def imbalance_of(junction: Junction, occupied: Bools) -> int:
    _, first, second = junction.by_part(occupied.astype(np.float64))
    return int(second - first)


def _on_branch_1(junction: Junction, trains: int, imbalance: int) -> range:
    trunk, first, second = map(len, junction.parts)
    least = max(0, -imbalance, -((trunk + imbalance - trains) // 2))
    return range(least, min(first, second - imbalance, (trains - imbalance) // 2) + 1)


def _check_junction(junction: object) -> None:
    if not isinstance(junction, Junction):
        raise InputError(f"Expected a line with a junction, not {junction!r}.")
