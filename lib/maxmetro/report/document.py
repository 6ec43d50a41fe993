"""The sections of a report. One that does not fit the line or the request is None."""

from collections.abc import Mapping
from dataclasses import fields
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from maxmetro import plots, recovery
from maxmetro.files.line_writer import rewritten
from maxmetro.files.output import LEDGER, Output
from maxmetro.files.table import csv_text
from maxmetro.model.terms import DEADLOCK
from maxmetro.optimiser import Optimum, optimise
from maxmetro.passengers import NoSteadyStateError
from maxmetro.passengers.indicators import (
    Indicators,
    indicators,
)
from maxmetro.recovery.plan import plan
from maxmetro.recovery.tables import tight_places
from maxmetro.report import advice, answer, assumed
from maxmetro.report.gains import Gains
from maxmetro.report.inputs import CAPACITIES, capacities, files_read, load
from maxmetro.report.markup import Section, figure, listed, paragraph, points, table
from maxmetro.report.operation import operate
from maxmetro.report.request import Request


class Report:
    """Works out the answer when it is made. `tables` holds the numbers behind it."""

    def __init__(self, request: Request) -> None:
        plots.use_style()
        self.request, self.inputs = request, load(request)
        self.operation = operation = operate(self.inputs, request)
        self.comfort, self.crush = capacities(request)
        self.passengers: Indicators | None = None
        self._gains: Gains | None = None
        line, self._why_not = self.inputs.line, ""
        self.tables = {"diagram": operation.rows, "blocks": line.to_frame().reset_index()}
        if self.inputs.demand is not None and operation.row["phase"] != DEADLOCK:
            settings = operation.settings(operation.row) | request.given(*CAPACITIES)
            try:
                self.passengers = indicators(line, trains=operation.trains, **settings)
            except NoSteadyStateError as error:
                self._why_not = str(error)
            else:
                self._gains = Gains(self.passengers)
                self.tables["trips"] = _trips(self._gains)
                self.tables["platforms"] = self.passengers.platforms.reset_index()
        self.best = self._optimised() if request.optimise else None
        if operation.runs and request.merge != "fifo":
            self._add_timetable()
        self.tables["summary"] = pd.DataFrame([self._summary()])

    @classmethod
    def from_notebook(cls, variables: Mapping[str, Any]) -> "Report":
        """From a notebook's variables. papermill adds a misspelt parameter as one more of these."""
        plain = (str, int, float, list, dict, tuple, type(None))
        # IPython lists what it and the user's startup files defined before the notebook began.
        shell = variables.get("get_ipython", lambda: None)()
        earlier = set(getattr(shell, "user_ns_hidden", ())) - {
            each.name for each in fields(Request)
        }
        own = {"In", "Out", "output_dir", *earlier}
        return cls(
            Request.of(
                {
                    k: v
                    for k, v in variables.items()
                    if isinstance(v, plain) and k[0] != "_" and k not in own
                }
            )
        )

    def answer(self, level: int = 1) -> Section:
        found = answer.about_trains(self.operation, self._why_not)
        if self._gains is not None:
            found += answer.about_passengers(self._gains, self.operation)
            stations = self.tables["platforms"]["station"]
            loads = self._gains.result.range_of(lambda each: each.platforms["largest_load"])
            found.append(answer.about_loads(stations, loads, self.comfort, self.crush))
        if self.best is not None:
            found.append(("The best stopping pattern:", advice.pattern_in_words(self.best)))
        cautions = list(self.inputs.notes)
        if self.request.trains is None:
            cautions.insert(0, "No fleet was given, so this is the smallest that gives the most.")
        if len(tight := self._tightest_blocks) > 1:
            cautions.append(
                f"The bottleneck named is one of {len(tight)} equally tight blocks, to within "
                f"about a second: {listed(tight)}."
            )
        if provenance := assumed.provenance(self.request):
            cautions.append(provenance)
        title = self.request.title or f"Report on {self.inputs.line.name}"
        return Section(title, (points(found), *[paragraph(*cautions)] * bool(cautions)), level)

    def line(self) -> Section | None:
        line = self.inputs.line
        if line.branches and line.stations:
            caption = f"The services, which leave in the order {line.sequence}."
            caption += " Letters name the only ones that stop." * bool(line.is_skippable.any())
            return Section("The line", (figure(plots.strip_map(line), caption),))
        if not line.is_skippable.any():
            return None
        caption = (
            "A letter names the only services that stop at a platform. All stop at a black dot."
        )
        return Section("The stopping pattern", (figure(plots.strip_map(line), caption),))

    def diagram(self) -> Section:
        best = ", each with its best split between the branches" * bool(self.inputs.line.branches)
        caption = f"The frequency for every size of fleet{best}. The red dot is this report's."
        return Section(
            "Frequency against fleet size", (figure(self.operation.draw_diagram(), caption),)
        )

    def time_space(self) -> Section | None:
        if not self.operation.runs:
            return None
        caption = (
            "Each line is a train, long after an even start. A flat step is a stop, and a red "
            "stroke is a train held by the one ahead."
        )
        caption += " Branches are shaded, one above the other." * bool(self.inputs.line.branches)
        if self.operation.row["phase"] == "capacity" and len(self._tightest_blocks) > 1:
            caption += " Bottlenecks tie, so the queue could as well stand behind another."
        return Section("Where trains wait", (figure(self.operation.draw_trains(), caption),))

    def gains(self) -> Section | None:
        gains = self._gains
        if gains is None or gains.result.all_stop in (None, gains.result):
            return None
        shown_s = gains.by_trip_s if gains.vary else (gains.result.gain_s,)
        limit_s = max(10.0, float(pd.concat(shown_s).abs().stack().quantile(0.98)))
        caption = "The time that skip-stop saves on each trip, wait included. Purple trips lose."
        if gains.vary:
            caption += (
                " A trip that is green on the left is sure to gain, and one that is purple on "
                "the right is sure to lose. No one case is the worst for every trip at once."
            )
            titles = "at worst", "at best"
            drawing = plots.trip_maps(dict(zip(titles, shown_s, strict=True)), limit_s)
        else:
            drawing = plots.trip_map(shown_s[0], limit_s)
        return Section("Who gains and who loses", (figure(drawing, caption),))

    def loads(self) -> Section | None:
        if self.passengers is None:
            return None
        rows, ax = self.tables["platforms"], plots.loads(self.passengers)
        names = {
            "largest_load": "fullest train",
            "mean_load": "mean load",
            "most_waiting": "most waiting",
        }
        busiest = rows.nlargest(5, "largest_load").filter(["block", "station", *names])
        caption = "The fullest train on leaving each platform, in the order of the line file."
        if self._gains is not None and self._gains.reason:
            caption += " This and the table show one of the cases behind the ranges above."
        return Section("Loads", (figure(ax, caption), table(busiest.rename(columns=names), 0)))

    def best_pattern(self) -> Section | None:
        if self.best is not None:
            return advice.best_pattern(self.best, self._gains)
        none = paragraph("No pattern that was tried can carry this demand with this fleet.")
        return Section("The best stopping pattern", (none,)) if self.request.optimise else None

    def best_seconds(self) -> Section | None:
        ranked = self.tables.get("best-seconds")
        return None if ranked is None else advice.best_seconds(ranked)

    def assumptions(self) -> Section:
        return Section("Assumptions", (points(assumed.listing(self.inputs, self.request)),))

    def save_tables(self, folder: str) -> None:
        """Write each table as CSV, unless `folder` is empty."""
        if not folder:
            return
        reads = files_read(self.request)
        files: dict[str, str | bytes] = {k: csv_text(v, digits=10) for k, v in self.tables.items()}
        if self.best is not None:
            files["best-pattern"] = rewritten(reads[0], self.best.line, self.request.sheet)
        output = Output(reads=reads, ledger=Path(folder, LEDGER), advice="Choose another folder.")
        output.write({Path(folder, f"{name}.csv"): content for name, content in files.items()})

    def _optimised(self) -> Optimum | None:
        line, demand = self.inputs.line, self.inputs.demand
        assert demand is not None  # `load` refuses the rest
        settings: dict[str, Any] = self.inputs.options
        try:
            best = optimise(line, demand, self.operation.trains, **settings)
        except NoSteadyStateError:
            return None
        self.tables["best-pattern"] = best.line.to_frame()
        return best

    @cached_property
    def _tightest_blocks(self) -> list[str]:
        """The blocks that set the capacity, or nearly. Assumed times are uniform, so many tie."""
        row = self.operation.fullest
        # FIFO has no graph. A row of it is at capacity only if it equals that of merging in order.
        line, trains, inputs = self.inputs.line, int(row["trains"]), self.inputs
        imbalance = self.operation.settings(row)["imbalance"]
        return tight_places(plan(line, trains, inputs.demand, imbalance, inputs.options))

    def _add_timetable(self) -> None:
        line, operation = self.inputs.line, self.operation
        settings = self.operation.settings(operation.row)
        self.tables["timetable"] = recovery.timetable_frame(line, operation.trains, **settings)
        self.tables["best-seconds"] = recovery.best_seconds(line, operation.trains, **settings)

    def _summary(self) -> dict[str, Any]:
        summary = self.operation.row.to_dict() | {"useful_trains": self.operation.fullest["trains"]}
        if self.passengers is not None:
            names = ("mean_travel_s", "mean_gain_s", "share_gaining", "share_losing")
            summary |= {name: getattr(self.passengers, name) for name in names}
            summary["largest_load"] = self.tables["platforms"]["largest_load"].max()
        if (gains := self._gains) is not None:
            summary["least_gain_s"], summary["greatest_gain_s"] = gains.result.gain_range_s
            summary["least_travel_s"], summary["greatest_travel_s"] = gains.result.travel_range_s
            summary["share_sure_to_gain"] = gains.sure_to_gain
            summary["share_sure_to_lose"] = gains.sure_to_lose
        return dict(summary)


def _trips(gains: Gains) -> pd.DataFrame:
    """A row for each trip that someone makes."""
    result, (least_s, greatest_s) = gains.result, gains.by_trip_s
    names = ("waiting_s", "in_vehicle_s", "travel_s", "gain_s")
    flows = result.options.theta * result.demand.to_frame().stack()
    rows = pd.DataFrame(
        {"passengers_per_h": flows} | {k: getattr(result, k).stack() for k in names}
    ).assign(least_gain_s=least_s.stack(), greatest_gain_s=greatest_s.stack())
    return rows[result.demand.to_frame().stack() > 0].reset_index()
