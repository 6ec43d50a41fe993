"""A feed's stops: what they are called, and where they are."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from enum import IntEnum
from math import cos, hypot, isfinite, isinf, nan, radians

from maxmetro.errors import InputError
from maxmetro.files.table import Row
from maxmetro.files.text import folded
from maxmetro.gtfs.feed import Feed

_EARTH_RADIUS_M = 6_371_000
SAME_NAME_WITHIN_M, FACING_WITHIN_M = 600, 120
_FASTEST_M_S, _ROUNDING_S = 100, 60
_GAP = r"[\s,(\[\-–:/]+"
# These words always mean a platform. A bare number or a point of the compass only may.
_BOUND = r"(north|south|east|west|in|out)bound"
_PLATFORM = re.compile(
    rf"^{_BOUND} |({_GAP}({_BOUND}( platform\b( \w{{1,2}})?)?|[NSEW]/?B"
    r"|(platform|track|gleis|bahnsteig|steig|quai|voie|peron|and[eé]n|binario|spoor|perron)"
    r" (\d[\w&]{0,3}|\w))[)\]]?)+$",
    re.IGNORECASE,
)
_PERHAPS_PLATFORM = re.compile(
    rf"((_\d+)+|(?<=[^\W\d]{{2}})\d{{1,2}}|{_GAP}(((pl|gl|bstg|no|nr)\. ?|[#p])?\d{{1,3}}[a-z]?"
    r"|[a-z]|[iv]{2,3}|north|south|east|west|nord|sud|süd|est|ost|ouest|(up|down)(town)?"
    r"|aller|retour|(to|towards?|direction|dir\.|richtung|vers|sentido) .+)[)\]]?)$",
    re.IGNORECASE,
)
_NOWHERE = 1000.0  # for a coordinate that is no number, and counts as off the globe


@dataclass(frozen=True)
class Station:
    name: str
    latitude: float
    longitude: float

    def distance_m(self, other: "Station") -> float:
        """In a straight line, or NaN if a place is not known."""
        turn = (other.longitude - self.longitude + 180) % 360 - 180
        east = radians(turn) * cos(radians(self.latitude))
        return _EARTH_RADIUS_M * hypot(east, radians(other.latitude - self.latitude))


class Likeness(IntEnum):
    """The evidence that two stops are one station, from the weakest up."""

    NONE = 0
    NEAR = 1
    NUMBERED = 2  # the names differ only by a number or a direction
    NAMED = 3
    SAME = 4  # one stop, or one parent


@dataclass(frozen=True)
class Stop:
    """A stop with a parent has the parent's name and place."""

    id: str
    parent: str
    at: Station

    def likeness(self, other: "Stop") -> Likeness:
        if self.id in (other.id, other.parent) or self.parent == other.id:
            return Likeness.SAME
        if self.parent and other.parent:
            return Likeness.SAME if self.parent == other.parent else Likeness.NONE
        apart_m = self.at.distance_m(other.at)
        if apart_m > SAME_NAME_WITHIN_M:
            return Likeness.NONE
        if folded(self.at.name) == folded(other.at.name):
            return Likeness.NAMED
        if common_name([self.at.name, other.at.name]):
            return Likeness.NUMBERED
        return Likeness.NEAR if apart_m < FACING_WITHIN_M else Likeness.NONE


def common_name(names: Collection[str]) -> str:
    """The name that these share, but for a platform's number or direction, if there is one."""
    forms = [[name, _PERHAPS_PLATFORM.sub("", name)] for name in names]
    shared = (form for form in forms[0] if all(folded(form) in map(folded, each) for each in forms))
    return next(shared, "")


def read_stops(feed: Feed, ids: Collection[str]) -> dict[str, Stop]:
    """Those of these stops that stops.txt lists."""
    rows = _rows(feed, ids)
    parents = _rows(feed, {row.text("parent_station") for row in rows.values()} - {""})
    stops = {}
    for stop, row in rows.items():
        parent = parents.get(row.text("parent_station"), row)
        name = _PLATFORM.sub("", parent.text("stop_name") or row.text("stop_name"))
        own, at = (Station(name or stop, *_place(each)) for each in (row, parent))
        if not isfinite(at.latitude) or at.distance_m(own) > 5 * SAME_NAME_WITHIN_M:
            at = own
        stops[stop] = Stop(stop, parent.text("stop_id") * (parent is not row), at)
    return stops


def with_possible_places(
    stops: dict[str, Stop], links: Iterable[tuple[str, str, float]], notes: dict[str, str]
) -> dict[str, Stop]:
    """The stops, less any coordinates that the links' times rule out. It may add a note."""
    if misplaced := _misplaced(stops, links):
        notes["places"] = (
            f"Left out as impossible: the coordinates of {len(misplaced)} of {len(stops)} stops, "
            f"such as {stops[misplaced[0]].at.name}. Lengths need every station's place."
        )
    return stops | {k: replace(stops[k], at=Station(stops[k].at.name, nan, nan)) for k in misplaced}


def _misplaced(stops: dict[str, Stop], links: Iterable[tuple[str, str, float]]) -> list[str]:
    longest_s: dict[tuple[str, str], float] = defaultdict(float)
    for one, other, time_s in links:
        pair = min(one, other), max(one, other)
        longest_s[pair] = max(longest_s[pair], time_s)
    found = {
        stop
        for pair in longest_s
        for stop in pair
        if abs(stops[stop].at.latitude) > 90 or abs(stops[stop].at.longitude) > 180
    }
    too_far = []
    for pair, time_s in longest_s.items():
        first, second = (stops[stop] for stop in pair)
        apart_m = first.at.distance_m(second.at)
        if apart_m == 0 and first.likeness(second) < Likeness.NUMBERED:  # a placeholder
            found.update(pair)
        elif apart_m > _FASTEST_M_S * (time_s + _ROUNDING_S):
            too_far.append(pair)
    # Of the two ends of such a link, blame the one that is in more of them and in fewer others.
    sound = Counter(stop for pair in longest_s.keys() - too_far for stop in pair)
    while too_far := [pair for pair in too_far if found.isdisjoint(pair)]:
        blame = Counter(stop for pair in too_far for stop in pair)
        found.add(max(blame, key=lambda stop: (blame[stop], -sound[stop])))
    return sorted(found)


def _place(row: Row) -> tuple[float, float]:
    try:
        latitude, longitude = row.value("stop_lat", nan), row.value("stop_lon", nan)
    except InputError:
        return _NOWHERE, _NOWHERE
    return (_NOWHERE, _NOWHERE) if isinf(latitude) or isinf(longitude) else (latitude, longitude)


def _rows(feed: Feed, ids: Collection[str]) -> dict[str, Row]:
    return {row.text("stop_id"): row for row in feed.rows("stops.txt", ["stop_id"], ids)}
