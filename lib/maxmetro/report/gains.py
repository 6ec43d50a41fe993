"""What passengers gain, in words that hold wherever the spare trains queue."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from maxmetro.model.terms import CAPACITY
from maxmetro.passengers import Indicators
from maxmetro.passengers.queues import WIDE_S
from maxmetro.passengers.routes import UNNOTICED_S

# Trips whose gains are this close share a record, and a smaller gain is not worth naming.
_LEVEL_S = 0.5
_QUEUE = (
    "The line has more trains than it can use. The spare ones queue behind the bottleneck, and "
    "delay whoever rides there. Several places are within about a second of being that "
    "bottleneck, so nobody can say from these times where the queue will stand."
)
_SPACING = (
    "No service sets the pace for the others, so these times do not fix how evenly the trains "
    "are spaced, and uneven gaps lengthen the wait."
)


@dataclass(frozen=True)
class Gains:
    result: Indicators

    @cached_property
    def by_trip_s(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Each trip's least and greatest gain. Different trips have them in different cases."""
        result, own_s = self.result, self.result.gain_s
        if result.all_stop is None or result.all_stop is result:
            return own_s, own_s
        (best_s, worst_s), before_s = (
            policy.range_of(lambda each: each.travel_s) for policy in (result, result.all_stop)
        )
        least_s, greatest_s = (
            pd.DataFrame(each_s, own_s.index, own_s.columns)
            for each_s in (before_s[0] - worst_s, before_s[1] - best_s)
        )
        return least_s, greatest_s

    @property
    def vary(self) -> bool:
        """Whether trips' gains depend on a tie, which they can even where their mean does not."""
        least_s, greatest_s = self.by_trip_s
        return self._mean(greatest_s - least_s) >= WIDE_S

    @property
    def sure_to_gain(self) -> float:
        return self._mean(self.by_trip_s[0] > UNNOTICED_S)

    @property
    def sure_to_lose(self) -> float:
        return self._mean(self.by_trip_s[1] < -UNNOTICED_S)

    @property
    def queued(self) -> bool:
        """Whether either policy has spare trains."""
        policies = self.result, self.result.all_stop
        return any(each is not None and each.cycle.phase == CAPACITY for each in policies)

    @property
    def reason(self) -> str:
        """Why there is a range, or "" if there is none."""
        if not (self.vary or is_wide(self.result.gain_range_s) or is_wide(self._travel_s)):
            return ""
        return _QUEUE if self.queued else _SPACING

    def effect(self, whom: str = "") -> str:
        """The end of a sentence, such as "saves 19 to 100 s" or "costs 3 s"."""
        least_s, greatest_s = ends_s = self.result.gain_range_s
        if not is_wide(ends_s):
            least_s = greatest_s = self.result.mean_gain_s
        if round(least_s) >= 0:
            return f"saves {whom}{span(least_s, greatest_s)} s"
        if round(greatest_s) <= 0:
            return f"costs {whom}{span(greatest_s, least_s)} s"
        return f"could cost {whom}up to {-least_s:.0f} s, or save up to {greatest_s:.0f} s"

    def trip(self) -> str:
        """The mean trip, such as "917 to 990 s"."""
        own_s = self.result.mean_travel_s
        return f"{span(*self._travel_s) if is_wide(self._travel_s) else span(own_s, own_s)} s"

    def shares(self) -> str:
        if not self.vary:
            gaining, losing = self.result.share_gaining, self.result.share_losing
            return f"{gaining:.0%} of passengers gain and {losing:.0%} lose."
        gaining, losing = round(self.sure_to_gain, 2), round(self.sure_to_lose, 2)
        sure = f"{gaining:.0%} of passengers are sure to gain and {losing:.0%} are sure to lose."
        other = 1 - gaining - losing
        return sure + f" The other {other:.0%} could do either." * (other > 0.005)

    def records(self) -> list[str]:
        """The trips that gain most and lose most, among those that someone makes."""
        least_s, greatest_s = (each.where(self._flows > 0).stack() for each in self.by_trip_s)
        sentences = []
        for verb, times_s in (("gain", greatest_s), ("lose", -least_s)):
            if (most_s := times_s.max()) >= _LEVEL_S:
                (origin, destination), *others = times_s.index[times_s > most_s - _LEVEL_S]
                words = f"can {verb} most, up to" if self.vary else f"{verb}s most,"
                level = f", level with {len(others)} other trip{'s' * (len(others) > 1)}"
                sentences.append(
                    f"{origin} to {destination} {words} {most_s:.0f} s{level * bool(others)}."
                )
        return sentences

    @cached_property
    def _travel_s(self) -> tuple[float, float]:
        return self.result.travel_range_s

    @cached_property
    def _flows(self) -> pd.DataFrame:
        return self.result.demand.to_frame().reindex_like(self.by_trip_s[0]).fillna(0)

    def _mean(self, by_trip: pd.DataFrame) -> float:
        flows = self._flows.to_numpy()
        return float(np.average(by_trip.to_numpy()[flows > 0], weights=flows[flows > 0]))


def is_wide(ends_s: tuple[float, float]) -> bool:
    return ends_s[1] - ends_s[0] >= WIDE_S  # not if both are inf


def span(least: float, greatest: float, decimals: int = 0) -> str:
    """The sizes of two numbers, or of one if they round to the same."""
    return " to ".join(dict.fromkeys(f"{abs(end):.{decimals}f}" for end in (least, greatest)))
