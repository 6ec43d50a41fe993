"""The best stopping pattern, and the best for each share of passengers who lose by it."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import inf

import numpy as np

from maxmetro.checks import check_count
from maxmetro.errors import InputError
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.fleet import fleet_on
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.optimiser.breeding import breed
from maxmetro.optimiser.judge import ALLOWED, Goal, Judge
from maxmetro.optimiser.patterns import Pattern, Patterns
from maxmetro.optimiser.search import search, widen_front
from maxmetro.passengers import NoSteadyStateError
from maxmetro.passengers.indicators import Indicators, indicators
from maxmetro.passengers.kappa import kappa_rule, quietest_first
from maxmetro.passengers.queues import WIDE_S
from maxmetro.progress import steps

BUDGET = 6_000
# Enough for two services and ten stations, in some seconds.
QUICK_PATTERNS = 15_000
MOST_PATTERNS = 2_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Optimum:
    """A chosen pattern. `indicators` has all else that it gives passengers.

    `cost_s` is what was minimised: the mean ride, plus `waiting_weight` times the mean wait.
    If it depends on where spare trains queue, it is the greatest, or for all-stop the least.
    `swapped` says whether the labels swap on the way back. `evaluated` of all the `patterns` were
    tried.
    """

    indicators: Indicators
    cost_s: float
    swapped: bool
    evaluated: int
    patterns: int

    @property
    def line(self) -> Line:
        return self.indicators.line

    @property
    def mean_travel_s(self) -> float:
        return self.indicators.mean_travel_s

    @property
    def all_stop_travel_s(self) -> float:
        """It is inf if all-stop has no steady state."""
        all_stop = self.indicators.all_stop
        return all_stop.mean_travel_s if all_stop else inf

    @property
    def exhaustive(self) -> bool:
        """Whether every pattern was tried, so that none is better."""
        return self.evaluated == self.patterns

    @property
    def skipped(self) -> tuple[str, ...]:
        """The stations that some service skips. With none, the answer is "don't skip"."""
        names = {self.line.station[block] for block in np.flatnonzero(self.line.is_skippable)}
        return tuple(name for name in self.line.stations if name in names)

    def __repr__(self) -> str:
        count = len(self.skipped)
        what = f"skip {count} station{'s' * (count > 1)}" if count else "don't skip"
        how = "exhaustive" if self.exhaustive else "searched"
        least_s, most_s = self.indicators.travel_range_s
        wide = most_s - least_s >= WIDE_S
        trip = f"{least_s:.1f} to {most_s:.1f}" if wide else f"{self.mean_travel_s:.1f}"
        return (
            f"<Optimum of {self.line.name}: {what}{', swapped on the way back' * self.swapped}; "
            f"mean trip {trip} s; "
            f"{how}, {self.evaluated:,} of {self.patterns:,} patterns>"
        )


def optimise(
    line: Line | Junction,
    demand: Demand,
    trains: int,
    *,
    must_serve: Iterable[str] = (),
    max_changing: float | None = None,
    max_loss_s: float | None = None,
    waiting_weight: float = 1.0,
    seed: int = 0,
    progress: bool = False,
    exhaustive: bool | None = None,
    budget: int = BUDGET,
    **demand_options: float,
) -> Optimum:
    """Choose the services that stop at each station, to minimise the mean trip of `indicators`.

    The line's own pattern is ignored, and its sequence is kept. All trains stop at the termini and
    at `must_serve`. At most a share `max_changing` of passengers may have to change, and no trip
    that anyone makes may take `max_loss_s` longer, on average, than under all-stop. A second of
    waiting counts as `waiting_weight` seconds of riding, except in that cap. With branches, each
    pattern runs with its own best split.

    No pattern wins by where it puts a tied queue of spare trains. Its cost and its losers are
    taken with the queue at its worst, and all-stop's times with the queue at its best. So at
    capacity it raises the lower end of `gain_range_s`, and the caps hold wherever the queue stands.

    Up to 15,000 patterns are all tried. Past that a seeded search tries at most `budget`, and
    does no worse than all-stop, or than the κ rule with two services. `exhaustive` forces either
    way. `progress` draws a bar on standard error, and warns of a long wait. If no pattern that was
    tried has a steady state within the caps, it raises all-stop's `NoSteadyStateError`.
    """
    goal = Goal(max_changing, max_loss_s, waiting_weight)
    judge = _judge(line, demand, trains, must_serve, goal, demand_options)
    _explore(judge, seed, progress, exhaustive, budget, widen=False)
    return _optimum(judge, judge.best())


def trade_off(
    line: Line | Junction,
    demand: Demand,
    trains: int,
    *,
    must_serve: Iterable[str] = (),
    max_changing: float | None = None,
    max_loss_s: float | None = None,
    waiting_weight: float = 1.0,
    seed: int = 0,
    progress: bool = False,
    exhaustive: bool | None = None,
    budget: int = 2 * BUDGET,
    **demand_options: float,
) -> tuple[Optimum, ...]:
    """The patterns that no other beats on both the mean trip and the share who lose.

    They run from one under which nobody loses to the best. The options are those of `optimise`.
    A search spends up to half of its budget as `optimise` does, and the rest along the curve.
    """
    goal = Goal(max_changing, max_loss_s, waiting_weight)
    judge = _judge(line, demand, trains, must_serve, goal, demand_options)
    _explore(judge, seed, progress, exhaustive, budget, widen=True)
    return tuple(_optimum(judge, pattern) for pattern in judge.front())


def _judge(
    line: Line | Junction,
    demand: Demand,
    trains: int,
    must_serve: Iterable[str],
    goal: Goal,
    options: dict[str, float],
) -> Judge:
    return Judge(
        Patterns(fleet_on(line, trains), must_serve),
        demand,
        trains,
        goal,
        DemandOptions.named(options),
    )


def _explore(
    judge: Judge, seed: int, progress: bool, exhaustive: bool | None, budget: int, *, widen: bool
) -> None:
    patterns = judge.patterns
    check_count("seed", seed, 0)
    check_count("budget", budget, 10)
    if exhaustive not in (None, True, False):
        raise InputError(f"exhaustive must be True, False or None, not {exhaustive!r}.")
    if exhaustive is None:
        exhaustive = patterns.count <= QUICK_PATTERNS
    if exhaustive and patterns.count > MOST_PATTERNS:
        raise InputError(
            f"There are {patterns.count:,} patterns, and at most {MOST_PATTERNS:,} can all be "
            "tried. Let it search, or name more stations that must be served."
        )
    line, total = patterns.line(patterns.all_stop), patterns.count
    total = total if exhaustive else min(total, budget)
    less = "Ask for fewer with `maxmetro optimise --budget N`, or `budget=` in Python."
    with steps(total, "pattern", shown=progress, less=less, delay_s=0) as judge.on_score:
        if exhaustive:
            for pattern in patterns:
                judge.glance(pattern)
        else:
            quiet, rng = kappa_rule(line, judge.demand), np.random.default_rng(seed)
            starts = [patterns.in_turn(quiet, swapped) for swapped in patterns.swaps[::-1]]
            starts.append(patterns.all_stop)
            free = [name for name in quietest_first(line, judge.demand) if name in patterns.free]
            for_the_best = budget // 2 if widen else budget
            if len(patterns.services) == 2:
                search(judge, starts, for_the_best, rng)
            else:
                breed(judge, starts, free, for_the_best, seed)
            if widen:
                widen_front(judge, free, budget, rng)
    if judge(judge.best()).fault != ALLOWED:
        # All-stop keeps to every cap, so it can only have failed for want of a steady state.
        try:
            indicators(line, judge.demand, judge.trains, **vars(judge.options))
        except NoSteadyStateError as error:
            error.args = (f"No allowed pattern copes, of {len(judge.scores):,} tried. {error}",)
            raise


def _optimum(judge: Judge, pattern: Pattern) -> Optimum:
    line = judge.patterns.line(pattern)
    result = indicators(line, judge.demand, judge.trains, **vars(judge.options))
    cost_s = judge(pattern).cost_s
    return Optimum(result, cost_s, pattern.swapped, len(judge.scores), judge.patterns.count)
