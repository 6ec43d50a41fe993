"""A trip's stops as legs that each run one way, and call once at each station."""

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from maxmetro.gtfs.stops import Likeness, Stop

Stops = tuple[Stop, ...]
_ONE_STATION_WITHIN_M = 300


class _Visit(NamedTuple):
    """Successive calls at stops that may be platforms of one station, and the stops around them."""

    calls: range
    at: Stop
    before: Stop | None
    after: Stop | None

    def faces(self, other: "_Visit") -> bool:
        """Whether the other is the same visit by a train going the other way."""
        is_reversed = _alike(self.before, other.after) or _alike(self.after, other.before)
        return _alike(self.at, other.at) and is_reversed


def one_way_legs(trips: Collection[Stops]) -> tuple[dict[Stops, list[list[int]]], list[Stop]]:
    """The calls of each trip's legs, and the stops left out as a station's second platform.

    A train that calls at Pier 1 and then Pier 2 serves two stations, unless the trains that go
    the other way call there only once. Turning loops have such pairs of platforms.
    """
    legs = {stops: [_visits(stops, leg) for leg in _cut(stops, 0)] for stops in trips}
    every = {visit for each in legs.values() for leg in each for visit in leg}
    doubled = {
        visit
        for visit in every
        if len(visit.calls) > 1 and {len(v.calls) for v in every if visit.faces(v)} == {1}
    }

    def calls(visit: _Visit) -> Sequence[int]:
        if visit not in doubled:
            return visit.calls
        return visit.calls[-1:] if visit.after else visit.calls[:1]

    kept = {
        stops: [[call for visit in leg for call in calls(visit)] for leg in each]
        for stops, each in legs.items()
    }
    return kept, sorted((visit.at for visit in doubled), key=lambda stop: stop.id)


def _alike(one: Stop | None, other: Stop | None, least: Likeness = Likeness.NEAR) -> bool:
    if one is None or other is None:
        return False
    likeness, is_far = one.likeness(other), one.at.distance_m(other.at) > _ONE_STATION_WITHIN_M
    return likeness >= (Likeness.SAME if is_far else least)


def _visits(stops: Stops, leg: range, least: Likeness = Likeness.NUMBERED) -> list[_Visit]:
    starts = [i for i in leg[1:] if not _alike(stops[i], stops[i - 1], least)]
    return [
        _Visit(
            range(start, end),
            stops[start],
            stops[start - 1] if start > leg.start else None,
            stops[end] if end < leg.stop else None,
        )
        for start, end in zip([leg.start, *starts], [*starts, leg.stop], strict=True)
    ]


def _cut(stops: Stops, start: int) -> list[range]:
    """The trip from `start` on, cut wherever it turns and goes back the way that it came."""
    # A trip that comes back through the very same stops needs no guesses about platforms.
    turn = _first_turn(stops, start, Likeness.SAME) or _first_turn(stops, start, Likeness.NEAR)
    if turn is None:
        return [range(start, len(stops))]
    middle = (len(turn) - 1) // 2
    return [range(start, turn[middle] + 1), *_cut(stops, turn[-1 - middle])]


def _first_turn(stops: Stops, start: int, least: Likeness) -> range | None:
    """The calls at the station where the trip first turns back."""
    visits = _visits(stops, range(start, len(stops)), max(least, Likeness.NUMBERED))
    for again, late in enumerate(visits):
        for first in range(again - 2, -1, -1):
            early = visits[first]
            if not _alike(early.at, late.at, least):
                continue
            # With no stop beyond to confirm it, only a return to the very same name counts.
            is_at_an_end = again - first == 2 and not (early.before and late.after)
            if _alike(early.before, late.after, least) or (
                is_at_an_end and _alike(early.at, late.at, Likeness.NAMED)
            ):
                between = visits[first + 1 : again]
                away_m = np.nan_to_num([early.at.at.distance_m(each.at.at) for each in between])
                return between[away_m.argmax() if away_m.any() else (len(between) - 1) // 2].calls
    return None
