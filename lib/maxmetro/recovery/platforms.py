"""A timetable with the same headway that holds a train only where it stops anyway.

Each arc of the event graph says that one departure comes at least so long after another. A limit
on a hold says the same of the two departures the other way round, with a negative time. Such
difference constraints can all be met unless some cycle of them adds up to more than 0.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from maxmetro.algebra.graph import EventGraph, max_cycle_ratio, rates_and_offsets
from maxmetro.arrays import Bools, Ints
from maxmetro.model.demand import Demand
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.recovery.plan import SAME_S, Plan, plan
from maxmetro.recovery.tables import frame_of, stops_of

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class PlatformTimetable:
    """Either the timetable or the proof that there is none. The other is None.

    `frame` has the columns of `timetable_frame`. `cycle` has a row for each step of a chain of
    departures that ends where it began. A step "runs" through a block, "clears" one for the next
    train, or goes back along a train that "may not wait" in one. It takes at least `least_s`, and
    ends `headways` further back in the timetable. The chain needs `excess_s` more than it has.
    """

    headway_s: float
    frame: pd.DataFrame | None
    cycle: pd.DataFrame | None
    excess_s: float

    @property
    def exists(self) -> bool:
        """Whether there is such a timetable, and so a `frame`."""
        return self.frame is not None

    def __repr__(self) -> str:
        if self.frame is None:
            found = f"none, since a cycle needs {self.excess_s:.1f} s more than it has"
        else:
            found = f"the longest hold is {self.frame['held_s'].max():.1f} s"
        return f"<PlatformTimetable at a headway of {self.headway_s:.1f} s: {found}>"


def platform_timetable(
    line: Line | Junction,
    trains: int,
    demand: Demand | None = None,
    *,
    imbalance: int | None = None,
    **options: float,
) -> PlatformTimetable:
    """Keep the headway of `timetable_frame`, and hold trains only at platforms where they stop.

    The longest hold is as short as it can be. The other holds are one choice among many. Trains
    never run slowly in place of waiting, and they keep the split and the order of that timetable.
    Where splits tie, another `imbalance` may have such a timetable when this one has none.
    """
    made = plan(line, trains, demand, imbalance, options)
    steady, stops = made.steady, stops_of(made)
    (sources, targets, _, _), forward = steady.graph.even[0], made.forward
    # The unknowns are how much later each departure is than in the usual timetable.
    ends = np.append(sources, targets[forward]), np.append(targets, sources[forward])
    may_wait = np.append(np.zeros(len(sources), bool), stops)
    no_wait_s = np.append(-steady.spare_s, steady.spare_s[forward])
    longest_s = 0.0
    while True:
        # With one token on each arc, the solver finds a cycle with the largest mean.
        graph = EventGraph(*ends, no_wait_s - longest_s * may_wait, np.ones(len(may_wait)))
        arcs = max_cycle_ratio(*graph).cycle
        excess_s = float(graph.weights[arcs].sum())
        if excess_s <= SAME_S:
            moved = steady.shifted(rates_and_offsets(graph, len(stops))[1])
            frame = frame_of(Plan(moved, made.graph, made.fixed_s))
            return PlatformTimetable(steady.headway_s, frame, None, 0.0)
        if not may_wait[arcs].any():
            return PlatformTimetable(steady.headway_s, None, _steps(made, arcs), excess_s)
        longest_s += excess_s / may_wait[arcs].sum()  # the least that mends this cycle for good


def _steps(made: Plan, arcs: Ints) -> pd.DataFrame:
    import pandas as pd

    graph = made.steady.graph
    is_limit: Bools = arcs >= len(made.forward)
    arcs, sign = arcs % len(made.forward), np.where(is_limit, -1, 1)  # forward arcs come first
    columns = {
        "step": np.select([is_limit, made.forward[arcs]], ["may not wait", "runs"], "clears"),
        "service": np.array(graph.line.service_names())[graph.arcs.turn[arcs]],
        "block": made.block[arcs] + 1,
        "station": np.array(graph.line.station)[made.block[arcs]],
        "least_s": sign * graph.weights_s[arcs],
        "headways": (sign * graph.arcs.tokens[arcs]).astype(int),
    }
    return pd.DataFrame(columns)
