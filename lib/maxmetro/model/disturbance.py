"""Incidents, as data that any line's simulation takes. Blocks count from 0."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

import numpy as np

from maxmetro.arrays import Floats, compiled
from maxmetro.checks import check_number, check_range
from maxmetro.errors import InputError


@dataclass(frozen=True)
class LongDwell:
    """The first train to reach the end of `block` from `start_s` on stays `extra_s` longer.

    Blocks count from 0, and `line.platform(name)` finds a station's. A run starts at 0 s.
    """

    block: int
    start_s: float
    extra_s: float

    def __post_init__(self) -> None:
        check_number("start_s", self.start_s, may_be_zero=True)
        check_number("extra_s", self.extra_s, may_be_zero=True)


@dataclass(frozen=True)
class SlowZone:
    """A train that enters one of `blocks` from `start_s` to `end_s` takes `factor` times as long.

    Only its running is slowed. `blocks` is a range that counts from 0, and a run starts at 0 s.
    """

    blocks: range
    start_s: float
    end_s: float
    factor: float = 2.0

    def __post_init__(self) -> None:
        if not isinstance(self.blocks, range) or not self.blocks or self.blocks.step != 1:
            raise InputError(f"{self}: blocks must be a range such as range(3, 7).")
        check_range("start_s", self.start_s, 0, inf)
        check_range("end_s", self.end_s, self.start_s, inf)
        check_range("factor", self.factor, 1)


Disturbance = LongDwell | SlowZone


def tabulate(disturbances: Iterable[Disturbance], blocks: int) -> Floats:
    """A row for each, for `extra_s`: first and last block, start, end, factor, extra dwell."""
    if not isinstance(disturbances, Iterable):
        raise InputError(f"disturbances must be a list, such as [{disturbances!r}].")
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
