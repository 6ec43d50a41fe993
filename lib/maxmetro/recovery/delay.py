"""One delay, followed through the timetable of a line."""

from dataclasses import dataclass
from math import inf

import numpy as np

from maxmetro.arrays import Floats, read_only
from maxmetro.checks import check_count, check_range
from maxmetro.errors import ConvergenceError
from maxmetro.model.demand import Demand
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.recovery.plan import SAME_S, plan
from maxmetro.traffic.run import Simulation
from maxmetro.traffic.start import in_timetable

_LAPS = 4
_MOST_PASSAGES = 10_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Spread:
    """`due_s[k, j]` is when a departure from block j is due, and `late_s[k, j]` how late it is.

    Time 0 is when the delayed train was due to leave. `lasting_s` is the greatest lateness that
    never goes away. If there is any, the arrays and the counts cover four laps. A branch sees
    fewer trains than the trunk, so its columns run further on, where no train is counted late.
    `headway_s` is the timetable's, margin included, and `trains_delayed` are late at least once.
    """

    line: Line
    headway_s: float
    due_s: Floats
    late_s: Floats
    lasting_s: float
    trains_delayed: int

    @property
    def recovery_s(self) -> float:
        """The time of the last late departure, or inf if the delay never dies out."""
        if self.lasting_s:
            return inf
        return float((self.due_s + self.late_s)[self.late_s > 0].max(initial=0))

    @property
    def blocks_reached(self) -> int:
        """How many blocks see a late departure."""
        return int(self.late_s.any(axis=0).sum())

    def __repr__(self) -> str:
        end = (
            f"{self.lasting_s:.0f} s stay" if self.lasting_s else f"over in {self.recovery_s:.0f} s"
        )
        return (
            f"<Spread to {self.trains_delayed} of the trains, {self.blocks_reached} blocks: {end}>"
        )


def spread(
    line: Line | Junction,
    trains: int,
    demand: Demand | None = None,
    *,
    block: int,
    delay_s: float,
    margin: float = 0.0,
    turn: int = 1,
    imbalance: int | None = None,
    **options: float,
) -> Spread:
    """One train leaves `block` (from 0) `delay_s` late. It is the `turn`-th of those that use it.

    The timetable is the periodic one with all its times stretched by the share `margin`. No train
    leaves early, and a late one goes as fast as it can. Dwells keep their values in the periodic
    timetable, so a late train does not meet a larger crowd. Where bottlenecks tie, the answer
    holds for the queue of `timetable_frame`, and can differ with the queue elsewhere.
    """
    made = plan(line, trains, demand, imbalance, options)
    graph, times = made.steady.graph, made.steady.timetable
    check_count("block", block, 0, line.blocks - 1)
    users = np.flatnonzero(graph.layout.uses[:, block])
    check_count("turn", turn, 1, len(users))
    check_range("delay_s", delay_s, 0, 86_400)
    check_range("margin", margin, 0, 1)
    late_turn = users[turn - 1]
    excess_s = float(delay_s - graph.by_turn(made.buffer_s)[late_turn, block])
    lasting_s = excess_s if excess_s > SAME_S and not margin else 0.0

    start, next_s = in_timetable(made.steady, times.leave_s[late_turn, block])
    ready = Simulation(graph.line, start, dwell_s=graph.dwell_s)
    # The simulation starts at 0. Let that be long before all that is due, so it holds no one up.
    lead_s = float(graph.weights_s.max())
    departures = 1 + _LAPS * trains
    while True:
        periods, rank = np.divmod(
            np.arange(ready.rows(departures))[:, None], graph.layout.uses.sum(axis=0)
        )
        due_s = (1 + margin) * (
            np.take_along_axis(np.sort(next_s, axis=0), rank, axis=0) + periods * times.period_s
        )
        earliest_s = due_s + lead_s
        earliest_s[0, block] += delay_s
        run = ready.record(departures, earliest_s=earliest_s)
        late_s = np.nan_to_num(run.departures_s - lead_s - due_s)[:departures]
        late_s[late_s < SAME_S] = 0
        # It is over once no block's last departure is late.
        last = np.isfinite(run.departures_s[:departures]).sum(axis=0) - 1
        if lasting_s or not late_s[last, range(line.blocks)].any():
            break
        departures *= 2
        if departures * line.blocks > _MOST_PASSAGES:
            raise ConvergenceError(
                f"The delay will die out, but not within {departures // 2} departures. "
                "Try a larger margin."
            )
    delayed = len(np.unique(run.train[:departures][late_s > 0]))
    arrays_s = read_only(due_s[:departures]), read_only(late_s)
    return Spread(graph.line, (1 + margin) * times.headway_s, *arrays_s, lasting_s, delayed)
