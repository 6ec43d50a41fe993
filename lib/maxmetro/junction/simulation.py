"""Trains moved through a junction under either rule: Farrando 2023, (6.1) to (6.12)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from maxmetro import traffic
from maxmetro.arrays import Bools, Floats, Ints, read_only
from maxmetro.checks import check_count
from maxmetro.junction.placement import imbalance_of, placement
from maxmetro.model.disturbance import Disturbance
from maxmetro.model.junction import Junction
from maxmetro.model.passages import checked_extra_s
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.traffic.run import MOST_DEPARTURES, Merge, Simulation
from maxmetro.traffic.start import at_junction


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
        return _imbalances(self.junction, self.occupied, self.merge_order - 1)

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
    general, added_s = (
        Simulation(junction.general, at_junction(junction.general, start), merge),
        None,
    )
    if extra_s is not None:
        usual_s = np.array([[junction.track.run_s], [junction.track.dwell_s]])
        added_s = checked_extra_s(extra_s, usual_s, general.rows(departures))
    return as_run(junction, general.record(departures, disturbances, added=added_s))


def as_run(junction: Junction, run: traffic.Run) -> Run:
    """A run of the general simulator, in a junction's terms."""
    times_s, order = (run.enter_s, run.reach_s, run.ready_s, run.departures_s), run.came_as + 1
    return Run(
        junction,
        run.merge,
        read_only(run.occupied),
        *times_s,
        run.train,
        read_only(order),
        run.deadlocked,
    )


def steady_state(
    junction: Junction,
    trains: int | None = None,
    imbalance: int | None = None,
    *,
    merge: Merge = "alternate",
    occupied: ArrayLike | None = None,
    most_departures: int = MOST_DEPARTURES,
) -> SteadyState:
    """Run, without recording, until the state repeats or about `most_departures` have merged."""
    return settled(
        junction, placement(junction, trains, imbalance, occupied), merge, most_departures
    )


def settled(
    junction: Junction,
    start: Bools,
    merge: Merge,
    most_departures: int,
    dwell_s: Floats | None = None,
) -> SteadyState:
    line = junction.general
    state = Simulation(line, at_junction(line, start), merge, dwell_s).settle(most_departures)
    late = _imbalances(junction, start, state.came_as)[-state.measured :]
    mean = float(late.mean()) if np.isfinite(state.headway_s) else np.nan
    return SteadyState(state.headway_s, mean, state.settled)


def _imbalances(junction: Junction, occupied: Bools, came_as: Ints) -> Ints:
    changes = np.append(0, 2 * (np.arange(len(came_as)) % 2 - came_as))
    return np.asarray(imbalance_of(junction, occupied) + changes.cumsum())
