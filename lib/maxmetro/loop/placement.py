"""Where the trains stand at time zero."""

from numpy.typing import ArrayLike

from maxmetro.arrays import Bools, read_only
from maxmetro.errors import InputError
from maxmetro.model.fleet import check_fleet, occupancy
from maxmetro.model.line import Line, check_line
from maxmetro.traffic.start import evenly


def placement(line: Line, trains: int | None = None, occupied: ArrayLike | None = None) -> Bools:
    """Whether each block holds a train at time 0.

    It is `occupied`, a 0 or a 1 for each block, or else `trains` trains spread evenly.
    """
    check_line(line)
    if occupied is not None:
        return occupancy(line, occupied, trains)
    if trains is None:
        raise InputError("Give the number of trains, or the blocks that are occupied.")
    check_fleet(line, trains)
    return read_only(evenly(line.blocks, trains))
