"""From counts by station to a demand, with what its reader needs to know of the estimate."""

from collections.abc import Mapping

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.files.demand_forms.counts import Counts
from maxmetro.files.demand_forms.names import MATCH_NAMES
from maxmetro.files.demand_forms.period import Choice, Notes
from maxmetro.model.demand import Demand
from maxmetro.model.distances import distances_km
from maxmetro.model.gravity import estimated_trips
from maxmetro.model.line import Line

_LARGE_GAP = 0.1  # between the totals of entries and exits, as a share of the entries
# By whether there are exits and a mean trip. tests/files/test_public_demand.py measures these.
_BART_ERRORS = {
    (True, True): "5 to 16%",
    (True, False): "8 to 34%",
    (False, True): "1 to 23%",
    (False, False): "3 to 34%",
}


def estimated_demand(
    counts: Counts,
    exit_counts: Counts | None,
    line: Line,
    name: str,
    choice: Choice,
    mean_trip_km: float | None,
    notes: Notes,
) -> Demand:
    """`exit_counts` is a second table, for a file whose exits are kept apart."""
    exit_counts = _table_of_exits(counts, exit_counts)
    entering = counts.per_h("entries", choice, notes)
    entries, exits = _on_line(entering, counts, "entries", notes), None
    if exit_counts:
        exits = _on_line(exit_counts.per_h("exits", choice, notes), exit_counts, "exits", notes)
    has_km = mean_trip_km is not None or line.length_m is not None
    km = distances_km(line) if has_km else None
    try:
        flows = estimated_trips(line.stations, entries, exits, km, mean_trip_km)
    except InputError as error:
        raise InputError(f"{counts.grid.where}: {error}") from None

    if exits is None:
        notes.say(
            "With no exits given, each station attracts trips in proportion to its entries. That "
            "suits a whole day. In a peak most passengers travel one way, so the busiest link may "
            "carry much more than this estimate."
        )
    elif abs(gap := exits.sum() / entries.sum() - 1) >= 0.0005:
        notes.say(
            f"The line's stations count {entries.sum():,.0f} entries and {exits.sum():,.0f} exits "
            f"an hour, so every station's exits were multiplied by {1 / (1 + gap):.3f} to match "
            "the entries."
            + " So large a gap suggests that many passengers change lines, or that the two counts "
            "cover different passengers." * bool(abs(gap) > _LARGE_GAP),
            is_doubt=bool(abs(gap) > _LARGE_GAP),
        )
    off_line = [count for station, count in entering.items() if station not in line.stations]
    if sum(off_line):
        notes.say(
            f"{sum(off_line):,.0f} entries an hour, at {len(off_line)} of the file's stations, are "
            "left out because those stations are not on the line. Passengers who enter there and "
            "change to this line are missing, and everyone who enters at one of this line's "
            "stations is taken to ride it. So its trains may be fuller or emptier than shown."
        )
    mean_km = None if km is None else float(np.average(km, weights=flows))
    sentences = [*_method(exits is not None, mean_trip_km is not None, mean_km), *notes.all]
    return Demand(
        line.stations,
        flows,
        name,
        sum(off_line),
        estimated=True,
        off_line_per_h=sum(off_line),
        notes=sentences,
    )


def _table_of_exits(counts: Counts, second: Counts | None) -> Counts | None:
    if counts.sides == {"exits"}:
        raise InputError(
            f"{counts.grid.where}: this table has exits and no entries. Give the entries as the "
            "demand, and this file with the exits option."
        )
    if second is None:
        if counts.has_exits:
            return counts
        counts.check_spelling()
    elif counts.has_exits:
        raise InputError(f"{counts.grid.where}: this table has exits, so it needs no exits option.")
    elif second.sides == {"entries"}:
        raise InputError(f"{second.grid.where}: this table has entries, and not exits.")
    return second


def _on_line(per_h: Mapping[str, float], counts: Counts, side: str, notes: Notes) -> Floats:
    stations = counts.names.stations
    found = np.array([per_h.get(station, 0.0) for station in stations])
    if not found.any():
        raise InputError(
            f"{counts.grid.where}: there are no {side} at any of the line's stations."
            + f" {MATCH_NAMES}" * any(per_h.values())
        )
    if missing := [station for station in stations if station not in per_h]:
        notes.say(
            f"No {side} are given for {', '.join(missing)}, so they were taken as 0.", is_doubt=True
        )
    return found


def _method(has_exits: bool, has_mean: bool, mean_km: float | None) -> list[str]:
    counted = "entries and exits" if has_exits else "entries"
    method = f"The trips are estimated, not counted: a gravity model fits each station's {counted}"
    if has_mean:
        method += f", and a mean trip of {mean_km:.3g} km."
    else:
        gives = f", and the mean trip comes out at {mean_km:.3g} km" if mean_km else ""
        method += f". No mean trip was given, so distance plays no part{gives}."
    error = _BART_ERRORS[has_exits, has_mean]
    return [
        method,
        f"Tried on a weekday's true trips on five BART lines, this method put the busiest link "
        f"{error} too high. Expect a larger error if the counts include other lines' passengers.",
    ]
