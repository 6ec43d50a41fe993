"""The exact fundamental diagram of a loop line."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from maxmetro.algebra.parametric import TIE, forced_headway_s, trace
from maxmetro.errors import InputError
from maxmetro.model.fleet import fleet_on
from maxmetro.model.line import Line
from maxmetro.model.terms import DIAGRAM_COLUMNS, SECONDS_PER_HOUR
from maxmetro.traffic.cycle import Cycle, phase_of
from maxmetro.traffic.envelope import Envelope
from maxmetro.traffic.graph import Graph
from maxmetro.traffic.layout import Lags, layout_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class Diagram:
    """Headway, frequency, phase and bottleneck for every fleet size.

    `envelopes[r]` holds for the fleets that leave remainder r when divided by len(envelopes).
    With N > 1 clear blocks, `jam` is the cycle that locks every fleet of n / N trains or more.
    """

    line: Line
    envelopes: tuple[Envelope, ...]
    has_demand: bool = False
    jam: Cycle | None = None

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
        fleet_on(self.line, trains)
        if self.jam is not None and trains * self.line.clear_blocks >= self.line.blocks:
            return self.jam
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
        """One of "free flow", "capacity", "congestion", "no steady state" and "deadlock"."""
        return phase_of(self.cycle(trains), trains)

    def bottleneck(self, trains: int) -> str:
        """What sets the headway, by station name. Of several that tie, it names one."""
        return self.cycle(trains).bottleneck

    def to_frame(self) -> pd.DataFrame:
        """A row for each fleet size from 1 to n − 1."""
        import pandas as pd

        cycles = {trains: self.cycle(trains) for trains in range(1, self.line.blocks)}
        words = {cycle: cycle.bottleneck for cycle in set(cycles.values())}
        rows = []
        for trains, cycle in cycles.items():
            time_s, phase = forced_headway_s(cycle, trains), phase_of(cycle, trains)
            rows.append((trains, time_s, SECONDS_PER_HOUR / time_s, phase, words[cycle]))
        return pd.DataFrame(rows, columns=DIAGRAM_COLUMNS)

    def __repr__(self) -> str:
        return f"<Diagram of {self.line.name}: 1 to {self.line.blocks - 1} trains>"

    def _by_parity(self, parity: int) -> Envelope:
        if len(self.envelopes) > 2:
            raise InputError(
                f"With the sequence {self.line.sequence} the curve depends on more than the "
                f"parity of the fleet. Use envelopes[trains % {len(self.envelopes)}]."
            )
        return self.envelopes[parity % len(self.envelopes)]


def diagram(line: Line, graph_for: Callable[[Lags], Graph] | None = None) -> Diagram:
    """The exact diagram, from a few cycle-ratio solves and no sweep over fleet sizes.

    `graph_for` gives the graph for each remainder of the fleet, if dwells follow a demand.
    """
    jammed = line.blocks / line.clear_blocks

    def envelope(lags: Lags) -> Envelope:
        graph = graph_for(lags) if graph_for else Graph(line, lags)
        return Envelope(trace(lambda trains: graph.critical_cycle([trains]), jammed))

    envelopes = (envelope((remainder,)) for remainder in range(layout_of(line).period))
    jam = Graph(line, (0,)).critical_cycle([line.blocks]) if line.clear_blocks > 1 else None
    return Diagram(line, tuple(envelopes), graph_for is not None, jam)
