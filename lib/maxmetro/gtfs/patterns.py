"""Legs grouped by the stations at which they call, with their direction and typical times."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.gtfs.stops import Station
from maxmetro.gtfs.trains import Leg, Stations
from maxmetro.gtfs.window import Window

OUT, BACK = 0, 1
LONGEST_DWELL_S = 60.0  # a longer stop is a hold, which the timetable keeps as margin


@dataclass(frozen=True, eq=False)
class Pattern:
    """The times have an entry for each call but the first: the link to it, and the stop there."""

    stations: Stations
    trains: float  # within the window, counting part of a run as part of a train
    routes: frozenset[str]
    link_s: Floats
    dwell_s: Floats
    hold_s: Floats

    @property
    def ends(self) -> tuple[Station, Station]:
        return self.stations[0], self.stations[-1]

    @property
    def whole_s(self) -> float:
        """From the first departure to the last arrival."""
        return float(self.link_s.sum() + (self.dwell_s + self.hold_s)[:-1].sum())

    def between(self, start: Station, end: Station) -> "Pattern | None":
        if not (start in self.stations and end in self.stations[self.stations.index(start) :]):
            return None
        first, last = map(self.stations.index, (start, end))
        times = (each[first:last] for each in (self.link_s, self.dwell_s, self.hold_s))
        return Pattern(self.stations[first : last + 1], 0, frozenset(), *times)

    def mirrored(self) -> "Pattern":
        stops_s = (np.roll(each[::-1], -1) for each in (self.dwell_s, self.hold_s))
        return Pattern(self.stations[::-1], 0, frozenset(), self.link_s[::-1], *stops_s)


def patterns_of(legs: Iterable[Leg], window: Window | None = None) -> list[Pattern]:
    """Those of a window or of all legs. The one whose trains make the most calls comes first."""
    groups = defaultdict(list)
    for leg in legs:
        if share := window.share(leg) if window else 1.0:
            groups[leg.stations].append((leg, share))
    patterns = [_typical(*zip(*members, strict=True)) for members in groups.values()]
    return sorted(patterns, key=lambda each: -round(each.trains * len(each.stations), 6))


def directions(patterns: Iterable[Stations], known: Mapping[Stations, int]) -> dict[Stations, int]:
    """OUT or BACK for all that are joined to the known ones, by two stations in common.

    Directions come from the order of stations, since direction_id is often absent.
    """
    found, waiting = dict(known), [each for each in dict.fromkeys(patterns) if each not in known]
    guides = list(found)
    for guide in guides:
        place = {at: k for k, at in enumerate(guide)}
        for each in list(waiting):
            places = [place[at] for at in each if at in place]
            if votes := sum(np.sign(later - earlier) for earlier, later in pairwise(places)):
                found[each] = found[guide] if votes > 0 else 1 - found[guide]
                waiting.remove(each)
                guides.append(each)
    return found


def _typical(legs: Sequence[Leg], shares: Sequence[float]) -> Pattern:
    """The mean of the ordinary trips. A median of each link would keep a feed's rounding."""
    times_s, weights = np.array([leg.times_s for leg in legs]), np.array(shares)
    link_s = times_s[:, 1:, 0] - times_s[:, :-1, 1]
    stop_s = times_s[:, 1:, 1] - times_s[:, 1:, 0]
    stop_s[:, -1] = 0
    is_hold = stop_s > LONGEST_DWELL_S
    others_s = stop_s[:, :-1][~is_hold[:, :-1]]
    dwell_s = np.where(is_hold, np.median(others_s) if len(others_s) else 0, stop_s)
    # Where most trips have no dwell, the others' is rounding or padding, and part of the run.
    is_stated = np.average(dwell_s > 0, 0, weights) >= 0.5
    link_s, hold_s, dwell_s = link_s + dwell_s * ~is_stated, stop_s - dwell_s, dwell_s * is_stated
    whole_s = (link_s + dwell_s).sum(axis=1)
    middle_s = np.quantile(whole_s, 0.5, weights=weights, method="inverted_cdf")
    is_ordinary = np.abs(whole_s - middle_s) <= max(0.08 * middle_s, 60)
    means_s = np.average([link_s, dwell_s, hold_s], 1, weights * is_ordinary)
    routes = frozenset(leg.route for leg in legs)
    return Pattern(legs[0].stations, float(weights.sum()), routes, *means_s)
