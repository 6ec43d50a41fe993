"""Where the trains stand at time 0, and which train each merge expects."""

from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints
from maxmetro.model.imbalance import fits, has_imbalance, spread_in_time
from maxmetro.model.line import Line
from maxmetro.traffic.graph import Graph
from maxmetro.traffic.layout import NO_BLOCK
from maxmetro.traffic.timetable import Eigenvector

EMPTY = -1
_JUST_BEFORE_S = 1e-7


class Start(NamedTuple):
    """By block, the `turn` of its train, and the place in the sequence that it `admits` next.

    `next_turn` goes to the next train that enters the first block. The train in that block, if
    there is one, had the turn `came_as` on its lap before.
    """

    turn: Ints
    admits: Ints
    next_turn: int
    came_as: int = 0

    @property
    def occupied(self) -> Bools:
        return np.asarray(self.turn != EMPTY)


def on_loop(line: Line, occupied: Bools) -> Start:
    """The next train to end a lap takes the second letter, as in Farrando 2023, (4.4)."""
    period = len(line.sequence)
    turn = (1 - occupied.cumsum()) % period
    came_as = -int(occupied.sum()) % period
    return Start(np.where(occupied, turn, EMPTY), 0 * turn, 1 % period, came_as)


def at_junction(line: Line, occupied: Bools) -> Start:
    """The first train to leave the trunk takes branch 1, and the first to enter comes from it."""
    first, second = (branch.blocks for branch in line.branches)
    trunk = occupied[: first.start]
    turn = np.repeat([0, 0, 1], [len(trunk), len(first), len(second)])
    turn[: len(trunk)] = (trunk.sum() - trunk.cumsum()) % 2
    return Start(np.where(occupied, turn, EMPTY), 0 * turn, int(trunk.sum()) % 2, 1)


def in_timetable(steady: Eigenvector, time_s: float = 0.0) -> tuple[Start, Floats]:
    """The line just before this time, and [turn, block], how long after it each next leaves."""
    times, graph = steady.timetable, steady.graph
    to_enter_s, to_leave_s = (
        np.nan_to_num((each_s - time_s + _JUST_BEFORE_S) % times.period_s, nan=np.inf)
        for each_s in (times.enter_s, times.leave_s)
    )
    is_inside, entering = to_leave_s < times.leave_s - times.enter_s, to_enter_s.argmin(axis=0)
    turn = np.where(is_inside.any(axis=0), is_inside.argmax(axis=0), EMPTY)
    admits = graph.order.place[entering, range(len(turn))]
    if graph.layout.links[-1].source == NO_BLOCK:
        admits[0] -= graph.lags[-1]
    came_as = int(graph.order.previous_turn[turn[0]])
    start = Start(turn, admits % graph.layout.period, int(entering[0]), came_as)
    return start, to_leave_s - _JUST_BEFORE_S


def of_split(graph: Graph, *, runs: bool) -> Start:
    """Trains spread evenly: as the thesis has it on its two shapes, or else by the timetable."""
    line, trains = graph.line, graph.trains
    if not line.branches:
        return on_loop(line, evenly(line.blocks, trains))
    if has_imbalance(line) and fits(line, trains, graph.lags[1]):
        return at_junction(line, spread_in_time(line, trains, graph.lags[1]))
    if runs:
        return in_timetable(Eigenvector.of(graph))[0]
    first_user = graph.layout.uses.argmax(axis=0)
    return Start(np.where(evenly(line.blocks, trains), first_user, EMPTY), first_user, 0)


def evenly(blocks: int, trains: int) -> Bools:
    return np.asarray(np.arange(blocks) * trains % blocks < trains)
