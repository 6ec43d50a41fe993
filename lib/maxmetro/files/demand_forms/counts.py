"""A table with a row for each station, and how many passengers enter and leave there."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from difflib import get_close_matches

import numpy as np

from maxmetro.errors import InputError
from maxmetro.files.demand_forms import matrix, trip_list
from maxmetro.files.demand_forms.names import Names, is_margin
from maxmetro.files.demand_forms.period import Choice, FlowTable, Notes, Period, when
from maxmetro.files.grid import Grid, NumberedRow
from maxmetro.files.header import HEADER_WITHIN_ROWS, key
from maxmetro.files.numbers import is_number
from maxmetro.files.table import Row, body, cell_at
from maxmetro.files.text import folded
from maxmetro.files.totals import Verdict, amount, verdict

_STATION = re.compile(
    "(nom(bre)?(de)?(la)?)?(stations?|stops?|gare|arret|estacion|estacao|stazione|haltestelle"
    "|bahnhof)(name|code|id|complex)?|name|nom|code"
)
_SIDES = {
    "entries": r"entr(y|ies|ances|ants?|ees?|adas?)|board(ings?|ers|s)"
    r"|(tap|check|touch)s? ?(in|on)s?"
    r"|ons|inflows?|montees?|montants|subidas|einsteiger|ingressi|validations",
    "exits": r"exits?|alight(ings?|ers|s)|(tap|check|touch)s? ?(out|off)s?|offs|outflows?|sorties?"
    r"|sortants|descentes?|descendants|salidas?|saidas?|bajadas|aussteiger|uscite",
}
_ALONE = {"entries": ("in", "on", "entering"), "exits": ("out", "off", "leaving", "exiting")}
_NO_PERIOD = re.compile(
    r"\b(passengers?|pax|counts?|total|number|num|no|n|of|station|gate|per|h|hr|hour|hourly)\b"
    r"|[()\[\]/]"
)


@dataclass(frozen=True)
class Counts:
    """`station_at` is the place of the column of stations."""

    grid: Grid
    names: Names
    header: NumberedRow
    below: list[NumberedRow]
    station_at: int

    @classmethod
    def find(cls, grid: Grid, names: Names) -> "Counts | None":
        """None for a list of trips, and for a matrix, which has stations across the top too."""
        if trip_list.COLUMNS.find(grid)[1] > 2:
            return None
        top = grid.rows[matrix.find_header(grid, names)[0]][1]
        if len({names.known.get(folded(c)) for c in top if not is_number(c)} - {None, ""}) > 1:
            return None
        for place, (number, header) in enumerate(grid.rows[:HEADER_WITHIN_ROWS]):
            if any(names.knows(name) and not is_number(name) for name in header):
                return None
            stations = [at for at, name in enumerate(header) if _STATION.fullmatch(key(name))]
            sides = [at for at, name in enumerate(header) if _side(name)[0]]
            if len(header) < 2 or not (stations or sides) or not (below := body(grid, place)):
                continue
            station_at = _likeliest(stations or range(len(header)), below, names)
            down = {cell_at(cells, station_at) for _, cells in below} - {""}
            across = {name for name in header if name and not is_margin(name)}
            in_both = {name for name in across if name in down or names.knows(name)}
            if in_both and len(in_both) >= min(len(across) - 1, len(down)) / 2:
                return None  # a matrix in codes or numbers
            first = below[0][1]
            if not any(map(is_number, first)) or names.caption(header[station_at]):
                continue
            has_counts = any(is_number(cell_at(first, at)) for at in sides)
            is_named = stations or not is_number(cell_at(first, station_at))
            if (has_counts and is_named) or (stations and not trip_list.is_list(grid, names)):
                return cls(grid, names, (number, header), below, station_at)
        return None

    @property
    def has_exits(self) -> bool:
        return bool(self._labels("exits"))

    @property
    def sides(self) -> set[str]:
        """What the columns count, or else the titles over them: entries, exits, both or unsaid."""
        titles = (c for number, cells in self.grid.rows if number < self.header[0] for c in cells)
        in_header = {side for side in _SIDES if self._labels(side)}
        return in_header or {_side(title)[0] for title in titles} - {""}

    def per_h(self, side: str, choice: Choice, notes: Notes) -> dict[str, float]:
        """The entries or the exits, by the line's name for each station, or else the file's."""
        period = self._period(side, choice, notes)
        found: dict[str, float] = defaultdict(float)
        first_row: dict[tuple[str, str], int] = {}
        for row in (row for row in period.rows if not self._is_total(row, period)):
            station, typed = self.names(row, "station"), row.text("station")
            first = first_row.setdefault((folded(typed), when(row)), row.number)
            if first != row.number:
                raise row.error("station", f"{typed} is in row {first} too.")
            found[station] += period.per_h(row)
        return dict(found)

    def _period(self, side: str, choice: Choice, notes: Notes) -> Period:
        header = self.header[1]
        if labels := self._labels(side):
            plain = [at for at, label in labels.items() if not label or len(labels) == 1]
            if choice.column and (own := _side(choice.column))[0]:  # entries_am finds exits_am
                twin = [header[at] for at, label in labels.items() if label == own[1]]
                choice = replace(choice, column=twin[0]) if len(twin) == 1 else choice
        else:
            labels = trip_list.flow_labels(header, [self.station_at])
            plain = [at for at, label in labels.items() if not label]
        usual = plain[0] if len(plain) == 1 else None
        keys = {"station": self.station_at}
        return FlowTable(self.grid, self.header, self.below, keys, labels, usual, side).read(
            choice, notes
        )

    def check_spelling(self) -> None:
        """Ignoring a misspelt column of exits would put a guess in place of the user's counts."""
        number, header = self.header
        for name in header:
            if not _side(name)[0] and get_close_matches(key(name), ["exits"], cutoff=0.75):
                raise InputError(
                    f"{self.grid.where}, row {number}: unknown column {name!r}. Did you mean "
                    "'exits'? If not, give it a name less like that."
                )

    def _labels(self, side: str) -> dict[int, str]:
        """The columns of one side that are not empty, with the rest of their headers."""
        return {
            at: label
            for at, (own, label) in enumerate(map(_side, self.header[1]))
            if own == side
            and at != self.station_at
            and any(cell_at(cells, at) for _, cells in self.below)
        }

    def _is_total(self, row: Row, period: Period) -> bool:
        label = row.text("station")
        if self.names.knows(label) or (label and not is_margin(label)):
            return False
        parts = [r for r in period.rows if r is not row and when(r) == when(row)]
        own, *others = (
            [amount(r.cells.get(column, ""), r.grid.mark) for column in period.columns]
            for r in (row, *parts)
        )
        answer = verdict(np.array(own), np.reshape(others, (-1, len(own))))
        if not is_margin(label or row.label):
            return answer == Verdict.SUM
        return answer != Verdict.NO or len((label or row.label).split()) == 1


def _likeliest(places: Iterable[int], below: list[NumberedRow], names: Names) -> int:
    """The column that names the most of the line's stations, or else has the most names."""

    def merit(place: int) -> tuple[int, int]:
        cells = {cell_at(cells, place) for _, cells in below} - {""}
        return sum(map(names.knows, cells)), sum(not is_number(cell) for cell in cells)

    return max(places, key=merit)


def _side(name: str) -> tuple[str, str]:
    """Whether a header is of entries or exits, and what else it says, such as "am peak"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[a-zA-Z]{2})(?=\d)|(?<!\d)[-_]|[-_](?!\d)", " ", name)
    words = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", spaced.casefold()))
    found = [side for side, pattern in _SIDES.items() if re.search(rf"\b({pattern})\b", words)]
    for side in found:
        words = re.sub(rf"\b({_SIDES[side]})\b", " ", words)
    rest = " ".join(_NO_PERIOD.sub(" ", words).split())
    if len(found) == 1:
        return found[0], rest
    return next((side for side, alone in _ALONE.items() if rest in alone and not found), ""), ""
