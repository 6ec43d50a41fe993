"""The non-linear dynamics run step by step: Schanzenbächer et al. 2018, (6) and (7)."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Bools, Floats, Ints, compiled, read_only
from maxmetro.checks import check_count
from maxmetro.control.laws import Law, check_law, implicit_headway_s, pieces
from maxmetro.control.theory import regular_headway_s
from maxmetro.errors import ConvergenceError, InputError
from maxmetro.loop.graph import timetable
from maxmetro.loop.placement import placement
from maxmetro.loop.simulation import Run
from maxmetro.model.disturbance import Disturbance, extra_s, tabulate

_LATEST_S = 1e12  # past this, a float no longer holds a time to the millisecond


@dataclass(frozen=True, eq=False, repr=False)
class ControlledRun(Run):
    """A `Run` under a law. Its `extra_s` also holds what the law adds to the least run and dwell.

    `headways_s`, `delay_s` and `unserved_s` are arrays [k − 1, block].
    """

    law: Law

    @cached_property
    def headway_s(self) -> float:
        """The mean over the second half of the record. Not every law has a limit."""
        return float(self.headways_s[len(self.headways_s) // 2 :].mean())

    @property
    def headways_s(self) -> Floats:
        """The time since the previous departure from the same block."""
        return np.diff(self.departures_s, axis=0)

    @property
    def delay_s(self) -> Floats:
        """How late each departure is, against a regular service from the same start."""
        return np.cumsum(self.headways_s - regular_headway_s(self.law, self.trains), axis=0)

    @property
    def unserved_s(self) -> Floats:
        """By how much each stop falls short of what its passengers need. None are carried over."""
        behind_s = np.roll(self.departures_s, 1, axis=1)
        enter_s = np.where(self.occupied, behind_s[:-1], behind_s[1:])
        open_s = self.departures_s[1:] - enter_s - self.travel_s[0] - self.extra_s[0, 1:]
        return np.asarray(np.maximum(self.law.x * self.headways_s - open_s, 0))


def simulate(
    law: Law,
    trains: int | None = None,
    *,
    occupied: ArrayLike | None = None,
    departures: int = 400,
    start_s: ArrayLike | None = None,
    disturbances: Iterable[Disturbance] = (),
) -> ControlledRun:
    """Run a law, solving at each departure for the headway that sets its own run and dwell.

    The line starts in regular service, unless `start_s` gives the last departure from each block
    (0 starts it as `loop.simulate` does). A long dwell comes on top of the law's, unforeseen.
    A disturbance goes by the nominal run: the fastest plus the margin.
    """
    check_law(law)
    line = law.line
    full = placement(line, trains, occupied)
    check_count("departures", departures)
    table = tabulate(disturbances, line.blocks)
    times_s = np.empty((departures + 1, line.blocks))
    times_s[0] = _regular_start_s(law, full) if start_s is None else _start_s(start_s, line.blocks)

    # A step waits on the block behind an empty block, and on a full block ahead. Both rank higher.
    order = np.argsort(-np.cumsum(line.blocks * full - full.sum()), kind="stable")
    nominal_s = line.run_s + law.margin_s
    added_s = _record(times_s, order, full, pieces(law), nominal_s, line.separation_s, table)
    _check_times(times_s)

    seen_s = np.diff(times_s, axis=0) - added_s[1, 1:]
    added_s[0, 1:] += law.run_s(seen_s) - line.run_s
    added_s[1, 1:] += law.dwell_s(seen_s) - line.technical_s
    least_s = read_only(line.travel_s(dwell_s=line.technical_s))
    return ControlledRun(line, full, read_only(times_s), least_s, read_only(added_s), law)


def _regular_start_s(law: Law, occupied: Bools) -> Floats:
    trains = int(occupied.sum())
    headway_s = regular_headway_s(law, trains)
    if headway_s == inf:
        raise InputError(
            f"There is no regular service to start from: passengers use up {law.x.sum():g} trains, "
            f"and there are {trains}. Add trains, or give start_s."
        )
    steady = law.line.replace(run_s=law.run_s(headway_s), dwell_s=law.dwell_s(headway_s))
    last_s = timetable(steady, trains).leave_s[0] - headway_s * occupied.cumsum()
    return np.asarray(last_s - last_s.max())  # so that every departure after time 0 is simulated


def _start_s(values: ArrayLike, blocks: int) -> Floats:
    try:
        start_s = np.broadcast_to(np.asarray(values, np.float64), blocks)
    except (TypeError, ValueError):
        raise InputError(f"start_s must be one time, or one for each of {blocks} blocks.") from None
    if not (np.abs(start_s) < _LATEST_S).all():
        raise InputError(f"start_s must hold numbers, within {_LATEST_S:g} s of 0.")
    return start_s


def _check_times(times_s: Floats) -> None:
    if (early := times_s[1] < times_s[0]).any():
        block = int(early.argmax()) + 1
        raise InputError(f"start_s is too late at block {block}: the next train would leave first.")
    if not (in_range := (times_s < _LATEST_S).all(axis=1)).all():
        raise ConvergenceError(
            f"The dwells grow without end: departure {in_range.argmin()} comes after "
            f"{_LATEST_S:g} s. Simulate fewer departures."
        )


@compiled
def _record(
    times_s: Floats,
    order: Ints,
    occupied: Bools,
    rows: Floats,
    nominal_s: Floats,
    gap_s: Floats,
    disturbances: Floats,
) -> Floats:
    """Fill in `times_s` from its first row, and return what the disturbances added."""
    added_s = np.zeros((2, len(times_s), len(order)))
    for k in range(1, len(times_s)):
        before, now = times_s[k - 1], times_s[k]
        for block in order:
            ahead = block + 1 if block + 1 < len(order) else 0
            entered = before[block - 1] if occupied[block] else now[block - 1]
            cleared = now[ahead] if occupied[ahead] else before[ahead]
            slower_s, longer_s = extra_s(disturbances, block, entered, nominal_s[block])
            headway_s = implicit_headway_s(rows[block], entered + slower_s - before[block])
            now[block] = max(before[block] + headway_s + longer_s, cleared + gap_s[ahead])
            added_s[0, k, block], added_s[1, k, block] = slower_s, longer_s
    return added_s
