"""A demand from station entries alone."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.model.demand import Demand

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
    pull = entries * np.asarray(attraction) * np.exp(-decay_per_km * np.asarray(distance_km))
    np.fill_diagonal(pull, 0)
    return Demand(stations, entries[:, None] * pull / pull.sum(axis=1, keepdims=True), name)
