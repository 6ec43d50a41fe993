"""Platforms merged into stations."""

import re
from collections import defaultdict
from dataclasses import dataclass
from math import cos, hypot, nan, radians

from maxmetro.files.gtfs.feed import Feed
from maxmetro.files.table import Row
from maxmetro.files.text import folded

_EARTH_RADIUS_M = 6_371_000
_SAME_NAME_WITHIN_M, _FACING_WITHIN_M = 600, 120
_PLATFORM_WORDS = re.compile(
    r"[\s,(\-–]+((north|south|east|west|in|out)bound( platform)?|[NSEW]B"
    r"|(platform|track) \w{1,2})\)?$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Station:
    name: str
    latitude: float
    longitude: float

    def distance_m(self, other: "Station") -> float:
        """In a straight line, or NaN if a place is not known."""
        east = radians(other.longitude - self.longitude) * cos(radians(self.latitude))
        return _EARTH_RADIUS_M * hypot(east, radians(other.latitude - self.latitude))


def stations_by_stop(feed: Feed, sequences: list[tuple[str, ...]]) -> dict[str, Station]:
    """The station of each stop that some sequence of stops uses and stops.txt lists.

    Stops are one station if they share a parent, or share a name and are near, or face each other:
    they are very near, and no train calls at both.
    """
    used_by = defaultdict(set)
    for index, stops in enumerate(sequences):
        for stop in stops:
            used_by[stop].add(index)
    rows = _rows(feed, set(used_by))
    parents = _rows(feed, {row.text("parent_station") for row in rows.values()} - {""})
    found: dict[str, Station] = {}
    callers: dict[Station, set[int]] = {}
    for stop in (stop for stop in used_by if stop in rows):
        row = parents.get(rows[stop].text("parent_station"), rows[stop])
        name = _PLATFORM_WORDS.sub("", row.text("stop_name")) or row.text("stop_id")
        here = Station(name, row.value("stop_lat", nan), row.value("stop_lon", nan))
        for other, its_callers in callers.items():
            apart_m = here.distance_m(other)
            alike = folded(name) == folded(other.name) and not apart_m > _SAME_NAME_WITHIN_M
            if alike or (0 < apart_m < _FACING_WITHIN_M and not its_callers & used_by[stop]):
                here = other
                break
        else:
            if any(folded(name) == folded(other.name) for other in callers):
                here = Station(f"{name} ({row.text('stop_id')})", here.latitude, here.longitude)
        found[stop] = here
        callers.setdefault(here, set()).update(used_by[stop])
    return found


def _rows(feed: Feed, ids: set[str]) -> dict[str, Row]:
    return {row.text("stop_id"): row for row in feed.rows("stops.txt", ["stop_id"], ids)}
