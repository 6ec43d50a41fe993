"""From records and stops to a line, and saying what was made of them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import inf, isnan
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from maxmetro.errors import InputError
from maxmetro.files.line_file import check_size
from maxmetro.files.line_writer import write_line
from maxmetro.gtfs.blocks import Assumptions
from maxmetro.gtfs.fit import least_fleet
from maxmetro.gtfs.plan import Plan, listed, plan_of
from maxmetro.gtfs.stops import Stop, with_possible_places
from maxmetro.gtfs.trains import legs_of
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line
from maxmetro.model.today import Today
from maxmetro.observed.blocks import Marked, measured_line, turn_s
from maxmetro.observed.measures import Measures
from maxmetro.observed.mending import mended, to_their_termini
from maxmetro.observed.records import Records, Visits, listed_stops, same_trip, stops_source

_OUTAGE_MIN = 20
_CAVEAT = (
    "Runs and dwells are medians over all hours. Separations come from the closest following "
    "seen at each platform, so the true capacity may be higher. If trains never queued, the "
    "model's bottleneck is only the place where they kept farthest apart. If they did, and "
    "their times vary much, the capacity may instead be about a tenth lower."
)


@dataclass(frozen=True, repr=False)
class Observed:
    """A line, and how it was made. `assumed` and `measured` have an entry for each block."""

    line: Line | Junction
    notes: tuple[str, ...]
    assumed: tuple[str, ...]
    measured: tuple[str, ...]
    _inputs: tuple[Path, ...] = ()

    def save(self, path: str | PathLike[str]) -> None:
        """Write the line file, whole or not at all, and never over the records or the stops."""
        write_line(self.line, Path(path), self.assumed, self._inputs, self.measured)

    def __repr__(self) -> str:
        return "\n".join(self.notes)


def import_observed(
    visits: str | PathLike[str],
    stops: str | PathLike[str],
    *,
    between: Sequence[str] | None = None,
    turn_back_s: float = Assumptions.turn_back_s,
) -> Observed:
    """A line with measured times, from a TIDES stop_visits table and a GTFS stops.txt or feed.

    Its services are those of the peak hour on the weekday with the most rows. `between` names two
    stations, to take only that stretch. `turn_back_s` is for termini where none can be measured.

    The result has the `line`, `notes` on how it was made, and `save(path)` to write its line file.
    For each block, `measured` and `assumed` list the values of each kind, such as "dwell_s=25".
    """
    path, source = Path(visits), stops_source(Path(stops))
    given = Assumptions(turn_back_s=turn_back_s)
    with TemporaryDirectory(prefix="maxmetro-") as folder:
        records = Records(path, Path(folder))
        known, by_day = listed_stops(source, records), records.rows_by_day
        day = max(sorted(by_day), key=lambda day: by_day[day] * (1 if day.weekday() < 5 else 0.5))
        try:
            plan, shape_notes = _plan(records, day, known, between)
            seen = Measures(plan, records.stop_ids)
            row_notes = list(_measure(records, known, seen))
            marked, trains, counted, fit_notes = _fitted(
                plan, seen, given, path.name.partition(".")[0]
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    line = marked.line
    check_size(path, list(line.general.station), is_junction=plan.track.is_junction)
    kept = [_CAVEAT, *row_notes, *source.notes.values(), *shape_notes]
    kept += [*_turn_notes(plan, seen, given), *fit_notes]
    window = f"{plan.window}{' UTC' * records.is_utc}"
    origin = path.name, str(day), window, None if counted == trains else counted
    today = Today(trains, plan.headway_s, *origin) if trains else None
    ends = plan.services["A"].out.stations
    title = f"{ends[0].name} - {ends[-1].name}" if len(plan.services) == 1 else ""
    line = line.replace(today=today, title=title if ends[0] != ends[-1] else "", notes=kept)
    service = f"Today ({day}, {window}): {trains} trains, one every {plan.headway_s:.0f} s."
    notes = (
        f"{len(line.stations)} stations, {line.blocks} blocks.",
        *kept,
        *[service] * bool(trains),
        "Assumed, since records do not say: the signals between platforms, the technical time, "
        "braking and starting. The columns `measured` and `assumed` mark each value.",
    )
    return Observed(line, notes, marked.assumed, marked.measured, (path.absolute(), *source.files))


def _at_known_stops(records: Records, visits: Visits, known: dict[str, Stop]) -> Visits:
    is_known = np.array([stop in known for stop in records.stop_ids])
    return np.asarray(visits[is_known[visits["stop"]]])


def _plan(
    records: Records, day: date, known: dict[str, Stop], between: Sequence[str] | None
) -> tuple[Plan, list[str]]:
    visits = _at_known_stops(records, records.day(day)[0], known)
    trips, added, fragments = mended(visits, records.stop_ids)
    if not trips:
        raise InputError(f"no trip on {day} has possible times at two listed stops.")
    notes = {
        "day": f"The stations, services and peak hour are those of {day}. On that day "
        f"{len(trips):,} trips are counted as trains, with {added:,} missing calls put back, and "
        f"{fragments:,} are too incomplete to count."
    }
    stops = with_possible_places(known, (link for trip in trips for link in trip.links()), notes)
    legs, termini = to_their_termini(legs_of(trips, stops, notes))
    plan = plan_of(legs, None, between)
    if termini := [at for at in termini if any(at == p.station for p in plan.track.users)]:
        notes["termini"] = (
            f"No train is seen to reach {listed(termini)}. The last link is assumed to take as "
            "long as the way back."
        )
    if between is not None:
        notes["stretch"] = "Left out: all but the stretch between {} and {}.".format(*between)
    said = [
        note.replace("The timetable has", "The records have")
        .replace("The feed has", "The records have")
        .replace("the timetable", "the records")
        for note in plan.notes
    ]
    return plan, [*notes.values(), *said]


def _measure(records: Records, known: dict[str, Stop], seen: Measures) -> Iterator[str]:
    """Tally every day, and say what was wrong with the rows."""
    days, left_out, missing = sorted(records.rows_by_day), Counter(records.left_out), 0
    outages_s = []
    for day in days:
        every, faults = records.day(day)
        visits = _at_known_stops(records, every, known)
        left_out += faults + Counter({"are at a stop that is not listed": len(every) - len(visits)})
        missing += int((np.diff(visits["sequence"])[same_trip(visits)] > 1).sum())
        silences_s = np.diff(np.sort(np.fmin(visits["arrive_s"], visits["leave_s"])))
        outages_s += [(float(s), day) for s in silences_s[silences_s > 60 * _OUTAGE_MIN]]
        seen.add(visits)
    span = f"{len(days)} service days, from {days[0]} to {days[-1]}" if days[1:] else days[0]
    yield f"The records have {records.rows:,} rows, for {span}."
    if causes := [f"{count:,} that {cause}" for cause, count in left_out.items() if count]:
        first = f" The first that cannot be read is {records.first_fault}"
        yield f"Rows left out: {', '.join(causes)}.{first * bool(records.first_fault)}"
    if missing:
        yield f"Gaps in the numbering of a trip's stops, which show missing rows: {missing:,}."
    if outages_s:
        longest_s, day = max(outages_s)
        yield (
            f"Outages, with no record for over {_OUTAGE_MIN} min within a day: {len(outages_s):,}. "
            f"The longest is {longest_s / 60:.0f} min, on {day}. They shorten no measured time."
        )
    if not seen.has_dwells:
        yield (
            "The records have one time for each stop, so dwells are assumed. The closest following "
            "is then less sure, and the true capacity may also be a little lower."
        )
    if seen.too_close:
        yield f"Left out as impossible: {seen.too_close:,} cases of two trains at one platform."


def _turns(plan: Plan, seen: Measures) -> tuple[list[float], list[str]]:
    """The least turn-backs that were seen, and the termini that have none."""
    turns = {p: turn_s(seen, p, least=True) for p in plan.track.users if p.kind == "turn"}
    unseen = [piece.station for piece, time_s in turns.items() if isnan(time_s)]
    return [each for each in turns.values() if not isnan(each)], [listed(unseen)] if unseen else []


def _turn_notes(plan: Plan, seen: Measures, given: Assumptions) -> Iterator[str]:
    least_s, unseen = _turns(plan, seen)
    if least_s:
        yield "A measured turn-back is a vehicle's median time at the terminus, layover included."
    for names in unseen:
        yield (
            f"No vehicle is seen to turn back at {names}, so {given.turn_back_s:g} s is assumed "
            "from arriving to leaving. Today's fleet rests on that."
        )


def _fitted(
    plan: Plan, seen: Measures, given: Assumptions, name: str
) -> tuple[Marked, int | None, int, list[str]]:
    """The line, with separations lowered if it could not otherwise run the peak, and its fleets.

    They are the fleet that the model needs, and the one that the records show.
    """
    least_s, unseen = _turns(plan, seen)
    wanted_s = plan.headway_s
    # One turn-back that seems too quick would add a train to the count, so allow some slack.
    turns_s = [max(each - wanted_s / 2, 0) for each in least_s] + [given.turn_back_s] * len(unseen)
    counted = plan.fleet(min(turns_s, default=0)).trains
    for share in (inf, 0.999, 0.98, 0.95, 0.9, 0.8):
        marked = measured_line(plan, seen, given, name, share * wanted_s)
        if found := least_fleet(marked.line.general, wanted_s, counted):
            lowered = (
                f"The peak has a train every {wanted_s:g} s, which the closest following would "
                "not quite allow. The longest separations were lowered to fit."
            )
            fleet = (
                f"The records show at most {counted} trains at once. The model runs the peak's "
                f"headway with {found[0]}, taken as today's."
            )
            notes = [lowered] * (share < inf) + [fleet] * (found[0] != counted)
            return marked, found[0], counted, notes
    note = (
        f"The peak has a train every {wanted_s:g} s, which this model cannot run on one track "
        "each way. So the file does not state today's service."
    )
    return measured_line(plan, seen, given, name), None, counted, [note]
