"""A morning on a loop line, simulated with its passengers, beside chapter 5's steady states."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
import pandas as pd

from maxmetro import crowding, passengers
from maxmetro.arrays import Floats
from maxmetro.checks import check_range
from maxmetro.errors import InputError
from maxmetro.fluid import Profile
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.disturbance import Disturbance
from maxmetro.model.line import Line, check_line
from maxmetro.model.terms import SECONDS_PER_HOUR as HOUR_S
from maxmetro.studies.crowded_demand import hourly_entries

FIRST_TRAIN_H, FROM_H, TO_H, LAST_TRAIN_H = 4, 6, 14, 15
_STEP_S, _LEVELS = 300, 13


def profile(peak: float, power: float = 1.0) -> Profile:
    """The demand level by the hour of the day. A higher `power` makes the peak sharper.

    It joins line 13's hourly entries from 6:00 to 11:00 by straight lines between mid-hours.
    We assume that it starts from 0 at 5:30, and stays level from 10:30.
    """
    entries = hourly_entries().sum()
    levels = peak * (entries / entries.max()) ** power
    return Profile([0, 5.5, *(entries.index + 0.5)], [0, 0, *levels])


@dataclass(frozen=True, eq=False)
class Morning:
    """`steady_s` gives the planned headway at a demand level: chapter 5's, with any margin."""

    run: crowding.Run
    level: Profile
    steady_s: Callable[[Floats], Floats]

    def frame(self, step_h: float = 1.0) -> pd.DataFrame:
        """By the hour at which each step starts. A wait counts when its passenger leaves.

        The frequency is the mean over the platforms. The steady state has the step's mean level.
        """
        edges_h = np.arange(FROM_H, TO_H + step_h / 2, step_h)
        leave_h, boarding, waited_s = self._at_platforms
        left = np.mean([np.interp(edges_h, at, np.arange(len(at))) for at in leave_h.T], axis=0)
        boarded, total_s = (
            np.histogram(leave_h, edges_h, weights=each)[0] for each in (boarding, waited_s)
        )
        steady_s = self.steady_s(np.diff(self.level.total(edges_h)) / step_h)
        columns = {
            "frequency_per_h": np.diff(left) / step_h,
            "steady_per_h": HOUR_S / steady_s,
            "wait_s": total_s / np.where(boarded > 0, boarded, np.nan),
            "steady_wait_s": steady_s / 2,
        }
        return pd.DataFrame(columns, pd.Index(edges_h[:-1], name="hour"))

    def slow_until_h(self, tolerance: float = 0.1) -> float:
        """The end of the last quarter of an hour in which the wait or the headway is too long.

        It is NaN if there is none, and inf if the line is still slow when the record ends.
        """
        rows, most = self.frame(0.25), 1 + tolerance
        is_good = rows["wait_s"] <= most * rows["steady_wait_s"]
        is_good &= most * rows["frequency_per_h"] >= rows["steady_per_h"]
        until_h = float(rows.index[~is_good].max() + 0.25)
        return inf if until_h == TO_H else until_h

    @cached_property
    def _at_platforms(self) -> tuple[Floats, Floats, Floats]:
        run, stops = self.run, self.run.timetable.track.is_platform
        return run.leave_s[:, stops] / HOUR_S, run.boarding[:, stops], run.waited_s[:, stops]


def morning(
    line: Line,
    demand: Demand,
    trains: int,
    level: Profile,
    margin: float | None = None,
    *,
    capacity: float = 1000,
    disturbances: Iterable[Disturbance] = (),
) -> Morning:
    """Run an all-stop loop from an even start, with `level` times the demand.

    With a `margin`, a timetable holds trains at the end of each lap, and nowhere else. Its headway
    is that share longer than the steady state's at the time. With None, trains go when they can.
    """
    check_line(line)
    if line.is_skippable.any():
        raise InputError("A morning is for trains that stop everywhere. Use line.all_stop().")
    if margin is not None:
        check_range("margin", margin, 0, 1)
    levels = np.linspace(0, level.rates_per_h.max(), _LEVELS)
    headways_s = np.array([passengers.headway_s(line, demand, trains, theta=x) for x in levels])
    if headways_s[-1] == inf:
        raise InputError(f"{trains} trains have no steady state at level {levels[-1]:g}.")

    def steady_s(at: Floats) -> Floats:
        return np.asarray((1 + (margin or 0)) * np.interp(at, levels, headways_s))

    due_s = [FIRST_TRAIN_H * HOUR_S]
    while due_s[-1] < LAST_TRAIN_H * HOUR_S:
        now = np.interp(due_s[-1] / HOUR_S, level.times_h, level.rates_per_h)
        due_s.append(due_s[-1] + float(steady_s(np.asarray(now))))
    starts_s = due_s if margin is not None else np.minimum(due_s, due_s[trains - 1])
    edges_h = np.arange(0, LAST_TRAIN_H * HOUR_S + 1, _STEP_S) / HOUR_S
    counts = np.diff(level.total(edges_h))[:, None, None] * demand.passengers_per_h
    rates = DemandOptions()
    run = crowding.simulate(
        crowding.Timetable(line, [crowding.Mission(range(line.blocks))], starts_s, trains),
        crowding.Arrivals(demand.stations, counts, 0, _STEP_S),
        train=crowding.Train(capacity),
        dwell=crowding.Dwell(1 / rates.alighting_rate, 1 / rates.boarding_rate, rates.crowding),
        disturbances=disturbances,
    )
    return Morning(run, level, steady_s)
