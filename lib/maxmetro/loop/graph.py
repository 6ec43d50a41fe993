"""The event graph of a loop line, for any periodic sequence of P services.

Node j·P + p is a departure from block j by the p-th service of the sequence. Two arcs cross each
block for each service:

- forward: a train leaves the block t after it entered, and keeps its service;
- back: the next train, of service p + 1, may enter s after this one has left.

Passing the terminus adds m to p, since m − 1 other trains start a lap between two of a train's own.
A cycle with w laps and B back arcs holds w·m + B tokens wherever the trains start. So each forward
arc gets m/n tokens and each back arc 1 − m/n, and m need not be whole.

A dwell that takes a share y of the headway, t = r + y·h, is an arc of weight r with y fewer tokens.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from maxmetro.algebra import EventGraph
from maxmetro.algebra.parametric import leanest_cycle
from maxmetro.arrays import Bools, Floats, Ints, read_only
from maxmetro.model.fleet import check_fleet
from maxmetro.model.line import Line
from maxmetro.model.terms import CAPACITY, CONGESTION, FREE_FLOW


@dataclass(frozen=True, eq=False, repr=False)
class Cycle:
    """A cycle of the event graph. It forces a headway of at least weight_s / tokens(m).

    For each arc in turn: the `block` that it crosses, whether it runs `forward`, and the place in
    the sequence of the `service` that crosses (forward) or has just left (back).
    `dwell_tokens` is the number of headways that passengers' dwells take along it.
    """

    line: Line
    weight_s: float
    block: Ints
    service: Ints
    forward: Bools
    dwell_tokens: float = 0.0

    @property
    def back_arcs(self) -> int:
        return len(self.forward) - int(np.count_nonzero(self.forward))

    @property
    def laps(self) -> int:
        """How often it winds round the line: positive with the trains, negative against them."""
        return (len(self.forward) - 2 * self.back_arcs) // self.line.blocks

    def tokens(self, trains: float) -> float:
        return self.laps * trains + self.back_arcs - self.dwell_tokens

    @property
    def phase(self) -> str:
        """Whether one more train raises the frequency, leaves it, or lowers it."""
        return FREE_FLOW if self.laps > 0 else CONGESTION if self.laps < 0 else CAPACITY

    @property
    def bottleneck(self) -> str:
        """What sets the headway, by station name."""
        against = ~self.forward if self.laps > 0 else self.forward
        places = "; ".join(self.line.place(block) for block in np.unique(self.block[against]))
        if self.laps == 0:
            return places
        if self.laps < 0:
            return "too few empty blocks" + (f", and slow trains: {places}" if places else "")
        if places:
            return f"trains catch up: {places}"
        if not self.line.is_skippable.any():
            return "the lap time"
        services = sorted({self.line.sequence[index] for index in np.unique(self.service)})
        return f"the lap time of {' and '.join(services)}"

    def __repr__(self) -> str:
        return f"<Cycle of {self.weight_s:g} s, {self.phase}: {self.bottleneck}>"


def period(line: Line) -> int:
    """P: the length of the sequence, or 1 if the services do not differ."""
    return len(line.sequence) if line.skips.any() else 1


class LoopGraph:
    """The arcs for all fleets with one remainder modulo P. Only their tokens depend on m.

    Service p dwells dwell_s[p, j] + dwell_share[p, j]·h in block j: by default, as the line says.
    """

    def __init__(
        self,
        line: Line,
        remainder: int,
        dwell_s: Floats | None = None,
        dwell_share: Floats | None = None,
    ) -> None:
        services = period(line)
        self.line = line
        arcs = _arcs(line.blocks, services, remainder % services)
        self.block, self.service, self.forward, self.sources, self.targets = arcs
        travel_s = line.travel_s(remainder, dwell_s)[:services].T.ravel()
        self.weights_s = np.concatenate([travel_s, line.separation_s.repeat(services)])
        self.dwell_tokens = np.zeros(len(self.block))
        if dwell_share is not None:
            self.dwell_tokens[self.forward] = dwell_share[:services].T.ravel()

    def with_trains(self, trains: float) -> EventGraph:
        blocks = self.line.blocks
        tokens = np.where(self.forward, trains, blocks - trains) / blocks
        return EventGraph(self.sources.copy(), self.targets.copy(), self.weights_s, tokens)

    def critical_cycle(self, trains: float) -> Cycle:
        graph = self.with_trains(trains)
        arcs, weight_s = leanest_cycle(graph._replace(tokens=graph.tokens - self.dwell_tokens))
        block, service, forward = self.block[arcs], self.service[arcs], self.forward[arcs]
        path = read_only(block), read_only(service), read_only(forward)
        return Cycle(self.line, weight_s, *path, float(self.dwell_tokens[arcs].sum()))


@lru_cache(maxsize=16)
def _arcs(blocks: int, services: int, remainder: int) -> tuple[Ints, Ints, Bools, Ints, Ints]:
    """Each arc's block, service, direction, source and target. No pattern changes them."""
    block, service = np.divmod(np.arange(blocks * services), services)
    service_before = service - np.where(block == 0, remainder, 0)
    entry = (block - 1) % blocks * services
    leave = block * services + service
    return (
        read_only(np.tile(block, 2)),
        read_only(np.tile(service, 2)),
        read_only(np.repeat([True, False], len(block))),
        read_only(np.concatenate([entry + service_before % services, leave])),
        read_only(np.concatenate([leave, entry + (service_before + 1) % services])),
    )


def event_graph(line: Line, trains: int) -> EventGraph:
    """The graph whose maximum cycle ratio is the headway, in seconds, with this fleet."""
    check_fleet(line, trains)
    return LoopGraph(line, trains).with_trains(trains)


def critical_cycle(line: Line, trains: int) -> Cycle:
    """A cycle that sets the headway with this fleet."""
    check_fleet(line, trains)
    return LoopGraph(line, trains).critical_cycle(trains)
