"""Which part of a table to read: a column or a window of hours, and as passengers an hour."""

import re
from collections import Counter
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date

from maxmetro.errors import InputError, suggestion
from maxmetro.files import table
from maxmetro.files.demand_forms.hours import Span, date_and_time, span_of, spans_of, tiling
from maxmetro.files.demand_forms.names import is_margin
from maxmetro.files.grid import Grid, NumberedRow
from maxmetro.files.header import key
from maxmetro.files.numbers import is_number
from maxmetro.files.table import Row, cell_at
from maxmetro.files.totals import is_total_word
from maxmetro.model.demand import flow_fault

_TIME = re.compile(
    "(transit|start|entry|exit|departure)?(hour|hr|time|timestamp|datetime)(ofday|start|band|slot)?"
    "|(time)?(period|interval)|heure|hora|stunde|uhrzeit|tranchehoraire"
)
_DATE = re.compile("(service|business|travel|transit)?(date|day)|jour|fecha|datum")
_PER_HOUR = re.compile(r"hourly|per(h|hr|hour)$|perhour|peakhour")
_WHEN = "date and time"  # a cell of each row that is read, to tell its periods apart


@dataclass
class Notes:
    """What a reader has to say. The user should act on the `doubts`."""

    sentences: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def say(self, sentence: str, *, is_doubt: bool = False) -> None:
        if sentence not in self.sentences + self.doubts:
            (self.doubts if is_doubt else self.sentences).append(sentence)

    @property
    def doubt(self) -> str:
        return " ".join(self.doubts)

    @property
    def all(self) -> list[str]:
        return [*filter(None, [self.doubt]), *self.sentences]


@dataclass(frozen=True)
class Choice:
    """The user's options. `scale` comes last, after any division by the hours and dates."""

    column: str | None = None
    window: Span | None = None
    scale: float = 1.0


@dataclass(frozen=True)
class Period:
    """The rows to read. A row's `columns` add up, and `factor` makes that passengers an hour."""

    rows: list[Row]
    columns: list[str]
    factor: float

    def per_h(self, row: Row) -> float:
        if_empty = 0.0 if len(self.columns) > 1 else None
        return self.factor * sum(flow_in(row, column, if_empty) for column in self.columns)


def flow_in(row: Row, column: str, if_empty: float | None) -> float:
    if cause := flow_fault(flow := row.value(column, if_empty)):
        raise row.error(column, cause)
    return flow


def when(row: Row) -> str:
    """The date and time of a row, in a table that has several."""
    return row.cells.get(_WHEN, "")


