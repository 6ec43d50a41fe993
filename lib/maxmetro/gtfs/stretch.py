"""One stretch of a route, as if trains turned back at its ends."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from maxmetro.errors import InputError, suggestion
from maxmetro.files.text import folded
from maxmetro.gtfs.stops import Station
from maxmetro.gtfs.trains import Leg, Stations, is_ring


def within_stretch(legs: Sequence[Leg], names: Sequence[str]) -> list[Leg]:
    """The part of each leg that lies between two stations. On a ring it is the shorter way."""
    if isinstance(names, str) or len(names) != 2:
        raise InputError(f"a stretch is given by two stations, not by {names!r}.")
    one, other = (_station(legs, name) for name in names)
    if one == other:
        raise InputError(f"a stretch needs two different stations, not {one.name} twice.")
    legs = [_shorter_way(leg, one, other) if is_ring(leg.stations) else leg for leg in legs]
    inside: set[Station] = set()
    for stations in {leg.stations for leg in legs if {one, other} <= set(leg.stations)}:
        first, last = sorted(map(stations.index, (one, other)))
        inside.update(stations[first : last + 1])
    if not inside:
        raise InputError(f"no train calls at both {one.name} and {other.name}.")
    calls = ([k for k, at in enumerate(leg.stations) if at in inside] for leg in legs)
    return [leg.part(ks[0], ks[-1]) for leg, ks in zip(legs, calls, strict=True) if len(ks) > 1]


def _station(legs: Sequence[Leg], name: str) -> Station:
    stations = {folded(at.name): at for each in {leg.stations for leg in legs} for at in each}
    if folded(name) not in stations:
        names = sorted(at.name for at in stations.values())
        hint = suggestion(name, names) or f" They call at {'; '.join(names)}."
        raise InputError(f"these trains call at no station {name!r}.{hint}")
    return stations[folded(name)]


def _shorter_way(ring: Leg, one: Station, other: Station) -> Leg:
    if not {one, other} <= set(ring.stations):
        return ring
    stations: Stations = ring.stations + ring.stations[1:]
    times_s = np.vstack([ring.times_s, ring.times_s[1:] + ring.end_s - ring.start_s])
    twice = replace(ring, stations=stations, times_s=times_s, stops=ring.stops + ring.stops[1:])
    spans = [
        (stations.index(a), stations.index(b, stations.index(a)))
        for a, b in ((one, other), (other, one))
    ]
    # Both directions must take the same half if the two are equally long.
    first, last = min(
        spans, key=lambda s: (s[1] - s[0], sorted(at.name for at in stations[s[0] : s[1] + 1]))
    )
    return twice.part(first, last)
