"""One simulated period, and what it gave the trains and their passengers."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from math import inf

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats, read_only
from maxmetro.checks import check_kind, check_range
from maxmetro.crowding import kernel
from maxmetro.crowding.arrivals import Arrivals
from maxmetro.crowding.passages import lay_out, plan_merges
from maxmetro.crowding.queues import empty_queues
from maxmetro.crowding.rules import Dwell, Signals, Train
from maxmetro.crowding.seats import TripTimes, trip_times
from maxmetro.crowding.timetable import Timetable
from maxmetro.crowding.trips import Changes, assign
from maxmetro.errors import InputError
from maxmetro.model.disturbance import Disturbance, tabulate

_MAX_PLUS, _UNLIMITED, _NO_EXCHANGE = Signals(), Train(), Dwell(0, 0)


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """One simulated period. Arrays are [run, block], with NaN where a run does not pass.

    A train enters a block, reaches its end, is ready after any dwell, and leaves when it may.
    As in chapter 5, a wait lasts until the train leaves, and a ride from then until it arrives.
    Means are over those who boarded, so check that nobody is `stranded`.
    """

    timetable: Timetable
    train: Train
    dwell: Dwell | None
    stranded: float  # still on a platform, or yet to come, after the last train
    _started: float  # how many boarded a first train
    _log: Floats
    _boardings: Floats | None = None

    @property
    def enter_s(self) -> Floats:
        """When the train enters the block."""
        return self._by_block(kernel.ENTER)

    @property
    def reach_s(self) -> Floats:
        """When it reaches the block's end, where any platform is."""
        return self._by_block(kernel.REACH)

    @property
    def ready_s(self) -> Floats:
        """When its dwell is over."""
        return self._by_block(kernel.READY)

    @property
    def leave_s(self) -> Floats:
        """When it leaves, after any hold."""
        return self._by_block(kernel.LEAVE)

    @property
    def exchange_s(self) -> Floats:
        """What the dwell formula asks for, before its limits."""
        return self._by_block(kernel.NEEDED)

    @property
    def alighting(self) -> Floats:
        """How many get off, with those who change trains."""
        return self._by_block(kernel.OFF)

    @property
    def boarding(self) -> Floats:
        """How many get on, with those who change trains."""
        return self._by_block(kernel.ON)

    @property
    def load(self) -> Floats:
        """On board as the train leaves."""
        return self._by_block(kernel.LOAD)

    @property
    def standing_per_m2(self) -> Floats:
        """Passengers standing on each square metre as the train leaves."""
        return self.train.standing_per_m2(self.load)

    @property
    def left_behind(self) -> Floats:
        """Those whom the train suited, and who are still on the platform as it leaves."""
        return self._by_block(kernel.LEFT)

    @property
    def waited_s(self) -> Floats:
        """The waits of all who board, added up."""
        return self._by_block(kernel.WAITED)

    @property
    def delivered(self) -> float:
        """How many reached their destination."""
        return float(self._log[kernel.OFF].sum() - self._log[kernel.CHANGING].sum())

    @property
    def mean_waiting_s(self) -> float:
        """A passenger's time on platforms, with the wait at any change."""
        return self._mean(self._log[kernel.WAITED].sum())

    @property
    def mean_in_vehicle_s(self) -> float:
        """A passenger's time on board, with the stops on the way."""
        return self._mean(self._time_on_board_s(0))

    @property
    def mean_standing_s(self) -> float:
        """The part of the mean ride that is spent without a seat."""
        return self._mean(self._time_on_board_s(self.train.seats))

    @property
    def mean_travel_s(self) -> float:
        """The mean wait and the mean ride together."""
        return self.mean_waiting_s + self.mean_in_vehicle_s

    def trip_times(self, start_s: float = 0.0, end_s: float = inf) -> TripTimes:
        """Times by origin and destination, of those whose train leaves their origin in a window.

        Their rides count to the end, even after `end_s`. It needs `simulate(..., by_trip=True)`.
        """
        check_range("start_s", start_s)
        check_range("end_s", end_s, start_s, inf)
        if self._boardings is None:
            raise InputError("This run kept no times by trip. Pass by_trip=True to simulate.")
        return trip_times(
            self.timetable, self.train.seats, self._log, self._boardings, start_s, end_s
        )

    def __repr__(self) -> str:
        people = f"{self.delivered:,.0f} passengers delivered, {self.stranded:,.0f} stranded"
        return f"<Run of {self.timetable.line.name}: {self.timetable.runs} runs, {people}>"

    def _by_block(self, field: int) -> Floats:
        passages = lay_out(self.timetable)
        values = np.full((self.timetable.runs, self.timetable.line.blocks), np.nan)
        values[passages.run, passages.block] = self._log[field]
        return values

    def _time_on_board_s(self, seats: float) -> float:
        log = self._log
        staying = log[kernel.LOAD] - log[kernel.ON]
        moving = np.maximum(staying + log[kernel.OFF] - seats, 0)
        total_s = moving * (log[kernel.REACH] - log[kernel.ENTER])
        total_s += np.maximum(staying - seats, 0) * (log[kernel.LEAVE] - log[kernel.REACH])
        return float(total_s.sum())

    def _mean(self, total_s: float) -> float:
        if self._started <= 0:
            raise InputError("Nobody boarded, so there is no mean. Check the arrivals' times.")
        return float(total_s / self._started)


