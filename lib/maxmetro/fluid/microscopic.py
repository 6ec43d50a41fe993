"""Train by train: boarding (2), Newell's rule (3), and the control of Seo et al. 2023, appendix D.

No time step is needed. A train can only stop at a station or a whole number of gaps behind one, so
its times at those places follow exactly from the times of the train ahead.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import floor, inf
from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints, compiled, read_only
from maxmetro.checks import check_number, check_range
from maxmetro.errors import InputError
from maxmetro.fluid.corridor import Corridor
from maxmetro.fluid.profile import Profile

_SAME_PLACE_KM = 1e-9
_SAME_COUNT = 1e-9
# Round inputs put many times exactly on a tick, or halfway between two. Their last digit must not
# choose the tick, since at high demand one tick changes the rest of the run.
_SAME_TIME_H = 1e-10
_TICK_RANGE_H = 1e-7, 1.0


@dataclass(frozen=True, eq=False, repr=False)
class Trajectories:
    """A row for each train due within `hours`, and a column for each place in `position_km`.

    `due_h` is when a train should enter. `ready_h` is when its dwell, if any, is over; it leaves
    later if the train ahead is too near. Every train is followed to the end of the line.
    """

    hours: float
    position_km: Floats
    is_station: Bools
    due_h: Floats
    arrive_h: Floats
    ready_h: Floats
    leave_h: Floats

    @property
    def travel_h(self) -> Floats:
        """Each train's time to the end of the line, with any wait to enter it."""
        return self.leave_h[:, -1] - self.due_h

    @property
    def total_travel_h(self) -> float:
        """The sum of `travel_h` over the trains that are out within `hours`."""
        return float(self.travel_h[self.leave_h[:, -1] <= self.hours + _SAME_TIME_H].sum())

    def __repr__(self) -> str:
        return f"<Trajectories over {self.hours:g} h: {len(self.due_h)} trains>"


class _Rules(NamedTuple):
    """What every train obeys, in a form that compiled code reads. A `tick_h` of 0 is no clock."""

    spacing_km: float
    link_h: float
    fastest_link_h: float
    lag_h: float
    buffer_h: float
    tick_h: float
    control: bool
    board_during_dwell: bool


def simulate(
    corridor: Corridor,
    trains: Profile,
    passengers: Profile,
    hours: float,
    *,
    control: bool = True,
    top_speed_km_h: float | None = None,
    late_h: Mapping[int, float] | None = None,
    board_during_dwell: bool = False,
    tick_h: float | None = None,
) -> Trajectories:
    """Run an empty line, which a train enters whenever the count of `trains` passes a whole number.

    With `control`, a train whose headway is short is held for the boarding time that it saved. One
    whose headway is long wins that time back from its buffer, and then by running at up to
    `top_speed_km_h`, if given. The first train is taken to have the planned headway.

    `late_h` delays the entry of some trains, which it counts from 0.

    With `board_during_dwell`, passengers who come while others board get on too, and those who come
    after boarding has ended wait for the next train. Even trains dwell as in (2), but uneven ones
    bunch, and the control no longer cancels that. `tick_h` disturbs the trains with a clock: each
    enters on the next tick, and ends each dwell on the nearest. The paper states neither rule.
    """
    check_number("hours", hours)
    top_km_h = corridor.speed_km_h if top_speed_km_h is None else top_speed_km_h
    check_number("top_speed_km_h", top_km_h)
    if top_km_h < corridor.speed_km_h:
        usual = f"the usual speed of {corridor.speed_km_h:g}"
        raise InputError(f"top_speed_km_h is {top_km_h:g}, which is below {usual}.")
    if tick_h is not None:
        check_range("tick_h", tick_h, *_TICK_RANGE_H)
    loads = corridor.load(passengers.rates_per_h)
    due_h = trains.time_h(np.arange(1, floor(trains.total(hours) + _SAME_COUNT) + 1))
    if not due_h.size:
        raise InputError(f"No train is due within {hours:g} h. Simulate for longer.")
    entries_h = _entries_h(due_h, late_h or {})
    if tick_h is not None:
        entries_h = tick_h * np.ceil((entries_h - _SAME_TIME_H) / tick_h)
    rules = _Rules(
        spacing_km=float(corridor.spacing_km),
        link_h=float(corridor.spacing_km / corridor.speed_km_h),
        fastest_link_h=float(corridor.spacing_km / top_km_h),
        lag_h=float(corridor.lag_h),
        buffer_h=float(corridor.buffer_h),
        tick_h=float(tick_h or 0),
        control=bool(control),
        board_during_dwell=bool(board_during_dwell),
    )
    position_km, is_station, gap_ahead = _places(corridor)
    places = np.diff(position_km, prepend=0), is_station, gap_ahead
    supply, demand = (
        np.array([trains.times_h, trains.rates_per_h]),
        np.array([passengers.times_h, loads]),
    )

    # Row 0 is no train, and the last column is off the line. Neither holds anything up.
    times_h = np.full((3, len(due_h) + 1, len(position_km) + 1), -inf)
    _follow(times_h, entries_h, places, supply, demand, rules)
    on_line_h = read_only(times_h)[:, 1:, :-1]
    return Trajectories(
        hours, read_only(position_km), read_only(is_station), read_only(due_h), *on_line_h
    )


