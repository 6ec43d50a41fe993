"""The exact fundamental diagram of a loop line."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

from maxmetro.errors import InputError
from maxmetro.loop.envelope import NO_TOKENS, SECONDS_PER_HOUR, TIE, Envelope, trace
from maxmetro.loop.graph import Cycle, LoopGraph, period
from maxmetro.loop.placement import check_fleet
from maxmetro.model.line import Line

if TYPE_CHECKING:
    import pandas as pd

NO_STEADY_STATE = "no steady state"


@dataclass(frozen=True, repr=False)
class Diagram:
    """Headway, frequency, phase and bottleneck for every fleet size.

    `envelopes[r]` holds for the fleets that leave remainder r when divided by len(envelopes).
    """

    line: Line
    envelopes: tuple[Envelope, ...]
    has_demand: bool = False

    @property
    def even(self) -> Envelope:
        """The curve for even fleets, in which each train keeps its service."""
        return self._by_parity(0)

    @property
    def odd(self) -> Envelope:
        """The curve for odd fleets, in which each train changes service at the terminus."""
        return self._by_parity(1)

    def cycle(self, trains: int) -> Cycle:
        """The cycle that sets the headway. Exactly on a corner, the capacity phase is preferred."""
        check_fleet(self.line, trains)
        envelope = self.envelopes[trains % len(self.envelopes)]
        first, last = envelope.corners.searchsorted([trains * (1 - TIE), trains * (1 + TIE)])
        if first == last:
            return envelope.cycles[int(first)]
        return min(envelope.cycles[first : last + 1], key=lambda cycle: cycle.laps != 0)

    def headway_s(self, trains: int) -> float:
        """The mean time between two successive trains, or inf with no steady state."""
        return forced_headway_s(self.cycle(trains), trains)

    def frequency_per_h(self, trains: int) -> float:
        return SECONDS_PER_HOUR / self.headway_s(trains)

    def phase(self, trains: int) -> str:
        """One of "free flow", "capacity", "congestion" and "no steady state"."""
        return self.cycle(trains).phase if self.headway_s(trains) < inf else NO_STEADY_STATE

    def bottleneck(self, trains: int) -> str:
        """What sets the headway, by station name. Of several that tie, it names one."""
        return self.cycle(trains).bottleneck

    def to_frame(self) -> pd.DataFrame:
        """A row for each fleet size from 1 to n − 1."""
        import pandas as pd

        cycles = {trains: self.cycle(trains) for trains in range(1, self.line.blocks)}
        words = {cycle: (cycle.phase, cycle.bottleneck) for cycle in set(cycles.values())}
        rows = []
        for trains, cycle in cycles.items():
            time_s, (phase, bottleneck) = forced_headway_s(cycle, trains), words[cycle]
            phase = phase if time_s < inf else NO_STEADY_STATE
            rows.append((trains, time_s, SECONDS_PER_HOUR / time_s, phase, bottleneck))
        columns = ["trains", "headway_s", "frequency_per_h", "phase", "bottleneck"]
        return pd.DataFrame(rows, columns=columns)

    def __repr__(self) -> str:
        return f"<Diagram of {self.line.name}: 1 to {self.line.blocks - 1} trains>"

    def _by_parity(self, parity: int) -> Envelope:
        if len(self.envelopes) > 2:
            raise InputError(
                f"With the sequence {self.line.sequence} the curve depends on more than the "
                f"parity of the fleet. Use envelopes[trains % {len(self.envelopes)}]."
            )
        return self.envelopes[parity % len(self.envelopes)]


def forced_headway_s(cycle: Cycle, trains: int) -> float:
    """The headway that a cycle forces. If dwells take all its tokens, no headway is enough."""
    tokens = cycle.tokens(trains)
    return float(cycle.weight_s / tokens) if tokens > NO_TOKENS else inf


def diagram(line: Line) -> Diagram:
    """The exact diagram, from a few cycle-ratio solves and no sweep over fleet sizes."""
    graphs = [LoopGraph(line, remainder) for remainder in range(period(line))]
    return Diagram(line, tuple(trace(graph.critical_cycle, line.blocks) for graph in graphs))
