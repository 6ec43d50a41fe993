"""How good a pattern is for passengers, and whether it keeps to the planner's limits."""

from collections.abc import Callable
from dataclasses import dataclass
from math import inf, isfinite
from numbers import Real
from typing import NamedTuple

import numpy as np

from maxmetro.algebra.parametric import forced_headway_s
from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.loop.timetable import timetable
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.optimiser.patterns import Pattern, Patterns
from maxmetro.passengers.dwell import Loading
from maxmetro.passengers.indicators import SAME_S
from maxmetro.passengers.journeys import TimedTrips
from maxmetro.passengers.routes import StrandedError

ALLOWED, OVER_A_CAP, UNSTEADY, STRANDING = range(4)
# Scores are rounded, so that ties fall the same way on every machine.
_DECIMALS = 7


@dataclass(frozen=True)
class Goal:
    """What to minimise, and within which caps."""

    max_changing: float | None
    max_loss_s: float | None
    waiting_weight: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is None and name != "waiting_weight":
                continue
            is_share = name == "max_changing"
            is_number = isinstance(value, Real) and not isinstance(value, bool) and isfinite(value)
            if not (is_number and 0 <= value <= (1 if is_share else inf)):
                rule = "a share from 0 to 1" if is_share else "a finite number, 0 or more"
                raise InputError(f"{name} must be {rule}, not {value!r}.")


class Score(NamedTuple):
    """Lower is better, field by field. `excess` leads a search back to what is allowed."""

    fault: int
    excess: float = 0.0
    cost_s: float = inf
    skipped: int = 0
    share_losing: float = 1.0


class Judge:
    """Scores patterns with the arithmetic of `indicators`, and remembers them in `scores`."""

    def __init__(
        self, patterns: Patterns, demand: Demand, trains: int, goal: Goal, options: DemandOptions
    ) -> None:
        self.patterns, self.demand, self.trains = patterns, demand, trains
        self.goal, self.options = goal, options
        self.scores: dict[Pattern, Score] = {}
        self.on_score: Callable[[], object] = lambda: None
        all_stop = Loading(patterns.line(patterns.all_stop), demand, trains, options)
        self._made = all_stop.trips_per_s > 0
        self._shares = all_stop.trips_per_s[self._made] / all_stop.trips_per_s.sum()
        times_s = self._times_s(all_stop)
        self._all_stop_s = inf if times_s is None else times_s[0] + times_s[1]

    def __call__(self, pattern: Pattern) -> Score:
        if pattern not in self.scores:
            self.scores[pattern] = self._score(pattern)
            self.on_score()
        return self.scores[pattern]

    def best(self) -> Pattern:
        """The best so far. Of equals, the one that skips least, and then the first by label."""
        return min(self.scores, key=lambda pattern: (self.scores[pattern], pattern))

    def front(self) -> list[Pattern]:
        """The allowed patterns so far that no other beats on both cost and losers, by losers."""
        ranked = sorted(
            (score.share_losing, score, pattern)
            for pattern, score in self.scores.items()
            if score.fault == ALLOWED
        )
        front, least_s = [], inf
        for _, score, pattern in ranked:
            if score.cost_s < least_s:
                front.append(pattern)
                least_s = score.cost_s
        return front

    def _times_s(self, loading: Loading) -> tuple[Floats, Floats] | None:
        """The wait and the ride of each trip that someone makes, if there is a steady state."""
        headway_s = forced_headway_s(loading.graph.critical_cycle(self.trains), self.trains)
        if headway_s == inf:
            return None
        times = timetable(loading.line, self.trains, loading.dwell_s(headway_s))
        trips = TimedTrips(loading.routes, times)
        return trips.waiting_s[self._made], trips.in_vehicle_s[self._made]

    def _score(self, pattern: Pattern) -> Score:
        try:
            loading = Loading(self.patterns.line(pattern), self.demand, self.trains, self.options)
        except StrandedError:
            return Score(STRANDING)
        if (times_s := self._times_s(loading)) is None:
            return Score(UNSTEADY, -round(loading.largest_theta(self.trains), _DECIMALS))
        (waiting_s, riding_s), goal, excess = times_s, self.goal, 0.0
        loss_s = waiting_s + riding_s - self._all_stop_s
        if goal.max_changing is not None:
            changing = self._shares @ (loading.routes.via[self._made] >= 0)
            excess += 100 * max(changing - goal.max_changing - 1e-12, 0)  # a point weighs a second
        if goal.max_loss_s is not None:
            excess += np.maximum(loss_s - goal.max_loss_s - SAME_S, 0).max()
        return Score(
            OVER_A_CAP if excess else ALLOWED,
            round(float(excess), _DECIMALS),
            round(float(self._shares @ (goal.waiting_weight * waiting_s + riding_s)), _DECIMALS),
            sum(map(bool, pattern.labels)),
            round(float(self._shares @ (loss_s > SAME_S)), _DECIMALS),
        )
