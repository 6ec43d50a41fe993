"""What more trains buy, and how many a target needs."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np
import pandas as pd

from maxmetro.model.terms import SAME_FREQUENCY, SECONDS_PER_HOUR
from maxmetro.passengers import NoSteadyStateError
from maxmetro.passengers.indicators import indicators
from maxmetro.report.capacity import ASSUMED, MEASURED, Capacity
from maxmetro.report.markup import Point, fleet, listed, table
from maxmetro.report.operation import Operation

MORE_TRAINS = 5


@dataclass(frozen=True)
class Growth:
    """A planned headway is the model's times `stretch`, which keeps today's margin."""

    operation: Operation
    capacity: Capacity
    stretch: float
    target_s: float | None
    comfort: float

    @property
    def keeps_margin(self) -> bool:
        return bool(self.stretch > 1.001)

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The report's fleet, and the next few."""
        first = self.operation.trains
        rows = self.operation.rows.iloc[first - 1 : first + MORE_TRAINS][["trains", "headway_s"]]
        rows = rows.reset_index(drop=True)
        rows.loc[0, "headway_s"] = self.operation.headway_s  # an imbalance may have been given
        rows["planned_headway_s"] = rows["headway_s"] * self.stretch
        rows["planned_frequency_per_h"] = SECONDS_PER_HOUR / rows["planned_headway_s"]
        if self.operation.inputs.demand is not None:
            rows["planned_largest_load"] = [self._load(trains) for trains in rows["trains"]]
        return rows

    @property
    def buys_anything(self) -> bool:
        per_h = self.frame["planned_frequency_per_h"]
        return bool(per_h.max() > per_h[0] * (1 + SAME_FREQUENCY))

    @cached_property
    def trains_for_target(self) -> int | None:
        return None if self.target_s is None else self._fewest(self.target_s / self.stretch)

    @cached_property
    def trains_for_comfort(self) -> int | None:
        """The smallest fleet whose fullest train is within comfort."""
        demand, useful = self.operation.inputs.demand, int(self.operation.fullest["trains"])
        if demand is None or (load := self._load(useful)) == inf:
            return None
        # A load is about in proportion to the headway, which says where to start looking.
        own = self.operation.trains if self._load(self.operation.trains) < inf else useful
        headway_s = self.operation.rows["headway_s"].iloc[own - 1]
        load = self._load(own)
        start = self._fewest(headway_s * self.comfort / load) or useful if load else 1
        fleets = (m for m in range(start, useful + 1) if self._load(m) <= self.comfort)
        found = next(fleets, own if load <= self.comfort else None)
        if found is not None and load <= self.comfort:
            found = min(found, own)
        # With a sequence of services, a fleet can do worse than the one below it.
        period = len(self.operation.inputs.line.service_names())
        while found and (
            fewer := [
                m for m in range(max(found - period, 1), found) if self._load(m) <= self.comfort
            ]
        ):
            found = fewer[0]
        return found

    def points(self) -> list[Point]:
        return [*self._more(), *self._target(), *self._comfort()]

    def table(self) -> str:
        rows = self.frame
        more = rows["trains"] - self.operation.trains
        shown = {
            "trains": [
                f"{m} (+{k})" if k else str(m) for m, k in zip(rows["trains"], more, strict=True)
            ],
            "headway (s)": _whole(rows["planned_headway_s"]),
            "trains an hour": rows["planned_frequency_per_h"],
        }
        if self.keeps_margin:
            shown["headway with no margin (s)"] = _whole(rows["headway_s"])
        if "planned_largest_load" in rows:
            shown["fullest train"] = _whole(rows["planned_largest_load"])
        return table(pd.DataFrame(shown))

    def _more(self) -> list[Point]:
        rows = self.frame
        if not self.buys_anything:
            if len(rows) == 1 or not self.operation.runs:
                return []
            doubt = " on the assumed times" * (self.capacity.basis == ASSUMED)
            return [(f"More trains buy nothing{doubt}.", "They would not run more often.")]
        if not self.operation.runs:
            return []
        times_s, per_h = rows["planned_headway_s"], rows["planned_frequency_per_h"]
        best = int(np.argmax(per_h >= per_h.max() * (1 - SAME_FREQUENCY)))
        lead = (
            f"{best} more train{'s cut' if best > 1 else ' cuts'} the headway from "
            f"{times_s[0]:.0f} to {times_s[best]:.0f} s,"
        )
        text = f"which is {per_h[best] - per_h[0]:.1f} more trains an hour"
        text += ", if today's margin is kept." if self.keeps_margin else "."
        if (per_h.diff()[: best + 1] <= 0).any():
            text += " Not every train helps by itself, because the services take turns."
        if "planned_largest_load" in rows and (rows["planned_largest_load"].diff() > 1).any():
            text += (
                " The fullest train can grow with the fleet, where the model leaves gaps uneven."
            )
        return [(lead, text + self._doubt(times_s[best]))]

    def _target(self) -> list[Point]:
        if self.target_s is None:
            return []
        wanted, needed = f"A headway of {self.target_s:g} s", self.trains_for_target
        bare = self._fewest(self.target_s)
        if bare is None:
            most_per_h = self.capacity.ends[1].per_h
            could = bool(most_per_h * self.target_s >= SECONDS_PER_HOUR)
            lead = f"{wanted} is out of reach{' on the assumed times' * could}."
            best_s = float(self.operation.fullest["headway_s"])
            text = f"No fleet runs more often than every {best_s:.0f} s in the model." * (
                best_s < inf
            )
            text += " It is within the capacity's range, so it may still be possible." * could
            text += " The true capacity may be higher." * (self.capacity.basis == MEASURED)
            return [(lead, text)]
        if needed is None:
            lead, text = (
                f"{wanted} needs {self._count(bare)}.",
                "It leaves no room for today's margin.",
            )
        else:
            lead = f"{wanted} needs {self._count(needed)}."
            text = f"That keeps today's margin. With no margin, {bare} would do." * (bare < needed)
        return [(lead, text + self._doubt(self.target_s))]

    def _comfort(self) -> list[Point]:
        demand, needed = self.operation.inputs.demand, self.trains_for_comfort
        if demand is None:
            return []
        wanted = f"the comfort load of {self.comfort:,.0f}"
        if needed is None:
            doubt = " That rests on the assumed capacity." * (self.capacity.basis == ASSUMED)
            return [
                (f"No fleet keeps to {wanted}.", f"The line reaches its capacity first.{doubt}")
            ]
        doubt = self._doubt(self.operation.rows["headway_s"].iloc[needed - 1] * self.stretch)
        if not demand.off_line_per_h:
            kept = "That keeps today's margin." * self.keeps_margin
            kept += " The demand is an estimate, so this is too." * demand.estimated
            rows = self.frame[self.frame["trains"] > needed]
            over = rows["trains"][rows["planned_largest_load"] > self.comfort]
            if len(over):
                again = listed(map(str, over), 6, "or")
                kept += f" With {again}, uneven gaps overfill some trains again."
            only = "only " * (needed < self.operation.trains and not len(over))
            return [(f"Keeping to {wanted} needs {only}{self._count(needed)}.", kept + doubt)]
        why = "Trips that start or end off the line are left out, and they need room too."
        if needed <= self.operation.trains:
            return [(f"The fleet for {wanted} cannot be given.", why)]
        return [(f"Keeping to {wanted} needs at least {self._count(needed)}.", why + doubt)]

    def _count(self, trains: int) -> str:
        today = self.operation.inputs.line.today
        if today is None:
            return fleet(trains)
        more = trains - today.trains
        against = (
            f"{abs(more)} {'more' if more > 0 else 'fewer'} than today" if more else "as today"
        )
        return f"{fleet(trains)}, {against}"

    def _doubt(self, headway_s: float) -> str:
        least_per_h = self.capacity.ends[0].per_h
        if SECONDS_PER_HOUR / headway_s <= least_per_h * (1 + SAME_FREQUENCY):
            return ""
        return (
            f" The capacity could be as low as {self.capacity.span().split()[0]} trains an hour, "
            "so the line may not allow that."
        )

    def _fewest(self, headway_s: float) -> int | None:
        rows = self.operation.rows
        enough = rows["trains"][rows["headway_s"] <= headway_s * (1 + 1e-9)]
        return int(enough.iloc[0]) if len(enough) else None

    @cached_property
    def _loads(self) -> dict[int, float]:
        return {}

    def _load(self, trains: int) -> float:
        """The fullest train at the planned headway, wherever spare trains queue."""
        if trains not in self._loads:
            operation = self.operation
            row = operation.row if trains == operation.trains else operation.rows.iloc[trains - 1]
            try:
                result = indicators(
                    operation.inputs.line, trains=int(trains), **operation.settings(row)
                )
                _, most = result.range_of(lambda each: each.platforms["largest_load"].max())
            except NoSteadyStateError:
                most = np.array(inf)
            self._loads[trains] = float(most) * self.stretch
        return self._loads[trains]


def _whole(values: pd.Series) -> list[str]:
    return [f"{value:,.0f}" if value < inf else "–" for value in values]
