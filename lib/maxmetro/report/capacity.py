"""The most that a line can run, and how well that is known."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from maxmetro.dispatch import diagram_by_fleet
from maxmetro.model.demand import Demand
from maxmetro.model.line import Line
from maxmetro.model.terms import CAPACITY, SAME_FREQUENCY, SECONDS_PER_HOUR
from maxmetro.recovery.plan import plan
from maxmetro.recovery.tables import tight_places
from maxmetro.report.markup import Point, fleet
from maxmetro.report.operation import Operation
from maxmetro.report.places import Places, some
from maxmetro.report.sources import Sources

MEASURED, GIVEN, ASSUMED = "measured", "given", "assumed"
_FLEETS_TRIED = 12
_SELDOM_PASSED_PER_H = 40
_HIGHER = (
    "The separations are those of the closest following seen, and trains may never have run as "
    "close as they could. So the true capacity may be higher."
)
_NO_BOTTLENECK = (
    "Which place limits the line depends on the assumed times. The signalling's real times would "
    "settle that, and narrow the range."
)


class Peak(NamedTuple):
    per_h: float
    trains: int


@dataclass(frozen=True)
class Capacity:
    operation: Operation
    sources: Sources
    places: Places

    @cached_property
    def basis(self) -> str:
        """It is measured only if the blocks that limit the line are."""
        measured = set(self.sources.measured.get("separation_s", ()))
        if measured.intersection(self.tight_blocks):
            return MEASURED
        return ASSUMED if self.sources.leave_doubt else GIVEN

    @cached_property
    def ends(self) -> tuple[Peak, Peak]:
        """The least and the greatest, over the plausible values of what is assumed."""
        peaks = [self._stated, *[self._of_file] * (self.basis == MEASURED)]
        if self.sources.leave_doubt and self._stated.per_h:
            every = np.ones(self.sources.line.blocks, bool)
            has_demand = self.operation.inputs.demand is not None
            # A demand's dwells are often shorter than real ones, so the file's count as well.
            for is_slow, loaded in product((every, ~every), {False, has_demand}):
                line = self.sources.varied(is_slow, with_demand=loaded)
                peaks.append(self._peak(line, with_demand=loaded))
            if not (self._is_short_of_today and has_demand):
                peaks = [max(each, self._today) for each in peaks]
        return min(peaks), max(peaks)

    @property
    def useful_trains(self) -> tuple[int, int]:
        fleets = [each.trains for each in (*self.ends, self._stated)]
        return min(fleets), max(fleets)

    @cached_property
    def tight_blocks(self) -> list[int]:
        """The blocks that set the capacity with the file's times, or nearly."""
        if not self._stated.per_h:
            return []
        # FIFO has no graph. A row of it is at capacity only if it equals that of merging in order.
        imbalance = self.operation.settings(self.operation.fullest)["imbalance"]
        return self._tight(self.sources.line, self._stated.trains, imbalance)

    @cached_property
    def is_place_known(self) -> bool:
        """Whether one place is the limit, even at its quickest with the rest at their slowest."""
        if not self.sources.leave_doubt:
            return True
        line, tight = self.sources.line, self.tight_blocks
        if len({line.station[block] or self.places.names[block] for block in tight}) != 1:
            return False
        for loaded in {False, self.operation.inputs.demand is not None}:
            worst = self.sources.varied(~np.isin(range(line.blocks), tight), with_demand=loaded)
            peak = self._peak(worst, with_demand=loaded)
            still = self._tight(worst, peak.trains, with_demand=loaded) if peak.per_h else []
            if not still or not set(still) <= set(tight):
                return False
        return True

    @property
    def has_ties(self) -> bool:
        """Whether other blocks are as tight as those that set the capacity together."""
        named = self.places.blocks_in(self.operation.fullest["bottleneck"])
        return len(self.tight_blocks) > 1 and not set(self.tight_blocks) <= set(named)

    def span(self) -> str:
        """In whole trains an hour, unless that would hide that the low end is today's."""
        least_per_h, most_per_h = (end.per_h for end in self.ends)
        low = f"{least_per_h:.{int(least_per_h < self._today.per_h + 0.5)}f}"
        return low if round(most_per_h) <= round(least_per_h) else f"{low} to {most_per_h:.0f}"

    def points(self) -> list[Point]:
        if not self._stated.per_h:
            return []
        return [self._figure(), *self._against_today(), self._useful_fleet(), self._limit()]

    @property
    def _stated(self) -> Peak:
        row = self.operation.fullest
        return Peak(float(row["frequency_per_h"]), int(row["trains"]))

    @cached_property
    def _of_file(self) -> Peak:
        """With the file's dwells, which are those that any measured separations go with."""
        if self.operation.inputs.demand is None:
            return self._stated
        return self._peak(self.sources.line, with_demand=False)

    @property
    def _today(self) -> Peak:
        today = self.sources.line.today
        return Peak(SECONDS_PER_HOUR / today.headway_s, today.trains) if today else Peak(0, 0)

    @property
    def _is_short_of_today(self) -> bool:
        return self._stated.per_h < self._today.per_h * (1 - SAME_FREQUENCY)

    def _figure(self) -> Point:
        (least, most), sources, stated = self.ends, self.sources, self._stated
        has_demand = self.operation.inputs.demand is not None
        spread = f"{self.span()} trains an hour"
        if self.basis == ASSUMED:
            lead = f"The capacity is assumed, and not known: {spread}."
            text = [
                "The line's times are reconstructed, and are not the operator's."
                * sources.is_reconstructed,
                f"That is the range over {sources.range_in_words()}.",
                "Its low end is what already runs." * (least == self._today),
                f"The values in the line file give {stated.per_h:.0f}."
                * (not (self._is_short_of_today or has_demand)),
                f"Few metros run more than {_SELDOM_PASSED_PER_H}."
                * (most.per_h > _SELDOM_PASSED_PER_H),
            ]
        else:
            per_h = (self._of_file if self.basis == MEASURED else stated).per_h
            lead = f"The capacity is {self.basis}: {per_h:.1f} trains an hour,"
            text = [f"or one every {SECONDS_PER_HOUR / per_h:.0f} s."]
            text.append(
                "It follows from the times in the line file."
                * (self.basis == GIVEN and not has_demand)
            )
        text.append(_HIGHER * ("separation_s" in sources.measured))
        if (
            self.basis == MEASURED
            and sources.leave_doubt
            and least.per_h < self._of_file.per_h - 0.5
        ):
            text.append(
                f"Where the records give no times, they are assumed. If those are slow, it could "
                f"be {self.span().split()[0]}."
            )
        if has_demand:
            is_same = round(self._of_file.per_h) == round(stated.per_h)
            own = "as many" if is_same else f"{self._of_file.per_h:.0f}"
            text.append(
                f"The model runs up to {stated.per_h:.0f} trains an hour with the dwells that the "
                f"demand needs, and {own} with the line file's."
            )
        return lead, " ".join(filter(None, text))

    def _against_today(self) -> list[Point]:
        if not self._is_short_of_today:
            return []
        lead = f"Today's {self._today.per_h:.1f} trains an hour are more than the model allows."
        return [(lead, "So some time in the model is longer than it is on the line today.")]

    def _useful_fleet(self) -> Point:
        (fewest, most), row = self.useful_trains, self.operation.fullest
        doubt = " Its run had not settled." * (not row.get("settled", True))
        if self.basis == MEASURED:
            return f"It takes {fleet(self._of_file.trains)} to run the measured capacity.", doubt
        if fewest == most:
            return f"Trains past {most} are wasted.", f"That fleet gives the most.{doubt}"
        return (
            f"The useful fleet is {fewest} to {most} trains",
            "over that range. More would only queue.",
        )

    def _limit(self) -> Point:
        if not self.is_place_known:
            return "No station can be named as the limit.", _NO_BOTTLENECK
        row, names = self.operation.fullest, [self.places.names[j] for j in self.tight_blocks]
        where = self.places.reworded(row["bottleneck"])
        text = ["That holds across the whole range."] * (self.basis == ASSUMED)
        if self.has_ties and len(set(names)) > 1:
            text.append(
                f"It is one of {len(set(names))} equally tight places, to within about a second: "
                f"{some(names)}."
            )
        if self.basis == MEASURED:
            text.append(
                "Trains were seen farthest apart there, which need not be the signals' doing."
            )
            return f"The limit in these records is {where}.", " ".join(text)
        lead = "The bottleneck is" if row["phase"] == CAPACITY else "The limit there is:"
        return f"{lead} {where}.", " ".join(text)

    def _demand(self, with_demand: bool) -> tuple[Demand | None, dict[str, float]]:
        inputs = self.operation.inputs
        return (inputs.demand, inputs.options) if with_demand else (None, {})

    def _tight(
        self, line: Line, trains: int, imbalance: int | None = None, *, with_demand: bool = True
    ) -> list[int]:
        demand, options = self._demand(with_demand)
        block_at = {line.place(block): block for block in range(line.blocks)}
        made = plan(line, trains, demand, imbalance, options)
        return [block_at[place] for place in tight_places(made)]

    def _peak(self, line: Line, *, with_demand: bool = True) -> Peak:
        """By climbing and bisection, since a whole diagram with branches takes seconds."""
        demand, options = self._demand(with_demand)
        per_h = diagram_by_fleet(line, demand, None, options).frequency_per_h
        fleets = range(1, line.blocks)
        step = max(len(fleets) // _FLEETS_TRIED, 1) if line.branches else 1
        best = max(fleets[::step], key=per_h)
        while step > 1:
            step = (step + 1) // 2
            best = max((m for m in (best, best - step, best + step) if m in fleets), key=per_h)
        enough_per_h = per_h(best) * (1 - SAME_FREQUENCY)
        fewest = 1 + bisect_left(fleets[:best], True, key=lambda m: per_h(m) >= enough_per_h)
        return Peak(float(per_h(best)), fewest)
