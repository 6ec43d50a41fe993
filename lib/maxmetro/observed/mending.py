"""One day's trips with their missing calls put back, so that a gap is not taken for a service.

The times put in serve only to count trains. Nothing is measured from them.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.gtfs.stops import Station
from maxmetro.gtfs.trains import Leg
from maxmetro.gtfs.trips import Trip
from maxmetro.observed.records import Visits, same_trip

Route = tuple[int, ...]  # stops, in running order
# Where rows are numbered with no gap, a stop is skipped only if this share of trains pass it.
_LEAST_SKIPPING = 0.3
# A shorter route is a service if it has this many trips for each on a longer one, beyond chance.
_LEAST_TURNING = 0.15
_FARTHEST_OFF_S, _UNKNOWN_LINK_S = 1800, 90


class Mended(NamedTuple):
    trips: list[Trip]
    calls_added: int
    fragments: int  # trips with under half of their route, which are not counted as trains


def mended(visits: Visits, stop_ids: Sequence[str]) -> Mended:
    every = np.split(visits, np.flatnonzero(~same_trip(visits)) + 1)
    seen = [trip for trip in map(_one_row_a_stop, every) if len(trip) > 1]
    seen.sort(key=lambda trip: (_passing_s(trip)[0], trip["stop"].tolist()))
    links = [list(pairwise(trip["stop"].tolist())) for trip in seen]
    if 2 * sum(len(set(each)) < 0.6 * len(each) for each in links) > len(seen):
        raise InputError(
            "most trips run the same track again and again. Give each run from one terminus to "
            "the other, or each lap of a ring, its own trip_id_performed."
        )
    routes = _without_gaps(seen)
    inner = sum(len(route) - 2 for route in routes)
    lost = sum(map(len, routes)) - sum(map(len, seen))
    whole = _whole_routes(Counter(routes), lost / max(inner, 1))
    times_s, added = defaultdict(list), 0
    for trip, route in zip(seen, routes, strict=True):
        full, place = whole[route]
        if 2 * len(route) > len(full):
            row_s = np.full(len(full), np.nan)
            for stop, time_s in zip(trip["stop"].tolist(), _passing_s(trip), strict=True):
                row_s[place := full.index(stop, place)] = time_s
            times_s[full].append(row_s)
            added += len(full) - len(trip)
    trips = [
        Trip(tuple(stop_ids[at] for at in route), np.c_[row_s, row_s], np.full(len(route), np.nan))
        for route, rows_s in times_s.items()
        for row_s in _filled(np.array(rows_s))
    ]
    return Mended(trips, added, len(every) - len(trips))


def to_their_termini(legs: Sequence[Leg]) -> tuple[list[Leg], list[Station]]:
    """Many records lack a trip's last link. A station that trains only leave shows where it leads.

    The link is added with the time of the way back. The stations so reached are listed too.
    """
    reached, leaving = {at for leg in legs for at in leg.stations[1:]}, defaultdict(list)
    for leg in legs:
        if leg.stations[0] not in reached and len(leg.stations) > 2:
            leaving[leg.stations[2], leg.stations[1]].append(leg)
    ending = Counter(leg.stations[-2:] for leg in legs)
    longer, termini = [], []
    for leg in legs:
        backs = leaving.get((leg.stations[-2], leg.stations[-1]), [])
        if 2 * len(backs) > ending[leg.stations[-2:]] and len({b.stations[0] for b in backs}) == 1:
            end_s = leg.end_s + np.median([back.times_s[1, 0] - back.start_s for back in backs])
            stations, stops = leg.stations + backs[0].stations[:1], leg.stops + backs[0].stops[:1]
            times_s = np.vstack([leg.times_s, [end_s, end_s]])
            leg = replace(leg, stations=stations, stops=stops, times_s=times_s)
            termini.append(stations[-1])
        longer.append(leg)
    return longer, termini


def _one_row_a_stop(trip: Visits) -> Visits:
    return np.asarray(trip[np.diff(trip["stop"], append=-1) != 0])


def _passing_s(trip: Visits) -> Floats:
    """When the train leaves each stop, or reaches its last."""
    times_s = np.fmax(trip["arrive_s"], trip["leave_s"]).astype(float)
    times_s[-1] = np.fmin(trip["arrive_s"][-1], times_s[-1])
    return np.asarray(times_s)


def _without_gaps(trips: Sequence[Visits]) -> list[Route]:
    """Each trip's stops, with those between that other trains show it must have called at."""
    hops = [
        list(zip(pairwise(trip["stop"].tolist()), np.diff(trip["sequence"]).tolist(), strict=True))
        for trip in trips
    ]
    steps = Counter(step for trip in hops for _, step in trip)
    if steps[1] < steps.total() / 3:  # the numbers do not count stops, so they show no gap
        hops = [[(pair, 1) for pair, _ in trip] for trip in hops]
    ahead = _links([hop for trip in hops for hop in trip])

    @cache
    def path(pair: tuple[int, int], step: int) -> Route:
        return _path(ahead, *pair, step) or _path(ahead, *pair)

    return [(trip[0][0][0], *(at for hop in trip for at in path(*hop))) for trip in hops]


