"""The trains that some routes of a feed run on one day."""

import datetime
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from maxmetro.errors import InputError
from maxmetro.gtfs.calendar import service_day
from maxmetro.gtfs.feed import Feed
from maxmetro.gtfs.stops import Stop, read_stops, with_possible_places
from maxmetro.gtfs.trips import DAY_S, Trip, checked_trip, read_calls, seconds

_MOST_TRAINS = 200_000


@dataclass(frozen=True)
class Day:
    """A trip for each train. Those of spare routes have no `route`."""

    date: datetime.date
    trips: list[Trip]
    stops: dict[str, Stop]


def read_day(
    feed: Feed, routes: Mapping[str, str], spare: Collection[str], date: datetime.date | None
) -> Day:
    """`routes` gives the name of each id. What was left out is added to the feed's notes."""
    columns = ["route_id", "trip_id", "service_id"]
    trips = {
        row.text("trip_id"): (row.text("route_id"), row.text("service_id"))
        for row in feed.rows("trips.txt", columns, {*routes, *spare})
    }
    starts_s = repeated_starts_s(feed, trips)
    by_service: dict[str, float] = defaultdict(float)
    for name, (route, service) in trips.items():
        by_service[service] += len(starts_s.get(name, [0])) * (route in routes)
    if not any(by_service.values()):
        raise InputError(f"{feed.path}: trips.txt has no trip on route {', '.join(routes)}.")
    date, services = service_day(feed, by_service, date)
    running = [trip for trip, (_, service) in trips.items() if service in services]
    if (count := sum(len(starts_s.get(name, [0])) for name in running)) > _MOST_TRAINS:
        raise InputError(
            f"{feed.path}: these routes run {count:,} trains on {date}, over the limit of "
            f"{_MOST_TRAINS:,}. Check headway_secs in frequencies.txt."
        )
    possible, stops = _possible_trips(feed, running, {t for t in running if trips[t][0] in routes})
    trains = []
    for name, trip in possible.items():
        times_s, route = trip.filled(stops), routes.get(trips[name][0], "")
        for start_s in starts_s.get(name, times_s[:1, 1]):
            trains.append(replace(trip, times_s=times_s + start_s - times_s[0, 1], route=route))
    return Day(date, trains, stops)


def repeated_starts_s(feed: Feed, trips: Collection[str]) -> dict[str, list[float]]:
    """When the trains leave that each trip of frequencies.txt stands for."""
    starts_s: dict[str, list[float]] = defaultdict(list)
    if feed.has("frequencies.txt"):
        columns = ["trip_id", "start_time", "end_time", "headway_secs"]
        for row in feed.rows("frequencies.txt", columns, trips):
            first_s = seconds(row, "start_time")
            span_s = seconds(row, "end_time") - first_s
            if not (row.value("headway_secs") >= 1 and np.isfinite(span_s)):
                raise row.error("headway_secs", "it needs a headway above 0, a start and an end.")
            span_s += DAY_S * (span_s < 0)
            after_s = np.arange(0, max(span_s, 1), min(row.value("headway_secs"), DAY_S))
            starts_s[row.text("trip_id")] += (first_s + after_s).tolist()
    return dict(starts_s)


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
    links = (link for trip in trips.values() for link in trip.links())
    return trips, with_possible_places(stops, links, feed.notes)
