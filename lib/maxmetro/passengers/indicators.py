"""What a line gives its passengers with one fleet: Farrando 2023, section 5.3."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from math import inf
from typing import TYPE_CHECKING, Literal

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Bools, Floats, read_only
from maxmetro.checks import check_range
from maxmetro.errors import InputError
from maxmetro.model.demand import Demand, DemandOptions, by_trip
from maxmetro.model.fleet import fleet_on
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.passengers import journeys
from maxmetro.passengers.dwell import Loading, Loadings
from maxmetro.passengers.queues import Queues
from maxmetro.passengers.routes import UNNOTICED_S, UNREACHABLE
from maxmetro.passengers.steady import NoSteadyStateError, no_steady_state
from maxmetro.traffic.cycle import Cycle
from maxmetro.traffic.timetable import Eigenvector

if TYPE_CHECKING:
    import pandas as pd

# Assumed: about a six-car Paris train, with four and with six standing to the square metre.
COMFORT_CAPACITY, CRUSH_CAPACITY = 720.0, 1000.0
_MOST_TRIPS_KEPT = 2_000_000  # over all the places of a queue; more are worked out for each range


@dataclass(frozen=True, eq=False, repr=False)
class Indicators:
    """What one fleet gives its passengers. Make one with `maxmetro.indicators`.

    Times are in seconds. Tables by trip have origins as rows, and means are over passengers.
    `headway_s` is the mean time between trains, and `cycle` is the critical cycle that sets it.

    All but the ranges come from one periodic timetable. If `gain_range_s` is wide, others are
    just as likely, and the range is the answer to give.
    """

    line: Line
    demand: Demand
    trains: int
    options: DemandOptions
    method: str
    comfort_capacity: float
    crush_capacity: float
    imbalance: int | None = None
    headway_s: float = field(init=False)
    cycle: Cycle = field(init=False)
    _loading: Loading = field(init=False)
    _steady: Eigenvector = field(init=False)
    _journeys: journeys.Journeys = field(init=False)
    _original: Indicators | None = field(init=False, default=None)  # if its queue was moved

    def __post_init__(self) -> None:
        loadings = Loadings(self.line, self.demand, self.options)
        split = loadings.splits.robust(self.trains, self.imbalance)
        if split.headway_s == inf:
            raise no_steady_state(loadings, split)
        loading, steady = loadings(split.lags), Eigenvector.of(loadings.splits.graph(split))
        made = (
            journeys.from_thesis(loading, split.headway_s)
            if self.method == "thesis"
            else journeys.in_timetable(loading, steady.timetable)
        )
        vars(self).update(headway_s=split.headway_s, cycle=split.cycle)
        vars(self).update(_loading=loading, _steady=steady, _journeys=made)

    @property
    def dwell_s(self) -> Floats:
        """[service, block]: the dwell that the passengers need, without any hold after it."""
        return read_only(self._loading.dwell_s(self.headway_s))

    @property
    def waiting_s(self) -> pd.DataFrame:
        """By trip: the time on platforms, at a change too."""
        return self._by_trip(self._journeys.waiting_s)

    @property
    def in_vehicle_s(self) -> pd.DataFrame:
        """By trip: from each train's departure to its arrival."""
        return self._by_trip(self._journeys.in_vehicle_s)

    @property
    def travel_s(self) -> pd.DataFrame:
        """By trip: waiting and riding together."""
        return self._by_trip(self._travel_s)

    @property
    def gain_s(self) -> pd.DataFrame:
        """By trip: the time saved against all-stop. It is inf if all-stop has no steady state."""
        return self._by_trip(self._gain_s)

    @property
    def mean_waiting_s(self) -> float:
        """The mean passenger's time on platforms."""
        return self._mean(self._journeys.waiting_s)

    @property
    def mean_in_vehicle_s(self) -> float:
        """The mean passenger's time on trains."""
        return self._mean(self._journeys.in_vehicle_s)

    @property
    def mean_travel_s(self) -> float:
        """The mean passenger's time waiting and riding."""
        return self._mean(self._travel_s)

    @property
    def mean_gain_s(self) -> float:
        """The time that the mean passenger saves against all-stop. A loss is negative."""
        return self._mean(self._gain_s)

    @cached_property
    def travel_range_s(self) -> tuple[float, float]:
        """The least and the greatest mean trip, over the places where spare trains can queue."""
        least_s, greatest_s = self.range_of(lambda each: each.mean_travel_s)
        return float(least_s), float(greatest_s)

    @property
    def gain_range_s(self) -> tuple[float, float]:
        """The least and the greatest mean gain, over the places where spare trains can queue.

        At capacity they queue behind the bottleneck. Those within a second of the worst count as
        tied, so the queue can stand behind any of them or be shared, and skip-stop and all-stop
        need not have it in the same place. `mean_gain_s` is one value in this range, and a
        millisecond can move it to another. Ties fade out between 1 and 1.5 s, so the range
        itself has no such jump. Off capacity it is one number, unless two services' laps tie.
        """
        if self.all_stop is None or self.all_stop is self:
            return self.mean_gain_s, self.mean_gain_s
        (best_s, worst_s), before_s = self.travel_range_s, self.all_stop.travel_range_s
        own_s = self.mean_gain_s  # so that rounding cannot leave it outside
        return min(before_s[0] - worst_s, own_s), max(before_s[1] - best_s, own_s)

    @property
    def share_gaining(self) -> float:
        """The share of passengers whose trip is quicker, on average, than under all-stop."""
        return self._mean(self._gain_s > UNNOTICED_S)

    @property
    def share_losing(self) -> float:
        """The share of passengers whose trip is slower, on average, than under all-stop."""
        return self._mean(self._gain_s < -UNNOTICED_S)

    @property
    def share_changing(self) -> float:
        """The share of passengers who must change trains."""
        return self._mean(self._loading.routes.via >= 0)

    @property
    def all_stop(self) -> Indicators | None:
        """The same with no skipping, or None if that has no steady state."""
        return self._with_no_skipping if self.line.is_skippable.any() else self

    @property
    def platforms(self) -> pd.DataFrame:
        """By platform, in passengers: the loads leaving it, and the crowd waiting on it.

        `crowding` says whether the fullest train is within comfort, over it, or over crush.
        Trains have no limit in this model, so a load over crush means people left behind.
        """
        import pandas as pd

        boarding, _, staying = self._loading.routes.at_platforms(self._journeys.riders)
        loads = np.where(self._loading.routes.uses, boarding + staying, np.nan)
        sequence = self.line.sequence
        largest = np.nanmax(loads, axis=0)
        level = np.searchsorted([self.comfort_capacity, self.crush_capacity], largest)
        names = sequence if len(set(sequence)) == len(sequence) else range(1, len(sequence) + 1)
        columns = {
            "station": self.line.station,
            "mean_load": np.nanmean(loads, axis=0),
            "largest_load": largest,
            **{f"load_{n}": row for n, row in zip(names, loads, strict=False) if len(loads) > 1},
            "crowding": np.array(["comfortable", "over comfort", "over crush"])[level],
            "mean_waiting": self._journeys.mean_waiting,
            "most_waiting": self._journeys.most_waiting,
        }
        blocks = pd.RangeIndex(1, self.line.blocks + 1, name="block")
        return pd.DataFrame(columns, index=blocks)[self.line.is_platform]

    def range_of(self, quantity: Callable[[Indicators], ArrayLike]) -> tuple[Floats, Floats]:
        """The least and the greatest of any number or array, over where this line's queue stands.

        For example, `result.range_of(lambda each: each.mean_waiting_s)`. All-stop's queue stays
        where it is, so for a gain take the range of `all_stop` too, as `gain_range_s` does.
        """
        if self._original is not None:
            return self._original.range_of(quantity)
        if self.method == "thesis":  # its formulas hold no train
            own = np.asarray(quantity(self), np.float64)
            return own, own
        is_small = len(self._queues) * len(self.line.stations) ** 2 <= _MOST_TRIPS_KEPT
        others = map(self._with, self._kept_elsewhere if is_small else self._elsewhere())
        return self._queues.span(map(quantity, chain([self], others)))

    def __repr__(self) -> str:
        return (
            f"<Indicators of {self.line.name} with {self.trains} trains: "
            f"headway {self.headway_s:.1f} s, mean trip {self.mean_travel_s:.1f} s>"
        )

    @cached_property
    def _with_no_skipping(self) -> Indicators | None:
        if self._original is not None:
            return self._original.all_stop
        try:
            return replace(self, line=self.line.all_stop())
        except NoSteadyStateError:
            return None

    @cached_property
    def _queues(self) -> Queues:
        return Queues(self._steady, self.cycle)

    @cached_property
    def _kept_elsewhere(self) -> list[journeys.Journeys]:
        return list(self._elsewhere())

    def _elsewhere(self) -> Iterator[journeys.Journeys]:
        return (journeys.in_timetable(self._loading, times) for times in self._queues.elsewhere())

    def _with(self, made: journeys.Journeys) -> Indicators:
        """The copy shares what is cached, so nothing cached may depend on the queue's place."""
        other = copy(self)
        vars(other).update(_journeys=made, _original=self)
        return other

    @property
    def _travel_s(self) -> Floats:
        return self._journeys.waiting_s + self._journeys.in_vehicle_s

    @property
    def _gain_s(self) -> Floats:
        return (self.all_stop._travel_s if self.all_stop else inf) - self._travel_s

    def _mean(self, values: Floats | Bools) -> float:
        trips = self._loading.trips_per_s
        return float(np.average(values[trips > 0], weights=trips[trips > 0]))

    def _by_trip(self, values: Floats) -> pd.DataFrame:
        no_trip = (self._loading.routes.via == UNREACHABLE) | np.eye(len(values), dtype=bool)
        return by_trip(np.where(no_trip, np.nan, values), self.line.stations)


