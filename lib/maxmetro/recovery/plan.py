"""A line's event graph together with its periodic timetable, the same for a loop and a junction."""

from dataclasses import dataclass, replace
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from maxmetro.algebra.graph import EventGraph, rates_and_offsets
from maxmetro.algebra.parametric import forced_headway_s, leanest_cycle
from maxmetro.arrays import Bools, Floats, Ints
from maxmetro.errors import InputError
from maxmetro.junction.graph import JunctionGraph, critical_cycle
from maxmetro.loop.graph import LoopGraph, period
from maxmetro.loop.timetable import timetable
from maxmetro.model.demand import Demand, DemandOptions
from maxmetro.model.fleet import check_fleet
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.passengers.indicators import indicators
from maxmetro.passengers.queues import linked
from maxmetro.passengers.routes import UNNOTICED_S

# Times closer than this are equal. It is far above rounding, and far below any clock.
SAME_S = 1e-6


class Passages(NamedTuple):
    """An entry for each forward arc: one train of the period, in one block.

    `turn` is that train's place in the period. `fixed_s` is the part of its dwell that does not
    depend on the headway.
    """

    turn: Ints
    stops: Bools
    run_s: Floats
    fixed_s: Floats
    dwell_s: Floats
    leave_s: Floats


@dataclass(frozen=True, eq=False)
class Plan:
    """`block` and `forward` describe each arc. `offsets_s` is the eigenvector, by node."""

    line: Line | Junction
    services: tuple[str, ...]
    headway_s: float
    graph: EventGraph
    block: Ints
    forward: Bools
    offsets_s: Floats
    passages: Passages

    @property
    def track(self) -> Line:
        return self.line.track if isinstance(self.line, Junction) else self.line

    @cached_property
    def spare_s(self) -> Floats:
        """By arc: how much longer the timetable allows than the arc needs."""
        sources, targets, weights_s, tokens = self.graph
        allowed_s = self.offsets_s[targets] - self.offsets_s[sources] + self.headway_s * tokens
        return np.where(allowed_s - weights_s > SAME_S, allowed_s - weights_s, 0.0)

    @cached_property
    def critical(self) -> Bools:
        """By arc: whether it is on any of the cycles that set the headway."""
        return self.on_cycles(self.spare_s == 0)

    def with_exact_ties(self) -> "Plan":
        """The same timetable, in which cycles that miss the headway by a hair set it too."""
        added_s = self.spare_s * self.on_cycles(self.spare_s <= UNNOTICED_S)
        return replace(self, graph=self.graph._replace(weights=self.graph.weights + added_s))

    @cached_property
    def buffer_s(self) -> Floats:
        """By passage: the least spare time on any path from its departure to a critical cycle."""
        sources, targets, _, _ = self.graph
        least_s = np.full(len(self.offsets_s), inf)
        least_s[sources[self.critical]] = 0
        while ((offered_s := least_s[targets] + self.spare_s) < least_s[sources]).any():
            np.minimum.at(least_s, sources, offered_s)
        return least_s[targets[self.forward]]

    def solve(self, added_s: Floats) -> tuple[float, Ints]:
        """The headway and a critical cycle's arcs, once these seconds are added to the arcs."""
        arcs, weight_s = leanest_cycle(self.graph._replace(weights=self.graph.weights + added_s))
        return weight_s / float(self.graph.tokens[arcs].sum()), arcs

    def on_cycles(self, kept: Bools) -> Bools:
        """By arc: whether it is on a cycle of kept arcs."""
        part = linked(self.graph, kept)
        return np.asarray(kept & (part[self.graph.sources] == part[self.graph.targets]))


def plan(
    line: Line | Junction,
    trains: int,
    demand: Demand | None,
    imbalance: int | None,
    options: dict[str, float],
) -> Plan:
    DemandOptions.named(options)
    if options and demand is None:
        raise InputError(f"{', '.join(options)} can only be used with a demand.")
    if isinstance(line, Junction):
        if demand is not None:
            raise InputError(f"{line.name} has a junction, where dwells do not follow a demand.")
        if imbalance is None:
            raise InputError(f"{line.name} has a junction, so give the imbalance too.")
        return _JunctionArcs(line, trains, imbalance).plan()
    check_fleet(line, trains)
    if imbalance is not None:
        raise InputError(f"{line.name} has no junction, so it takes no imbalance.")
    return _loop_plan(line, trains, demand, options)


def _loop_plan(line: Line, trains: int, demand: Demand | None, options: dict[str, float]) -> Plan:
    services = period(line)
    stops = ~line.skips[:services]
    dwell_s = fixed_s = stops * (line.dwell_s if demand is None else line.technical_s)
    if demand is not None:
        dwell_s = indicators(line, demand, trains, method="timetable", **options).dwell_s
    times = timetable(line, trains, dwell_s)
    arcs = LoopGraph(line, trains, fixed_s, (dwell_s - fixed_s) / times.headway_s)
    graph = arcs.with_trains(trains)
    graph = graph._replace(tokens=graph.tokens - arcs.dwell_tokens)

    turn, block = arcs.service[arcs.forward], arcs.block[arcs.forward]
    by_service = line.running_s(trains), fixed_s, dwell_s, times.leave_s
    passages = Passages(turn, stops[turn, block], *(each[turn, block] for each in by_service))
    offsets_s = np.empty(len(turn))
    headways = turn + (block + 1) * trains / line.blocks  # the graph spreads the fleet evenly
    offsets_s[graph.targets[arcs.forward]] = passages.leave_s - times.headway_s * headways
    names = tuple(line.sequence) if line.is_skippable.any() else ("all-stop",)
    return Plan(line, names, times.headway_s, graph, arcs.block, arcs.forward, offsets_s, passages)


class _JunctionArcs(JunctionGraph):
    """The junction's graph for one fleet and imbalance."""

    def __init__(self, junction: Junction, trains: int, imbalance: int) -> None:
        cycle = critical_cycle(junction, trains, imbalance)
        self.headway_s = forced_headway_s(cycle, trains)
        if self.headway_s == inf:
            raise InputError(
                f"With {trains} trains and an imbalance of {imbalance}, {junction.name} "
                f"deadlocks: {cycle.bottleneck}."
            )
        super().__init__(junction, (trains - imbalance) % 2)
        tokens = self._tokens + np.array([trains - imbalance, trains + imbalance]) @ self._through
        self.graph = EventGraph(self._sources, self._targets, self._weights_s, tokens.astype(float))

    def plan(self) -> Plan:
        line, graph, headway_s = self.junction, self.graph, self.headway_s
        # Some arcs hold negative tokens. Taking their headways off the weights keeps the vector.
        less_s = graph.weights - headway_s * graph.tokens
        level = graph._replace(weights=less_s, tokens=np.ones(len(less_s)))
        offsets_s = rates_and_offsets(level, line.blocks + len(line.parts[0]))[1]

        block, node = self._block[self._forward], graph.targets[self._forward]
        turn = np.where(block < len(line.parts[0]), 1 - node % 2, block >= line.parts[2].start)
        run_s, dwell_s = line.track.run_s[block], line.track.dwell_s[block]
        leave_s = offsets_s[node] + turn * headway_s
        passages = Passages(turn, np.ones(len(turn), bool), run_s, dwell_s, dwell_s, leave_s)
        names = line.part_names[1:]
        return Plan(line, names, headway_s, graph, self._block, self._forward, offsets_s, passages)
