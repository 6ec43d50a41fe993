"""Today's service beside the model, and the margin between them."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf

import numpy as np
import pandas as pd

from maxmetro.errors import InputError
from maxmetro.files.line_file import read_line
from maxmetro.model.terms import SECONDS_PER_HOUR
from maxmetro.model.today import Today
from maxmetro.passengers import Indicators
from maxmetro.passengers.dwell import headway_s
from maxmetro.report.inputs import Inputs
from maxmetro.report.markup import Point, fleet, table
from maxmetro.report.request import Request
from maxmetro.report.sources import Sources
from maxmetro.traffic.split import Splits


@dataclass(frozen=True)
class Margin:
    """The model's headways with today's fleet and pattern: on the file's dwells, and a demand's."""

    today: Today
    model_s: float
    with_demand_s: float | None
    noun: str
    has_assumed_runs: bool = False

    @classmethod
    def of(cls, inputs: Inputs, request: Request, sources: Sources) -> "Margin | None":
        line = inputs.as_read.general
        if (today := line.today) is None:
            return None
        if request.sequence is not None:
            with suppress(InputError):  # the file may need the sequence that was given
                line = read_line(request.line, sheet=request.sheet).general
        noun = "the records" if sources.measured else "the timetable"
        if today.trains >= line.blocks:
            return cls(today, inf, None, noun)
        demand = inputs.demand
        loaded_s = (
            None if demand is None else headway_s(line, demand, today.trains, **inputs.options)
        )
        return cls(
            today,
            Splits(line).chosen(today.trains).headway_s,
            loaded_s,
            noun,
            "run_s" in sources.assumed,
        )

    @property
    def margin_s(self) -> float:
        return self.today.headway_s - self.model_s

    @property
    def stretch(self) -> float:
        """Today's headway over the model's. Keeping this keeps the same spare minutes in a lap."""
        return float(max(self.today.headway_s / (self.with_demand_s or self.model_s), 1))

    def source(self) -> str:
        today = self.today
        when = ", ".join(filter(None, [today.date, today.window]))
        origin = (
            f"from {self.noun} in {today.source}" if today.source else "as the line file states it"
        )
        return f"Today's service is {origin}{f' ({when})' * bool(when)}."

    def side_by_side(self) -> str:
        headways_s = {f"today, in {self.noun}": self.today.headway_s, "the model": self.model_s}
        if self.with_demand_s is not None:
            headways_s["the model, with the demand's dwells"] = self.with_demand_s
        rows = [
            (name, self.today.trains, f"{time_s:.0f}", SECONDS_PER_HOUR / time_s)
            for name, time_s in headways_s.items()
            if time_s < inf
        ]
        return table(pd.DataFrame(rows, columns=["", "trains", "headway (s)", "trains an hour"]))

    def points(self) -> list[Point]:
        today = self.today
        lead = (
            f"Today's service has {fleet(today.trains)} running, one every {today.headway_s:.0f} s."
        )
        if self.model_s == inf:
            return [(lead, "The model cannot run that fleet, so check the line file.")]
        margin_s = round(today.headway_s) - round(self.model_s)
        if margin_s < 0:
            text = (
                f"The model is {-margin_s} s a train slower, so it finds no margin. Some time in "
                "the line file is longer than it is on the line."
            )
        elif margin_s == 0:
            text = "The model runs no more often with that fleet, so there is no margin."
        else:
            text = (
                f"Its margin over the model is {margin_s} s a train, or "
                f"{self.margin_s * today.trains / 60:.1f} min in a round trip. That is time for "
                "layovers and for recovering from delays, which the model does without."
            )
        if self.has_assumed_runs:
            text += " The time to turn back is assumed, and the fleet and the margin rest on it."
        return [(lead, text)]


def about_dwells(result: Indicators) -> list[Point]:
    """Why the same fleet runs at another headway once there is a demand."""
    line = result.line
    before_s = Splits(line).chosen(result.trains).headway_s
    change_s = round(result.headway_s) - round(before_s) if before_s < inf else 0
    if not change_s:
        return []
    turns = len(result.dwell_s)
    stops = (line.uses & ~line.skips & line.is_platform)[:turns]
    own_s, technical_s = (
        np.broadcast_to(each, stops.shape)[stops] for each in (line.dwell_s, line.technical_s)
    )
    needed_s = result.dwell_s[stops]
    lap_min = abs(needed_s.sum() - own_s.sum()) / turns / 60
    text = (
        f"A stop then takes its technical time and its passengers' time: {technical_s.mean():.0f} "
        f"and {(needed_s - technical_s).mean():.0f} s on average, in place of the line file's "
        f"{own_s.mean():.0f} s. That changes a round trip by {lap_min:.1f} min."
    )
    if change_s < 0:
        text += " Real trains would gain that only if their stops were cut as short."
    way = "shorter" if change_s < 0 else "longer"
    return [(f"The demand makes the model's headway {abs(change_s)} s {way}.", text)]
