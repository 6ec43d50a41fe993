"""Times that differ from one passage to the next, as data that any line's simulation takes."""

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats
from maxmetro.errors import InputError

_ROUNDING_S = 1e-9


def by_passage(name: str, values: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """A copy of a user's array, which must have this shape and be finite."""
    try:
        times_s = np.array(values, np.float64, order="C")
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers.") from None
    if times_s.shape != shape:
        raise InputError(f"{name} must have the shape {shape}, not {times_s.shape}.")
    if not np.isfinite(times_s).all():
        raise InputError(f"{name} must be finite everywhere.")
    return times_s


def checked_extra_s(extra_s: ArrayLike, usual_s: Floats, rows: int) -> Floats:
    """Seconds to add, as [run or dwell, k, block]. `usual_s` is the same for one period of k."""
    _, period, blocks = usual_s.shape
    added_s = by_passage("extra_s", extra_s, (2, rows, blocks))
    for k in range(min(period, rows)):
        too_short = added_s[:, k::period].min(axis=1) + usual_s[:, k] < -_ROUNDING_S
        if too_short.any():
            kind, block = np.argwhere(too_short)[0]
            time = ("run", "dwell")[kind]
            raise InputError(f"extra_s makes a {time} in block {block + 1} take less than 0 s.")
    return added_s
