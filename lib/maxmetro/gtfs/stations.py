"""Platforms merged into stations."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, pairwise
from math import isfinite

from maxmetro.files.text import folded
from maxmetro.gtfs.stops import FACING_WITHIN_M, Likeness, Station, Stop, common_name


@dataclass(eq=False)
class _Group:
    stops: list[Stop]
    runs: set[int] = field(default_factory=set)  # those that call here
    before: set[str] = field(default_factory=set)  # the stops that trains come from
    after: set[str] = field(default_factory=set)

    def absorb(self, other: "_Group") -> None:
        self.stops += other.stops
        self.runs |= other.runs
        self.before |= other.before
        self.after |= other.after


def stations_by_stop(runs: Iterable[Sequence[Stop]]) -> dict[str, Station]:
    """The station of each stop, from the stops of trains that each run one way.

    Stops are merged, the likeliest first, unless they have different parents or one train calls
    at both.
    """
    groups: dict[str, _Group] = {}
    for number, run in enumerate(runs):
        is_ring = len(run) > 3 and run[0].likeness(run[-1]) > Likeness.NEAR
        for place, stop in enumerate(run):
            group = groups.setdefault(stop.id, _Group([stop]))
            if not (is_ring and place == len(run) - 1):  # a ring ends where it began
                group.runs.add(number)
        for one, other in pairwise(run):
            groups[one.id].after.add(other.id)
            groups[other.id].before.add(one.id)
    order = {stop: place for place, stop in enumerate(groups)}

    def is_served_both_ways(group: _Group) -> bool:
        return bool({groups[at] for at in group.before} & {groups[at] for at in group.after})

    for likeness, apart_m, pair in _candidates([each.stops[0] for each in groups.values()]):
        first, second = sorted((groups[stop] for stop in pair), key=lambda g: order[g.stops[0].id])
        parents = {stop.parent for stop in (*first.stops, *second.stops)} - {""}
        if first is second or len(parents) > 1 or first.runs & second.runs:
            continue
        # Terminal 1 and Terminal 2, each at the end of its own branch, are not two platforms.
        is_whole = is_served_both_ways(first) and is_served_both_ways(second)
        if likeness == Likeness.NUMBERED and is_whole and not apart_m < FACING_WITHIN_M:
            continue
        first.absorb(second)
        groups |= dict.fromkeys((stop.id for stop in second.stops), first)
    stations = _named(list(dict.fromkeys(groups.values())))
    return {stop: stations[group] for stop, group in groups.items()}


def _candidates(stops: list[Stop]) -> list[tuple[Likeness, float, tuple[str, str]]]:
    pairs = [
        (likeness, one.at.distance_m(other.at), (one.id, other.id))
        for one, other in combinations(stops, 2)
        if (likeness := one.likeness(other))
    ]
    return sorted(pairs, key=lambda pair: (-pair[0], pair[1] if isfinite(pair[1]) else 0))


def _named(groups: list[_Group]) -> dict[_Group, Station]:
    stations, taken = {}, set()
    for group in groups:
        stops = sorted(group.stops, key=lambda stop: not stop.parent)
        name = common_name([stop.at.name for stop in stops]) or stops[0].at.name
        while folded(name) in taken:
            name = f"{name} ({stops[0].parent or stops[0].id})"
        taken.add(folded(name))
        at = next((stop.at for stop in stops if isfinite(stop.at.latitude)), stops[0].at)
        stations[group] = Station(name, at.latitude, at.longitude)
    return stations
