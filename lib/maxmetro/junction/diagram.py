"""The frequency on the trunk for every fleet and imbalance."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf, isclose
from random import Random
from typing import TYPE_CHECKING, Any

from maxmetro.algebra.parametric import TIE, forced_headway_s
from maxmetro.errors import InputError
from maxmetro.junction import theory
from maxmetro.junction.placement import checked_lags, imbalances, placement
from maxmetro.junction.simulation import settled
from maxmetro.model.junction import Junction
from maxmetro.model.terms import (
    CAPACITY,
    CONGESTION,
    DEADLOCK,
    DIAGRAM_COLUMNS,
    FREE_FLOW,
    NO_STEADY_STATE,
    SECONDS_PER_HOUR,
)
from maxmetro.progress import steps
from maxmetro.traffic.cycle import Cycle, phase_of
from maxmetro.traffic.graph import Graph
from maxmetro.traffic.layout import Lags
from maxmetro.traffic.run import MOST_DEPARTURES, Merge, check_merge
from maxmetro.traffic.split import Splits
from maxmetro.traffic.split_diagram import FEWER_FLEETS

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, repr=False)
class JunctionDiagram:
    """Exact under the alternating rule. Under FIFO it is simulated, from the imbalance given.

    Each value is worked out when first asked for. `graph_for` is as in `traffic.split.Splits`.
    """

    junction: Junction
    merge: Merge = "alternate"
    graph_for: Callable[[Lags], Graph] | None = None
    _rows: dict[tuple[int, int], dict[str, Any]] = field(
        default_factory=dict, init=False, compare=False
    )
    _pieces: dict[tuple[int, int], list[tuple[Cycle, str, str]]] = field(
        default_factory=dict, init=False, compare=False
    )

    def __post_init__(self) -> None:
        check_merge(self.merge)

    def headway_s(self, trains: int, imbalance: int) -> float:
        """The mean time between trains on the trunk, or inf in a deadlock."""
        return float(self.row(trains, imbalance)["headway_s"])

    def frequency_per_h(self, trains: int, imbalance: int) -> float:
        return SECONDS_PER_HOUR / self.headway_s(trains, imbalance)

    def phase(self, trains: int, imbalance: int) -> str:
        """One of "free flow", "capacity", "congestion", "branch congestion" and "deadlock"."""
        return str(self.row(trains, imbalance)["phase"])

    def bottleneck(self, trains: int, imbalance: int) -> str:
        return str(self.row(trains, imbalance)["bottleneck"])

    def best_imbalance(self, trains: int) -> int:
        """The imbalance with the highest frequency. Of several, the nearest to Δm*."""
        ideal = theory.optimal_imbalance(self.junction, trains)
        nearest = sorted(imbalances(self.junction, trains), key=lambda each: abs(each - ideal))
        return min(nearest, key=lambda each: round(self.headway_s(trains, each), 6))

    def to_frame(
        self,
        most_trains: int | None = None,
        *,
        fleets: Sequence[int] | None = None,
        progress: bool = False,
    ) -> pd.DataFrame:
        """A row for each fleet and imbalance that fit. FIFO adds `mean_imbalance` and `settled`.

        `fleets` and `progress` are as in `SplitDiagram.to_frame`.
        """
        import pandas as pd

        if fleets is None:
            fleets = range(1, self.junction.blocks)[:most_trains]
        elif most_trains is not None:
            raise InputError("Give most_trains or fleets, and not both.")
        pairs = [(m, each) for m in fleets for each in imbalances(self.junction, m)]
        # Small fleets settle soonest, so only a shuffled order tells early how long all will take.
        order = Random(0).sample(pairs, len(pairs)) if self.merge == "fifo" else pairs
        with steps(len(pairs), "row", shown=progress, less=FEWER_FLEETS) as step:
            for pair in order:
                self.row(*pair)
                step()
        return pd.DataFrame([self.row(*pair) for pair in pairs])

    def __repr__(self) -> str:
        return f"<JunctionDiagram of {self.junction.name}, {self.merge}>"

    def row(self, trains: int, imbalance: int) -> dict[str, Any]:
        """One row of `to_frame`."""
        checked_lags(self.junction, trains, imbalance)
        if (trains, imbalance) not in self._rows:
            solve = self._exact if self.merge == "alternate" else self._simulated
            headway_s, phase, bottleneck, more = solve(trains, imbalance)
            values = trains, headway_s, SECONDS_PER_HOUR / headway_s, phase, bottleneck
            row = dict(zip(DIAGRAM_COLUMNS, values, strict=True))
            self._rows[trains, imbalance] = row | {"imbalance": imbalance} | more
        return dict(self._rows[trains, imbalance])

    @cached_property
    def _splits(self) -> Splits:
        return Splits(self.junction.general, self.graph_for)

    def _exact(self, trains: int, imbalance: int) -> tuple[float, str, str, dict[str, Any]]:
        parity = (trains - imbalance) % 2
        if (imbalance, parity) not in self._pieces:
            cycles = self._critical_cycles(imbalance, parity)
            self._pieces[imbalance, parity] = [(c, c.phase, c.bottleneck) for c in cycles]
        # On a corner, prefer the flat piece, as a loop's diagram does.
        cycle, phase, bottleneck = max(
            self._pieces[imbalance, parity],
            key=lambda each: forced_headway_s(each[0], trains) * (1 + TIE * (each[0].laps == 0)),
        )
        headway_s = forced_headway_s(cycle, trains)
        return headway_s, phase if headway_s < inf else phase_of(cycle, trains), bottleneck, {}

    def _critical_cycles(self, imbalance: int, parity: int) -> list[Cycle]:
        """Cycles of which one is critical for each fleet with this parity of m − Δm.

        The frequency is concave in the fleet, so a cycle that is critical at two fleets is
        critical between them.
        """

        def solve(trains: int) -> Cycle:
            return self._splits.solve((0, imbalance, trains - imbalance)).cycle

        fleets = range((imbalance + parity) % 2, self.junction.blocks + 1, 2)
        solved, pending = {m: solve(m) for m in (fleets[0], fleets[-1])}, [fleets]
        while pending:
            span = pending.pop()
            first, last = (
                solved[m].tokens(span[-1]) / solved[m].weight_s for m in (span[0], span[-1])
            )
            if len(span) > 2 and last < first:
                half = len(span) // 2
                solved[span[half]] = solve(span[half])
                pending += [span[: half + 1], span[half:]]
        distinct = {(c.through, c.tokens(0), round(c.weight_s, 9)): c for c in solved.values()}
        return list(distinct.values())

    def _simulated(self, trains: int, imbalance: int) -> tuple[float, str, str, dict[str, Any]]:
        # FIFO has no critical cycle, so the phase is read from where the fleet stands.
        line, dwell_s = self.junction, None
        if self.graph_for is not None:  # the dwells are those of the best alternation
            best = self._splits.best(trains)
            if best.phase == NO_STEADY_STATE:
                return inf, best.phase, best.bottleneck, {"settled": True}
            dwell_s = self._splits.graph(best).dwell_s
        state = settled(
            line, placement(line, trains, imbalance), self.merge, MOST_DEPARTURES, dwell_s
        )
        more = {"mean_imbalance": state.mean_imbalance, "settled": state.settled}
        if line.track.clear_blocks > 1:  # no closed forms, so compare with the best alternation
            best = self._splits.best(trains)
            if isclose(state.headway_s, best.headway_s, rel_tol=1e-6):
                return state.headway_s, best.phase, best.bottleneck, more
            is_sparse = 2 * trains * line.track.clear_blocks < line.blocks
            phase = FREE_FLOW if is_sparse or best.phase == FREE_FLOW else CONGESTION
            phase = phase if state.headway_s < inf else DEADLOCK
            return state.headway_s, phase, "first-come merges", more
        if dwell_s is not None:
            line = line.replace(dwell_s=dwell_s.sum(axis=0) / line.general.uses.sum(axis=0))
        if isclose(state.headway_s, theory.least_headway_s(line), rel_tol=1e-6):
            return state.headway_s, CAPACITY, line.place(theory.slowest_block(line)), more
        middle = (theory.capacity_onset(line) + theory.congestion_onset(line)) / 2
        if trains < middle and state.headway_s < inf:
            return state.headway_s, FREE_FLOW, "the lap time", more
        phase = CONGESTION if state.headway_s < inf else DEADLOCK
        return state.headway_s, phase, "too few empty blocks", more
