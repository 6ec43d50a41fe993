"""Dwells that follow each train's own gap, on a line of any shape and under either merge rule.

The simulator takes its dwells in advance. So we run it, work out the dwells that its gaps ask
for, and run it again until none changes. A dwell depends only on earlier events, so each round
makes a longer opening of the run right, and there is only one answer.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import ConvergenceError, InputError
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.disturbance import Disturbance
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.passengers.dwell import Loading
from maxmetro.recovery.plan import SAME_S, plan
from maxmetro.traffic.run import Merge, Run, Simulation
from maxmetro.traffic.start import Start, in_timetable


@dataclass(frozen=True, eq=False, init=False)
class OwnGaps:
    """An all-stop line in its periodic timetable, whose dwells are right for the mean gaps.

    Each second more of gap adds `share[block]` seconds to a dwell: chapter 5's θx, summed over the
    services. So the line file's dwells stay the usual ones, and theta sets only the response.
    """

    line: Line
    share: Floats
    usual_gap_s: Floats
    _loading: Loading
    _start: Start
    _first_s: Floats

    def __init__(
        self,
        line: Line | Junction,
        trains: int,
        demand: Demand,
        imbalance: int | None = None,
        **options: float,
    ) -> None:
        steady = plan(line, trains, None, imbalance, {}).steady
        track = steady.graph.line
        if track.is_skippable.any():
            raise InputError("These dwells are for trains that stop everywhere. Use all_stop().")
        loading = Loading(track, demand, steady.graph.lags, DemandOptions.named(options))
        share = loading.options.theta * loading.x.sum(axis=0)
        usual_gap_s = steady.timetable.period_s / steady.graph.layout.uses.sum(axis=0)
        for block in np.flatnonzero(share * usual_gap_s > track.dwell_s + SAME_S)[:1].tolist():
            raise InputError(
                f"The passengers at {track.place(block)} need more than its usual dwell of "
                f"{track.dwell_s[block]:g} s. Lower theta."
            )
        start, next_s = in_timetable(steady)
        # Let time 0 be long before the first departures, so that the start holds no one up.
        first_s = next_s.min(axis=0, keepdims=True) + steady.graph.weights_s.max()
        vars(self).update(line=track, share=share, usual_gap_s=usual_gap_s, _loading=loading)
        vars(self).update(_start=start, _first_s=first_s)

    def run(
        self, departures: int, merge: Merge = "alternate", disturbances: Iterable[Disturbance] = ()
    ) -> Run:
        """Each block's first departure is on time. A long dwell comes on top of the passengers'."""
        ready, upsets = Simulation(self.line, self._start, merge), list(disturbances)
        added_s = np.zeros((2, ready.rows(departures), self.line.blocks))
        for _ in range(added_s.size):
            run = ready.record(departures, upsets, added=added_s, earliest_s=self._first_s)
            usual_s = run.reach_s[1:] + self.line.dwell_s - run.departures_s[:-1]
            # Those who come during the added time board too, and that adds more.
            asked_s = self.share / (1 - self.share) * (usual_s - self.usual_gap_s)
            asked_s[np.isnan(asked_s)] = 0
            if np.abs(asked_s - added_s[1, 1:]).max() <= SAME_S:
                return run
            added_s[1, 1:] = asked_s
        raise ConvergenceError("The dwells did not settle. Simulate fewer departures.")

    def waiting_s(self, run: Run, start_s: float, end_s: float) -> float:
        """The mean wait of those who come in this time, until a train that goes their way leaves.

        A trip with a change waits twice, and is taken to reach both platforms at an even rate.
        """
        routes, total_s = self._loading.routes, 0.0
        per_s = self._loading.legs_per_s.sum(axis=0)
        kinds = np.column_stack([routes.start[per_s > 0], routes.usable[:, per_s > 0].T])
        queues, queue = np.unique(kinds, axis=0, return_inverse=True)
        flows = np.bincount(queue.ravel(), per_s[per_s > 0])
        for (block, *suits), flow in zip(queues, flows, strict=True):
            turns = np.flatnonzero(np.resize(suits, len(self.line.sequence)))
            leave_s = run.departures_s[np.isin(run.turn[:, block], turns), block]
            leave_s = leave_s[np.isfinite(leave_s)]
            if not (len(leave_s) and leave_s[0] <= start_s < end_s <= leave_s[-1]):
                raise InputError(f"The run does not cover {start_s:g} to {end_s:g} s.")
            came_s = np.clip(leave_s, start_s, end_s)
            total_s += flow * np.diff(came_s) @ (leave_s[1:] - (came_s[1:] + came_s[:-1]) / 2)
        return float(total_s / (self._loading.trips_per_s.sum() * (end_s - start_s)))
