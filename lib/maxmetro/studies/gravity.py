"""A demand from station entries alone."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.errors import InputError
from maxmetro.model.demand import Demand
from maxmetro.model.gravity import shared_out

__all__ = ["gravity_demand"]


def gravity_demand(
    stations: Sequence[str],
    entries_per_h: ArrayLike,
    distance_km: ArrayLike,
    decay_per_km: float,
    name: str = "gravity",
    *,
    attraction: ArrayLike = 1.0,
) -> Demand:
    """Share each station's entries among the others, in proportion to entries × exp(−decay × km).

    `distance_km` is a matrix. A negative decay favours long trips. `attraction` multiplies each
    station's pull as a destination, and leaves its own entries alone.
    """
    entries = np.asarray(entries_per_h, dtype=np.float64)
    factors = np.asarray(attraction, dtype=np.float64)
    if factors.shape not in ((), entries.shape) or not np.all((factors > 0) & (factors < np.inf)):
        raise InputError(f"attraction needs a positive number for each of {len(entries)} stations.")
    pull = entries * factors * np.exp(-decay_per_km * np.asarray(distance_km))
    return Demand(stations, shared_out(entries, pull), name)