def _links(hops: list[tuple[tuple[int, int], int]]) -> dict[int, list[int]]:
    """The stops that trains run to directly from each stop, the most usual first."""
    counts, direct = Counter(pair for pair, _ in hops), Counter(p for p, n in hops if n == 1)
    leaving, reaching = (Counter(pair[end] for pair, _ in hops) for end in (0, 1))
    ahead: dict[int, list[int]] = defaultdict(list)
    for one, other in sorted(counts, key=lambda pair: (-direct[pair], -counts[pair])):
        is_usual = direct[one, other] >= _LEAST_SKIPPING * min(leaving[one], reaching[other])
        if is_usual or not _path(ahead, one, other):
            ahead[one].append(other)
    return ahead


def _path(ahead: Mapping[int, list[int]], start: int, end: int, links: int | None = None) -> Route:
    """The stops after `start`, by exactly so many links or else by the fewest. Empty if none."""
    paths: dict[int, Route] = {start: ()}
    for count in range(1, min(links or len(ahead), len(ahead)) + 1):
        paths = {
            at: (*path, at)
            for last, path in reversed(paths.items())
            for at in ahead.get(last, ())
            if at != start and at not in path
        }
        if end in paths and links in (None, count):
            return paths[end]
    return ()


def _whole_routes(counts: Counter[Route], lost_share: float) -> dict[Route, tuple[Route, int]]:
    """For each route, itself or the longer one whose ends it has lost, and its start there."""
    whole, services = {}, list[Route]()
    for route in sorted(counts, key=len, reverse=True):
        longer = {
            (other, start): counts[other] * lost_share ** (len(other) - len(route))
            for other in services
            for start in range(len(other) - len(route) + 1)
            if other[start : start + len(route)] == route
        }
        most = max((counts[other] for other, _ in longer), default=0)
        if counts[route] > _LEAST_TURNING * most + 2 * sum(longer.values()):
            services.append(route)
            whole[route] = route, 0
        else:
            whole[route] = max(longer, key=lambda each: (longer[each], counts[each[0]]))
    return whole


def _filled(times_s: Floats) -> Floats:
    """[trip, call], with each gap run at the usual pace."""
    links_s = [each[np.isfinite(each)] for each in np.diff(times_s).T]
    usual_s = np.cumsum([0, *(np.median(s) if len(s) else _UNKNOWN_LINK_S for s in links_s)])
    for row_s in times_s:
        starts_s = row_s - usual_s
        middle_s = np.nanquantile(starts_s, 0.5, method="lower")
        known = np.abs(starts_s - middle_s) < _FARTHEST_OFF_S
        row_s[:] = usual_s + np.interp(usual_s, usual_s[known], starts_s[known])
    return np.maximum.accumulate(times_s, axis=1)
