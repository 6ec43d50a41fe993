"""How a line runs with the fleet asked for."""

from dataclasses import dataclass
from functools import cached_property
from math import inf
from typing import Any, cast

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from maxmetro import plots
from maxmetro.arrays import Bools
from maxmetro.dispatch import diagram_by_fleet, simulation
from maxmetro.model.imbalance import fitting, has_imbalance
from maxmetro.model.terms import CAPACITY, SAME_FREQUENCY
from maxmetro.plots.style import COLOURS
from maxmetro.plots.trajectories import NOTICEABLE_S
from maxmetro.progress import on_terminal
from maxmetro.report.inputs import Inputs
from maxmetro.report.request import Request
from maxmetro.traffic.diagram import Diagram
from maxmetro.traffic.run import Merge, Run
from maxmetro.traffic.split_diagram import SplitDiagram

_HEADWAYS_SHOWN = 12
_MOST_PASSAGES = 1_000_000  # about 150 MB, once drawn


@dataclass(frozen=True)
class Operation:
    """`rows` is the diagram, with each fleet's best split, and `row` the service asked for."""

    inputs: Inputs
    merge: Merge | None
    result: Diagram | SplitDiagram
    rows: pd.DataFrame
    row: pd.Series
    all_stop: Diagram | SplitDiagram | None

    @property
    def trains(self) -> int:
        return int(self.row["trains"])

    @property
    def headway_s(self) -> float:
        return float(self.row["headway_s"])

    @property
    def runs(self) -> bool:
        return self.headway_s < inf

    @property
    def fullest(self) -> pd.Series:
        return _fullest(self.rows)

    @property
    def first_queue(self) -> int:
        """The smallest fleet that reaches capacity, under either policy."""
        tables = [self.rows, *([] if self.all_stop is None else [_table(self.all_stop)])]
        return min(int(_fullest(rows)["trains"]) for rows in tables)

    @property
    def best_imbalances(self) -> list[int]:
        """At a junction, all that give this fleet its highest frequency."""
        line, trains = self.inputs.line, self.trains
        if not (isinstance(self.result, SplitDiagram) and has_imbalance(line)):
            return []
        enough_per_h = self.result.frequency_per_h(trains) * (1 - SAME_FREQUENCY)
        rows = (self.result.row(trains, each) for each in fitting(line, trains))
        return [row["imbalance"] for row in rows if row["frequency_per_h"] >= enough_per_h]

    def settings(self, row: pd.Series) -> dict[str, Any]:
        """What the analyses need beside the line and the fleet, for one row of the diagram."""
        imbalance = int(row["imbalance"]) if "imbalance" in row else None
        return {"demand": self.inputs.demand, "imbalance": imbalance, **self.inputs.options}

    def draw_diagram(self) -> Axes:
        ax = plots.diagram(self.result, all_stop=self.all_stop)
        ax.plot(
            self.trains, self.row["frequency_per_h"], "o", color=COLOURS["highlight"], clip_on=False
        )
        return ax

    @cached_property
    def run(self) -> Run:
        """Long enough to forget its start. On a very large line only its end is kept."""
        inputs, departures = self.inputs, 400 + 8 * self.trains
        imbalance = self.settings(self.row)["imbalance"]
        ready, _ = simulation(
            inputs.line, self.trains, inputs.demand, self.merge, imbalance, inputs.options
        )
        if ready.rows(departures) * inputs.line.blocks <= _MOST_PASSAGES:
            return ready.record(departures)
        return ready.record_end(departures, span_s=2 * 60 * self._minutes_shown)

    @property
    def _minutes_shown(self) -> int:
        return max(5, round(_HEADWAYS_SHOWN * self.headway_s / 60))

    @property
    def holds_trains(self) -> bool:
        """Whether any train still waits for the one ahead, long after the start."""
        run = self.run
        is_late = run.departures_s > run.entries_s.max() - _HEADWAYS_SHOWN * self.headway_s
        return bool(((run.departures_s - run.ready_s)[is_late] > NOTICEABLE_S).any())

    def draw_trains(self) -> Axes:
        line, minutes = self.inputs.line, self._minutes_shown
        is_there_and_back = len(line.termini) > 1 and not line.branches
        far = line.platform(line.termini[-1]) if is_there_and_back else None
        return plots.time_space(self.run, minutes, last_block=far)


def operate(inputs: Inputs, request: Request) -> Operation:
    line, merge = inputs.line, cast(Merge | None, request.merge)
    lines = [line, line.all_stop()] if line.is_skippable.any() else [line]
    result, *all_stop = (
        diagram_by_fleet(each, inputs.demand, merge, inputs.options) for each in lines
    )
    rows = _table(result)
    trains = request.trains
    if trains is None and line.today is not None and line.today.trains < line.blocks:
        trains = line.today.trains
    row = _fullest(rows) if trains is None else _row(rows, trains)
    if request.imbalance is not None and isinstance(result, SplitDiagram):
        row = pd.Series(result.row(int(row["trains"]), request.imbalance))
    return Operation(inputs, merge, result, rows, row, all_stop[0] if all_stop else None)


def _table(diagram: Diagram | SplitDiagram) -> pd.DataFrame:
    if isinstance(diagram, Diagram):
        return diagram.to_frame()
    return diagram.to_frame(progress=on_terminal())


def _fullest(rows: pd.DataFrame) -> pd.Series:
    """The smallest fleet that gives the highest frequency."""
    return _row(rows, 1 + int(np.argmax(_give_the_most(rows))))


def _row(rows: pd.DataFrame, trains: int) -> pd.Series:
    """One fleet's row. A fleet that misses capacity by a hair is said to be at capacity."""
    row, most = rows.iloc[trains - 1].copy(), _give_the_most(rows)
    plateau = rows[most & (rows["phase"] == CAPACITY)]
    if most[trains - 1] and row["phase"] != CAPACITY and len(plateau):
        row[["phase", "bottleneck"]] = plateau.iloc[0][["phase", "bottleneck"]]
    return row


def _give_the_most(rows: pd.DataFrame) -> Bools:
    """By fleet. The late mean of an unsettled run can overshoot, so it does not set the mark."""
    per_h = rows["frequency_per_h"].to_numpy()
    trusted = rows["settled"].to_numpy() if "settled" in rows else np.ones(len(rows), bool)
    most_per_h = per_h[trusted].max(initial=0) or per_h.max()
    return np.asarray(per_h >= most_per_h * (1 - SAME_FREQUENCY))
