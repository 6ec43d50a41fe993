"""A TIDES stop_visits table, read once as a stream and handed back one service day at a time."""

import csv
import gzip
import struct
import zlib
from collections import Counter, defaultdict
from contextlib import ExitStack
from datetime import UTC, date, datetime, time
from math import nan
from operator import itemgetter
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from maxmetro.errors import InputError
from maxmetro.files.text import marked_encoding, tidied
from maxmetro.gtfs.feed import Feed
from maxmetro.gtfs.stops import Stop, read_stops
from maxmetro.gtfs.trips import DAY_S

Visits = NDArray[Any]  # with the fields of _VISIT
_KEYS = ("service_date", "trip_id_performed", "trip_stop_sequence", "stop_id")
_TIMES = ("actual_arrival_time", "actual_departure_time")
_FIELDS = {"trip": "q", "vehicle": "q", "sequence": "i", "stop": "i", "zone_s": "i"}
_FIELDS |= {"arrive_s": "f", "leave_s": "f"}
_VISIT = np.dtype([(name, f"<{code}") for name, code in _FIELDS.items()])
_PACKED = struct.Struct("<" + "".join(_FIELDS.values()))
_ROWS_IN_MEMORY = 500_000
_NO_VALUE = frozenset(["", "NA", "NaN", "NULL", "null"])


class Records:
    """Rows may come in any order, so they wait in `folder`, in a file for each service day.

    A visit's `stop` is its place in `stop_ids`. Its times are from its service day's midnight.
    Its `trip` and `vehicle` are hashes that differ from run to run, so their order means nothing.
    """

    def __init__(self, path: Path, folder: Path) -> None:
        self.path, self._folder = path, folder
        self.rows = 0
        self.rows_by_day: Counter[date] = Counter()
        self.left_out: Counter[str] = Counter()  # rows, by cause
        self.first_fault = ""
        self.is_utc = False
        self._stops: dict[str, int] = {}
        if not path.is_file():
            raise InputError(f"{path}: no such file.")
        try:
            with _opened(path) as text:
                self._read(text)
        except (csv.Error, gzip.BadGzipFile, zlib.error, EOFError, UnicodeError) as error:
            raise InputError(f"{path}, row {self.rows + 2}: cannot be read ({error}).") from None
        if not self.rows_by_day:
            cause = f", {self.first_fault}" if self.first_fault else ": no row has an actual time."
            raise InputError(f"{path}{cause}")

    @property
    def stop_ids(self) -> list[str]:
        return list(self._stops)

    def day(self, day: date) -> tuple[Visits, Counter[str]]:
        """The day's visits, trip by trip in running order, and the rows left out by cause."""
        visits = np.fromfile(self._folder / str(day), _VISIT)
        zone_s = np.quantile(visits["zone_s"], 0.5, method="lower")  # clocks change on two days
        for column in ("arrive_s", "leave_s"):
            visits[column] += zone_s
        keys = ("stop", "arrive_s", "leave_s", "sequence", "trip")
        visits = visits[np.lexsort([visits[key] for key in keys])]
        is_repeat = np.append(False, same_trip(visits) & (np.diff(visits["sequence"]) == 0))
        visits = visits[~is_repeat]
        first_s, last_s = (f(visits["arrive_s"], visits["leave_s"]) for f in (np.fmin, np.fmax))
        # Either of two rows may be the wrong one, so both go.
        goes_back = same_trip(visits) & (first_s[1:] < last_s[:-1])
        is_impossible = np.append(goes_back, False) | np.append(False, goes_back)
        is_impossible |= visits["leave_s"] < visits["arrive_s"]
        causes = {"are repeats": is_repeat.sum(), "go back in time": is_impossible.sum()}
        return visits[~is_impossible], Counter({k: int(count) for k, count in causes.items()})

    def _read(self, text: IO[str]) -> None:
        top = text.readline(100_000)
        delimiter = max(",;\t", key=top.count)
        header = [tidied(cell).lower() for cell in next(csv.reader([top], delimiter=delimiter), [])]
        missing = [column for column in _KEYS if column not in header]
        if missing := missing + [" or ".join(_TIMES)] * set(_TIMES).isdisjoint(header):
            raise InputError(
                f"{self.path}, row 1: the header lacks {', '.join(missing)}. "
                "It should be that of a TIDES stop_visits table, saved as CSV."
            )
        columns = (*_KEYS, *_TIMES, "vehicle_id")
        wanted = itemgetter(*(header.index(c) if c in header else -1 for c in columns))
        waiting: dict[date, bytearray] = defaultdict(bytearray)
        days: dict[str, tuple[date, float]] = {}
        for cells in csv.reader(text, delimiter=delimiter):
            self.rows += 1
            cells += [""] * max(len(header) + 1 - len(cells), 1)  # the last is for absent columns
            try:
                self._add(wanted(cells), days, waiting)
            except InputError as error:
                self.left_out["cannot be read"] += 1
                self.first_fault = self.first_fault or f"row {self.rows + 1}, column {error}"
            if self.rows % _ROWS_IN_MEMORY == 0:
                self._put_away(waiting)
        self._put_away(waiting)

    def _add(
        self,
        cells: tuple[str, ...],
        days: dict[str, tuple[date, float]],
        waiting: dict[date, bytearray],
    ) -> None:
        day, trip, sequence, stop, arrive, leave, vehicle = map(str.strip, cells)
        if arrive in _NO_VALUE and leave in _NO_VALUE:
            self.left_out["have no time"] += any(cells)
            return
        if not (trip and stop):
            raise InputError(f"{'stop_id' if trip else 'trip_id_performed'}: the cell is empty.")
        number = sequence.removesuffix(".0")
        if not (number.isdecimal() and len(number) < 10):
            raise InputError(f"trip_stop_sequence: {sequence!r} is not a whole number.")
        if day not in days:
            days[day] = _service_day(day)
        served, midnight_s = days[day]
        arrive_s, arrive_zone_s = self._time(arrive, midnight_s, _TIMES[0])
        leave_s, leave_zone_s = self._time(leave, midnight_s, _TIMES[1])
        waiting[served] += _PACKED.pack(
            hash(trip),
            0 if vehicle in _NO_VALUE else hash(vehicle),
            int(number),
            self._stops.setdefault(stop, len(self._stops)),
            arrive_zone_s or leave_zone_s,
            arrive_s,
            leave_s,
        )

    def _time(self, text: str, midnight_s: float, column: str) -> tuple[float, int]:
        """Seconds from midnight in UTC, and how far the clock is ahead of UTC."""
        if text in _NO_VALUE:
            return nan, 0
        try:
            if len(text) <= len("2024-03-12"):  # which would be read as midnight
                raise ValueError
            moment = datetime.fromisoformat(text)
        except ValueError:
            raise InputError(
                f"{column}: {text!r} is not a time such as 2024-03-12T07:30:15."
            ) from None
        if (zone := moment.utcoffset()) is None:
            moment, zone_s = moment.replace(tzinfo=UTC), 0
        elif not (zone_s := int(zone.total_seconds())):
            self.is_utc = True
        if not -DAY_S < (time_s := moment.timestamp() - midnight_s) < 3 * DAY_S:
            raise InputError(f"{column}: {text} is far from the row's service_date.")
        return time_s, zone_s

    def _put_away(self, waiting: dict[date, bytearray]) -> None:
        for day, packed in waiting.items():
            self.rows_by_day[day] += len(packed) // _PACKED.size
            with (self._folder / str(day)).open("ab") as file:
                file.write(packed)
        waiting.clear()


