"""The checks on a fleet and on where it stands, which every model shares."""

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Bools, read_only
from maxmetro.errors import InputError
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line, check_line


def general(line: Line | Junction) -> Line:
    """A line of any shape, in the one form that the analyses take."""
    if not isinstance(line, Line | Junction):
        hint = " Get one with read_line." if isinstance(line, str) else ""
        raise InputError(f"This needs a line, not {line!r}.{hint}")
    return line.general


def check_fleet(line: Line, trains: int) -> None:
    """For what holds only on a loop."""
    check_line(line)
    fleet_on(line, trains)


def fleet_on(given: Line | Junction, trains: int) -> Line:
    """The general line, if the fleet can move: it needs a train, and an empty block for it."""
    line = general(given)
    whole = isinstance(trains, int | np.integer) and not isinstance(trains, bool)
    if not whole or not 0 < trains < line.blocks:
        shown = repr(trains) if isinstance(trains, str) else trains
        raise InputError(
            f"{line.name} has {line.blocks} blocks, so trains must be a whole number "
            f"from 1 to {line.blocks - 1}, not {shown}."
        )
    return line


def occupancy(line: Line, occupied: ArrayLike, trains: int | None) -> Bools:
    """A user's 0 or 1 for each block, checked against the line and any fleet size given."""
    flags = np.asarray(occupied)
    if flags.shape != (line.blocks,) or not np.isin(flags, (0, 1)).all():
        raise InputError(f"occupied must hold a 0 or a 1 for each of the {line.blocks} blocks.")
    if trains is not None and trains != flags.sum():
        raise InputError(f"occupied holds {int(flags.sum())} trains, but trains is {trains}.")
    fleet_on(line, int(flags.sum()))
    return read_only(flags.astype(bool))
