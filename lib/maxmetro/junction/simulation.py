"""Trains moved through a junction under either rule: Farrando 2023, (6.1) to (6.12)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Bools, Floats, Ints, read_only
from maxmetro.errors import InputError
from maxmetro.junction import kernel
from maxmetro.junction.placement import imbalance_of, placement
from maxmetro.model.checks import check_count
from maxmetro.model.disturbance import Disturbance, tabulate
from maxmetro.model.junction import Junction
from maxmetro.model.passages import checked_extra_s
from maxmetro.model.terms import SECONDS_PER_HOUR

Merge = Literal["alternate", "fifo"]


@dataclass(frozen=True)
class SteadyState:
    """The mean headway on the trunk and the mean of Δm^k, without the transient.

    If `settled`, the run repeated itself and these are exact. If not, they are means over its
    second half. A deadlock is settled, with an infinite headway.
    """

    headway_s: float
    mean_imbalance: float
    settled: bool

    @property
    def frequency_per_h(self) -> float:
        return SECONDS_PER_HOUR / self.headway_s


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """Arrays [k, block] hold each block's k-th passage, from k = 0, and NaN after its last.

    A train enters a block, reaches its end, is ready after any dwell, and leaves when the signal
    lets it. `merge_order` has the branch, 1 or 2, of each train that entered the trunk.
    """

    junction: Junction
    merge: Merge
    occupied: Bools
    enter_s: Floats
    reach_s: Floats
    ready_s: Floats
    departures_s: Floats
    train: Floats
    merge_order: Ints
    deadlocked: bool

    @property
    def trains(self) -> int:
        return int(self.occupied.sum())

    @property
    def imbalance(self) -> Ints:
        """Δm^k of (6.13) for k = 0, 1, ...: after k trains have left the trunk and k entered it."""
        taken = 1 + np.arange(len(self.merge_order)) % 2
        changes = np.append(0, 2 * (taken - self.merge_order))
        return np.asarray(imbalance_of(self.junction, self.occupied) + changes.cumsum())

    @property
    def merges_s(self) -> Floats:
        """When each train of `merge_order` entered the trunk."""
        return self.enter_s[int(self.occupied[0]) :, 0][: len(self.merge_order)]

    @cached_property
    def steady_state(self) -> SteadyState:
        """Where the same start leads with no disturbance."""
        return steady_state(self.junction, occupied=self.occupied, merge=self.merge)

    def __repr__(self) -> str:
        end = "then a deadlock" if self.deadlocked else self.merge
        merges = len(self.merge_order)
        return f"<Run of {self.junction.name}: {self.trains} trains, {merges} merges, {end}>"


def simulate(
    junction: Junction,
    trains: int | None = None,
    imbalance: int | None = None,
    *,
    merge: Merge = "alternate",
    occupied: ArrayLike | None = None,
    departures: int = 400,
    disturbances: Iterable[Disturbance] = (),
    extra_s: ArrayLike | None = None,
) -> Run:
    """Run from time 0 until `departures` trains have entered the trunk, or until a deadlock.

    The first train to leave the trunk takes branch 1. Under "alternate" the first to enter comes
    from branch 1. Under "fifo" the train that is ready first enters, and branch 1 wins a tie.

    `extra_s[0, k, j]` is added to the run of block j's k-th passage, and `extra_s[1, k, j]` to its
    dwell. Like the run's own arrays, it has departures + trains + 1 rows.
    """
    start = placement(junction, trains, imbalance, occupied)
    check_count("departures", departures)
    log = np.full((5, departures + int(start.sum()) + 1, junction.blocks), np.nan)
    order = np.zeros(departures, np.int64)
    table = tabulate(disturbances, junction.blocks)
    added_s = np.empty((0, 0, 0))
    if extra_s is not None:
        added_s = checked_extra_s(extra_s, run_and_dwell_s(junction), log.shape[1])
    outcome, merges, _, _ = _run(junction, start, merge, departures, table, added_s, log, order)
    enter_s, reach_s, ready_s, leave_s, train = read_only(log)
    order, deadlocked = read_only(order[:merges]), outcome == kernel.DEADLOCK
    return Run(junction, merge, start, enter_s, reach_s, ready_s, leave_s, train, order, deadlocked)


def steady_state(
    junction: Junction,
    trains: int | None = None,
    imbalance: int | None = None,
    *,
    merge: Merge = "alternate",
    occupied: ArrayLike | None = None,
    most_departures: int = 16_384,
) -> SteadyState:
    """Run, without recording, until the state repeats or about `most_departures` have merged."""
    start = placement(junction, trains, imbalance, occupied)
    check_count("most_departures", most_departures)
    merges = 2 ** max(2, int(most_departures).bit_length() - 1) - 2  # where a comparison ends
    nothing = np.empty((0, 6)), np.empty((0, 0, 0)), np.empty((0, 0, 0)), np.empty(0, np.int64)
    outcome, _, headway_s, change = _run(junction, start, merge, merges, *nothing)
    return SteadyState(headway_s, imbalance_of(junction, start) + change, outcome != kernel.RAN)


def run_and_dwell_s(junction: Junction) -> Floats:
    """The usual times of every passage, as [run or dwell, 1, block]."""
    return np.array([[junction.track.run_s], [junction.track.dwell_s]])


def check_merge(merge: str) -> None:
    if merge not in ("alternate", "fifo"):
        raise InputError(f"merge must be 'alternate' or 'fifo', not {merge!r}.")


def _run(
    junction: Junction,
    start: Bools,
    merge: Merge,
    merges: int,
    disturbances: Floats,
    added_s: Floats,
    log: Floats,
    order: Ints,
) -> tuple[int, int, float, float]:
    check_merge(merge)
    ends = np.array([blocks[-1] for blocks in junction.parts], np.int64)
    times_s = np.array([junction.track.run_s, junction.travel_s, junction.track.separation_s])
    fifo = merge == "fifo"
    return kernel.run(ends, times_s, start, fifo, int(merges), disturbances, added_s, log, order)
