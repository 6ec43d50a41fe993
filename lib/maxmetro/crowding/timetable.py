"""Which trains run where, and when they may start."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property
from heapq import heappop, heappush
from itertools import pairwise
from math import ceil

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Bools, Floats, Ints, read_only
from maxmetro.checks import LARGEST, check_count, check_kind, check_range
from maxmetro.errors import InputError
from maxmetro.model.fleet import occupancy
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line, check_line, check_one_clear_block
from maxmetro.model.terms import SECONDS_PER_HOUR

MOST_RUNS = 100_000


@dataclass(frozen=True, init=False)
class Mission:
    """The blocks of a run, in order, and its service as a place in the line's `sequence`."""

    blocks: tuple[int, ...]
    service: int

    def __init__(self, blocks: Iterable[int], service: int = 0) -> None:
        check_kind("blocks", blocks, Iterable)
        route = tuple(blocks)
        for block in route:
            check_count("A block", block, 0)
        check_count("service", service, 0)
        if not route or len(set(route)) < len(route):
            raise InputError("A mission needs at least one block, and passes each only once.")
        vars(self).update(blocks=tuple(map(int, route)), service=int(service))


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Timetable:
    """Run k may enter its first block from `departures_s[k]`. The runs take the missions in turn.

    Without `trains`, every run has a train of its own. With it, only the first so many do. Each
    later run is worked by the next train planned to come back, which waits on the track.
    """

    line: Line | Junction
    missions: tuple[Mission, ...]
    departures_s: Floats
    trains: int | None
    occupied: Bools | None = field(init=False)

    def __init__(
        self,
        line: Line | Junction,
        missions: Iterable[Mission],
        departures_s: ArrayLike,
        trains: int | None = None,
    ) -> None:
        if not isinstance(line, Junction):
            check_line(line)
        check_one_clear_block(line.general)  # here it is `Signals` that says how many
        if trains is not None:
            check_count("trains", trains)
        check_kind("missions", missions, Iterable)
        vars(self).update(line=line, missions=tuple(missions), trains=trains, occupied=None)
        vars(self).update(departures_s=_departures(departures_s))
        self._check_missions()

    @classmethod
    def at_frequency(
        cls,
        line: Line | Junction,
        missions: Iterable[Mission],
        per_h: float,
        start_s: float,
        end_s: float,
        trains: int | None = None,
    ) -> Timetable:
        """Evenly spaced runs, from `start_s` until just before `end_s`."""
        check_range("per_h", per_h, 1e-6)
        check_range("start_s", start_s)
        check_range("end_s", end_s, start_s + 1e-3)
        headway_s = SECONDS_PER_HOUR / per_h
        runs = ceil((end_s - start_s) / headway_s * (1 - 1e-12))
        check_range("The number of runs", runs, 1, MOST_RUNS)
        return cls(line, missions, start_s + headway_s * np.arange(runs), trains)

    @classmethod
    def circulating(cls, line: Line, occupied: ArrayLike, laps: int) -> Timetable:
        """A loop with no schedule, started as `loop.simulate` starts it.

        The first runs are what is left of each train's lap, foremost first. `laps` more follow.
        """
        check_line(line)
        check_count("laps", laps)
        start = occupancy(line, occupied, None)
        trains, services = int(start.sum()), len(line.sequence)
        check_range("The number of runs", trains * (laps + 1), 1, MOST_RUNS)
        order = [(run + 1 - trains) % services for run in range(services)]
        missions = [Mission(range(line.blocks), service) for service in order]
        made = cls(line, missions, np.zeros(trains * (laps + 1)), trains)
        vars(made).update(occupied=start)
        return made

    @property
    def track(self) -> Line:
        """All the blocks, as one `Line`."""
        return self.line.track if isinstance(self.line, Junction) else self.line

    @property
    def runs(self) -> int:
        """How many runs there are."""
        return len(self.departures_s)

    @property
    def mission(self) -> Ints:
        """Each run's place in `missions`."""
        return np.arange(self.runs) % len(self.missions)

    @property
    def next_run(self) -> Ints:
        """The run that the same train works next, or −1."""
        return self._roster[0]

    @property
    def planned_s(self) -> Floats:
        """When each run would start, with the line's fixed dwells and no train in its way."""
        return self._roster[1]

    def __repr__(self) -> str:
        fleet = f", {self.trains} trains" if self.trains else ""
        return f"<Timetable of {self.line.name}: {self.runs} runs{fleet}>"

    @cached_property
    def _roster(self) -> tuple[Ints, Floats]:
        following, start_s = np.full(self.runs, -1), self.departures_s.copy()
        if self.trains is not None:
            travel_s = self.track.travel_s(self.trains)
            lap_s = [travel_s[each.service, list(each.blocks)].sum() for each in self.missions]
            due: list[tuple[float, int, float]] = []
            for run, mission in enumerate(self.mission):
                if run >= self.trains:
                    _, before, back_s = heappop(due)
                    following[before], start_s[run] = run, max(start_s[run], back_s)
                back_s = start_s[run] + lap_s[mission]
                # Only branches can change the order in which trains come back.
                heappush(due, (back_s if isinstance(self.line, Junction) else 0, run, back_s))
        return read_only(following), read_only(start_s)

    def _ahead(self, block: int) -> list[int]:
        if not isinstance(self.line, Junction):
            return [(block + 1) % self.line.blocks]
        trunk, first, second = self.line.parts
        if block == trunk[-1]:
            return [first[0], second[0]]
        return [0 if block in (first[-1], second[-1]) else block + 1]

    def _check_missions(self) -> None:
        if not self.missions:
            raise InputError("A timetable needs at least one mission.")
        for mission in self.missions:
            check_kind("A mission", mission, Mission)
            check_range("A mission's block", max(mission.blocks), 0, self.line.blocks - 1)
            check_range("A mission's service", mission.service, 0, len(self.track.sequence) - 1)
        links = [link for mission in self.missions for link in pairwise(mission.blocks)]
        for block, ahead in links:
            if ahead not in self._ahead(block):
                raise InputError(f"No track leads from block {block} to {ahead}, counting from 0.")
        ends, starts = ({mission.blocks[i] for mission in self.missions} for i in (-1, 0))
        if self.trains and any(start not in self._ahead(end) for end in ends for start in starts):
            raise InputError("To turn back, every mission must end just before they all start.")


def _departures(values: ArrayLike) -> Floats:
    try:
        times_s = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError("departures_s must hold numbers.") from None
    if times_s.ndim != 1 or not 1 <= len(times_s) <= MOST_RUNS:
        raise InputError(f"departures_s must be a list of 1 to {MOST_RUNS} times.")
    if not ((times_s >= 0) & (times_s <= LARGEST)).all() or (np.diff(times_s) < 0).any():
        raise InputError(f"departures_s must be in order, and from 0 to {LARGEST:g}.")
    return read_only(times_s)