@dataclass(frozen=True)
class FlowTable:
    """A table whose `keys` are the places of the columns that name stations.

    `labels` has the place of each column that may hold flows, and what its header says of their
    period. `usual` is the one to read if the user chooses none, and `name` what errors call it.
    """

    grid: Grid
    header: NumberedRow
    below: list[NumberedRow]
    keys: Mapping[str, int]
    labels: Mapping[int, str]
    usual: int | None = None
    name: str = ""

    def read(self, choice: Choice, notes: Notes) -> Period:
        time_at, date_at = self._place_of(_TIME), self._place_of(_DATE)
        below, window = self.below, choice.window
        for at in (time_at, date_at):
            if at is not None and (part := self._part_called(choice.column, at, notes)):
                return part.read(choice if at == time_at else replace(choice, column=None), notes)
        covered: Span | None
        if window and time_at is not None:
            places, covered = [self._one_column(choice.column)], window
            below = self._within(window, time_at)
            notes.say(f"The flows are the mean for an hour of {window}, by the file's times.")
        else:
            if not self._repeats():
                time_at = date_at = None
            elif time_at is not None and len({cell_at(cells, time_at) for _, cells in below}) > 1:
                raise self._unchosen(time_at)
            places, covered = self._columns(choice, notes, is_daily=date_at is not None)

        names = self.header[1]
        columns = {(self.name if at == self.usual else "") or names[at]: at for at in places}
        rows = table.rows_at(self.grid, names, below, {**self.keys, **columns})
        dates = set()
        for row, (_, cells) in zip(rows, below, strict=True):
            day, time = ("" if at is None else cell_at(cells, at) for at in (date_at, time_at))
            dates.add(date_and_time(time)[0] or day)
            row.cells[_WHEN] = f"{day} {time}".strip()
        if len(dates := dates - {""}) > 1:
            if date_at is not None and not all(re.search(r"\d", day) for day in dates):
                raise self._unchosen(date_at)  # a mean of weekdays and Sundays is of no use
            _say_dates(sorted(dates), notes)
        hours = covered.length_min / 60 if covered else 1
        return Period(rows, list(columns), choice.scale / hours / max(len(dates), 1))

    def _part_called(self, wanted: str | None, place: int, notes: Notes) -> "FlowTable | None":
        """In a table with rows for each period or day, `column` can name one of those."""
        names = self.header[1]
        if not wanted or self.usual is None or key(wanted) in map(key, names):
            return None
        values = {cell_at(cells, place) for _, cells in self.below}
        if (value := next((each for each in values if key(each) == key(wanted)), None)) is None:
            return None
        notes.say(f"Only the rows whose {names[place]!r} is {value!r} are read.")
        header = ["" if at == place else name for at, name in enumerate(names)]
        return replace(
            self,
            header=(self.header[0], header),
            below=[row for row in self.below if cell_at(row[1], place) == value],
            labels={self.usual: value},
        )

    def _unchosen(self, place: int) -> InputError:
        values = list(dict.fromkeys(cell_at(cells, place) for _, cells in self.below))
        return self._error(
            f"the table has a row for each {self.header[1][place]!r}. Choose "
            + (
                "a window with the hours option, such as 08:00-09:00."
                if spans_of(date_and_time(values[0])[1:])
                else f"one with the column option, from {', '.join(values)[:200]}."
            )
        )

    def _columns(
        self, choice: Choice, notes: Notes, is_daily: bool
    ) -> tuple[list[int], Span | None]:
        """The columns to add up, and the hours that they cover if that is known."""
        window, spans = choice.window, spans_of(self.labels.values())
        if window and spans and choice.column is None:
            places = {spans[label]: at for at, label in self.labels.items() if label in spans}
            if len(places) < sum(label in spans for label in self.labels.values()):
                raise self._error("two columns are for the same time. Use the column option.")
            notes.say(f"The flows are the mean for an hour of {window}, by the file's times.")
            return [places[span] for span in tiling(window, places, self.grid.where)], window

        place = self._one_column(choice.column)
        name, label = self.header[1][place], self.labels[place]
        own = span_of(label) or (spans.get(label) if len(spans) > 1 else None)
        is_hourly, name = bool(_PER_HOUR.search(key(name))), label or name
        if window and (own or window) != window:
            raise self._error(f"the column {name!r} is for {own}, and not for {window}.")
        if window and not own and (choice.column is None or is_hourly):
            raise self._error(
                "the table has no times of day, so the hours option has nothing to choose. "
                + f"If {name!r} covers {window}, name it with the column option." * (not is_hourly)
            )
        if covered := own or window:
            notes.say(
                f"The numbers for {name!r} are taken to cover {covered}, and the flows are their "
                "mean for an hour."
            )
        elif choice.scale == 1 and not is_hourly and (label or is_daily):
            notes.say(
                f"The file does not say how long a period the numbers for {name!r} cover, so "
                "they were taken as passengers an hour. If the period is longer, every flow is "
                "too high: give the scale option, or the column option with its hours.",
                is_doubt=True,
            )
        elif choice.column is not None or label:
            times = f", times {choice.scale:g}" * (choice.scale != 1)
            notes.say(f"The flows are the numbers for {name!r}{times}.")
        return [place], covered

    def _one_column(self, wanted: str | None) -> int:
        names = self.header[1]
        if wanted is None and self.usual is not None:
            return self.usual
        for called in ({at: names[at] for at in self.labels}, self.labels) if wanted else ():
            found = [at for at, name in called.items() if name and key(name) == key(str(wanted))]
            if len(found) > 1:
                raise self._error(f"the column {wanted} appears twice.")
            if found:
                return found[0]
        numeric = [at for at in self.labels if self._has_numbers(at)]
        spans = spans_of(self.labels[at] for at in numeric)
        others = [names[at] for at in numeric if self.labels[at] not in spans]
        ways = ["the hours option, such as 08:00-09:00"] * bool(spans)
        ways += [f"the column option, from {', '.join(others)[:200]}"] * bool(others)
        cause = (
            f"the header lacks {self.name}."
            if wanted is None
            else f"there is no column {wanted!r} of {self.name}.{suggestion(wanted, others)}"
        )
        raise self._error(cause + f" Choose the flows with {'; or with '.join(ways)}." * bool(ways))

    def _within(self, window: Span, time_at: int) -> list[NumberedRow]:
        first_row = {cell_at(cells, time_at): number for number, cells in reversed(self.below)}
        times = {label: date_and_time(label)[1] for label in first_row}
        spans = spans_of(times.values())
        for label in sorted(first_row, key=first_row.__getitem__):
            if times[label] not in spans and not self._is_total(label, time_at):
                raise Row(self.grid, first_row[label], {}).error(
                    self.header[1][time_at],
                    f"{label!r} is not a time of day, such as 7, 07:15 or 07:00-08:00.",
                )
        wanted = set(tiling(window, spans.values(), self.grid.where))
        kept = {label for label, time in times.items() if spans.get(time) in wanted}
        return [row for row in self.below if cell_at(row[1], time_at) in kept]

    def _is_total(self, label: str, time_at: int) -> bool:
        """Whether the rows with this in place of a time are all totals."""
        rows = (cells for _, cells in self.below if cell_at(cells, time_at) == label)
        return all(any(map(is_total_word, cells)) for cells in rows)

    def _place_of(self, names: re.Pattern[str]) -> int | None:
        """The first column so named. One that holds times comes before one that does not."""
        found = [at for at, name in enumerate(self.header[1]) if names.fullmatch(key(name))]
        first = self.below[0][1] if self.below else []
        return min(
            found, key=lambda at: not spans_of(date_and_time(cell_at(first, at))[1:]), default=None
        )

    def _repeats(self) -> bool:
        """Whether some station or pair has several rows."""
        named = (tuple(cell_at(c, at) for at in self.keys.values()) for _, c in self.below)
        counts = Counter(names for names in named if not any(map(is_margin, names)))
        return any(count > 1 and all(names) for names, count in counts.items())

    def _has_numbers(self, place: int) -> bool:
        return any(is_number(cell_at(cells, place)) for _, cells in self.below[:50])

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.grid.where}, row {self.header[0]}: {cause.strip()}")


def _say_dates(dates: list[str], notes: Notes) -> None:
    weekends = set()
    with suppress(ValueError):  # in any other form, the day and the month could be either way round
        weekends = {date.fromisoformat(day[:10]).weekday() > 4 for day in dates}
    span = f", from {dates[0][:10]} to {dates[-1][:10]}" * bool(weekends)
    mixed = " They mix weekdays and weekends, so a weekday is likely to be busier."
    notes.say(
        f"The flows are the mean of {len(dates)} dates{span}." + mixed * (len(weekends) > 1),
        is_doubt=len(weekends) > 1,
    )
