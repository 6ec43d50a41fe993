"""How good a pattern is for passengers, and whether it keeps to the planner's limits."""

from collections.abc import Callable
from dataclasses import dataclass
from heapq import heapify, heappop, heappush
from itertools import chain
from math import inf
from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.checks import LARGEST, check_range
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.terms import CAPACITY
from maxmetro.optimiser.patterns import Pattern, Patterns
from maxmetro.passengers.dwell import Loadings
from maxmetro.passengers.journeys import TimedTrips
from maxmetro.passengers.queues import Queues
from maxmetro.passengers.routes import UNNOTICED_S, StrandedError
from maxmetro.traffic.split import Split
from maxmetro.traffic.timetable import Eigenvector, Timetable

ALLOWED, OVER_A_CAP, UNSTEADY, STRANDING = range(4)
# Scores are rounded, so that ties fall the same way on every machine.
_DECIMALS = 7
_SAME_S = 1e-6


@dataclass(frozen=True)
class Goal:
    """What to minimise, and within which caps."""

    max_changing: float | None
    max_loss_s: float | None
    waiting_weight: float

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None or name == "waiting_weight":
                check_range(name, value, 0, 1 if name == "max_changing" else LARGEST)


class Score(NamedTuple):
    """Lower is better, field by field. `excess` leads a search back to what is allowed."""

    fault: int
    excess: float = 0.0
    cost_s: float = inf
    skipped: int = 0
    share_losing: float = 1.0


class Judge:
    """Scores patterns with the arithmetic of `indicators`, and remembers them in `scores`.

    So that no pattern wins by a tie, each is scored with the queue of spare trains at its worst
    place, and all-stop with the queue at its best. That takes longer, so a pattern is first
    scored in its own timetable alone. This hopeful score is made sure only if it could win.
    """

    def __init__(
        self, patterns: Patterns, demand: Demand, trains: int, goal: Goal, options: DemandOptions
    ) -> None:
        self.patterns, self.demand, self.trains = patterns, demand, trains
        self.goal, self.options = goal, options
        self.scores: dict[Pattern, Score] = {}
        self.on_score: Callable[[], object] = lambda: None
        self._sure: set[Pattern] = set()
        loadings, split = self._solved(patterns.all_stop)
        all_stop = loadings(split.lags)
        self._made = all_stop.trips_per_s > 0
        self._shares = all_stop.trips_per_s[self._made] / all_stop.trips_per_s.sum()
        ends_s = self._range_s(loadings, split, sure=True)
        self._all_stop_s = None if ends_s is None else ends_s[0]

    def __call__(self, pattern: Pattern) -> Score:
        """The score that holds wherever the queue stands."""
        if pattern not in self._sure:
            self._keep(pattern, sure=True)
            self._sure.add(pattern)
        return self.scores[pattern]

    def glance(self, pattern: Pattern) -> Score:
        """A quick score, which the sure one never beats."""
        if pattern not in self.scores:
            self._keep(pattern, sure=False)
        return self.scores[pattern]

    def beats(self, pattern: Pattern, score: Score) -> bool:
        return self.glance(pattern) < score and self(pattern) < score

    def best(self) -> Pattern:
        """The best so far. Of equals, the one that skips least, and then the first by label."""
        ranked = sorted((score, pattern) for pattern, score in self.scores.items())
        best = self(ranked[0][1]), ranked[0][1]
        for hope, pattern in ranked:
            if hope <= best[0]:
                best = min(best, (self(pattern), pattern))
        return best[1]

    def front(self) -> list[Pattern]:
        """The allowed patterns so far that no other beats on both cost and losers, by losers."""
        pending = [(score.share_losing, score, pattern) for pattern, score in self.scores.items()]
        heapify(pending)
        front, least_s = [], inf
        while pending:
            _, score, pattern = heappop(pending)
            if score.fault != ALLOWED or score.cost_s >= least_s:
                continue
            if (sure := self(pattern)) == score:
                front.append(pattern)
                least_s = score.cost_s
            else:
                heappush(pending, (sure.share_losing, sure, pattern))
        return front

    def _keep(self, pattern: Pattern, *, sure: bool) -> None:
        if pattern not in self.scores:
            self.on_score()
        self.scores[pattern] = self._score(pattern, sure)

    def _solved(self, pattern: Pattern) -> tuple[Loadings, Split]:
        loadings = Loadings(self.patterns.line(pattern), self.demand, self.options)
        return loadings, loadings.splits.robust(self.trains)

    def _range_s(
        self, loadings: Loadings, split: Split, sure: bool
    ) -> tuple[Floats, Floats] | None:
        """The least and greatest times: the cost, and then each trip that someone makes."""
        if split.headway_s == inf:
            return None

        def times_s(times: Timetable) -> Floats:
            trips = TimedTrips(loadings(split.lags).routes, times)
            waiting_s, riding_s = trips.waiting_s[self._made], trips.in_vehicle_s[self._made]
            cost_s = self._shares @ (self.goal.waiting_weight * waiting_s + riding_s)
            return np.append(cost_s, waiting_s + riding_s)

        own = Eigenvector.of(loadings.splits.graph(split))
        if not sure or split.phase != CAPACITY:
            return (own_s := times_s(own.timetable)), own_s
        queues = Queues(own, split.cycle)
        return queues.span(map(times_s, chain([own.timetable], queues.elsewhere())))

    def _score(self, pattern: Pattern, sure: bool) -> Score:
        if pattern == self.patterns.all_stop and self._all_stop_s is not None:
            return Score(ALLOWED, 0.0, round(float(self._all_stop_s[0]), _DECIMALS), 0, 0.0)
        try:
            loadings, split = self._solved(pattern)
        except StrandedError:
            return Score(STRANDING)
        loading = loadings(split.lags)
        if split.phase != CAPACITY:  # no train is spare, so even a glance is sure
            self._sure.add(pattern)
        if (ends_s := self._range_s(loadings, split, sure)) is None:
            return Score(UNSTEADY, -round(loading.largest_theta(split.lags), _DECIMALS))
        worst_s, goal, excess = ends_s[1], self.goal, 0.0
        loss_s = worst_s[1:] - (inf if self._all_stop_s is None else self._all_stop_s[1:])
        if goal.max_changing is not None:
            changing = self._shares @ (loading.routes.via[self._made] >= 0)
            excess += 100 * max(changing - goal.max_changing - 1e-12, 0)  # a point weighs a second
        if goal.max_loss_s is not None:
            excess += np.maximum(loss_s - goal.max_loss_s - _SAME_S, 0).max()
        return Score(
            OVER_A_CAP if excess else ALLOWED,
            round(float(excess), _DECIMALS),
            round(float(worst_s[0]), _DECIMALS),
            sum(map(bool, pattern.labels)),
            round(float(self._shares @ (loss_s > UNNOTICED_S)), _DECIMALS),
        )
