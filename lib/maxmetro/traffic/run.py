"""Running the simulator, and what a run leaves: every passage of every block."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints, read_only
from maxmetro.checks import check_count
from maxmetro.errors import InputError
from maxmetro.model.disturbance import Disturbance, tabulate
from maxmetro.model.line import Line
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.traffic import kernel
from maxmetro.traffic.layout import layout_of
from maxmetro.traffic.start import Start

Merge = Literal["alternate", "fifo"]
MOST_DEPARTURES = 16_384
_FEW_ROWS = 64
_NO_CHANGES = kernel.Changes(np.empty((0, 6)), np.empty((0, 0, 0)), False, np.empty((0, 0)))


def check_merge(merge: str) -> None:
    if merge not in ("alternate", "fifo"):
        raise InputError(f"merge must be 'alternate' or 'fifo', not {merge!r}.")


@dataclass(frozen=True, eq=False)
class Settled:
    """The mean headway on the first block, without the transient.

    If `settled`, the run repeated itself and this is exact. If not, it is the mean over the run's
    second half. A deadlock is settled, with an infinite headway.
    """

    headway_s: float
    settled: bool
    came_as: Ints = field(repr=False)  # the turn of each train that came to the first block
    measured: int = field(repr=False)  # how many of those, at the end, the mean is over

    @property
    def frequency_per_h(self) -> float:
        return SECONDS_PER_HOUR / self.headway_s


@dataclass(frozen=True, eq=False)
class Simulation:
    """A line ready to run. `dwell_s` replaces its dwells, and may have a row for each turn."""

    line: Line
    start: Start
    merge: Merge = "alternate"
    dwell_s: Floats | None = None

    def record(
        self,
        departures: int,
        disturbances: Iterable[Disturbance] = (),
        *,
        added: Floats | None = None,
        is_share: bool = False,
        earliest_s: Floats | None = None,
    ) -> "Run":
        """Run until so many trains have entered the first block. `kernel.Changes` has the rest."""
        check_count("departures", departures)
        shape = self.rows(departures), self.line.blocks
        table = tabulate(disturbances, self.line.blocks)
        added_s = np.zeros((2, *shape) if added is not None or len(table) else (0, 0, 0))
        due_s = np.zeros((0, 0) if earliest_s is None else shape)
        for whole, given in ((added_s, added), (due_s, earliest_s)):
            if given is not None:
                whole[..., : given.shape[-2], :] = given[..., : shape[0], :]
        log, came_as = np.full((*shape, 6), np.nan), np.empty(departures, np.int64)
        changes = kernel.Changes(table, added_s, is_share, due_s)
        outcome, _, entries, _ = self._run(changes, log, came_as)
        added_s = added_s if added_s.size else np.broadcast_to(0.0, (2, *shape))
        enter_s, reach_s, ready_s, leave_s, train, turn = read_only(log).transpose(2, 0, 1)
        passages = enter_s, reach_s, ready_s, leave_s, train, turn, read_only(added_s)
        # A train may have claimed the first block from afar, and been locked before it got there.
        entries = min(entries, int(np.isfinite(enter_s[:, 0]).sum() - self.start.occupied[0]))
        is_locked = outcome == kernel.DEADLOCK or entries < departures
        return Run(self, *passages, read_only(came_as[:entries]), is_locked)

    def record_end(self, departures: int, span_s: float) -> "Run":
        """Like `record`, but it keeps little more than the `span_s` either side of the last entry.

        So a long run fits in memory. Each block's passages are in order, but k counts from the
        first that was kept. A run that locks is kept whole.
        """
        check_count("departures", departures)
        blocks, came_as = self.line.blocks, np.empty(departures, np.int64)
        outcome, _, entries, end_s = self._run(_NO_CHANGES, np.empty((1, blocks, 6)), came_as)
        if outcome == kernel.DEADLOCK:  # it has no last time to count back from
            return self.record(entries + 1)
        rows = _FEW_ROWS
        while True:
            log = np.full((rows, blocks, 6), np.nan)
            self._run(_NO_CHANGES, log, came_as, until_s=end_s + span_s)
            log = np.take_along_axis(log, log[:, :, :1].argsort(axis=0, kind="stable"), axis=0)
            is_full = np.isfinite(log[-1, :, kernel.ENTER])
            if not (is_full & (log[0, :, kernel.ENTER] > end_s - span_s)).any():
                break
            rows *= 2
        kept = int(np.isfinite(log[:, 0, kernel.ENTER]).sum() - self.start.occupied[0])
        enter_s, reach_s, ready_s, leave_s, train, turn = read_only(log).transpose(2, 0, 1)
        added_s = np.broadcast_to(0.0, (2, rows, blocks))
        passages = enter_s, reach_s, ready_s, leave_s, train, turn, added_s
        last = read_only(came_as[max(entries - kept, 0) : entries])
        return Run(self, *passages, last, deadlocked=False)

    def settle(self, most_departures: int = MOST_DEPARTURES) -> Settled:
        """Run, without recording, until the state repeats or about so many trains have entered."""
        check_count("most_departures", most_departures)
        period = len(self.line.sequence)
        doublings = max(1, (int(most_departures) // period).bit_length() - 1)
        came_as = np.empty(period * (2**doublings - 1), np.int64)  # it ends where a comparison does
        outcome, marked, entries, time_s = self._run(_NO_CHANGES, np.empty((0, 0, 0)), came_as)
        measured = max(entries - marked, 1)
        return Settled(time_s / measured, outcome != kernel.RAN, came_as[:entries], measured)

    def rows(self, departures: int) -> int:
        """The most passages that a block can see."""
        return int(departures) + int(self.start.occupied.sum()) + 1

    def _run(
        self, changes: kernel.Changes, log: Floats, came_as: Ints, until_s: float = np.inf
    ) -> tuple[int, int, int, float]:
        check_merge(self.merge)
        turn, admits, next_turn, before = self.start
        start = Start(
            np.array(turn, np.int64), np.array(admits, np.int64), int(next_turn), int(before)
        )
        fifo = self.merge == "fifo"
        return kernel.run(self._track, start, fifo, changes, log, came_as, float(until_s))

    @cached_property
    def _track(self) -> kernel.Track:
        line, layout = self.line, layout_of(self.line, every_turn=True)
        turns = np.arange(layout.period)
        running_s = np.array(
            [line.running_after(np.full(layout.period, came_as)) for came_as in turns]
        )
        times_s = np.array([running_s[0], line.stopping_s(self.dwell_s)])
        letter = np.array([ord(each) for each in layout.sequence], np.int64)
        shape = layout.behind, layout.ahead, layout.is_merge, layout.takes_next_letter
        signals = line.separation_s, line.clear_blocks
        return kernel.Track(letter, *shape, times_s, running_s[:, :, 0].copy(), *signals)


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """Arrays [k, block] hold each block's k-th passage, from k = 0, and NaN after its last.

    A train enters a block, reaches its end, is ready after any dwell, and leaves when the signal
    lets it. `turn` is its place in the line's sequence. `extra_s` is [run or dwell, k, block].
    `came_as` has the turn with which each train ended a lap, in the order that they did.
    """

    _simulation: Simulation
    enter_s: Floats
    reach_s: Floats
    ready_s: Floats
    departures_s: Floats
    train: Floats
    turn: Floats
    extra_s: Floats
    came_as: Ints
    deadlocked: bool

    @property
    def line(self) -> Line:
        return self._simulation.line

    @property
    def merge(self) -> Merge:
        return self._simulation.merge

    @property
    def dwell_s(self) -> Floats:
        """[turn, block]: the usual dwells."""
        return self.line.stopping_s(self._simulation.dwell_s)

    @property
    def occupied(self) -> Bools:
        return self._simulation.start.occupied

    @property
    def trains(self) -> int:
        return int(self.occupied.sum())

    @property
    def entries_s(self) -> Floats:
        """When each train entered the first block."""
        return self.enter_s[int(self.occupied[0]) :, 0][: len(self.came_as)]

    @cached_property
    def steady_state(self) -> Settled:
        """Where the same start leads with no disturbance."""
        return self._simulation.settle()

    def __repr__(self) -> str:
        end = ", then a deadlock" * self.deadlocked
        entries = len(self.came_as)
        return f"<Run of {self.line.name}: {self.trains} trains, {entries} departures{end}>"
