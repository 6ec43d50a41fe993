"""The diagram of a line with branches: each fleet's best headway over all ways to place it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import inf, isclose
from typing import TYPE_CHECKING, Any

from maxmetro.model import terms
from maxmetro.model.fleet import fleet_on
from maxmetro.model.imbalance import has_imbalance
from maxmetro.model.line import Line
from maxmetro.progress import steps
from maxmetro.traffic.graph import Graph
from maxmetro.traffic.layout import Lags
from maxmetro.traffic.run import Merge, Simulation, check_merge
from maxmetro.traffic.split import Split, Splits
from maxmetro.traffic.start import of_split

if TYPE_CHECKING:
    import pandas as pd

FEWER_FLEETS = "Ask for fewer with `maxmetro diagram --trains FROM-TO`, or `fleets=` in Python."


class SplitDiagram:
    """Headways are on the first block. Each row is worked out when first asked for.

    With merges in the order of the sequence it is exact. With "fifo" merges it is simulated, from
    the best split under that order, and with the dwells that a demand gives there.
    """

    def __init__(
        self,
        line: Line,
        merge: Merge = "alternate",
        graph_for: Callable[[Lags], Graph] | None = None,
    ) -> None:
        check_merge(merge)
        self.line, self.merge = line, merge
        self._splits = Splits(line, graph_for)
        self._rows: dict[tuple[int, int | None], dict[str, Any]] = {}

    def headway_s(self, trains: int) -> float:
        """The mean time between trains, or inf in a deadlock or with no steady state."""
        return float(self.row(trains)["headway_s"])

    def frequency_per_h(self, trains: int) -> float:
        return terms.SECONDS_PER_HOUR / self.headway_s(trains)

    def phase(self, trains: int) -> str:
        """As on a loop, or "branch congestion" or "deadlock"."""
        return str(self.row(trains)["phase"])

    def bottleneck(self, trains: int) -> str:
        return str(self.row(trains)["bottleneck"])

    def split(self, trains: int) -> dict[str, int]:
        """The trains on each branch, at the moment when the sequence begins at the first block.

        Of the splits within 0.02% of the best frequency, it is the nearest to free flow's.
        """
        row = self.row(trains)
        return {each.name: row[f"trains_on_{each.name}"] for each in self.line.branches}

    def row(self, trains: int, imbalance: int | None = None) -> dict[str, Any]:
        """One row of `to_frame`. At a junction an `imbalance` can replace the best split."""
        fleet_on(self.line, trains)
        if (trains, imbalance) not in self._rows:
            shown = self._splits.robust(int(trains), imbalance)
            split = self._splits.chosen(int(trains), imbalance)
            self._rows[trains, imbalance] = self._row(split, shown)
        return dict(self._rows[trains, imbalance])

    def to_frame(
        self, *, fleets: Sequence[int] | None = None, progress: bool = False
    ) -> pd.DataFrame:
        """A row for each fleet, or for these `fleets`.

        `progress` draws a bar on standard error if it takes a while, and warns of a long wait.
        """
        import pandas as pd

        fleets, rows = range(1, self.line.blocks) if fleets is None else fleets, []
        with steps(len(fleets), "row", shown=progress, less=FEWER_FLEETS) as step:
            for trains in fleets:
                rows.append(self.row(trains))
                step()
        return pd.DataFrame(rows)

    def __repr__(self) -> str:
        return f"<SplitDiagram of {self.line.name}: 1 to {self.line.blocks - 1} trains>"

    def _is_on_a_plateau(self, trains: int, headway_s: float) -> bool:
        """Whether the next fleet does as well, and none near does better, whatever the cycle."""

        def best_s(most: int) -> float:
            near = range(max(trains - most, 1), min(trains + most + 1, self.line.blocks))
            return min((self._splits.best(m).headway_s for m in near if m != trains), default=inf)

        is_level = headway_s < inf and isclose(best_s(1), headway_s)
        return is_level and isclose(best_s(len(self.line.sequence) + 1), headway_s)

    def _row(self, split: Split, shown: Split) -> dict[str, Any]:
        trains, headway_s, phase, bottleneck = (
            sum(split.lags),
            split.headway_s,
            split.phase,
            split.bottleneck,
        )
        is_best = isclose(headway_s, self._splits.best(trains).headway_s)
        if phase != terms.CAPACITY and is_best and self._is_on_a_plateau(trains, headway_s):
            phase, bottleneck = terms.CAPACITY, f"the balance of the branches ({bottleneck})"
        graph = self._splits.graph(shown)
        start = of_split(graph, runs=headway_s < inf)
        more: dict[str, Any] = {"proven": split.proven}
        if self.merge == "fifo" and phase != terms.NO_STEADY_STATE:
            state = Simulation(self.line, start, "fifo", graph.dwell_s).settle()
            more = {"settled": state.settled}
            if not isclose(state.headway_s, headway_s, rel_tol=1e-6):
                # First-come merges have no critical cycle, so the fleet has to tell the phase.
                headway_s, bottleneck = state.headway_s, "first-come merges"
                if phase not in (terms.FREE_FLOW, terms.CONGESTION):
                    is_sparse = 2 * trains * self.line.clear_blocks < self.line.blocks
                    phase = terms.FREE_FLOW if is_sparse else terms.CONGESTION
                phase = phase if headway_s < inf else terms.DEADLOCK
        values = trains, headway_s, terms.SECONDS_PER_HOUR / headway_s, phase, bottleneck
        counts = {
            f"trains_on_{branch.name}": int(start.occupied[branch.blocks].sum())
            for branch in self.line.branches
        }
        counts |= {"imbalance": shown.lags[1]} if has_imbalance(self.line) else {}
        return dict(zip(terms.DIAGRAM_COLUMNS, values, strict=True)) | counts | more
