"""The train dynamics as max-plus matrices: Farrando 2023, (4.8) to (4.10)."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.algebra import EPSILON, Matrix, star
from maxmetro.arrays import Bools
from maxmetro.loop.placement import placement
from maxmetro.loop.theory import two_service_travel_s
from maxmetro.model.line import Line


@dataclass(frozen=True)
class Matrices:
    """The max-plus matrices that take the departure times from all blocks on by a step, in seconds.

    With d(k) the k-th departures, d(k) is `pi` ⊗ d(k − 1) for even k and `phi` ⊗ d(k − 1) for odd
    k. `upsilon` = `phi` ⊗ `pi` makes two steps, so its eigenvalue is twice the headway.
    """

    pi: Matrix
    phi: Matrix
    upsilon: Matrix


def matrices(line: Line, trains: int | None = None, occupied: ArrayLike | None = None) -> Matrices:
    """Π, Φ and Υ for two alternating services, with the trains placed as in `simulate`."""
    start = placement(line, trains, occupied)
    travel_s = two_service_travel_s(line, int(start.sum()))
    steps = []
    for parity in (0, 1):
        by_lag = np.full((2, line.blocks, line.blocks), EPSILON)
        for entry, block, service in terms(start, parity):
            weight_s = line.separation_s[block] if service is None else travel_s[service, block]
            by_lag[entry] = max(by_lag[entry], weight_s)
        steps.append(star(by_lag[0]) @ by_lag[1])
    pi, phi = steps
    return Matrices(pi, phi, phi @ pi)


def terms(occupied: Bools, parity: int) -> Iterator[tuple[tuple[int, int, int], int, int | None]]:
    """The entries of Π_0 and Π_1 (parity 0) or of Φ_0 and Φ_1 (parity 1).

    Each is (subscript, row, column), then the block whose time goes there, then the service for a
    travel time or None for a separation.
    """
    for block, trains_up_to in enumerate(occupied.cumsum().tolist()):
        behind, full = (block - 1) % len(occupied), int(occupied[block])
        yield (full, block, behind), block, (parity - trains_up_to) % 2
        yield (1 - full, behind, block), block, None
