"""One delay, followed through the timetable of a loop line."""

from dataclasses import dataclass
from math import inf
from numbers import Real

import numpy as np

from maxmetro.arrays import Floats, read_only
from maxmetro.errors import ConvergenceError, InputError
from maxmetro.loop.placement import placement
from maxmetro.loop.simulation import simulate
from maxmetro.model.demand import Demand
from maxmetro.model.line import Line, check_line
from maxmetro.recovery.plan import SAME_S, plan

_LAPS = 4
_MOST_PASSAGES = 10_000_000


@dataclass(frozen=True, eq=False, repr=False)
class Spread:
    """`due_s[k, j]` is when a departure from block j is due, and `late_s[k, j]` how late it is.

    Time 0 is when the delayed train was due to leave. `lasting_s` is the greatest lateness that
    never goes away. If there is any, the arrays and the counts cover four laps.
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
    line: Line,
    trains: int,
    demand: Demand | None = None,
    *,
    block: int,
    delay_s: float,
    margin: float = 0.0,
    turn: int = 1,
    **options: float,
) -> Spread:
    """One train leaves `block` (from 0) `delay_s` late. Its `turn` is as in `timetable_frame`.

    The timetable is the periodic one with all its times stretched by the share `margin`. No train
    leaves early, and a late one goes as fast as it can. Dwells keep their values in the periodic
    timetable, so a late train does not meet a larger crowd. Where bottlenecks tie, the answer
    holds for the queue of `timetable_frame`, and can differ with the queue elsewhere.
    """
    check_line(line)
    made = plan(line, trains, demand, None, options)
    services = len(made.services)
    for name, value, first, last in (
        ("block", block, 0, line.blocks - 1),
        ("turn", turn, 1, services),
    ):
        if not isinstance(value, int | np.integer) or not first <= value <= last:
            raise InputError(
                f"{name} must be a whole number from {first} to {last}, not {value!r}."
            )
    for name, amount, most in (("delay_s", delay_s, 86_400), ("margin", margin, 1)):
        if not isinstance(amount, Real) or not 0 <= float(amount) <= most:
            raise InputError(f"{name} must be a number from 0 to {most}, not {amount!r}.")
    dwell_s, leave_s, buffer_s = (
        values.reshape(line.blocks, services).T
        for values in (made.passages.dwell_s, made.passages.leave_s, made.buffer_s)
    )
    excess_s = float(delay_s - buffer_s[turn - 1, block])
    lasting_s = excess_s if excess_s > SAME_S and not margin else 0.0

    ahead = placement(line, trains).cumsum()
    first = 1 + (turn - 2 + ahead[block]) % services  # the first departure that has this turn
    departures = int(first) + _LAPS * trains
    while True:
        lap = np.arange(departures + 1)[:, None] - ahead
        periods, service = np.divmod(lap, services)
        due_s = leave_s[service, np.arange(line.blocks)] + periods * services * made.headway_s
        due_s = (1 + margin) * (due_s - due_s[first, block])
        # The simulation starts at 0. Let that be before all that is due, so it holds no one up.
        earliest_s = due_s - due_s.min()
        planned_s = earliest_s[1:].copy()
        earliest_s[first, block] += delay_s
        run = simulate(line, trains, departures=departures, dwell_s=dwell_s, earliest_s=earliest_s)
        late_s = run.departures_s[1:] - planned_s
        late_s[late_s < SAME_S] = 0
        if lasting_s or not late_s[-1].any():
            break
        departures *= 2
        if departures * line.blocks > _MOST_PASSAGES:
            raise ConvergenceError(
                f"The delay will die out, but not within {departures // 2} departures. "
                "Try a larger margin."
            )
    delayed = len(np.unique(lap[1:][late_s > 0] % trains))
    headway_s = (1 + margin) * made.headway_s
    return Spread(line, headway_s, read_only(due_s[1:]), read_only(late_s), lasting_s, delayed)