def indicators(
    line: Line | Junction,
    demand: Demand,
    trains: int,
    *,
    method: Literal["timetable", "thesis"] = "timetable",
    comfort_capacity: float = COMFORT_CAPACITY,
    crush_capacity: float = CRUSH_CAPACITY,
    imbalance: int | None = None,
    **options: float,
) -> Indicators:
    """Waiting, riding, gains, loads and crowds with one fleet.

    The default reads them off the periodic timetable, and holds in every phase. "thesis" uses the
    formulas of Farrando 2023, which leave out uneven gaps and holds at signals. The capacities are
    in passengers a train, and only grade the loads. With no steady state it raises
    `NoSteadyStateError`, which says what would help.

    With branches, the fleet has its best split, or a junction's `imbalance`. A passenger for a
    branch waits for a train that goes there, and one between two branches changes trains.

    A stop takes the line's `technical_s` plus the passengers' time, which these options set:

    - `theta`: a factor on every flow.
    - `boarding_rate`, `alighting_rate`: passengers a second, for the whole train.
    - `crowding`: seconds of dwell for each passenger who stays on board.
    - `zeta`: of those who can take either of two services, the share counted on the first.
    """
    line = fleet_on(line, trains)
    if method not in ("timetable", "thesis"):
        raise InputError(f"method must be 'timetable' or 'thesis', not {method!r}.")
    check_range("comfort_capacity", comfort_capacity, 0, inf)
    check_range("crush_capacity", crush_capacity, 0, inf)
    if not 0 < comfort_capacity <= crush_capacity:
        raise InputError(
            f"comfort_capacity ({comfort_capacity:g}) must be more than 0, "
            f"and no more than crush_capacity ({crush_capacity:g})."
        )
    settings = DemandOptions.named(options)
    return Indicators(
        line, demand, trains, settings, method, comfort_capacity, crush_capacity, imbalance
    )
