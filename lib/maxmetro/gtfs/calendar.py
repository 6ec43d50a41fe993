"""Which services run on which day."""

import datetime
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping

from maxmetro.errors import InputError
from maxmetro.files.table import Row
from maxmetro.gtfs.feed import Feed

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAYS_SEARCHED = 800


def parse_date(text: str) -> datetime.date:
    try:
        return datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{text!r} is not a date. Write it as 2024-03-12 or 20240312.") from None


def service_day(
    feed: Feed, runs: Mapping[str, float], date: datetime.date | None
) -> tuple[datetime.date, set[str]]:
    """A day and its services: the day given, or else the first weekday with the most runs.

    If that weekday seems to be a holiday, the feed's notes say so.
    """
    if not (feed.has("calendar.txt") or feed.has("calendar_dates.txt")):
        raise InputError(f"{feed.path}: the feed has neither calendar.txt nor calendar_dates.txt.")
    days = _days(feed, runs, date)
    totals = Counter({day: sum(runs[each] for each in days[day]) for day in sorted(days)})
    if not totals or not max(totals.values()):
        raise InputError(f"{feed.path}: the calendar has no day on which these routes run.")
    busiest = max(totals, key=lambda day: (totals[day] > 0, day.weekday() < 5, totals[day]))
    if date is not None and not days.get(date):
        raise InputError(f"{feed.path}: these routes do not run on {date}. Try {busiest}.")
    if date is None and busiest.weekday() < 5:
        weekends = _for_weekends(feed, [each for each in runs if runs[each]], days)
        working = [d for d in totals if totals[d] and d.weekday() < 5 and not days[d] & weekends]
        if working and busiest not in working:
            feed.notes["holiday"] = (
                f"The weekday with the most trips, {busiest}, runs a weekend's timetable, so it "
                "may be a holiday with no peak. For a working day, use "
                f"--date {max(working, key=totals.__getitem__)}."
            )
    return date or busiest, days[date or busiest]


def running_on(feed: Feed, services: Collection[str], date: datetime.date) -> set[str]:
    return _days(feed, services, date)[date]


def _for_weekends(
    feed: Feed, services: Collection[str], days: Mapping[datetime.date, set[str]]
) -> set[str]:
    """The services for weekends alone: by calendar.txt, or else by most of their dates."""
    lead: Counter[str] = Counter()
    for day, running in days.items():
        lead.update(dict.fromkeys(running, 1 if day.weekday() >= 5 else -1))
    is_for_weekends = {each: lead[each] > 0 for each in services}
    if feed.has("calendar.txt"):
        for row in feed.rows("calendar.txt", ["service_id", *_WEEKDAYS], services):
            if runs_on := [name for name in _WEEKDAYS if row.text(name) == "1"]:
                is_for_weekends[row.text("service_id")] = runs_on[0] in _WEEKDAYS[5:]
    return {each for each in services if is_for_weekends[each]}


def _days(
    feed: Feed, services: Collection[str], asked: datetime.date | None
) -> dict[datetime.date, set[str]]:
    """The services of the days worth a look: each calendar's first ones, and those named."""
    weekly, exceptions = [], []
    if feed.has("calendar.txt"):
        columns = ["service_id", *_WEEKDAYS, "start_date", "end_date"]
        for row in feed.rows("calendar.txt", columns, services):
            weekly.append((_date(row, "start_date"), _date(row, "end_date"), row))
    if feed.has("calendar_dates.txt"):
        columns = ["service_id", "date", "exception_type"]
        for row in feed.rows("calendar_dates.txt", columns, services):
            if (kind := row.text("exception_type")) not in ("1", "2"):
                raise row.error("exception_type", "it must be 1 (added) or 2 (removed).")
            exceptions.append((_date(row, "date"), row.text("service_id"), kind == "1"))
    early = {
        first + datetime.timedelta(step)
        for first, last in {each[:2] for each in weekly}
        for step in range(min((last - first).days + 1, _DAYS_SEARCHED))
    }
    dates = sorted(early.union([day for day, _, _ in exceptions], [asked] if asked else []))
    days = defaultdict(set)
    for first, last, row in weekly:
        for day in dates[bisect_left(dates, first) : bisect_right(dates, last)]:
            if row.text(_WEEKDAYS[day.weekday()]) == "1":
                days[day].add(row.text("service_id"))
    for day, service, is_added in exceptions:
        (days[day].add if is_added else days[day].discard)(service)
    return days


def _date(row: Row, column: str) -> datetime.date:
    try:
        return parse_date(row.text(column))
    except InputError as error:
        raise row.error(column, str(error)) from None
