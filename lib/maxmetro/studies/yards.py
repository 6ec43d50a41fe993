"""A junction with room to wait before the merge, for the theorem on first-come merges."""

from collections.abc import Iterator
from math import inf

import numpy as np

from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.studies.random_lines import plain_junction
from maxmetro.traffic.run import Simulation
from maxmetro.traffic.start import EMPTY, Start

__all__ = ["first_come_headways_s", "with_yards"]

_NO_TIME_S = 1e-6  # a block must take some time


def with_yards(junction: Junction, places: int) -> Junction:
    """Each branch ends in so many more blocks, which take no time and need no separation."""
    runs_s, separations_s = [], []
    for blocks, added in zip(junction.parts, (0, places, places), strict=True):
        runs_s.append([*junction.travel_s[blocks], *[_NO_TIME_S] * added])
        separations_s += [*junction.track.separation_s[blocks], *[0] * added]
    return plain_junction(*runs_s, separation_s=separations_s)


def first_come_headways_s(line: Line, trains: int, starts: int, seed: int = 0) -> Iterator[float]:
    """From random starts on a junction in any sequence. Runs that do not settle are left out."""
    rng, period = np.random.default_rng(seed), len(line.sequence)
    first_user, trunk = line.uses.argmax(axis=0), slice(line.branches[0].blocks.start)
    for _ in range(starts):
        occupied, turn = rng.permutation(line.blocks) < trains, first_user.copy()
        on_trunk = occupied[trunk]
        turn[trunk] = (on_trunk.sum() - on_trunk.cumsum()) % period
        start = Start(np.where(occupied, turn, EMPTY), first_user, int(on_trunk.sum()) % period)
        state = Simulation(line, start, "fifo").settle()
        if state.settled or state.headway_s == inf:
            yield state.headway_s
