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
from maxmetro.model.terms import DEADLOCK, FREE_FLOW
from maxmetro.optimiser import Optimum, optimise
from maxmetro.passengers import NoSteadyStateError
from maxmetro.passengers.indicators import Indicators, indicators
from maxmetro.progress import on_terminal
from maxmetro.report import advice, answer, assumed, charts, tables
from maxmetro.report.capacity import Capacity
from maxmetro.report.gains import Gains
from maxmetro.report.growth import Growth
from maxmetro.report.inputs import CAPACITIES, capacities, files_read, load, title_of
from maxmetro.report.margin import Margin, about_dwells
from maxmetro.report.markup import (
    Point,
    Section,
    bullets,
    figure,
    heading,
    paragraph,
    points,
    table,
)
from maxmetro.report.operation import operate
from maxmetro.report.places import Places
from maxmetro.report.request import Request
from maxmetro.report.skipping import about_skipping
from maxmetro.report.sources import Sources
from maxmetro.report.style import use_page_style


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
                self.tables["trips"] = tables.trips(self._gains)
                self.tables["platforms"] = self.passengers.platforms.reset_index()
        self.best = self._optimised() if request.optimise else None
        if operation.runs and request.merge != "fifo":
            self._add_timetable()
        self._places, self._sources = Places(line), Sources.of(self.inputs, request)
        self._capacity = Capacity(operation, self._sources, self._places)
        self._margin = Margin.of(self.inputs, request, self._sources)
        stretch = self._margin.stretch if self._margin else 1.0
        self._growth = Growth(
            operation, self._capacity, stretch, request.target_headway, self.comfort
        )
        self.tables["more-trains"] = self._growth.frame
        title = title_of(line, request)
        self.tables["summary"] = tables.summary(title, self._growth, self._gains, self._margin)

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
        use_page_style()
        return cls(
            Request.of(
                {
                    k: v
                    for k, v in variables.items()
                    if isinstance(v, plain) and k[0] != "_" and k not in own
                }
            )
        )

    def sections(self) -> list[Section]:
        """The whole report in order, without the sections that have nothing to say."""
        operation, ranked = self.operation, self.tables.get("best-seconds")
        is_held = operation.runs and self._capacity.is_place_known and operation.holds_trains
        # If no separation counts, then a second counts the same anywhere on the lap.
        has_ranking = ranked is not None and self._is_limited(ranked)
        every = [
            self.answer(),
            self.diagram(),
            self.line(),
            self.loads(),
            self.time_space() if is_held else None,
            self.best_seconds() if has_ranking else None,
            self.gains(),
            self.best_pattern(),
            self.assumptions(),
        ]
        return [section for section in every if section is not None]

    def answer(self, level: int = 1) -> Section:
        """A director's four questions, in order."""
        growth, margin = self._growth, self._margin
        is_assumed = "brake_s" in self._sources.assumed
        skipping = about_skipping(self.operation, self._gains, self._places, is_assumed=is_assumed)
        if self.best is not None:
            skipping.append(("The best stopping pattern:", advice.pattern_in_words(self.best)))
        questions = {
            "What runs today" if margin else "What this fleet runs": (self._service(), ""),
            "What more trains buy": (growth.points(), growth.table() * growth.buys_anything),
            "The capacity": (self._capacity.points(), ""),
            "Skip-stop": (skipping, ""),
        }
        parts, today = ([paragraph(margin.source())], self._today(margin)) if margin else ([], [])
        for question, (found, numbers) in questions.items():
            if found or numbers:
                parts += [
                    heading(question, level + 1),
                    *today,
                    points(found) * bool(found),
                    numbers,
                ]
            today = []
        parts += (
            [heading("Notes on the inputs", level + 1), bullets(notes)]
            if (notes := self._notes())
            else []
        )
        return Section(title_of(self.inputs.line, self.request), tuple(parts), level)

    def line(self) -> Section | None:
        line = self.inputs.line
        if line.branches and line.stations:
            caption = f"The services, which leave in the order {line.sequence}."
            caption += " Letters name the only ones that stop." * bool(line.is_skippable.any())
            return Section("The line", (figure(charts.services(line), caption),))
        if not line.is_skippable.any():
            return None
        caption = (
            "A letter names the only services that stop at a platform. All stop at a black dot."
        )
        return Section("The stopping pattern", (figure(plots.strip_map(line), caption),))

    def diagram(self) -> Section:
        best = ", each with its best split between the branches" * bool(self.inputs.line.branches)
        caption = f"The frequency for the fleets near this report's{best}."
        chart = figure(charts.by_fleet(self._growth), caption)
        return Section("Frequency against fleet size", (chart,))

    def time_space(self) -> Section | None:
        if not self.operation.runs:
            return None
        caption = (
            "Each line is a train, long after an even start. A flat step is a stop, and a red "
            "stroke is a train held by the one ahead."
        )
        caption += " Branches are shaded, one above the other." * bool(self.inputs.line.branches)
        if not self._capacity.is_place_known:
            caption += " The times are assumed, so real trains may wait at other places."
        elif self.operation.row["phase"] == "capacity" and self._capacity.has_ties:
            caption += " Bottlenecks tie, so the queue could as well stand behind another."
        if "platform-timetable" in self.tables:
            caption += " The table platform-timetable.csv holds trains only at their stops."
        elif "platform-timetable-proof" in self.tables:
            split = " and split" * bool(self.inputs.line.branches)
            caption += (
                f" With these times, no timetable with this headway{split} holds trains only at "
                "their stops. The table platform-timetable-proof.csv shows where that fails."
            )
        return Section("Where trains wait", (figure(self.operation.draw_trains(), caption),))

    def gains(self) -> Section | None:
        gains = self._gains
        if gains is None or gains.result.all_stop in (None, gains.result):
            return None
        shown_s = gains.by_trip_s if gains.vary else (gains.result.gain_s,)
        limit_s = max(10.0, float(pd.concat(shown_s).abs().stack().quantile(0.98)))
        caption = "The time that skip-stop saves on each trip, wait included. Purple trips lose."
        line = gains.result.line
        if gains.vary:
            caption += (
                " A trip that is green on the left is sure to gain, and one that is purple on "
                "the right is sure to lose. No one case is the worst for every trip at once."
            )
            titles = "at worst", "at best"
            drawing = plots.trip_maps(
                dict(zip(titles, shown_s, strict=True)), limit_s, lines=[line, line]
            )
        else:
            drawing = plots.trip_map(shown_s[0], limit_s, line=line)
        return Section("Who gains and who loses", (figure(drawing, caption),))

    def loads(self) -> Section | None:
        if self.passengers is None:
            return None
        rows, stretch = self.tables["platforms"], self._growth.stretch
        names = {
            "largest_load": "fullest train",
            "mean_load": "mean load",
            "most_waiting": "most waiting",
        }
        busiest = rows.nlargest(5, "largest_load")
        shown = (stretch * busiest[list(names)]).rename(columns=names)
        shown.insert(0, "on leaving", [self._places.names[block - 1] for block in busiest["block"]])
        caption = "The fullest train on leaving each platform, in running order"
        caption += ", with today's margin kept." if self._growth.keeps_margin else "."
        if self._gains is not None and self._gains.reason:
            caption += " This and the table show one of the cases behind the ranges above."
        demand = self.passengers.demand
        caption += " The loads are estimated." * demand.estimated
        caption += " Trips that start or end off the line come on top." * bool(
            demand.off_line_per_h
        )
        chart = figure(plots.loads(self.passengers, scale=stretch), caption)
        return Section("Loads", (chart, table(shown, 0)))

    def best_pattern(self) -> Section | None:
        if self.best is not None:
            return advice.best_pattern(self.best, self._gains)
        none = paragraph("No pattern that was tried can carry this demand with this fleet.")
        return Section("The best stopping pattern", (none,)) if self.request.optimise else None

    def best_seconds(self) -> Section | None:
        ranked = self.tables.get("best-seconds")
        if ranked is None:
            return None
        is_assumed, is_limited = self._sources.leave_doubt, self._is_limited(ranked)
        is_firm = self._capacity.is_place_known and self.operation.row["phase"] == "capacity"
        if is_assumed and is_limited and not is_firm:
            return None  # the ranking would only repeat the assumptions
        caveat = "The sizes rest on the assumed times." * is_assumed
        return advice.best_seconds(ranked, self._places, caveat)

    def assumptions(self) -> Section:
        found = assumed.listing(self.inputs, self.request, self._sources)
        return Section("Assumptions", (points(found),))

    def table_files(self) -> dict[str, str | bytes]:
        """Each table as CSV, by name."""
        files: dict[str, str | bytes] = {k: csv_text(v, digits=10) for k, v in self.tables.items()}
        if self.best is not None:
            source = files_read(self.request)[0]
            files["best-pattern"] = rewritten(source, self.best.line, self.request.sheet)
        return files

    def save_tables(self, folder: str) -> None:
        """Write each table as CSV, unless `folder` is empty."""
        if not folder:
            return
        reads, files = files_read(self.request), self.table_files()
        output = Output(reads=reads, ledger=Path(folder, LEDGER), advice="Choose another folder.")
        output.write({Path(folder, f"{name}.csv"): content for name, content in files.items()})

    def _is_limited(self, ranked: pd.DataFrame) -> bool:
        """Whether trains hold each other up. Looking ahead can do that with no separation."""
        looks_ahead = self.inputs.line.clear_blocks > 1 and self.operation.row["phase"] != FREE_FLOW
        return looks_ahead or bool((ranked["time"] == "separation").any())

    def _optimised(self) -> Optimum | None:
        line, demand = self.inputs.line, self.inputs.demand
        assert demand is not None  # `load` refuses the rest
        settings: dict[str, Any] = self.inputs.options
        try:
            best = optimise(line, demand, self.operation.trains, progress=on_terminal(), **settings)
        except NoSteadyStateError:
            return None
        self.tables["best-pattern"] = best.line.to_frame()
        return best

    def _today(self, margin: Margin) -> list[str]:
        trains, line = self.operation.trains, self.inputs.line
        changes = [f"a fleet of {trains}"] * (trains != margin.today.trains)
        if line != self.inputs.as_read.general:
            changes.append("another stopping pattern" if line.is_skippable.any() else "all-stop")
        changes += [f"the sequence {line.sequence}"] * (self.request.sequence is not None)
        tried = f"The rest of this report is about a change: {' and '.join(changes)}."
        return [points(margin.points()), margin.side_by_side(), paragraph(tried) * bool(changes)]

    def _service(self) -> list[Point]:
        operation, gains = self.operation, self._gains
        found = answer.about_trains(operation, self._capacity, self._why_not)
        if gains is not None:
            found += about_dwells(gains.result)
            found += answer.about_passengers(gains, operation)
            given = self.request.given()
            found.append(answer.about_loads(gains, self._places, self._growth.stretch, given))
        return found

    def _notes(self) -> list[str]:
        line, sources = self.inputs.line, self._sources
        notes = [*line.notes, *self.inputs.notes]
        if self.request.trains is None and not (line.today and line.today.trains < line.blocks):
            doubt = ", on the assumed times" * sources.leave_doubt
            notes.insert(
                0, f"No fleet was given, so this is the smallest that gives the most{doubt}."
            )
        return notes

    def _add_timetable(self) -> None:
        line, operation = self.inputs.line, self.operation
        settings = self.operation.settings(operation.row)
        self.tables["timetable"] = recovery.timetable_frame(line, operation.trains, **settings)
        self.tables["best-seconds"] = recovery.best_seconds(line, operation.trains, **settings)
        moved = recovery.platform_timetable(line, operation.trains, **settings)
        name = "platform-timetable" if moved.exists else "platform-timetable-proof"
        self.tables[name] = moved.frame if moved.exists else moved.cycle
