"""The sections of a report. One that does not fit the line or the request is None."""

from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any

import pandas as pd

from maxmetro import plots, recovery
from maxmetro.files.line_writer import rewritten
from maxmetro.files.output import LEDGER, Output
from maxmetro.files.table import csv_text
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.optimiser import Optimum, optimise
from maxmetro.passengers.branches import branch_loads
from maxmetro.passengers.indicators import (
    Indicators,
    NoSteadyStateError,
    indicators,
)
from maxmetro.plots.passengers import load_profile
from maxmetro.report import advice, answer, assumed
from maxmetro.report.markup import Section, figure, paragraph, points, table
from maxmetro.report.operation import operate
from maxmetro.requests.inputs import CAPACITIES, capacities, files_read, load
from maxmetro.requests.request import Request


class Report:
    """Works out the answer when it is made. `tables` holds the numbers behind it."""

    def __init__(self, request: Request) -> None:
        plots.use_style()
        self.request, self.inputs = request, load(request)
        self.operation = operation = operate(self.inputs, request)
        line, demand, options = self.inputs.line, self.inputs.demand, self.inputs.options
        self.comfort, self.crush = capacities(request)
        self.passengers: Indicators | None = None
        self.tables = {
            "diagram": operation.result.to_frame() if isinstance(line, Line) else operation.rows
        }
        self.tables["blocks"] = line.to_frame().reset_index()
        self._why_not = ""
        if demand is not None and isinstance(line, Line):
            try:
                settings = options | request.given(*CAPACITIES)
                self.passengers = indicators(
                    line, demand, operation.trains, method="timetable", **settings
                )
            except NoSteadyStateError as error:
                self._why_not = str(error)
            else:
                self.tables["trips"] = _trips(self.passengers)
                self.tables["platforms"] = self.passengers.platforms.reset_index()
        elif demand is not None and isinstance(line, Junction) and operation.runs:
            loads = branch_loads(line, demand, operation.headway_s, options.get("theta", 1.0))
            self.tables["platforms"] = loads.reset_index()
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
        if self.passengers is not None:
            found += answer.about_passengers(self.passengers)
        if "platforms" in self.tables:
            found.append(answer.about_loads(self.tables["platforms"], self.comfort, self.crush))
        if self.best is not None:
            found.append(("The best stopping pattern:", advice.pattern_in_words(self.best)))
        cautions = list(self.inputs.notes)
        if self.request.trains is None:
            cautions.insert(0, "No fleet was given, so this is the smallest that gives the most.")
        if (tight := self._tightest_blocks()) > 1:
            cautions.append(f"The bottleneck named is one of {tight} equally tight blocks.")
        if provenance := assumed.provenance(self.request):
            cautions.append(provenance)
        title = self.request.title or f"Report on {self.inputs.line.name}"
        return Section(title, (points(found), *[paragraph(*cautions)] * bool(cautions)), level)

    def line(self) -> Section | None:
        line = self.inputs.line
        if isinstance(line, Junction):
            return (
                Section(
                    "The line", (figure(plots.junction_map(line), "The trunk and its branches."),)
                )
                if line.stations
                else None
            )
        if not line.is_skippable.any():
            return None
        caption = (
            "A letter names the only services that stop at a platform. All stop at a black dot."
        )
        return Section("The stopping pattern", (figure(plots.strip_map(line), caption),))

    def diagram(self) -> Section:
        best = ", each with its best split between the branches" * isinstance(
            self.inputs.line, Junction
        )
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
        return Section(
            "Where trains wait", (figure(self.operation.draw_trains(self.passengers), caption),)
        )

    def gains(self) -> Section | None:
        result = self.passengers
        if result is None or result.all_stop is None or not result.line.is_skippable.any():
            return None
        limit_s = max(10.0, float(result.gain_s.abs().stack().quantile(0.98)))
        caption = "The time that skip-stop saves on each trip, wait included. Purple trips lose."
        return Section(
            "Who gains and who loses", (figure(plots.trip_map(result.gain_s, limit_s), caption),)
        )

    def loads(self) -> Section | None:
        if "platforms" not in self.tables:
            return None
        rows = self.tables["platforms"]
        if self.passengers is not None:
            ax = plots.loads(self.passengers)
        else:
            ax = load_profile({"all-stop": rows}, "largest_load", self.comfort, self.crush)
        names = {
            "largest_load": "fullest train",
            "mean_load": "mean load",
            "most_waiting": "most waiting",
        }
        busiest = rows.nlargest(5, "largest_load").filter(["block", "station", *names])
        caption = "The fullest train on leaving each platform, in the order of the line file."
        return Section("Loads", (figure(ax, caption), table(busiest.rename(columns=names), 0)))

    def best_pattern(self) -> Section | None:
        if self.best is not None:
            return advice.best_pattern(self.best, self.passengers)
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
        assert isinstance(line, Line) and demand is not None  # `load` refuses the rest
        settings: dict[str, Any] = self.inputs.options
        try:
            best = optimise(line, demand, self.operation.trains, **settings)
        except NoSteadyStateError:
            return None
        self.tables["best-pattern"] = best.line.to_frame()
        return best

    def _settings(self, row: pd.Series) -> dict[str, Any]:
        """What `recovery` needs beside the fleet, for one row of the diagram."""
        if isinstance(self.inputs.line, Junction):
            return {"imbalance": int(row["imbalance"])}
        return {"demand": self.inputs.demand, **self.inputs.options}

    def _tightest_blocks(self) -> int:
        """How many blocks set the capacity. Assumed times are uniform, so many often tie."""
        row = self.operation.fullest
        if row["phase"] != "capacity" or self.request.merge == "fifo":
            return 0
        if row.equals(self.operation.row):
            ranked = self.tables["best-seconds"]
        else:
            ranked = recovery.best_seconds(
                self.inputs.line, int(row["trains"]), **self._settings(row)
            )
        return int(((ranked["time"] == "separation") & (ranked["together_per_h"] > 0)).sum())

    def _add_timetable(self) -> None:
        line, operation = self.inputs.line, self.operation
        settings = self._settings(operation.row)
        self.tables["timetable"] = recovery.timetable_frame(line, operation.trains, **settings)
        self.tables["best-seconds"] = recovery.best_seconds(line, operation.trains, **settings)

    def _summary(self) -> dict[str, Any]:
        summary = self.operation.row.to_dict() | {"useful_trains": self.operation.fullest["trains"]}
        if self.passengers is not None:
            names = ("mean_travel_s", "mean_gain_s", "share_gaining", "share_losing")
            summary |= {name: getattr(self.passengers, name) for name in names}
        if "platforms" in self.tables:
            summary["largest_load"] = self.tables["platforms"]["largest_load"].max()
        return dict(summary)


def _trips(result: Indicators) -> pd.DataFrame:
    """A row for each trip that someone makes."""
    names = ("waiting_s", "in_vehicle_s", "travel_s", "gain_s")
    flows = result.options.theta * result.demand.to_frame().stack()
    rows = pd.DataFrame(
        {"passengers_per_h": flows} | {k: getattr(result, k).stack() for k in names}
    )
    return rows[result.demand.to_frame().stack() > 0].reset_index()
