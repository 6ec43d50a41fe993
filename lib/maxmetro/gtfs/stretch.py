"""One stretch of a route, as if trains turned back at its ends."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from maxmetro.errors import InputError, suggestion
from maxmetro.files.text import folded
from maxmetro.gtfs.stops import Station
from maxmetro.gtfs.trains import Leg, is_ring


def within_stretch(legs: Sequence[Leg], names: Sequence[str]) -> list[Leg]:
    """The part of each leg that lies between two stations. On a ring it is the shorter way."""
    if isinstance(names, str) or len(names) != 2:
        raise InputError(f"a stretch is given by two stations, not by {names!r}.")
    one, other = (_station(legs, name) for name in names)
    if one == other:
        raise InputError(f"a stretch needs two different stations, not {one.name} twice.")
    parts = [_between(leg, one, other) for leg in legs]
    inside = {at for part in parts if part for at in part.stations}
    if not inside:
        raise InputError(f"no train calls at both {one.name} and {other.name}.")
    found = (part or leg.among(inside) for leg, part in zip(legs, parts, strict=True))
    return [leg for leg in found if leg]


def _station(legs: Sequence[Leg], name: str) -> Station:
    stations = {folded(at.name): at for each in {leg.stations for leg in legs} for at in each}
    if folded(name) not in stations:
        names = sorted(at.name for at in stations.values())
        hint = suggestion(name, names) or f" They call at {'; '.join(names)}."
        raise InputError(f"these trains call at no station {name!r}.{hint}")
    return stations[folded(name)]


def _between(leg: Leg, one: Station, other: Station) -> Leg | None:
    if is_ring(leg.stations):  # go round twice, since the stretch may cross the start
        times_s = np.vstack([leg.times_s, leg.times_s[1:] + leg.end_s - leg.start_s])
        leg = Leg(leg.stations + leg.stations[1:], times_s, leg.route, leg.stops + leg.stops[1:])
    calls = [k for k, at in enumerate(leg.stations) if at in (one, other)]
    parts = [leg.part(a, b) for a, b in pairwise(calls) if leg.stations[a] != leg.stations[b]]
    # Both directions must take the same half of a ring, if the two are equally long.
    return min(
        parts, key=lambda p: (len(p.stations), sorted(at.name for at in p.stations)), default=None
    )
