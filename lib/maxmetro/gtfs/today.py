"""What a window's trains do: how often they come, how many they are, and who overtakes."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from maxmetro.gtfs.stops import Station
from maxmetro.gtfs.trains import Leg, is_ring
from maxmetro.gtfs.window import Window

_CLOSEST_S = 20  # trains that come closer than this on average are listed, not timetabled
LONGEST_LAYOVER_S = 2700  # a train that waits longer has gone out of service


class Fleet(NamedTuple):
    trains: int
    layover_s: float  # the mean wait at a terminus, or NaN if no train turns back


def headways_s(legs: Sequence[Leg], stations: Collection[Station], window: Window) -> list[float]:
    """The mean gap between these trains, which run one way, at each station that has any."""
    passings = [leg.passing_s() for leg in _distinct(legs)]
    gaps_s = []
    for station in stations:
        times_s = np.sort([each[station] for each in passings if station in each])
        if not (count := ((window.start_s <= times_s) & (times_s < window.end_s)).sum()):
            continue
        # A gap that lies across an end of the window counts in part.
        ends_s = np.clip(window, times_s[0], times_s[-1])
        gaps = np.ptp(np.interp(ends_s, times_s, np.arange(len(times_s))))
        is_spread = np.ptp(ends_s) > _CLOSEST_S * gaps > 0
        gaps_s.append(np.ptp(ends_s) / gaps if is_spread else window.length_s / count)
    return gaps_s


def fleet(legs: Sequence[Leg], window: Window, turn_back_s: float) -> Fleet:
    """The most trains at once that are running, or waiting at a terminus for their next trip.

    A timetable does not say which train makes which trip. Each departure takes the train that
    came last, of those that have had time to turn: `turn_back_s`, or half their run if less.
    """
    legs = _distinct(legs)
    events = [(leg.start_s, True, k) for k, leg in enumerate(legs)]
    for k, leg in enumerate(legs):
        turn_s = min(turn_back_s, (leg.end_s - leg.start_s) / 2) * (not is_ring(leg.stations))
        events.append((leg.end_s + turn_s, False, k))
    waiting: dict[Station, list[float]] = defaultdict(list)
    layovers = []
    for time_s, is_departure, k in sorted(events):
        if not is_departure:
            waiting[legs[k].stations[-1]].append(legs[k].end_s)
        elif (there := waiting[legs[k].stations[0]]) and time_s - there[-1] <= LONGEST_LAYOVER_S:
            layovers.append((there.pop(), time_s))
    starts_s, ends_s = np.sort([(leg.start_s, leg.end_s) for leg in legs] + layovers, axis=0).T
    moments_s = np.append(starts_s[starts_s < window.end_s], 0).clip(window.start_s)
    at_once = starts_s.searchsorted(moments_s, "right") - ends_s.searchsorted(moments_s, "right")
    waits_s = [end - start for start, end in layovers if window.start_s <= end < window.end_s]
    return Fleet(max(int(at_once.max()), 1), float(np.mean(waits_s)) if waits_s else np.nan)


def overtaken(legs: Sequence[Leg], window: Window) -> int:
    """How many of these trains, which run one way, are passed by another within the window."""
    passings = [leg.passing_s() for leg in _distinct(legs) if window.share(leg)]
    count = 0
    for own in passings:
        leads_s = ([other[at] - own[at] for at in own if at in other] for other in passings)
        count += any(each and each[0] > 0 > each[-1] for each in leads_s)
    return count


def _distinct(legs: Sequence[Leg]) -> list[Leg]:
    """Some feeds list a train once for each of its calendars."""
    return list({(leg.stations, leg.start_s, leg.end_s): leg for leg in legs}.values())
