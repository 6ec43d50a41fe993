"""Frequency against fleet size as a lower envelope of straight lines, one for each cycle."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.algebra.parametric import NO_TOKENS, crossing
from maxmetro.arrays import Floats, read_only
from maxmetro.errors import InputError
from maxmetro.model.terms import CONGESTION, FREE_FLOW, SECONDS_PER_HOUR
from maxmetro.traffic.cycle import Cycle


@dataclass(frozen=True)
class Envelope:
    """The straight pieces of a diagram from m = 0 to m = n, each with the cycle that causes it.

    It holds at the whole numbers m of one parity. In between it joins them, as the thesis does.
    """

    cycles: tuple[Cycle, ...]

    @cached_property
    def corners(self) -> Floats:
        """The fleet sizes at which one piece ends and the next begins."""
        return read_only(np.array([crossing(*pair) for pair in pairwise(self.cycles)]))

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
        """The frequency, never below 0, at one fleet size or an array of them, whole or not."""
        fleet = np.asarray(trains, dtype=np.float64)
        if not ((fleet >= 0) & (fleet <= self.blocks)).all():
            raise InputError(f"The fleet size must lie between 0 and {self.blocks}.")
        lines = [(cycle.laps * fleet + cycle.tokens(0)) / cycle.weight_s for cycle in self.cycles]
        return SECONDS_PER_HOUR * np.maximum(np.min(lines, axis=0), 0) * self._has_room(fleet)

    @property
    def outline(self) -> Floats:
        """The fleet sizes at which the curve bends: its ends, its corners, and its zeros."""
        zeros = [-cycle.tokens(0) / cycle.laps for cycle in self.cycles if cycle.laps]
        inside = [m for m in zeros if 0 < m < self.blocks and self.frequency_per_h(m) < NO_TOKENS]
        cliff = [self._jam * (1 - 1e-9), self._jam] * (self._jam < self.blocks)
        return np.unique([0, *inside, *self.corners, *cliff, self.blocks])

    @property
    def blocks(self) -> int:
        """n, where the curve ends."""
        return self.cycles[0].line.blocks

    @property
    def _jam(self) -> float:
        """n / N, the fleet at which no train sees enough clear blocks to move."""
        return self.blocks / self.cycles[0].line.clear_blocks

    def _has_room(self, fleet: Floats) -> Any:
        return self._jam == self.blocks or fleet < self._jam

    def _end_of(self, pieces: int) -> float:
        return float([0.0, *self.corners, self._jam][pieces])
