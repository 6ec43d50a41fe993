"""Single trips: their calls, whether a train could make them, and the times left empty."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import nan
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.files.table import Row
from maxmetro.gtfs.feed import Feed
from maxmetro.gtfs.stops import Stop

DAY_S = 86_400
_MOST_CALLS = 1_000_000
_LEAST_MEAN_LINK_S = 5
_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")


class Call(NamedTuple):
    sequence: float
    stop: str
    arrive_s: float
    leave_s: float
    along: float  # shape_dist_traveled, in the feed's own unit
    row: int
    fault: str = ""


@dataclass(frozen=True, eq=False)
class Trip:
    """`times_s` has an arrival and a departure for each stop, from midnight, or NaN for none."""

    stops: tuple[str, ...]
    times_s: Floats
    along: Floats
    route: str = ""  # routes with one short name are one service to a passenger

    def links(self) -> Iterator[tuple[str, str, float]]:
        """Each two successive stops, and the most time that the train can take between them."""
        left_s = np.fmax.accumulate(self.times_s[:, 1])
        there_s = np.fmin.accumulate(self.times_s[::-1, 0])[::-1]
        return zip(self.stops, self.stops[1:], (there_s[1:] - left_s[:-1]).tolist(), strict=False)

    def filled(self, stops: Mapping[str, Stop]) -> Floats:
        """The times, with each gap shared out by the feed's distances, or else by straight ones."""
        times_s, timed = self.times_s.copy(), np.flatnonzero(np.isfinite(self.times_s[:, 0]))
        if len(timed) == len(times_s):
            return times_s
        places = (stops[stop].at for stop in self.stops)
        links = np.array([one.distance_m(other) for one, other in pairwise(places)])
        along = np.append(0, links if (links > 0).all() else np.ones(len(links))).cumsum()
        given = np.append(np.nan_to_num(self.along[:1]), self.along[1:])
        known = np.isfinite(given)
        if known[-1] and given[-1] > given[0] and (np.diff(given[known]) >= 0).all():
            along = np.interp(along, along[known], given[known])
        for first, last in pairwise(timed):
            ends_s = times_s[first, 1], times_s[last, 0]
            between_s = np.interp(along[first + 1 : last], along[[first, last]], ends_s)
            times_s[first + 1 : last] = between_s[:, None]
        return times_s


def read_calls(feed: Feed, trips: Collection[str]) -> dict[str, list[Call]]:
    calls = defaultdict(list)
    columns = ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"]
    for count, row in enumerate(feed.rows("stop_times.txt", columns, trips)):
        if count > _MOST_CALLS:
            raise row.error("trip_id", f"these trips are over the limit of {_MOST_CALLS:,} calls.")
        if row.text("pickup_type") == row.text("drop_off_type") == "1":
            continue  # the train passes, or stops for no passenger
        try:
            times_s = seconds(row, "arrival_time"), seconds(row, "departure_time")
            call = Call(
                row.value("stop_sequence"), row.text("stop_id"), *times_s, _along(row), row.number
            )
        except InputError as error:
            call = Call(0, "", nan, nan, nan, row.number, str(error).removeprefix(f"{feed.path}, "))
        calls[row.text("trip_id")].append(call)
    return {trip: sorted(each, key=itemgetter(0)) for trip, each in calls.items()}


def seconds(row: Row, column: str) -> float:
    if not row.text(column):
        return nan
    if not (time := _TIME.fullmatch(row.text(column))):
        raise row.error(column, f"{row.text(column)!r} is not a time such as 25:10:00.")
    return 3600.0 * int(time[1]) + 60 * int(time[2]) + int(time[3] or 0)


def checked_trip(calls: list[Call], stops: Mapping[str, Stop]) -> Trip:
    """The trip, or an InputError that says why no train could make it."""

    def error(call: Call, column: str, cause: str) -> InputError:
        return InputError(f"stop_times.txt, row {call.row}, column {column}: {cause}")

    for call in calls:
        if call.fault:
            raise InputError(call.fault)
        if call.stop not in stops:
            raise error(call, "stop_id", f"stops.txt has no stop {call.stop!r}.")
    for one, other in pairwise(calls):
        if one.sequence == other.sequence and one.stop != other.stop:
            raise error(other, "stop_sequence", "the trip has two stops with this number.")
    visits = [list(group) for _, group in groupby(calls, lambda call: call.stop)]
    times_s = np.array([(visit[0].arrive_s, visit[-1].leave_s) for visit in visits])
    times_s = np.where(np.isnan(times_s), times_s[:, ::-1], times_s)
    timed = np.isfinite(times_s[:, 0])
    for end in (0, -1):
        if not timed[end]:
            raise error(calls[end], "arrival_time", "a trip needs a time at each end.")
    # Some feeds start again at 0:00 and do not run on past 24:00.
    steps_s = np.diff(times_s[timed].ravel(), prepend=times_s[0, 0])
    steps_s += DAY_S * (steps_s < -DAY_S / 2)
    if (steps_s < 0).any():
        call = visits[np.flatnonzero(timed)[(steps_s < 0).argmax() // 2]][0]
        raise error(call, "arrival_time", "the trip goes back in time here.")
    times_s[timed] = times_s[0, 0] + steps_s.cumsum().reshape(-1, 2)
    if len(visits) > 1 and (whole_s := steps_s[2:-1].sum()) < _LEAST_MEAN_LINK_S * (
        len(visits) - 1
    ):
        raise error(calls[-1], "arrival_time", f"the whole trip takes {whole_s:g} s.")
    firsts = [visit[0] for visit in visits]
    return Trip(tuple(c.stop for c in firsts), times_s, np.array([c.along for c in firsts]))


def _along(row: Row) -> float:
    try:
        return float(row.text("shape_dist_traveled") or nan)
    except ValueError:
        return nan
