"""Between which platforms a passenger rides, and which trains go that way.

Blocks count over two laps, since a ride can pass the last block. A passenger waits on one platform:
the start of the ride with the fewest blocks. A train does not go to a station if it gets there only
by turning back and changing to another branch, since changing trains at the fork is quicker.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Bools, Ints, compiled, read_only
from maxmetro.traffic.layout import Layout


class Rides(NamedTuple):
    """By origin and destination, the first and last block, and `ends`, the last for each turn.

    Where there is no ride, or a turn does not make it, it ends where it starts.
    """

    start: Ints
    end: Ints
    ends: Ints


@lru_cache(maxsize=16)
def rides(
    station: tuple[str, ...], stations: tuple[str, ...], layout: Layout, next_turn: tuple[int, ...]
) -> Rides:
    number = {name: place for place, name in enumerate(stations)}
    at = np.array([number.get(name, -1) for name in station])
    uses = np.hstack([layout.uses, layout.uses[list(next_turn)]])
    users = (1 << np.arange(layout.period) % 63) @ layout.uses
    return Rides(*map(read_only, _rides(at, len(stations), uses, users)))


@compiled
def _rides(at: Ints, stations: int, uses: Bools, users: Ints) -> tuple[Ints, Ints, Ints]:
    blocks, turns = len(at), len(uses)
    start, end = np.zeros((stations, stations), np.int64), np.zeros((stations, stations), np.int64)
    fewest, ends = np.full((stations, stations), blocks), np.full((turns, stations, stations), -1)
    for is_choosing in (True, False):  # first the platform, and then the trains that leave it
        for first in np.flatnonzero(at >= 0):
            origin = at[first]
            for turn in np.flatnonzero(uses[:, first]):
                seen, latest = np.arange(stations) == origin, origin
                length, shared_by, has_turned = 0, users[first], False
                for last in range(first + 1, first + blocks):
                    if not uses[turn, last]:
                        continue
                    to, length = at[last % blocks], length + 1
                    shared_by &= users[last % blocks]
                    if to < 0 or to == latest:
                        continue
                    has_turned, is_new, seen[to], latest = (
                        has_turned or seen[to],
                        not seen[to],
                        True,
                        to,
                    )
                    if not is_new or (has_turned and not shared_by):
                        continue
                    if is_choosing and length < fewest[origin, to]:
                        fewest[origin, to], start[origin, to], end[origin, to] = length, first, last
                    is_direct = not has_turned or length == fewest[origin, to]
                    if not is_choosing and first == start[origin, to] and is_direct:
                        ends[turn, origin, to] = last
    return start, end, np.where(ends < 0, start, ends)
