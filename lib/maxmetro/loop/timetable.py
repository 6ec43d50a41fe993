"""The periodic timetable of a loop line: the eigenvector of its event graph."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.algebra.graph import EventGraph, rates_and_offsets
from maxmetro.arrays import Floats, read_only
from maxmetro.loop.graph import LoopGraph, period
from maxmetro.model.fleet import check_fleet
from maxmetro.model.line import Line

_TIE = 1e-11


@dataclass(frozen=True, eq=False, repr=False)
class Timetable:
    """One lap of each service, as arrays [service, block]. It repeats every `period_s`.

    The first service enters the first block at time 0. The four times are those of `Laps`.
    """

    line: Line
    trains: int
    headway_s: float
    enter_s: Floats
    reach_s: Floats
    ready_s: Floats
    leave_s: Floats

    @property
    def period_s(self) -> float:
        return len(self.leave_s) * self.headway_s

    @property
    def held_s(self) -> Floats:
        """How long each service waits for the signal at the end of each block."""
        return np.maximum(self.leave_s - self.ready_s, 0)

    def __repr__(self) -> str:
        return (
            f"<Timetable of {self.line.name}: {self.trains} trains, {self.headway_s:.1f} s apart>"
        )


def timetable(line: Line, trains: int, dwell_s: ArrayLike | None = None) -> Timetable:
    """The regular steady state, in which every train leaves as soon as it may.

    With an even fleet the faster service therefore runs close behind the slower. If neither is
    faster, they leave the terminus as evenly as the signals allow. `dwell_s` is as in `simulate`.
    """
    check_fleet(line, trains)
    services, blocks = period(line), line.blocks
    dwells_s = None if dwell_s is None else np.asarray(dwell_s, np.float64)
    travel_s = line.travel_s(trains, dwells_s)[:services]
    graph = LoopGraph(line, trains, dwells_s).with_trains(trains)
    rates_s, offsets_s, _ = rates_and_offsets(graph, blocks * services)
    headway_s = float(rates_s.max())
    if services > 1 and travel_s.sum() >= services * trains * headway_s * (1 - _TIE):
        offsets_s = _from_even_starts(graph, headway_s, blocks, services)

    # The tokens spread the fleet evenly over the blocks. Put those headways back.
    service = np.arange(services)[:, None]
    by_service_s = offsets_s.reshape(blocks, services).T
    leave_s = by_service_s + headway_s * (service + np.arange(1, blocks + 1) * trains / blocks)
    start_s = by_service_s[(service - trains) % services, -1] + headway_s * service
    enter_s, leave_s = np.hstack([start_s, leave_s[:, :-1]]) - start_s[0], leave_s - start_s[0]
    times_s = enter_s, enter_s + line.running_s(trains)[:services], enter_s + travel_s, leave_s
    return Timetable(line, trains, headway_s, *map(read_only, times_s))


def _from_even_starts(graph: EventGraph, headway_s: float, blocks: int, services: int) -> Floats:
    """When no train is ever held there are many eigenvectors. A clock at the terminus picks one."""
    clock = blocks * services
    started = np.arange(clock - services, clock + 1)
    ticks_s = np.append(np.zeros(services), headway_s * (1 + _TIE))  # just slow enough to lead
    clocked = EventGraph(
        np.append(graph.sources, np.full(services + 1, clock)),
        np.append(graph.targets, started),
        np.append(graph.weights, ticks_s),
        np.append(graph.tokens, started == clock),
    )
    return rates_and_offsets(clocked, clock + 1)[1][:clock]
