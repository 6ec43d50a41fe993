"""The two stopping rules of Farrando 2023, chapter 3, written as A/B services.

The k-th departure from block j is by service A when k − (b_1 + ... + b_j) is even, by (4.4).
Each rule fixes the parity of k that stops, which is the same as fixing the service that stops.
"""

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Ints
from maxmetro.loop.placement import placement
from maxmetro.model.line import Line


def restricted(line: Line, trains: int | None = None, occupied: ArrayLike | None = None) -> Line:
    """Every other train stops at all the skippable platforms, and the rest at none: (3.7)."""
    trains_up_to = placement(line, trains, occupied).cumsum()
    return _odd_departures_stop(
        line, np.full(line.blocks, trains_up_to[line.is_skippable.argmax()])
    )


def unrestricted(line: Line, trains: int | None = None, occupied: ArrayLike | None = None) -> Line:
    """Odd departures stop at each skippable platform, whichever train makes them: (3.9).

    The pattern that results depends on where the trains start. Simulate it from the same places.
    """
    return _odd_departures_stop(line, placement(line, trains, occupied).cumsum())


def _odd_departures_stop(line: Line, trains_up_to: Ints) -> Line:
    stopping = np.where(trains_up_to % 2, "A", "B")
    return line.replace(service=np.where(line.is_skippable, stopping, ""), sequence="AB")
