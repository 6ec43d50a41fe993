"""Incidents, as data that any line's simulation takes. Blocks count from 0."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

import numpy as np

from maxmetro.arrays import Floats, compiled
from maxmetro.errors import InputError


@dataclass(frozen=True)
class LongDwell:
    """The first train to reach the end of `block` from `start_s` on stays `extra_s` longer."""

    block: int
    start_s: float
    extra_s: float

    def __post_init__(self) -> None:
        if not (0 <= self.start_s < inf and 0 <= self.extra_s < inf):
            raise InputError(f"{self}: the times must be numbers, 0 or more.")


@dataclass(frozen=True)
class SlowZone:
    """A train that enters one of `blocks` in the time window runs it `factor` times as long."""

    blocks: range
    start_s: float
    end_s: float
    factor: float = 2.0

    def __post_init__(self) -> None:
        if not isinstance(self.blocks, range) or not self.blocks or self.blocks.step != 1:
            raise InputError(f"{self}: blocks must be a range such as range(3, 7).")
        if not (0 <= self.start_s <= self.end_s and 1 <= self.factor < inf):
            raise InputError(f"{self}: it needs 0 ≤ start_s ≤ end_s, and a factor of 1 or more.")


Disturbance = LongDwell | SlowZone


def tabulate(disturbances: Iterable[Disturbance], blocks: int) -> Floats:
    """A row for each, for `extra_s`: first and last block, start, end, factor, extra dwell."""
    rows = []
    for each in disturbances:
        if isinstance(each, LongDwell):
            rows.append((each.block, each.block, each.start_s, inf, 1.0, each.extra_s))
        elif isinstance(each, SlowZone):
            rows.append((each.blocks[0], each.blocks[-1], each.start_s, each.end_s, each.factor, 0))
        else:
            raise InputError(f"A disturbance is a LongDwell or a SlowZone, not {each!r}.")
        if rows[-1][0] not in range(blocks) or rows[-1][1] not in range(blocks):
            raise InputError(f"{each}: the line's blocks are 0 to {blocks - 1}.")
    return np.array(rows, dtype=np.float64).reshape(-1, 6)


@compiled
def extra_s(table: Floats, block: int, enter_s: float, run_s: float) -> tuple[float, float]:
    """The time added to one train's run and to its dwell. A long dwell is struck off once used."""
    factor, longer_s = 1.0, 0.0
    for row in table:
        if row[0] <= block <= row[1] and row[2] <= enter_s < row[3]:
            factor = max(factor, row[4])
    for row in table:
        if row[0] == block and enter_s + factor * run_s >= row[2]:
            longer_s, row[5] = longer_s + row[5], 0.0
    return (factor - 1) * run_s, longer_s
