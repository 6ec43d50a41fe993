"""Which platform each trip starts from, and which runs suit it."""

from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints
from maxmetro.crowding.arrivals import Arrivals
from maxmetro.crowding.timetable import Mission, Timetable
from maxmetro.errors import InputError, suggestion
from maxmetro.model.line import Line

Changes = Mapping[tuple[str, str], str]
PER_S, BEFORE = range(2)


class Trips(NamedTuple):
    """A demand on a timetable. Stations are the line's, and a destination is the final one."""

    edges_s: Floats
    flows: Floats  # [rate, or count in the earlier steps; origin, step, destination]
    alight_at: Ints  # [origin, destination]: the destination, or where to change
    waits_at: Bools  # [block, destination]
    pattern: Ints  # for each run, its place in `suits`
    suits: Bools  # [pattern, block, destination]


def assign(timetable: Timetable, arrivals: Arrivals | None, changes: Changes) -> Trips:
    """Refuses a trip that no run makes."""
    for trip, via in changes.items():
        if not (isinstance(trip, tuple) and len(trip) == 2 and isinstance(via, str)) or via in trip:
            raise InputError(f"changes needs (origin, destination): a third station, not {trip!r}.")
    return _assign(timetable, arrivals, tuple(changes.items()))


@lru_cache(maxsize=8)
def _assign(
    timetable: Timetable,
    arrivals: Arrivals | None,
    changes: tuple[tuple[tuple[str, str], str], ...],
) -> Trips:
    names = timetable.line.stations
    pattern, platform, served = _legs(timetable)
    edges_s = np.array([0.0, 1.0]) if arrivals is None else arrivals.edges_s
    counts = np.zeros((len(names), len(edges_s) - 1, len(names)))
    if arrivals is not None:
        at = np.array([_index(name, names) for name in arrivals.stations])
        counts[at[:, None], :, at] = arrivals.passengers.transpose(1, 2, 0)

    destinations = np.arange(len(names))
    origins, alight_at = destinations[:, None], np.tile(destinations, (len(names), 1))
    for trip, via in changes:
        alight_at[_index(trip[0], names), _index(trip[1], names)] = _index(via, names)
    direct, stays_on = np.asarray(served.any(axis=0)), alight_at == destinations
    possible = direct[origins, alight_at] & (
        stays_on | (direct & stays_on)[alight_at, destinations]
    )
    for origin, destination in np.argwhere(counts.any(axis=1) & ~possible)[:1]:
        how = "with the change given" if not stays_on[origin, destination] else "without a change"
        raise InputError(
            f"No run takes passengers from {names[origin]} to {names[destination]} {how}. "
            "Check the missions, or name one station to change at in `changes`."
        )

    origin, destination = np.nonzero(possible)
    leg = origin, alight_at[possible]
    waits_at = np.zeros((timetable.line.blocks, len(names)), np.bool_)
    suits = np.zeros((len(served), *waits_at.shape), np.bool_)
    waits_at[platform[leg], destination] = True
    suits[:, platform[leg], destination] = served[:, *leg]
    flows = np.array([counts / (edges_s[1] - edges_s[0]), counts.cumsum(axis=1) - counts])
    return Trips(edges_s, flows, alight_at, waits_at, pattern, suits)


def _index(name: str, names: tuple[str, ...]) -> int:
    if name not in names:
        raise InputError(f"The line has no station {name!r}.{suggestion(str(name), names)}")
    return names.index(name)


@lru_cache(maxsize=8)
def _legs(timetable: Timetable) -> tuple[Ints, Ints, Bools]:
    """Each run's pattern; each leg's first platform; and [pattern, origin, destination] served.

    As in chapter 5, a leg uses the two platforms with the fewest blocks between them. On a loop
    it can run on past the terminus, so a pattern is a mission with the train's next one.
    """
    track, names, missions = timetable.track, timetable.line.stations, timetable.missions
    runs_on = (timetable.next_run >= 0) & isinstance(timetable.line, Line)
    then = np.where(runs_on, timetable.mission[timetable.next_run], -1)
    pairs, pattern = np.unique([timetable.mission, then], axis=1, return_inverse=True)

    def calls(mission: Mission, offset: int) -> list[tuple[int, int, int, int]]:
        skips, named = track.skips[mission.service], track.station
        route = enumerate(mission.blocks, offset)
        return [(i, j, names.index(named[j]), int(not skips[j])) for i, j in route if named[j]]

    never = 2 * track.blocks**2
    nearest = np.full((len(names), len(names)), never)  # blocks apart, and then the first of them
    stopping = np.full((pairs.shape[1], *nearest.shape), never)
    for row, (first, second) in enumerate(pairs.T):
        own = calls(missions[first], 0)
        later = calls(missions[second], len(missions[first].blocks)) if second >= 0 else []
        place, block, station, stops = np.array(own + later, dtype=np.int64).reshape(-1, 4).T
        on, off = np.nonzero(
            (place[: len(own), None] < place) & (station[: len(own), None] != station)
        )
        rank = (place[off] - place[on]) * track.blocks + block[on]
        np.minimum.at(nearest, (station[on], station[off]), rank)
        both = stops[on] & stops[off]
        np.minimum.at(stopping[row], (station[on], station[off]), np.where(both, rank, never))
    return pattern.ravel(), nearest % track.blocks, (stopping == nearest) & (nearest < never)
