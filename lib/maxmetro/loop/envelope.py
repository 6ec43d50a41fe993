"""Frequency against fleet size as a lower envelope of straight lines, one for each cycle."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats, read_only
from maxmetro.errors import InputError
from maxmetro.loop.graph import CONGESTION, FREE_FLOW, Cycle

SECONDS_PER_HOUR = 3600.0
TIE = 1e-12
# How near to an empty or a full line the search for corners goes, in trains.
_MARGINS = (1e-1, 1e-3, 1e-6)


@dataclass(frozen=True)
class Envelope:
    """The straight pieces of a diagram from m = 0 to m = n, each with the cycle that causes it.

    It holds at the whole numbers m of one parity. In between it joins them, as the thesis does.
    """

    cycles: tuple[Cycle, ...]

    @cached_property
    def corners(self) -> Floats:
        """The fleet sizes at which one piece ends and the next begins."""
        return read_only(np.array([_crossing(*pair) for pair in pairwise(self.cycles)]))

    @property
    def interaction_onset(self) -> float:
        """m_E, the first corner: past it trains hold each other up (Proposition 4.9)."""
        return self._end_of(1)

    @property
    def capacity_onset(self) -> float:
        """m_F, past which one more train adds nothing (Proposition 4.8)."""
        return self._end_of(sum(cycle.phase == FREE_FLOW for cycle in self.cycles))

    @property
    def congestion_onset(self) -> float:
        """m_G, past which one more train lowers the frequency (Proposition 4.10)."""
        return self._end_of(sum(cycle.phase != CONGESTION for cycle in self.cycles))

    def frequency_per_h(self, trains: ArrayLike) -> Any:
        """The frequency at one fleet size or an array of them, whole or not."""
        fleet = np.asarray(trains, dtype=np.float64)
        if not ((fleet >= 0) & (fleet <= self.blocks)).all():
            raise InputError(f"The fleet size must lie between 0 and {self.blocks}.")
        lines = [(cycle.laps * fleet + cycle.back_arcs) / cycle.weight_s for cycle in self.cycles]
        return SECONDS_PER_HOUR * np.min(lines, axis=0)

    @property
    def blocks(self) -> int:
        """n, where the curve ends."""
        return self.cycles[0].line.blocks

    def _end_of(self, pieces: int) -> float:
        return float([0.0, *self.corners, self.blocks][pieces])


def trace(critical_cycle: Callable[[float], Cycle], blocks: int) -> Envelope:
    """Find every piece with about two solves each (Eisner and Severance 1976).

    Solve where two known pieces cross. Either that point is a corner, or it gives a new piece.
    """
    found = [_end_piece(critical_cycle, 0, +1)]
    pending = [_end_piece(critical_cycle, blocks, -1)]
    while pending:
        left, right = found[-1], pending[-1]
        if _slope(left) - _slope(right) <= TIE * abs(_slope(left)):
            pending.pop()  # the same straight line
            continue
        trains = min(max(_crossing(left, right), _MARGINS[-1]), blocks - _MARGINS[-1])
        middle = critical_cycle(trains)
        if _is_lower(middle, left, trains) and _is_lower(middle, right, trains):
            pending.append(middle)
            continue
        # A solve that lands on a corner can return a line that touches only there.
        if len(found) > 1 and not _is_lower(left, right, _crossing(found[-2], left)):
            found.pop()
        found.append(pending.pop())
    return Envelope(tuple(found))


def _end_piece(critical_cycle: Callable[[float], Cycle], end: int, inwards: int) -> Cycle:
    """The piece that reaches frequency 0 on the empty line, or on the full one."""
    for margin in _MARGINS:
        cycle = critical_cycle(end + inwards * margin)
        if cycle.tokens(end) == 0:
            break
    return cycle


def _slope(cycle: Cycle) -> float:
    return cycle.laps / cycle.weight_s


def _crossing(left: Cycle, right: Cycle) -> float:
    rise = right.back_arcs * left.weight_s - left.back_arcs * right.weight_s
    return rise / (left.laps * right.weight_s - right.laps * left.weight_s)


def _is_lower(cycle: Cycle, other: Cycle, trains: float) -> bool:
    return cycle.tokens(trains) / cycle.weight_s < other.tokens(trains) / other.weight_s * (1 - TIE)
