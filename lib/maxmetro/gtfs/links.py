"""The running time of each link and the dwell at each platform, from the services' times."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

import numpy as np

from maxmetro.gtfs.patterns import Pattern
from maxmetro.gtfs.tracks import Piece, Service, Track

BRAKE_S = 10.0  # and as much again to start
LEAST_DWELL_S = 5.0  # a shorter dwell means that one time stands for arrival and departure
_LEAST_LINK_S = 5.0


class Dwell(NamedTuple):
    time_s: float
    is_assumed: bool


def link_times(
    services: Mapping[str, Service], track: Track, dwell_s: float
) -> tuple[dict[Piece, float], dict[Piece, Dwell]]:
    """Links as a train runs them that stops at both ends, and the dwells of trains that go on.

    `dwell_s` is for the platforms that have none, and is taken out of the link before.
    """
    hops, stops = [], defaultdict(list)
    for letter, service in services.items():
        for way, pattern in enumerate(service.ways):
            ahead = {p.before: p for p in track.laps[letter] if p.kind == "link" and p.way == way}
            times = _times(pattern, dwell_s)
            for (at, end), (link_s, dwell) in zip(pairwise(pattern.stations), times, strict=True):
                links = [ahead[at]]
                while links[-1].station != end:
                    links.append(ahead[links[-1].station])
                hops.append((links, link_s))
                if dwell is not None:
                    stops[Piece("platform", way, end)].append(dwell)
    dwells = {
        platform: Dwell(fmean(d.time_s for d in each), any(d.is_assumed for d in each))
        for platform, each in stops.items()
    }
    return _shared_out(hops), dwells


def _times(pattern: Pattern, assumed_s: float) -> Iterator[tuple[float, Dwell | None]]:
    """Each link and the stop after it. At the last stop the turn-back decides the dwell."""
    stops = zip(pattern.link_s[:-1], pattern.dwell_s, pattern.hold_s, strict=False)
    for link_s, dwell_s, hold_s in stops:
        if dwell_s < LEAST_DWELL_S:
            taken_s = min(assumed_s, (link_s + dwell_s) / 2)
            yield link_s + dwell_s - taken_s, Dwell(taken_s, True)
        else:
            yield link_s, Dwell(dwell_s, hold_s > dwell_s)
    yield pattern.link_s[-1], None


def _shared_out(hops: list[tuple[list[Piece], float]]) -> dict[Piece, float]:
    """A link that no train runs from stop to stop gets a share of the runs that span it."""
    direct, shares = defaultdict(list), defaultdict(list)
    for links, time_s in hops:
        if len(links) == 1:
            direct[links[0]].append(max(time_s, _LEAST_LINK_S))
    known_s = {link: fmean(times_s) for link, times_s in direct.items()}
    for links, time_s in hops:
        if unknown := [link for link in links if link not in known_s]:
            stopping_s = time_s + 2 * BRAKE_S * (len(links) - 1)
            rest_s = stopping_s - sum(known_s.get(link, 0) for link in links)
            weights = np.array([length_m(link) for link in unknown])
            weights = weights if (weights > 0).all() else np.ones(len(unknown))
            for link, share_s in zip(unknown, rest_s * weights / weights.sum(), strict=True):
                shares[link].append(max(share_s, 2 * BRAKE_S))
    return known_s | {link: fmean(times_s) for link, times_s in shares.items()}


def length_m(link: Piece) -> float:
    """In a straight line, or NaN if a place is not known."""
    return link.station.distance_m(link.before or link.station)
