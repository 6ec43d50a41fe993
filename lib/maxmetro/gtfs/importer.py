"""Choosing a feed's routes, and saying what was made of them."""

from __future__ import annotations

import datetime
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from statistics import fmean
from typing import TYPE_CHECKING

from maxmetro.errors import InputError, suggestion
from maxmetro.files.line_file import check_size
from maxmetro.files.line_writer import write_line
from maxmetro.files.table import Row
from maxmetro.gtfs.blocks import Assumptions
from maxmetro.gtfs.calendar import parse_date
from maxmetro.gtfs.day import read_day
from maxmetro.gtfs.feed import Feed
from maxmetro.gtfs.fit import Fit, fit
from maxmetro.gtfs.patterns import BACK, LONGEST_DWELL_S, OUT, directions, patterns_of
from maxmetro.gtfs.plan import Plan, listed, plan_of
from maxmetro.gtfs.sharing import sharing_note
from maxmetro.gtfs.trains import Leg, is_ring, legs_of
from maxmetro.gtfs.window import parse_window
from maxmetro.model.columns import texts
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.today import Today

if TYPE_CHECKING:
    import pandas as pd

_MODES = {"0": "tram", "1": "metro", "2": "rail", "3": "bus", "4": "ferry", "12": "monorail"}
_ADVICE = "To take another part of the service, use --route, --from and --to, or --between."
_STRETCH = (
    "Left out: all but the stretch between {} and {}. Trains turn back at its ends, and the fleet "
    "is that of the stretch alone."
)


@dataclass(frozen=True, repr=False)
class Imported:
    """A `line` from a timetable, the `date` that it stands for, and `notes` on how it was made.

    `lap_s` is the mean time that a train needs for a lap of that line, and `timetable_s` is the
    feed's time for the same lap, without the turn-backs. For each block, `assumed` lists the
    values that the feed did not give, such as "separation_s=30".
    """

    line: Line | Junction
    date: datetime.date | None
    timetable_s: float
    lap_s: float
    notes: tuple[str, ...]
    assumed: tuple[str, ...]
    _feed_files: tuple[Path, ...] = ()

    def save(self, path: str | PathLike[str]) -> None:
        """Write the line file, whole or not at all, and never over the feed."""
        write_line(self.line, Path(path), self.assumed, self._feed_files)

    def __repr__(self) -> str:
        return "\n".join(self.notes)


def list_routes(feed: str | PathLike[str]) -> pd.DataFrame:
    """A table of a feed's routes: each one's id, names and mode. A feed is a zip or a folder."""
    import pandas as pd

    source = Feed(Path(feed))
    rows = [
        (*map(row.text, ("route_id", "route_short_name", "route_long_name")), _mode(row))
        for row in source.rows("routes.txt", ["route_id"])
    ]
    routes = pd.DataFrame(rows, columns=["route", "short_name", "long_name", "mode"])
    routes.attrs["notes"] = list(source.notes.values())
    return routes


def import_gtfs(
    feed: str | PathLike[str],
    routes: str | Sequence[str],
    date: str | datetime.date | None = None,
    assumptions: Assumptions | None = None,
    *,
    start: str | None = None,
    end: str | None = None,
    between: Sequence[str] | None = None,
) -> Imported:
    """A line from some routes of a GTFS feed, a zip or a folder. Name each by id or short name.

    It has the service from `start` to `end`, such as "07:30", on a date: by default the peak hour
    of the busiest weekday. `between` names two stations, to take only the stretch between them.
    `assumptions` supplies what a timetable lacks, such as the separation between trains.
    """
    source, asked = Feed(Path(feed)), parse_window(start, end)
    wanted = texts("routes", [routes] if isinstance(routes, str) else routes)
    chosen, spare = _choose(source, wanted)
    names = {key: row.text("route_short_name") or key for key, row in chosen.items()}
    day = read_day(source, names, spare, None if date is None else parse_date(str(date)))
    try:
        legs = _with_way_back(legs_of(day.trips, day.stops, source.notes))
        plan = plan_of(legs, asked, between)
        fitted = fit(plan, assumptions or Assumptions(), source.path.stem)
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from None
    line, _, assumed = fitted.built
    check_size(source.path, list(line.general.station), is_junction=plan.track.is_junction)

    laps = [plan.services[letter].ways for letter in plan.sequence]
    timetable_s = fmean(sum(each.whole_s for each in lap) for lap in laps)
    lap_s = float(line.general.travel_s().sum(axis=1).mean())
    kept = [*source.notes.values(), *plan.notes, *_hold_note(plan), *fitted.notes]
    kept += sharing_note(source, [*chosen, *spare], plan, day.date)
    if between is not None:
        kept.append(_STRETCH.format(*between))
    today = None
    if fitted.trains is not None:
        when = str(day.date), str(plan.window), fitted.counted
        today = Today(fitted.trains, plan.headway_s, source.path.absolute().name, *when)
    line = line.replace(today=today, title=_title(list(chosen.values())), notes=kept)
    notes = (
        f"Route {', '.join(chosen)} on {day.date}, {plan.window}: {len(line.stations)} stations, "
        f"{line.blocks} blocks.",
        *kept,
        *[_ADVICE] * any(note.startswith("Left out: ") for note in kept),
        f"A lap takes {lap_s / 60:.1f} min. The timetable has {timetable_s / 60:.1f} min of it.",
        *_today_and_assumed(plan, fitted),
    )
    return Imported(line, day.date, timetable_s, lap_s, notes, assumed, source.files)


