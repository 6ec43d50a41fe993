"""A timetable laid out for the kernel. A passage is one run through one block."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Floats, Ints
from maxmetro.crowding.timetable import Timetable
from maxmetro.model.junction import Junction


class Passages(NamedTuple):
    """An entry for each passage, run after run. −1 is none. The kernel unpacks these in order."""

    run: Ints
    block: Ints
    service: Ints
    following: Ints  # the same train's next passage
    station: Ints  # where passengers can get on and off
    run_s: Floats
    earliest_s: Floats
    first: Ints  # for each train, the passage that it starts with
    queued_behind: Ints  # for each train, `first` of the one before it in the same depot


class Merges(NamedTuple):
    """The planned order at a merge. Each array has an entry for each passage."""

    ahead: Ints  # from a branch or the merge itself, the train's passage through the merge
    until_s: Floats  # the planned time from entering this passage to entering that one
    after: Ints  # for a passage through the merge, the one planned just before it
    planned_s: Floats


@lru_cache(maxsize=8)
def lay_out(timetable: Timetable) -> Passages:
    track, missions = timetable.track, timetable.missions
    blocks = [np.array(mission.blocks) for mission in missions]
    routes = [blocks[mission] for mission in timetable.mission]
    if timetable.occupied is not None:
        for place, start in enumerate(np.flatnonzero(timetable.occupied)[::-1]):
            routes[place] = routes[place][start:]
    sizes = np.array([len(route) for route in routes])
    run, block = np.arange(timetable.runs).repeat(sizes), np.concatenate(routes)
    starts, next_run = sizes.cumsum() - sizes, timetable.next_run
    following = np.arange(1, len(block) + 1)
    following[starts + sizes - 1] = np.where(next_run < 0, -1, starts[next_run])
    earliest_s = np.zeros(len(block))
    earliest_s[starts] = timetable.departures_s

    service = np.array([mission.service for mission in missions])[timetable.mission[run]]
    stops, names = ~track.skips[service, block], timetable.line.stations
    at = np.array([names.index(name) if name else -1 for name in track.station])
    run_s = track.running_s(timetable.trains or 0)[service, block]
    station, first = np.where(stops, at[block], -1), starts[: timetable.trains]
    behind = np.full(len(first), -1)
    for depot in np.unique(block[first]):
        queue = np.flatnonzero(block[first] == depot)
        behind[queue[1:]] = first[queue[:-1]]
    return Passages(run, block, service, following, station, run_s, earliest_s, first, behind)


def plan_merges(timetable: Timetable, hold: bool) -> Merges:
    line, passages = timetable.line, lay_out(timetable)
    ahead, after = np.full((2, len(passages.run)), -1)
    until_s, planned_s = np.zeros((2, len(passages.run)))
    if hold and isinstance(line, Junction):
        travel_s = line.travel_s[passages.block]
        elapsed_s = travel_s.cumsum() - travel_s
        run_start = np.searchsorted(passages.run, passages.run)
        planned_s = timetable.planned_s[passages.run] + elapsed_s - elapsed_s[run_start]
        merging = np.flatnonzero(passages.block == 0)
        merging = merging[planned_s[merging].round(6).argsort(kind="stable")]
        ahead[merging], after[merging[1:]] = merging, merging[:-1]
        for passage in np.flatnonzero(passages.block >= line.parts[1].start)[::-1]:
            onward = passages.following[passage]
            if onward >= 0 and ahead[onward] >= 0:
                ahead[passage] = ahead[onward]
                until_s[passage] = until_s[onward] + travel_s[passage]
    return Merges(ahead, until_s, after, planned_s)
