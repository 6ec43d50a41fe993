"""The periodic timetable of any line: the eigenvector of its event graph."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from maxmetro.algebra.graph import EventGraph, rates_and_offsets
from maxmetro.arrays import Floats, read_only
from maxmetro.model.line import Line
from maxmetro.traffic.graph import Graph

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


@dataclass(frozen=True, eq=False)
class Eigenvector:
    """A timetable as the graph holds it: by node, how far a departure is from its even time."""

    graph: Graph
    headway_s: float
    offsets_s: Floats

    @classmethod
    def of(cls, graph: Graph) -> Eigenvector:
        """The regular steady state, in which every train leaves as soon as it may."""
        events, period = graph.even[0], graph.layout.period
        rates_s, offsets_s = rates_and_offsets(events, graph.arcs.nodes)
        headway_s = float(rates_s.max())
        laps_s = events.weights[graph.arcs.forward].sum()
        if period > 1 and laps_s >= period * graph.trains * headway_s * (1 - _TIE):
            offsets_s = _from_even_starts(graph, headway_s)
        return cls(graph, headway_s, offsets_s)

    @cached_property
    def spare_s(self) -> Floats:
        """By arc: how much longer the timetable allows than the arc needs."""
        sources, targets, weights_s, tokens = self.graph.even[0]
        allowed_s = self.offsets_s[targets] - self.offsets_s[sources] + self.headway_s * tokens
        return np.maximum(allowed_s - weights_s, 0)

    @cached_property
    def timetable(self) -> Timetable:
        graph, arcs = self.graph, self.graph.arcs
        left_s = self.offsets_s + self.headway_s * graph.even[1]
        came_s = (left_s[arcs.sources] - self.headway_s * arcs.tokens)[arcs.forward]
        enter_s, leave_s = (graph.by_turn(each_s - came_s[0]) for each_s in (came_s, left_s))
        ready_s = enter_s + (graph.running_s + graph.dwell_s)
        times_s = map(read_only, (enter_s, enter_s + graph.running_s, ready_s, leave_s))
        return Timetable(graph.line, graph.trains, self.headway_s, *times_s)

    def shifted(self, later_s: Floats) -> Eigenvector:
        return replace(self, offsets_s=self.offsets_s + later_s)


def _from_even_starts(graph: Graph, headway_s: float) -> Floats:
    """When no train is ever held there are many eigenvectors. A clock at the terminus picks one."""
    (events, even), period = graph.even, graph.layout.period
    clock = len(even)
    # The first nodes are the turns in the first block, and their arcs say when each enters it.
    entries = events.sources[:period]
    due = (np.arange(period) + graph.arcs.tokens[:period] - even[entries]).round(9)
    clocked = EventGraph(
        np.append(events.sources, np.full(period + 1, clock)),
        np.append(events.targets, [*entries, clock]),
        np.append(events.weights, headway_s * np.append(due, 1 + _TIE)),  # just slow enough to lead
        np.append(events.tokens, np.arange(period + 1) == period),
    )
    return rates_and_offsets(clocked, clock + 1)[1][:clock]