def simulate(
    timetable: Timetable,
    arrivals: Arrivals | None = None,
    *,
    train: Train = _UNLIMITED,
    dwell: Dwell | ArrayLike | None = None,
    signals: Signals = _MAX_PLUS,
    changes: Changes | None = None,
    disturbances: Iterable[Disturbance] = (),
    by_trip: bool = False,
) -> Run:
    """Run every train of a timetable to its end.

    `dwell` is a `Dwell`, or fixed times by block, with a row for each service if they differ. By
    default it is the line's `dwell_s`. `changes` maps (origin, destination) to the station where
    that trip changes trains. A `LongDwell` counts as a hold: newcomers go on boarding.
    `by_trip` keeps who boards each train, which `Run.trip_times` needs.
    """
    changes = {} if changes is None else changes
    check_kind("timetable", timetable, Timetable)
    check_kind("train", train, Train)
    check_kind("signals", signals, Signals)
    check_kind("changes", changes, Mapping)
    check_kind("by_trip", by_trip, bool)
    if by_trip and changes:
        raise InputError("by_trip cannot follow a trip through a change. Leave out one of the two.")
    if arrivals is not None:
        check_kind("arrivals", arrivals, Arrivals)
    track, passages = timetable.track, lay_out(timetable)
    formula = dwell if isinstance(dwell, Dwell) else None
    fixed = track.technical_s if isinstance(dwell, Dwell) else dwell
    if fixed is not None:
        track.travel_s(dwell_s=fixed)  # refuses wrong times
    by_service_s = ~track.skips * np.asarray(track.dwell_s if fixed is None else fixed, np.float64)
    fixed_s = np.asarray(by_service_s[passages.service, passages.block], np.float64)

    trips = assign(timetable, arrivals, changes)
    queues = empty_queues(passages, trips, bool(changes))
    merges = plan_merges(timetable, signals.hold_for_merge)
    given = vars(signals) | vars(train) | vars(formula or _NO_EXCHANGE)
    rules = kernel.Rules(*(float(given[name]) for name in kernel.Rules._fields))
    log = np.zeros((kernel.FIELDS, len(fixed_s)))
    log[[kernel.ENTER, kernel.LEAVE]] = np.nan
    table, placed = tabulate(disturbances, track.blocks), timetable.occupied is not None
    boardings = np.zeros((len(fixed_s) if by_trip else 0, 2, len(timetable.line.stations)))
    apart_s = track.separation_s
    kernel.run(
        passages, merges, trips, queues, rules, fixed_s, apart_s, placed, table, log, boardings
    )
    if not np.isfinite(log[[kernel.READY, kernel.NEEDED]]).all():
        raise InputError("The dwell formula overflows. Limit the train's capacity or the density.")
    if np.isnan(log[kernel.LEAVE]).any():
        stuck = int(np.isnan(log[kernel.LEAVE]).argmax())
        raise InputError(
            f"The trains block each other for good: run {passages.run[stuck]} never gets past "
            f"{timetable.line.place(int(passages.block[stuck]))}. Use fewer trains."
        )
    stranded = max((arrivals.total if arrivals else 0.0) - float(queues.gone.sum()), 0.0)
    changed = float(log[kernel.CHANGING].sum() - queues.batch.sum())
    started = float(log[kernel.ON].sum()) - changed
    kept = boardings if by_trip else None
    return Run(timetable, train, formula, round(stranded, 6), started, read_only(log), kept)