@compiled
def _follow(
    times_h: Floats,
    entries_h: Floats,
    places: tuple[Floats, Bools, Ints],
    supply: Floats,
    demand: Floats,
    rules: _Rules,
) -> None:
    """Fill in when each train arrives at each place, is ready to go on, and leaves."""
    arrive_h, ready_h, leave_h = times_h[0], times_h[1], times_h[2]
    step_km, is_station, gap_ahead = places
    boarded_h = np.zeros(len(step_km))  # how long the latest train at each station took to board
    for train in range(1, len(entries_h) + 1):
        now_h, pace_h_per_km = entries_h[train - 1], 0.0
        for place in range(len(step_km)):
            ahead = gap_ahead[place]
            allowed_h = arrive_h[train - 1, ahead] + rules.lag_h
            arrive_h[train, place] = now_h = max(now_h + step_km[place] * pace_h_per_km, allowed_h)
            if is_station[place]:
                load, planned_h = _rate(demand, now_h), 1 / _rate(supply, now_h)
                headway_h = now_h - arrive_h[train - 1, place] if train > 1 else planned_h
                boarding_h = load * headway_h  # (2)
                if rules.board_during_dwell and train > 1:
                    boarding_h = load * max(0.0, headway_h - boarded_h[place]) / (1 - load)
                boarded_h[place] = boarding_h
                excess_h = load * (headway_h - planned_h) if rules.control else 0.0  # (D.4)
                now_h += boarding_h + max(0.0, rules.buffer_h - excess_h)  # (D.1)
                if rules.tick_h:
                    ticks = np.floor((now_h + _SAME_TIME_H) / rules.tick_h + 0.5)
                    now_h = max(ticks * rules.tick_h, arrive_h[train, place])
                regained_h = max(0.0, excess_h - rules.buffer_h)  # (D.3)
                run_h = max(rules.fastest_link_h, rules.link_h - regained_h)
                pace_h_per_km = run_h / rules.spacing_km
            ready_h[train, place] = now_h
            leave_h[train, place] = now_h = max(now_h, leave_h[train - 1, ahead] + rules.lag_h)


@compiled
def _rate(profile: Floats, now_h: float) -> float:
    """A profile's rate, from a row of times and one of rates. `np.interp` is slow to compile."""
    times_h, rates = profile[0], profile[1]
    for point in range(len(times_h) - 1):
        if now_h < times_h[point + 1]:
            slope = (rates[point + 1] - rates[point]) / (times_h[point + 1] - times_h[point])
            return float(rates[point] + slope * (now_h - times_h[point]))
    return float(rates[-1])


def _entries_h(due_h: Floats, late_h: Mapping[int, float]) -> Floats:
    entries_h = due_h.copy()
    for train, delay_h in late_h.items():
        if not isinstance(train, int | np.integer) or not 0 <= train < len(due_h):
            raise InputError(f"late_h names train {train!r}. They are 0 to {len(due_h) - 1}.")
        check_number(f"late_h[{train}]", delay_h, may_be_zero=True)
        entries_h[train] += delay_h
    return entries_h


def _places(corridor: Corridor) -> tuple[Floats, Bools, Ints]:
    """The places that matter, which of them are stations, and the place one gap ahead of each."""
    ends_km = corridor.spacing_km * np.arange(corridor.stations + 1.0)
    gaps = floor(corridor.length_km / corridor.gap_km) + 1
    every_km = np.sort(np.add.outer(ends_km, corridor.gap_km * np.arange(-gaps, gaps + 1)), None)
    every_km = every_km[(every_km >= 0) & (every_km <= ends_km[-1] + _SAME_PLACE_KM)]
    position_km = every_km[np.diff(every_km, prepend=-inf) > _SAME_PLACE_KM]
    is_station = np.zeros(len(position_km), dtype=np.bool_)
    is_station[np.searchsorted(position_km, ends_km[:-1] - _SAME_PLACE_KM)] = True
    gap_ahead = np.searchsorted(position_km, position_km + corridor.gap_km - _SAME_PLACE_KM)
    return position_km, is_station, gap_ahead
