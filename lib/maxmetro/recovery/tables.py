"""The periodic timetable and its slack, as tables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from maxmetro.arrays import Bools
from maxmetro.model.demand import Demand
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.passengers.queues import TIED_S
from maxmetro.passengers.routes import UNNOTICED_S
from maxmetro.recovery.plan import SAME_S, Plan, plan

if TYPE_CHECKING:
    import pandas as pd


def timetable_frame(
    line: Line | Junction,
    trains: int,
    demand: Demand | None = None,
    *,
    imbalance: int | None = None,
    **options: float,
) -> pd.DataFrame:
    """A row for each train of one period and each block of its lap. It repeats every `period_s`.

    `turn` is the train's place in the period, from 1. At a junction its `service` is the branch
    that it takes. It enters a block, reaches its end, dwells, is held by the signal, and leaves.
    The first train enters the first block at time 0. Where bottlenecks tie, this is one of several
    timetables with the same headway, which differ in where the spare trains queue.
    """
    return frame_of(plan(line, trains, demand, imbalance, options))


def stops_of(made: Plan) -> Bools:
    """By passage: whether the train stops at a platform."""
    graph = made.steady.graph
    turn, block = graph.arcs.turn[made.forward], made.block[made.forward]
    return np.asarray(~graph.line.skips[turn, block] & graph.line.is_platform[block])


def frame_of(made: Plan) -> pd.DataFrame:
    import pandas as pd

    graph, times = made.steady.graph, made.steady.timetable
    turn, block, track = graph.arcs.turn[made.forward], made.block[made.forward], graph.line
    columns = {
        "turn": turn + 1,
        "service": np.array(track.service_names())[turn],
        "block": block + 1,
        "station": np.array(track.station)[block],
        "stops": stops_of(made),
        "enter_s": times.enter_s[turn, block],
        "reach_s": times.reach_s[turn, block],
        "dwell_s": graph.dwell_s[turn, block],
        "held_s": made.spare_s[made.forward],
        "leave_s": times.leave_s[turn, block],
        "period_s": times.period_s,
    }
    return pd.DataFrame(columns).sort_values(["turn", "block"], ignore_index=True)


def slack(
    line: Line | Junction,
    trains: int,
    demand: Demand | None = None,
    *,
    imbalance: int | None = None,
    **options: float,
) -> pd.DataFrame:
    """What each block can lose for nothing, exactly, and one block at a time.

    - `run_slack_s`: the most that every train can lose in it before the headway grows.
    - `separation_slack_s`: the same for its separation.
    - `buffer_s`: the longest that any one train can leave it late, once, and the timetable still
      be regained with no margin. Dwells keep their steady values meanwhile. Unlike the slacks, it
      belongs to the timetable of `timetable_frame`, and moves with the queue if bottlenecks tie.
    """
    import pandas as pd

    made = plan(line, trains, demand, imbalance, options)
    blocks = range(line.blocks)
    buffer_s = np.full(line.blocks, np.inf)
    np.minimum.at(buffer_s, made.block[made.forward], made.buffer_s)
    is_back = ~made.forward & ~made.steady.graph.arcs.is_sight
    columns = {
        "block": np.array(blocks) + 1,
        "place": [line.place(block) for block in blocks],
        "run_slack_s": [_room_s(made, (made.block == j) & made.forward) for j in blocks],
        "separation_slack_s": [_room_s(made, (made.block == j) & is_back) for j in blocks],
        "buffer_s": buffer_s,
    }
    return pd.DataFrame(columns)


def tight_places(made: Plan) -> list[str]:
    """The blocks whose separation sets the headway, or is within about a second of that."""
    within_s = TIED_S[1] - UNNOTICED_S
    near = (
        made.on_cycles(made.spare_s <= made.steady.graph.layout.period * within_s) & ~made.forward
    )
    return [
        made.steady.graph.line.place(block)
        for block in np.unique(made.block[near]).tolist()
        if _room_s(made, (made.block == block) & ~made.forward) < within_s
    ]


def _room_s(made: Plan, chosen: Bools) -> float:
    """The most that can be added to each chosen arc at the same headway.

    Start too high. The cycle that then sets the headway says how much it has room for, which is
    less. No cycle can come twice, so this ends.
    """
    if made.critical[chosen].any():
        return 0.0
    room_s = float(made.spare_s.sum())
    while True:
        _, arcs = made.solve(np.where(chosen, room_s, 0.0))
        spare_s, crossings = made.spare_s[arcs].sum(), chosen[arcs].sum()
        if spare_s >= crossings * (room_s - SAME_S):
            return room_s
        room_s = float(spare_s / crossings)
