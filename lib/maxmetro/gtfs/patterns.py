"""A day's trips, grouped by the stations at which they call, with typical times."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from math import ceil

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.gtfs.calendar import service_day
from maxmetro.gtfs.feed import Feed
from maxmetro.gtfs.legs import one_way_legs
from maxmetro.gtfs.stations import stations_by_stop
from maxmetro.gtfs.stops import Station, Stop, impossible_places, read_stops, without_place
from maxmetro.gtfs.trips import DAY_S, Trip, checked_trip, read_calls, seconds

# A sample of this many trips gives the times as well as all would, and bounds the memory.
_MOST_TRIPS = 3000


@dataclass(frozen=True, eq=False)
class Pattern:
    """Typical times from the first departure, and how many trains a day run the pattern."""

    route: str
    stations: tuple[Station, ...]
    runs: float
    arrive_s: Floats
    leave_s: Floats
    family: str = ""  # routes with one short name are one service to a passenger

    def between(self, first: int, last: int) -> "Pattern":
        part = slice(first, last + 1)
        arrive_s, leave_s = self.arrive_s[part], self.leave_s[part]
        return replace(self, stations=self.stations[part], arrive_s=arrive_s, leave_s=leave_s)

    def mirrored(self) -> "Pattern":
        arrive_s, leave_s = -self.leave_s[::-1], -self.arrive_s[::-1]
        return replace(self, stations=self.stations[::-1], arrive_s=arrive_s, leave_s=leave_s)


def read_patterns(
    feed: Feed, routes: Mapping[str, str], spare: Collection[str], date: datetime.date | None
) -> tuple[list[Pattern], datetime.date | None]:
    """The patterns of some routes and of their `spare` siblings, and the day that was used.

    `routes` gives the family of each. What was left out is added to the feed's notes.
    """
    columns = ["route_id", "trip_id", "service_id"]
    trips = {
        row.text("trip_id"): (row.text("route_id"), row.text("service_id"))
        for row in feed.rows("trips.txt", columns, {*routes, *spare})
    }
    repeats = _repeats(feed, trips)
    by_service: dict[str, float] = defaultdict(float)
    for name, (route, service) in trips.items():
        by_service[service] += repeats.get(name, 1) * (route in routes)
    if not any(by_service.values()):
        raise InputError(f"{feed.path}: trips.txt has no trip on route {', '.join(routes)}.")
    date, services = service_day(feed, by_service, date)
    running = [trip for trip, (_, service) in trips.items() if service in services]
    if len(running) > _MOST_TRIPS:
        running = list(np.random.default_rng(0).choice(running, _MOST_TRIPS, replace=False))
    possible, stops = _possible_trips(feed, running, {t for t in running if trips[t][0] in routes})
    sequences = {trip.stops: tuple(stops[at] for at in trip.stops) for trip in possible.values()}
    legs, doubled = one_way_legs(sequences.values())
    if doubled:
        names = "; ".join(dict.fromkeys(stop.at.name for stop in doubled))
        feed.notes["doubled"] = (
            f"Trains stop twice one way and once the other, which counts as one stop, at {names}."
        )
    stations = stations_by_stop([each[i] for i in leg] for each in legs for leg in legs[each])
    groups = defaultdict(list)
    for name, trip in possible.items():
        times_s = trip.filled(stops)
        for leg in (leg for leg in legs[sequences[trip.stops]] if len(leg) > 1):
            visited = tuple(stations[trip.stops[call]] for call in leg)
            member = times_s[leg] - times_s[leg][0, 1], repeats.get(name, 1)
            groups[trips[name][0], visited].append(member)
    return [
        Pattern(route, visited, *_typical(members), routes.get(route, ""))
        for (route, visited), members in groups.items()
    ], date


def _possible_trips(
    feed: Feed, running: list[str], asked: set[str]
) -> tuple[dict[str, Trip], dict[str, Stop]]:
    """The trips that a train could make, and their stops, without places that cannot be right."""
    calls = read_calls(feed, set(running))
    stops = read_stops(feed, {call.stop for each in calls.values() for call in each})
    trips, faults = {}, []
    for name, each in calls.items():
        try:
            trips[name] = checked_trip(each, stops)
        except InputError as error:
            faults += [error] * (name in asked)
    if faults and asked.isdisjoint(trips):
        raise InputError(f"{feed.path}, {faults[0]}")
    if faults:
        feed.notes["trips"] = (
            f"Left out as impossible: {len(faults)} of {len(asked)} trips. "
            f"The first is at {faults[0]}"
        )
    misplaced = impossible_places(stops, (link for trip in trips.values() for link in trip.links()))
    if misplaced:
        feed.notes["places"] = (
            f"Left out as impossible: the coordinates of {len(misplaced)} of {len(stops)} stops, "
            f"such as {stops[misplaced[0]].at.name}. Lengths need every station's place."
        )
    return trips, stops | {stop: without_place(stops[stop]) for stop in misplaced}


def _repeats(feed: Feed, trips: Collection[str]) -> Counter[str]:
    """How many trains each trip of frequencies.txt stands for."""
    repeats: Counter[str] = Counter()
    if feed.has("frequencies.txt"):
        columns = ["trip_id", "start_time", "end_time", "headway_secs"]
        for row in feed.rows("frequencies.txt", columns, trips):
            span_s = seconds(row, "end_time") - seconds(row, "start_time")
            if not (row.value("headway_secs") > 0 and np.isfinite(span_s)):
                raise row.error("headway_secs", "it needs a headway above 0, a start and an end.")
            span_s += DAY_S * (span_s < 0)
            repeats[row.text("trip_id")] += max(1, ceil(span_s / row.value("headway_secs")))
    return repeats


def _typical(trips: list[tuple[Floats, int]]) -> tuple[float, Floats, Floats]:
    """The mean of the ordinary trips. A median of each link would keep a feed's rounding."""
    times_s, runs = np.array([each for each, _ in trips]), np.array([count for _, count in trips])
    ends_s = times_s[:, -1, 0]
    middle_s = np.quantile(ends_s, 0.5, weights=runs, method="inverted_cdf")
    ordinary = np.abs(ends_s - middle_s) <= max(0.08 * middle_s, 60)
    arrive_s, leave_s = np.average(times_s[ordinary], axis=0, weights=runs[ordinary]).T
    return float(runs.sum()), arrive_s, leave_s
