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
    """The line on which every other train makes all the skippable stops, and the rest make none.

    This is Farrando 2023, (3.7). The trains start as in `placement`.
    """
    trains_up_to = placement(line, trains, occupied).cumsum()
    first = line.is_skippable.argmax()
    return _odd_departures_stop(line, np.full(line.blocks, trains_up_to[first]))


def unrestricted(line: Line, trains: int | None = None, occupied: ArrayLike | None = None) -> Line:
    """The line on which the odd departures from each skippable platform stop, and the even do not.

    This is Farrando 2023, (3.9). The pattern that results depends on where the trains start, as in
    `placement`. Simulate it from the same places.
    """
    return _odd_departures_stop(line, placement(line, trains, occupied).cumsum())


def _odd_departures_stop(line: Line, trains_up_to: Ints) -> Line:
    stopping = np.where(trains_up_to % 2, "A", "B")
    return line.replace(service=np.where(line.is_skippable, stopping, ""), sequence="AB")
