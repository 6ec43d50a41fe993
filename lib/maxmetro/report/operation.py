"""How a line runs with the fleet asked for, in one shape for loops and junctions."""

from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from maxmetro import junction, loop, plots
from maxmetro.arrays import Bools
from maxmetro.dispatch import diagram
from maxmetro.junction.diagram import JunctionDiagram
from maxmetro.junction.placement import imbalances
from maxmetro.junction.simulation import Merge
from maxmetro.loop.diagram import Diagram
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.terms import CAPACITY
from maxmetro.passengers import Indicators
from maxmetro.plots.style import COLOURS, axes
from maxmetro.requests.inputs import Inputs
from maxmetro.requests.request import Request

_HEADWAYS_SHOWN = 12
# Frequencies that differ by less than this share are the same: about 0.01 s in a minute's headway.
SAME_FREQUENCY = 2e-4


@dataclass(frozen=True)
class Operation:
    """`rows` is the diagram by fleet: at a junction, with each fleet's best imbalance."""

    result: Diagram | JunctionDiagram
    rows: pd.DataFrame
    row: pd.Series
    all_stop: Diagram | None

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
        tables = [self.rows, *([] if self.all_stop is None else [self.all_stop.to_frame()])]
        return min(int(_fullest(rows)["trains"]) for rows in tables)

    @property
    def best_imbalances(self) -> list[int]:
        """At a junction, all that give this fleet its highest frequency."""
        assert isinstance(self.result, JunctionDiagram)
        return sorted(_best_imbalances(self.result, self.trains))

    def draw_diagram(self) -> Axes:
        if isinstance(self.result, Diagram):
            ax = plots.diagram(self.result, all_stop=self.all_stop)
        else:
            ax = axes(None)
            ax.plot("trains", "frequency_per_h", data=self.rows, color=COLOURS[self.result.merge])
            ax.set(xlabel="fleet size (trains)", ylabel="frequency on the trunk (trains/h)")
            ax.set(xlim=(0, len(self.rows) + 1), ylim=(0, None))
        ax.plot(
            self.trains, self.row["frequency_per_h"], "o", color=COLOURS["highlight"], clip_on=False
        )
        return ax

    def draw_trains(self, passengers: Indicators | None) -> Axes:
        minutes = max(5, round(_HEADWAYS_SHOWN * self.headway_s / 60))
        departures = 400 + 8 * self.trains
        if isinstance(self.result, JunctionDiagram):
            line, imbalance = self.result.junction, int(self.row["imbalance"])
            merging = junction.simulate(
                line, self.trains, imbalance, merge=self.result.merge, departures=departures
            )
            start_s = merging.merges_s[-1 - self.trains] - 60 * minutes
            return plots.junction_time_space(merging, start_s, minutes)
        ring = self.result.line
        dwell_s = None if passengers is None else passengers.dwell_s
        run = loop.simulate(ring, self.trains, departures=departures, dwell_s=dwell_s)
        far = ring.platform(ring.termini[-1]) if len(ring.termini) > 1 else None
        return plots.time_space(run, minutes, last_block=far)


def operate(inputs: Inputs, request: Request) -> Operation:
    if isinstance(inputs.line, Junction):
        merge: Merge = "fifo" if request.merge == "fifo" else "alternate"
        return _junction(inputs.line, merge, request)
    return _loop(inputs.line, inputs, request)


def _loop(line: Line, inputs: Inputs, request: Request) -> Operation:
    lines = [line, line.all_stop()] if line.is_skippable.any() else [line]
    result, *all_stop = (
        diagram(each, inputs.demand, merge=None, **inputs.options) for each in lines
    )
    rows = result.to_frame()
    row = _fullest(rows) if request.trains is None else _row(rows, request.trains)
    return Operation(result, rows, row, all_stop[0] if all_stop else None)


def _junction(line: Junction, merge: Merge, request: Request) -> Operation:
    result, planned = JunctionDiagram(line, merge), JunctionDiagram(line)
    best = [result.row(m, _best_imbalances(planned, m)[0]) for m in range(1, line.blocks)]
    rows = pd.DataFrame(best)
    row = _fullest(rows) if request.trains is None else _row(rows, request.trains)
    if request.imbalance is not None:
        row = pd.Series(result.row(int(row["trains"]), request.imbalance))
    return Operation(result, rows, row, None)


def _best_imbalances(result: JunctionDiagram, trains: int) -> list[int]:
    """Those that tie for the highest frequency, with the nearest to Δm* first."""
    line = result.junction
    per_h = {each: result.frequency_per_h(trains, each) for each in imbalances(line, trains)}
    enough_per_h = max(per_h.values()) * (1 - SAME_FREQUENCY)
    ideal = junction.optimal_imbalance(line, trains)
    best = [each for each in per_h if per_h[each] >= enough_per_h]
    return sorted(best, key=lambda each: round(abs(each - ideal), 3))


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
