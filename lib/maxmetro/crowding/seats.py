"""Who sits and who stands, by trip (Poulhès 2020, section 3.3.3, after Leurent 2012).

Whoever has a seat keeps it. Seats that come free go first to those standing on board, and then to
those who board. Within each of the two groups, all have the same chance.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from maxmetro.arrays import Floats, Ints, compiled, read_only
from maxmetro.checks import check_range
from maxmetro.crowding import kernel
from maxmetro.crowding.passages import lay_out
from maxmetro.crowding.timetable import Timetable
from maxmetro.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class TripTimes:
    """Means for one passenger, as arrays [origin, destination] in the order of `stations`.

    They are NaN where nobody travelled.
    """

    stations: tuple[str, ...]
    passengers: Floats
    waiting_s: Floats
    seated_s: Floats
    standing_s: Floats

    @property
    def in_vehicle_s(self) -> Floats:
        """The ride, seated or not."""
        return self.seated_s + self.standing_s

    @property
    def mean_waiting_s(self) -> float:
        """The wait on the platform, averaged over all passengers."""
        return self.mean(self.waiting_s)

    @property
    def mean_in_vehicle_s(self) -> float:
        """The ride, averaged over all passengers."""
        return self.mean(self.in_vehicle_s)

    def generalised_s(self, standing_weight: float, waiting_weight: float) -> Floats:
        """The trip as it is felt, in seconds on a seat. The paper prints no weights.

        A `waiting_weight` of 0 leaves the paper's generalised time in the train.
        """
        check_range("standing_weight", standing_weight)
        check_range("waiting_weight", waiting_weight)
        return self.seated_s + standing_weight * self.standing_s + waiting_weight * self.waiting_s

    def mean(self, by_trip: Floats) -> float:
        """The mean of an array [origin, destination] over the passengers."""
        if np.shape(by_trip) != self.passengers.shape:
            raise InputError(f"The mean needs an array of shape {self.passengers.shape}.")
        made = self.passengers > 0
        if not made.any():
            raise InputError("Nobody boarded, so there is no mean. Check the window's times.")
        return float(np.average(np.asarray(by_trip)[made], weights=self.passengers[made]))

    def to_frame(self) -> pd.DataFrame:
        """A row for each trip that somebody made."""
        import pandas as pd

        trips = pd.MultiIndex.from_product([self.stations] * 2, names=["origin", "destination"])
        names = "passengers", "waiting_s", "seated_s", "standing_s"
        frame = pd.DataFrame({name: getattr(self, name).ravel() for name in names}, trips)
        return frame[frame["passengers"] > 0]

    def __repr__(self) -> str:
        trips = np.count_nonzero(self.passengers)
        return f"<TripTimes: {self.passengers.sum():,.0f} passengers on {trips} trips>"


def trip_times(
    timetable: Timetable, seats: float, log: Floats, boardings: Floats, start_s: float, end_s: float
) -> TripTimes:
    passages = lay_out(timetable)
    passengers, *totals_s = _add_up(
        passages.first,
        passages.following,
        passages.station,
        log[kernel.REACH],
        log[kernel.LEAVE],
        boardings,
        float(seats),
        (float(start_s), float(end_s)),
    )
    divisor = np.where(passengers > 0, passengers, np.nan)
    means_s = (read_only(total_s / divisor) for total_s in totals_s)
    return TripTimes(timetable.line.stations, read_only(passengers), *means_s)


@compiled
def _add_up(
    first: Ints,
    following: Ints,
    station_of: Ints,
    reach_s: Floats,
    leave_s: Floats,
    boardings: Floats,
    seats: float,
    window_s: tuple[float, float],
) -> Floats:
    """[passengers, or their total time waiting, seated or standing; origin, destination]."""
    stations = boardings.shape[2]
    totals, stops = np.zeros((4, stations, stations)), np.empty(len(following), np.int64)
    # At each stop, the chance of finding no seat: for one standing on board, and for one boarding.
    stays_up, boards_up = np.zeros(len(following)), np.zeros(len(following))
    for passage in first:
        count, here = 0, passage
        seated, standing = np.zeros(stations), np.zeros(stations)  # by destination
        while here >= 0:
            if station_of[here] >= 0:
                stops[count], count = here, count + 1
                seated[station_of[here]] = standing[station_of[here]] = 0.0
                free, on_foot = max(seats - seated.sum(), 0.0), standing.sum()
                stays_up[here] = _without_seat(on_foot, free)
                boards_up[here] = _without_seat(boardings[here, 0].sum(), max(free - on_foot, 0.0))
                for to in range(stations):
                    on = boardings[here, 0, to]
                    up = stays_up[here] * standing[to] + boards_up[here] * on
                    seated[to], standing[to] = seated[to] + standing[to] + on - up, up
            here = following[here]

        # Backwards, by destination: the ride from this stop, and how much of it is spent standing
        # by someone who leaves this stop without a seat.
        ride_s, stand_s = np.zeros(stations), np.zeros(stations)
        for stop in range(count - 2, -1, -1):
            here, ahead = stops[stop], stops[stop + 1]
            moving_s, stopped_s = reach_s[ahead] - leave_s[here], leave_s[ahead] - reach_s[ahead]
            origin, counted = station_of[here], window_s[0] <= leave_s[here] < window_s[1]
            for to in range(stations):
                rides_on = to != station_of[ahead]
                ride_s[to] = moving_s + rides_on * (stopped_s + ride_s[to])
                stand_s[to] = moving_s + rides_on * stays_up[ahead] * (stopped_s + stand_s[to])
                on, stood_s = boardings[here, 0, to], boards_up[here] * stand_s[to]
                if counted and on > 0:
                    totals[0, origin, to] += on
                    totals[1, origin, to] += boardings[here, 1, to]
                    totals[2, origin, to] += on * (ride_s[to] - stood_s)
                    totals[3, origin, to] += on * stood_s
    return totals


@compiled
def _without_seat(people: float, free_seats: float) -> float:
    return 1 - free_seats / people if people > free_seats else 0.0
