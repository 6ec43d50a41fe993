"""The train dynamics run step by step: Farrando 2023, (3.4) and (4.6).

The plain recurrence is quicker than the general simulator, which takes over when times vary.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from maxmetro import traffic
from maxmetro.arrays import Bools, Floats, Indices, Ints, compiled, read_only
from maxmetro.checks import check_count
from maxmetro.errors import ConvergenceError, InputError
from maxmetro.loop.placement import placement
from maxmetro.model.disturbance import Disturbance
from maxmetro.model.line import Line, check_line
from maxmetro.model.passages import by_passage, checked_extra_s
from maxmetro.traffic.run import Simulation
from maxmetro.traffic.start import on_loop

_MAX_EVENTS = 2_000_000_000
_SETTLED = 1e-11


@dataclass(frozen=True, eq=False)
class Laps:
    """A run seen by the trains: a row for each lap in starting order, a column for each block.

    A train enters a block, reaches its end, is ready once any dwell is over, and leaves when the
    signal lets it. `service` is each lap's place in the line's sequence.
    """

    service: Ints
    enter_s: Floats
    reach_s: Floats
    ready_s: Floats
    leave_s: Floats

    @property
    def held_s(self) -> Floats:
        """How long each train waits for the signal at the end of each block."""
        return self.leave_s - self.ready_s


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """`departures_s[k, j]` is the time of the k-th departure from block j. Row 0 is the start, 0.

    `occupied` says which blocks held a train at the start. `travel_s[p, j]` is the least time that
    service p spends in block j. `extra_s[0, k, j]` and `extra_s[1, k, j]` are what disturbances
    and the caller added to the run and to the dwell before each departure.
    """

    line: Line
    occupied: Bools
    departures_s: Floats
    travel_s: Floats
    extra_s: Floats

    @property
    def trains(self) -> int:
        """The size of the fleet."""
        return int(self.occupied.sum())

    @cached_property
    def headway_s(self) -> float:
        """The mean gap between trains. The run goes on, undisturbed, until its pattern repeats."""
        check_line(self.line)
        max_steps = _MAX_EVENTS // self.line.blocks
        low_s, high_s = _settle(*_dynamics(self.line, self.occupied, self.travel_s), max_steps)
        if high_s - low_s > _SETTLED * high_s:
            raise ConvergenceError(
                f"The run has not settled after {max_steps} departures. "
                f"The headway lies between {low_s:.12g} and {high_s:.12g} s."
            )
        return (low_s + high_s) / 2

    @cached_property
    def laps(self) -> Laps:
        """The recorded departures, followed train by train."""
        line, trains = self.line, self.trains
        lap = np.arange(1, len(self.departures_s) - trains)
        if not len(lap):
            raise InputError(f"No train completes a lap. Simulate more than {trains} departures.")
        passages = lap[:, None] + self.occupied.cumsum(), np.arange(line.blocks)
        leave_s, (slower_s, longer_s) = self.departures_s[passages], self.extra_s[:, *passages]
        enter_s = np.column_stack([self.departures_s[lap, -1], leave_s[:, :-1]])
        service = lap % len(line.sequence)
        reach_s = enter_s + line.running_s(trains)[service] + slower_s
        ready_s = enter_s + self.travel_s[service] + slower_s + longer_s
        return Laps(read_only(service), *map(read_only, (enter_s, reach_s, ready_s, leave_s)))

    def __repr__(self) -> str:
        steps = len(self.departures_s) - 1
        return f"<Run of {self.line.name}: {self.trains} trains, {steps} departures a block>"


def simulate(
    line: Line,
    trains: int | None = None,
    *,
    occupied: ArrayLike | None = None,
    departures: int = 400,
    dwell_s: ArrayLike | None = None,
    disturbances: Iterable[Disturbance] = (),
    extra_s: ArrayLike | None = None,
    earliest_s: ArrayLike | None = None,
) -> Run:
    """Run the line from time 0, and record `departures` departures from every block.

    The trains start evenly spread, or where `occupied` has a 1. `dwell_s` replaces the line's
    dwells, and may have a row for each service. `extra_s[0, k, j]` is added to the run that ends
    in the departure `departures_s[k, j]`, and `extra_s[1, k, j]` to its dwell. That departure
    also waits for `earliest_s[k, j]`, a timetable. Row 0 of each is the start, and is not used.
    """
    start = placement(line, trains, occupied)
    check_count("departures", departures)
    travel_s = read_only(line.travel_s(int(start.sum()), dwell_s))
    shape = int(departures) + 1, line.blocks
    if not disturbances and extra_s is None and earliest_s is None:
        departures_s = _record(*_dynamics(line, start, travel_s), int(departures))
        return Run(
            line, start, read_only(departures_s), travel_s, np.broadcast_to(0.0, (2, *shape))
        )
    dwells_s = line.stopping_s(dwell_s)
    usual_s = np.array([_by_step(each_s, start) for each_s in (travel_s - dwells_s, dwells_s)])
    added_s = None if extra_s is None else checked_extra_s(extra_s, usual_s, shape[0])[:, 1:]
    due_s = None if earliest_s is None else by_passage("earliest_s", earliest_s, shape)[1:]
    general = Simulation(line, on_loop(line, start), dwell_s=dwells_s)
    return as_run(general.record(departures, disturbances, added=added_s, earliest_s=due_s))


def as_run(run: traffic.Run) -> Run:
    """A run of the general simulator, in the thesis's notation, whose row 0 is the start."""
    rows = len(run.entries_s)
    departures_s = np.pad(run.departures_s[:rows], ((1, 0), (0, 0)))
    extra_s = np.pad(run.extra_s[:, :rows], ((0, 0), (1, 0), (0, 0)))
    travel_s = run.line.travel_s(run.trains, run.dwell_s)
    return Run(
        run.line, read_only(run.occupied), *map(read_only, (departures_s, travel_s, extra_s))
    )


