"""Choosing a feed's routes, and saying what was made of them."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from maxmetro.errors import InputError, suggestion
from maxmetro.files.line_file import check_size
from maxmetro.files.line_writer import write_line
from maxmetro.files.table import Row
from maxmetro.gtfs.blocks import Assumptions, to_line
from maxmetro.gtfs.calendar import parse_date
from maxmetro.gtfs.feed import Feed
from maxmetro.gtfs.patterns import read_patterns
from maxmetro.gtfs.shape import find_shape
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line

if TYPE_CHECKING:
    import pandas as pd

_MODES = {"0": "tram", "1": "metro", "2": "rail", "3": "bus", "4": "ferry", "12": "monorail"}


@dataclass(frozen=True, repr=False)
class Imported:
    """A line, and how it was made. `timetable_s` is the feed's lap, without the turn-backs."""

    line: Line | Junction
    date: datetime.date | None
    timetable_s: float
    lap_s: float
    notes: tuple[str, ...]
    assumed: tuple[str, ...]  # for each block
    _feed_files: tuple[Path, ...] = ()

    def save(self, path: str | PathLike[str]) -> None:
        """Write the line file, whole or not at all, and never over the feed."""
        write_line(self.line, Path(path), self.assumed, self._feed_files)

    def __repr__(self) -> str:
        return "\n".join(self.notes)


def list_routes(feed: str | PathLike[str]) -> pd.DataFrame:
    """Each route's id, names and mode."""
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
    date: str | None = None,
    assumptions: Assumptions | None = None,
) -> Imported:
    """A line from some routes of a feed, by id or short name, on a date or on their busiest day."""
    source, given = Feed(Path(feed)), assumptions or Assumptions()
    chosen, spare = _choose(source, [routes] if isinstance(routes, str) else routes)
    patterns, day = read_patterns(source, chosen, spare, None if date is None else parse_date(date))
    try:
        shape = find_shape(*([p for p in patterns if p.route in ids] for ids in (chosen, spare)))
        line, assumed = to_line(shape, given, source.path.stem)
    except InputError as error:
        raise InputError(f"{source.path}: {error}") from None
    check_size(source.path, line.to_frame()["station"].tolist(), is_junction=shape.forks)

    ways = [way for way in (shape.out, shape.back) if way]
    timetable_s = float(
        sum(sum(p.arrive_s[-1] - p.leave_s[0] for p in way) / len(way) for way in ways)
    )
    lap_s = float(line.general.travel_s().sum(axis=1).mean())
    dwells = sum("dwell_s" in note for note in assumed)
    passed = {at.name for p in patterns if p.route in chosen for at in p.stations} - set(
        line.stations
    )
    notes = (
        f"Route {', '.join(chosen)} on {day}: {len(line.stations)} stations, {line.blocks} blocks.",
        *source.notes.values(),
        *shape.notes,
        *[f"Only other trips call at {', '.join(sorted(passed))}."] * bool(passed),
        f"A lap takes {lap_s / 60:.1f} min. The timetable has {timetable_s / 60:.1f} min of it.",
        "Assumed, since GTFS does not say:",
        *[f"  turn-back: {given.turn_back_s:g} s at each terminus"] * bool(shape.back),
        f"  dwell: up to {given.dwell_s:g} s at the {dwells} platforms for which the feed has none",
        f"  separation: {given.separation_s:g} s, with blocks of at most {given.block_s:g} s",
        f"  technical time: {given.technical_s:g} s; braking and starting: up to 10 s each",
        "The capacity rests on these. Put your own values in the line file.",
    )
    return Imported(line, day, timetable_s, lap_s, notes, tuple(assumed), source.files)


def _mode(row: Row) -> str:
    return _MODES.get(row.text("route_type"), f"type {row.text('route_type')}")


def _choose(feed: Feed, wanted: Sequence[str]) -> tuple[dict[str, str], list[str]]:
    """The ids asked for with their names, and their siblings, which may hold the way back."""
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
    names = {route: rows[route].text("route_short_name") or route for route in chosen}
    return names, [r for r, row in rows.items() if family(row) in families and r not in chosen]
