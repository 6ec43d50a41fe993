"""A day's trips, grouped by the stations at which they call, with typical times."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import ceil, nan
from operator import itemgetter

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.files.gtfs.calendar import service_day
from maxmetro.files.gtfs.feed import Feed
from maxmetro.files.gtfs.stops import Station, stations_by_stop
from maxmetro.files.table import Row

# A sample of this many trips gives the times as well as all would, and bounds the memory.
_MOST_TRIPS, _MOST_CALLS = 3000, 1_000_000
_DAY_S = 86_400
_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?")
_Call = tuple[float, str, float, float, int]  # sequence, stop, arrival, departure, row


@dataclass(frozen=True, eq=False)
class Pattern:
    """Typical times from the first departure, and how many trains a day run the pattern."""

    route: str
    stations: tuple[Station, ...]
    runs: float
    arrive_s: Floats
    leave_s: Floats

    def between(self, first: int, last: int) -> "Pattern":
        part = slice(first, last + 1)
        return Pattern(
            self.route, self.stations[part], self.runs, self.arrive_s[part], self.leave_s[part]
        )

    def mirrored(self) -> "Pattern":
        return Pattern(
            self.route, self.stations[::-1], self.runs, -self.leave_s[::-1], -self.arrive_s[::-1]
        )


def read_patterns(
    feed: Feed, routes: Collection[str], spare: Collection[str], date: datetime.date | None
) -> tuple[list[Pattern], datetime.date | None]:
    """The patterns of some routes and of their `spare` siblings, and the day that was used."""
    columns = ["route_id", "trip_id", "service_id"]
    trips = {
        row.text("trip_id"): (row.text("route_id"), row.text("service_id"))
        for row in feed.rows("trips.txt", columns, {*routes, *spare})
    }
    repeats = _repeats(feed, trips)
    by_service: dict[str, float] = defaultdict(float)
    for trip, (route, service) in trips.items():
        by_service[service] += repeats.get(trip, 1) * (route in routes)
    if not any(by_service.values()):
        raise InputError(f"{feed.path}: trips.txt has no trip on route {', '.join(routes)}.")
    date, services = service_day(feed, by_service, date)
    running = [trip for trip, (_, service) in trips.items() if service in services]
    if len(running) > _MOST_TRIPS:
        running = list(np.random.default_rng(0).choice(running, _MOST_TRIPS, replace=False))
    calls = _calls(feed, set(running))
    sequences = list(dict.fromkeys(tuple(call[1] for call in each) for each in calls.values()))
    stations = stations_by_stop(feed, sequences)

    groups = defaultdict(list)
    for trip, each in calls.items():
        visited, times_s = _visits(feed, each, stations)
        if len(visited) > 1:
            groups[trips[trip][0], visited].append((times_s, repeats.get(trip, 1)))
    return [_typical(*key, members) for key, members in groups.items()], date


def _repeats(feed: Feed, trips: Collection[str]) -> Counter[str]:
    """How many trains each trip of frequencies.txt stands for."""
    repeats: Counter[str] = Counter()
    if feed.has("frequencies.txt"):
        columns = ["trip_id", "start_time", "end_time", "headway_secs"]
        for row in feed.rows("frequencies.txt", columns, trips):
            span_s = _seconds(row, "end_time") - _seconds(row, "start_time")
            if not (row.value("headway_secs") > 0 and np.isfinite(span_s)):
                raise row.error("headway_secs", "it needs a headway above 0, a start and an end.")
            span_s += _DAY_S * (span_s < 0)
            repeats[row.text("trip_id")] += max(1, ceil(span_s / row.value("headway_secs")))
    return repeats


def _calls(feed: Feed, trips: set[str]) -> dict[str, list[_Call]]:
    calls = defaultdict(list)
    columns = ["trip_id", "stop_id", "stop_sequence", "arrival_time", "departure_time"]
    for count, row in enumerate(feed.rows("stop_times.txt", columns, trips)):
        if count > _MOST_CALLS:
            raise row.error("trip_id", f"these trips are over the limit of {_MOST_CALLS:,} calls.")
        if row.text("pickup_type") == row.text("drop_off_type") == "1":
            continue  # the train passes, or stops for no passenger
        times_s = _seconds(row, "arrival_time"), _seconds(row, "departure_time")
        call = row.value("stop_sequence"), row.text("stop_id"), *times_s, row.number
        calls[row.text("trip_id")].append(call)
    return {trip: sorted(each, key=itemgetter(0)) for trip, each in calls.items()}


def _seconds(row: Row, column: str) -> float:
    if not row.text(column):
        return nan
    if not (time := _TIME.fullmatch(row.text(column))):
        raise row.error(column, f"{row.text(column)!r} is not a time such as 25:10:00.")
    return 3600.0 * int(time[1]) + 60 * int(time[2]) + int(time[3] or 0)


def _visits(
    feed: Feed, calls: list[_Call], stations: dict[str, Station]
) -> tuple[tuple[Station, ...], Floats]:
    """A trip's stations, and its arrival and departure at each, with empty times filled in."""

    def error(call: _Call, column: str, cause: str) -> InputError:
        return InputError(f"{feed.path}, stop_times.txt, row {call[4]}, column {column}: {cause}")

    for call in calls:
        if call[1] not in stations:
            raise error(call, "stop_id", f"stops.txt has no stop {call[1]!r}.")
    grouped = [(at, list(group)) for at, group in groupby(calls, lambda call: stations[call[1]])]
    visited = tuple(at for at, _ in grouped)
    times_s = np.array([(group[0][2], group[-1][3]) for _, group in grouped])
    times_s = np.where(np.isnan(times_s), times_s[:, ::-1], times_s)
    timed = np.isfinite(times_s[:, 0])
    for end in (0, -1):
        if not timed[end]:
            raise error(calls[end], "arrival_time", "a trip needs a time at each end.")
    # Some feeds start again at 0:00 and do not run on past 24:00.
    steps_s = np.diff(times_s[timed].ravel(), prepend=times_s[0, 0])
    steps_s += _DAY_S * (steps_s < -_DAY_S / 2)
    if (steps_s < 0).any():
        call = grouped[np.flatnonzero(timed)[(steps_s < 0).argmax() // 2]][1][0]
        raise error(call, "arrival_time", "the trip goes back in time here.")
    times_s[timed] = steps_s.cumsum().reshape(-1, 2)
    if not timed.all():
        links_m = np.array([one.distance_m(other) for one, other in pairwise(visited)])
        along = np.append(0, (links_m if (links_m > 0).all() else np.ones(len(links_m))).cumsum())
        knots = np.repeat(along[timed], 2), times_s[timed].ravel()
        times_s[~timed] = np.interp(along[~timed], *knots)[:, None]
    return visited, times_s - times_s[0, 1]


def _typical(route: str, stations: tuple[Station, ...], trips: list[tuple[Floats, int]]) -> Pattern:
    """The mean of the ordinary trips. A median of each link would keep a feed's rounding."""
    times_s, runs = np.array([each for each, _ in trips]), np.array([count for _, count in trips])
    ends_s = times_s[:, -1, 0]
    middle_s = np.quantile(ends_s, 0.5, weights=runs, method="inverted_cdf")
    ordinary = np.abs(ends_s - middle_s) <= max(0.08 * middle_s, 60)
    arrive_s, leave_s = np.average(times_s[ordinary], axis=0, weights=runs[ordinary]).T
    return Pattern(route, stations, float(runs.sum()), arrive_s, leave_s)