def _by_step(by_service_s: Floats, occupied: Bools) -> Floats:
    """[service, block] rearranged as [k modulo the period, block], by (4.4)."""
    service = (np.arange(len(by_service_s))[:, None] - occupied.cumsum()) % len(by_service_s)
    return np.asarray(by_service_s[service, np.arange(len(occupied))])


def _dynamics(line: Line, occupied: Bools, travel_s: Floats) -> tuple[Ints, Bools, Floats, Floats]:
    """The order in which to compute one step, b, t by k modulo the period, and s."""
    return _order(occupied), occupied, _by_step(travel_s, occupied), line.separation_s


@compiled
def _order(occupied: Bools) -> Ints:
    """Within a step a train runs on through empty blocks, and a gap moves back through full ones.

    So a block waits for the one behind if it is empty, and for the one ahead if that is full.
    Sorting by the length of that chain puts independent blocks side by side, which is quickest.
    """
    blocks = len(occupied)
    behind, ahead = np.zeros(blocks, np.int64), np.zeros(blocks, np.int64)
    for count in range(2 * blocks):  # twice round, since a chain can pass the terminus
        block = count % blocks
        behind[block] = 0 if occupied[block] else behind[block - 1] + 1
        block = blocks - 1 - block
        ahead[block - 1] = ahead[block] + 1 if occupied[block] else 0
    return np.argsort(np.maximum(behind, ahead), kind="mergesort")


@compiled
def _links(order: Ints, occupied: Bools) -> Indices:
    """For each block in order: itself, the block ahead, and the two departures that it waits for.

    Those two are places in a row that holds the last step's departures and then this step's.
    """
    blocks, links = len(order), np.empty((len(order), 4), np.uint32)
    for place, block in enumerate(order):
        behind, ahead = (block - 1) % blocks, (block + 1) % blocks
        entered, cleared = behind + blocks * (not occupied[block]), ahead + blocks * occupied[ahead]
        links[place] = block, ahead, entered, cleared
    return links


@compiled
def _step(both: Floats, links: Indices, travel_s: Floats, gap_s: Floats) -> None:
    now = both[len(links) :]
    for place in range(len(links)):
        block, ahead = links[place, 0], links[place, 1]
        entered, cleared = both[links[place, 2]], both[links[place, 3]]
        now[block] = max(entered + travel_s[block], cleared + gap_s[ahead])


@compiled
def _record(order: Ints, occupied: Bools, travel_s: Floats, gap_s: Floats, steps: int) -> Floats:
    blocks, links = len(order), _links(order, occupied)
    times_s = np.zeros((steps + 1) * blocks)
    for k in range(1, steps + 1):
        _step(times_s[(k - 1) * blocks :], links, travel_s[k % len(travel_s)], gap_s)
    return times_s.reshape(steps + 1, blocks)


@compiled
def _settle(
    order: Ints, occupied: Bools, travel_s: Floats, gap_s: Floats, max_steps: int
) -> tuple[float, float]:
    """Bounds on the headway, which meet once the departures repeat with a shift.

    Over whole periods of the services, the headway lies between the least and the greatest mean
    advance of any block. Each step is compared with a mark that moves at doubling intervals.
    """
    links, both, mark = _links(order, occupied), np.zeros(2 * len(order)), np.zeros(len(order))
    before, now = both[: len(order)], both[len(order) :]
    low_s, high_s = 0.0, np.inf
    marked, patience = 0, len(travel_s)
    for k in range(1, max_steps + 1):
        _step(both, links, travel_s[k % len(travel_s)], gap_s)
        for block in range(len(order)):
            before[block] = now[block]
        if k % len(travel_s):
            continue
        least_s, most_s = np.inf, -np.inf
        for block in range(len(order)):
            least_s = min(least_s, before[block] - mark[block])
            most_s = max(most_s, before[block] - mark[block])
        low_s, high_s = least_s / (k - marked), most_s / (k - marked)
        if high_s - low_s <= _SETTLED * high_s:
            break
        if k - marked >= patience:
            before -= before[0]  # small times keep their digits
            mark[:] = before
            marked, patience = k, 2 * patience
    return low_s, high_s