def _with_way_back(legs: list[Leg]) -> list[Leg]:
    """The legs of the routes asked for. Their siblings' count only if these run one way."""
    own = [leg for leg in legs if leg.route]
    if len(own) in (0, len(legs)):
        return own
    lead = patterns_of(own)[0].stations
    ways = directions((leg.stations for leg in legs), {lead: OUT})
    if is_ring(lead) or any(ways.get(leg.stations) == BACK for leg in own):
        return own
    ends = {(leg.stations[-1], leg.stations[0]): leg.route for leg in own}
    backs = ((leg, ends.get((leg.stations[0], leg.stations[-1]))) for leg in legs)
    return own + [replace(leg, route=route) for leg, route in backs if route]


def _hold_note(plan: Plan) -> list[str]:
    holds = [
        (hold_s, at)
        for service in plan.services.values()
        for each in service.ways
        for at, hold_s in zip(each.stations[1:-1], each.hold_s, strict=False)
        if hold_s >= 5
    ]
    if not holds:
        return []
    places = listed(at for _, at in sorted(holds, key=lambda hold: -hold[0]))
    return [
        f"The timetable holds some trains for over {LONGEST_DWELL_S:g} s at {places}. "
        "That counts as margin, and not as dwell."
    ]


def _today_and_assumed(plan: Plan, fitted: Fit) -> Iterator[str]:
    given, wanted_s = fitted.assumptions, plan.headway_s
    if fitted.trains is not None:
        yield (
            f"Today: a fleet of {fitted.trains}, and a train every {wanted_s:.0f} s. With that "
            f"fleet the model runs every {fitted.headway_s:.0f} s, so the timetable's margin is "
            f"{round(wanted_s) - round(fitted.headway_s)} s a train."
        )
    dwells = sum("dwell_s" in note for note in fitted.built.assumed)
    yield "Assumed, since GTFS does not say:"
    if len(plan.legs) > 1:
        yield f"  turn-back: {given.turn_back_s:g} s at each terminus, also to count the fleet"
    yield f"  dwell: up to {given.dwell_s:g} s at the {dwells} platforms that have none"
    yield f"  separation: {given.separation_s:g} s, with blocks of up to {given.block_s:g} s"
    yield f"  technical time: {given.technical_s:g} s; braking and starting: up to 10 s each"
    yield "The capacity rests on these. Put your own values in the line file."


def _title(routes: list[Row]) -> str:
    """Such as "M1: Harbour - Mill", or "Routes 2 and 3"."""
    shorts, longs = (
        list(dict.fromkeys(row.text(column).strip("-– ") for row in routes))
        for column in ("route_short_name", "route_long_name")
    )
    if len(shorts) == len(longs) == 1 and longs[0]:
        is_told = shorts[0].casefold() in ["", *longs[0].casefold().split()]
        return longs[0] if is_told else f"{shorts[0]}: {longs[0]}"
    if not all(shorts) and all(longs):
        return " and ".join(longs)
    names = list(dict.fromkeys(r.text("route_short_name") or r.text("route_id") for r in routes))
    return f"Route{'s' * (len(names) > 1)} {' and '.join(names)}"


def _mode(row: Row) -> str:
    return _MODES.get(row.text("route_type"), f"type {row.text('route_type')}")


def _choose(feed: Feed, wanted: Sequence[str]) -> tuple[dict[str, Row], list[str]]:
    """The routes asked for by id, and their siblings, which may hold the way back."""
    rows = {row.text("route_id"): row for row in feed.rows("routes.txt", ["route_id"])}

    def family(row: Row) -> tuple[str, ...]:
        return tuple(map(row.text, ("agency_id", "route_type", "route_short_name")))

    chosen: list[str] = []
    for word in wanted:
        named = [route for route, row in rows.items() if row.text("route_short_name") == word]
        found = [word] if word in rows else named if word else []
        if not found:
            raise InputError(
                f"{feed.path}: there is no route {word!r}.{suggestion(word, rows)} "
                "Name no route to list them."
            )
        if len({family(rows[route]) for route in found}) > 1:
            raise InputError(f"{feed.path}: {', '.join(found)} are all named {word}. Give an id.")
        chosen += [route for route in found if route not in chosen]
    if not chosen:
        raise InputError("Name at least one route.")
    families = {family(rows[route]) for route in chosen if rows[route].text("route_short_name")}
    spare = [r for r, row in rows.items() if family(row) in families and r not in chosen]
    return {route: rows[route] for route in chosen}, spare
