"""Train by train: boarding (2), Newell's rule (3), and the control of Seo et al. 2023, appendix D.

There is no time step. A train can only stop at a station or a whole number of gaps behind one, so
its times at those places follow exactly from the times of the train ahead.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from math import floor, inf

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints, read_only
from maxmetro.errors import InputError
from maxmetro.fluid.corridor import Corridor
from maxmetro.fluid.profile import Profile
from maxmetro.model.checks import check_number

_SAME_PLACE_KM = 1e-9
_SAME_COUNT = 1e-9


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
        return float(self.travel_h[self.leave_h[:, -1] <= self.hours].sum())

    def __repr__(self) -> str:
        return f"<Trajectories over {self.hours:g} h: {len(self.due_h)} trains>"


def simulate(
    corridor: Corridor,
    trains: Profile,
    passengers: Profile,
    hours: float,
    *,
    control: bool = True,
    top_speed_km_h: float | None = None,
    late_h: Mapping[int, float] | None = None,
) -> Trajectories:
    """Run an empty line, which a train enters whenever the count of `trains` passes a whole number.

    With `control`, a train whose headway is short is held for the boarding time that it saved. One
    whose headway is long wins that time back from its buffer, and then by running at up to
    `top_speed_km_h`, if given. The first train is taken to have the planned headway.

    `late_h` delays the entry of some trains, which it counts from 0.
    """
    check_number("hours", hours)
    top_km_h = corridor.speed_km_h if top_speed_km_h is None else top_speed_km_h
    check_number("top_speed_km_h", top_km_h)
    if top_km_h < corridor.speed_km_h:
        usual = f"the usual speed of {corridor.speed_km_h:g}"
        raise InputError(f"top_speed_km_h is {top_km_h:g}, which is below {usual}.")
    loads = corridor.load(passengers.rates_per_h)
    due_h = trains.time_h(np.arange(1, floor(trains.total(hours) + _SAME_COUNT) + 1))
    if not due_h.size:
        raise InputError(f"No train is due within {hours:g} h. Simulate for longer.")
    position_km, is_station, gap_ahead = _places(corridor)
    places = list(zip(np.diff(position_km, prepend=0).tolist(), is_station, gap_ahead, strict=True))
    link_h, fastest_h = corridor.spacing_km / corridor.speed_km_h, corridor.spacing_km / top_km_h

    # Row 0 is no train, and the last column is off the line. Neither holds anything up.
    arrive_h, ready_h, leave_h = np.full((3, len(due_h) + 1, len(places) + 1), -inf)
    for train, now_h in enumerate(_entries_h(due_h, late_h or {}), start=1):
        pace_h_per_km = 0.0
        for place, (step_km, stops, ahead) in enumerate(places):
            allowed_h = arrive_h[train - 1, ahead] + corridor.lag_h
            arrive_h[train, place] = now_h = max(now_h + step_km * pace_h_per_km, allowed_h)
            if stops:
                load = np.interp(now_h, passengers.times_h, loads)
                planned_h = 1 / np.interp(now_h, trains.times_h, trains.rates_per_h)
                headway_h = now_h - arrive_h[train - 1, place] if train > 1 else planned_h
                excess_h = load * (headway_h - planned_h) if control else 0.0  # (D.4)
                now_h += load * headway_h + max(0.0, corridor.buffer_h - excess_h)  # (2), (D.1)
                run_h = max(fastest_h, link_h - max(0.0, excess_h - corridor.buffer_h))  # (D.3)
                pace_h_per_km = run_h / corridor.spacing_km
            ready_h[train, place] = now_h
            leave_h[train, place] = now_h = max(now_h, leave_h[train - 1, ahead] + corridor.lag_h)
    times_h = (read_only(times[1:, :-1]) for times in (arrive_h, ready_h, leave_h))
    return Trajectories(
        hours, read_only(position_km), read_only(is_station), read_only(due_h), *times_h
    )


def _entries_h(due_h: Floats, late_h: Mapping[int, float]) -> list[float]:
    entries_h: list[float] = due_h.tolist()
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