def same_trip(visits: Visits) -> NDArray[np.bool_]:
    """For each visit but the last, whether the next is of the same trip."""
    return np.asarray(visits["trip"][1:] == visits["trip"][:-1])


class _StopsFile(Feed):
    """A stops.txt by itself, under any name."""

    def __init__(self, path: Path) -> None:
        self.path, self.notes, self._members = path, {}, {"stops.txt": path.name}

    def _open(self, name: str, stack: ExitStack) -> IO[bytes]:
        return stack.enter_context(self.path.open("rb"))


def stops_source(path: Path) -> Feed:
    """A stops.txt, or the whole feed that has it."""
    return _StopsFile(path) if path.is_file() and path.suffix.lower() != ".zip" else Feed(path)


def listed_stops(source: Feed, records: Records) -> dict[str, Stop]:
    """Those of the records' stops that the source lists."""
    try:
        stops = read_stops(source, set(records.stop_ids))
    except InputError as error:
        if isinstance(source, _StopsFile):
            raise InputError(str(error).replace(", stops.txt", "", 1)) from None
        raise
    if not stops:
        raise InputError(
            f"{source.path}: it lists none of the stops of {records.path}, "
            f"such as {records.stop_ids[0]!r}."
        )
    return stops


def _service_day(text: str) -> tuple[date, float]:
    try:
        day = datetime.fromisoformat(text).date()
    except ValueError:
        raise InputError(f"service_date: {text!r} is not a date such as 2024-03-12.") from None
    return day, datetime.combine(day, time(), UTC).timestamp()


def _opened(path: Path) -> IO[str]:
    opener: Any = gzip.open if path.suffix.lower() == ".gz" else open
    with opener(path, "rb") as file:
        encoding = marked_encoding(file.read(4)) or "utf-8"
    text: IO[str] = opener(path, "rt", encoding=encoding, errors="replace", newline="")
    return text
