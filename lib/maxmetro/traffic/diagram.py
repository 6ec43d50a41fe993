"""The exact fundamental diagram of a loop line."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import inf
from typing import TYPE_CHECKING

from maxmetro.algebra.parametric import TIE, forced_headway_s, trace
from maxmetro.errors import InputError
from maxmetro.model.fleet import check_fleet
from maxmetro.model.line import Line
from maxmetro.model.terms import DIAGRAM_COLUMNS, NO_STEADY_STATE, SECONDS_PER_HOUR
from maxmetro.traffic.cycle import Cycle
from maxmetro.traffic.envelope import Envelope
from maxmetro.traffic.graph import Graph
from maxmetro.traffic.layout import Lags, layout_of

if TYPE_CHECKING:
    import pandas as pd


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

    def envelope(lags: Lags) -> Envelope:
        graph = graph_for(lags) if graph_for else Graph(line, lags)
        return Envelope(trace(lambda trains: graph.critical_cycle([trains]), line.blocks))

    envelopes = (envelope((remainder,)) for remainder in range(layout_of(line).period))
    return Diagram(line, tuple(envelopes), graph_for is not None)
