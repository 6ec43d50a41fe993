"""A demand as a matrix, with its names on any side and under any captions."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.files.demand_forms.names import Names, Trip, is_margin
from maxmetro.files.grid import Grid, NumberedRow
from maxmetro.files.header import HEADER_WITHIN_ROWS
from maxmetro.files.numbers import is_number
from maxmetro.files.table import Row, body, cell_at, is_remark
from maxmetro.files.text import folded
from maxmetro.files.totals import Verdict, amount, verdicts


def find_header(grid: Grid, names: Names) -> tuple[int, int]:
    """The place of the row that names the most stations, and how many it names."""
    firsts = (next(filter(None, cells)) for _, cells in grid.rows)
    stations = {folded(label) for label in firsts if not is_number(label)} | set(names.known)
    count = len(grid.rows)
    places = sorted({*range(min(count, HEADER_WITHIN_ROWS)), *range(max(count - 5, 0), count)})

    def named(place: int) -> tuple[int, int]:
        cells = list(map(folded, grid.rows[place][1]))
        return len(stations.intersection(cells[1:])), len(stations.intersection(cells))

    best = max(places, key=named)
    return best, named(best)[1]


@dataclass(frozen=True)
class Matrix:
    """`labels` is the column that names the rows, and `columns` are those that may hold flows."""

    grid: Grid
    names: Names
    header: NumberedRow
    rows: list[NumberedRow]
    labels: int
    columns: range
    rows_are: str = ""  # "origins" or "destinations" if captions say so

    @classmethod
    def of(cls, grid: Grid, names: Names) -> "Matrix":
        place, _ = find_header(grid, names)
        number, header = grid.rows[place]
        rows = body(grid, place)
        if not any(is_number(cell) for _, cells in rows for cell in cells):
            rows = _above(grid, place) or rows
        if all(all(map(names.caption, filter(None, cells))) for _, cells in rows):
            raise InputError(
                f"{grid.where}: the demand is empty. There are no rows under the header."
            )
        labels = _label_column(header, rows, names)
        width = max(len(cells) for _, cells in rows)
        if labels == 0 and names.knows(header[0]) and width == len(header) + 1:
            header = ["", *header]  # R writes no corner
        is_last = sum(map(names.knows, header[:labels])) > sum(map(names.knows, header[labels:]))
        columns = range(labels) if is_last else range(labels + 1, max(width, len(header)))

        over = [grid.rows[place - 1][1]] if place else []
        over += [cells for _, cells in grid.rows[place + 1 : place + 2] if rows[0][0] < number]
        bare = [row for row in rows if all(map(names.caption, filter(None, row[1])))]
        rows = [row for row in rows if row not in bare]
        matrix = cls(grid, names, (number, header), rows, labels, columns)
        return replace(matrix, rows_are=matrix._captioned(over, [cells for _, cells in bare[:1]]))

    @property
    def doubt(self) -> str:
        """A corner such as Destination may name the rows or the columns."""
        corner = cell_at(self.header[1], self.labels)
        if self.rows_are or self.names.caption(corner.split("/")[0]) != "destinations":
            return ""
        return (
            f"{self.grid.where}: its rows were read as origins, though the corner says {corner!r}. "
            "If they are destinations, give the rows option. If not, write Origin in the corner."
        )

    def trips(self) -> Iterator[Trip]:
        """Each flow, with the name of its row as origin."""
        number, header = self.header
        rows, columns = self._without_totals()
        top = Row(self.grid, number, {str(at + 1): name for at, name in enumerate(header)})
        destinations = {at: self.names(top, str(at + 1)) for at in columns}
        if not destinations:
            raise InputError(
                f"{self.grid.where}, row {number}: expected the columns origin, destination and "
                "passengers_per_h, or a matrix with the stations' names across the top."
            )
        for number, cells in rows:
            label = Row(self.grid, number, {str(self.labels + 1): cell_at(cells, self.labels)})
            origin = self.names(label, str(self.labels + 1))
            for at in (at for at in self.columns if at < len(cells)):
                if name := destinations.get(at):
                    yield Row(self.grid, number, {name: cells[at]}), name, origin, name
                elif cells[at] not in ("", cells[self.labels]) and not cell_at(header, at):
                    raise label.error(str(at + 1), f"{cells[at]!r} is under no station's name.")

    def _captioned(self, over: list[list[str]], under: list[list[str]]) -> str:
        """What the rows are, by the rows next to the header, the columns beside, or the corner."""
        caption, other = self.names.caption, {"origins": "destinations", "destinations": "origins"}
        first, slash, _ = cell_at(self.header[1], self.labels).partition("\\")
        said = {caption(first) if slash else "", *(caption(cell_at(c, self.labels)) for c in under)}
        for at in set(range(max(len(cells) for _, cells in self.rows))) - {*self.columns}:
            words = {cell_at(cells, at) for _, cells in self.rows} - {""}
            said.add(caption(words.pop()) if len(words) == 1 else "")
        for cells in over:  # a title can hold such a word too, but with other text or a time
            words = {cell for cell in cells if cell}
            is_pair = {*other} <= set(map(caption, words)) and not any(
                caption(cell) and after[:1].isdigit() for cell, after in pairwise(cells)
            )
            if (is_pair and caption(cell_at(cells, self.labels))) or all(map(caption, words)):
                said.add(
                    next(
                        (
                            other[caption(cell_at(cells, at))]
                            for at in self.columns
                            if caption(cell_at(cells, at))
                        ),
                        "",
                    )
                )
        if len(said - {""}) > 1:
            raise InputError(
                f"{self.grid.where}: the captions disagree on whether rows are origins."
            )
        return "".join(said)

    def _without_totals(self) -> tuple[list[NumberedRow], list[int]]:
        header, is_remarks = self.header[1], self.names.is_remarks
        columns = [at for at in self.columns if cell_at(header, at) and not is_remarks(header[at])]
        rows = [row for row in self.rows if not is_remarks(cell_at(row[1], self.labels))]
        down, across = (
            [cell_at(cells, self.labels) for _, cells in rows],
            [header[i] for i in columns],
        )
        if not any(map(is_margin, (*down, *across))):
            return rows, columns
        amounts = np.reshape(
            [amount(cell_at(cells, at), self.grid.mark) for _, cells in rows for at in columns],
            (len(rows), len(columns)),
        )
        # Where a row of totals meets their column there is the grand total, and never a 0.
        own = {
            (i, across.index(name))
            for i, name in enumerate(down)
            if across.count(name) == down.count(name) == 1
        }
        stations = [(i, j) for i, j in own if self.names.knows(down[i]) and not amounts[i, j] > 0]
        total_rows = self._totals(down, amounts) - {i for i, _ in stations}
        total_columns = self._totals(across, amounts.T) - {j for _, j in stations}
        return (
            [row for place, row in enumerate(rows) if place not in total_rows],
            [at for place, at in enumerate(columns) if place not in total_columns],
        )

    def _totals(self, labels: list[str], amounts: Floats) -> set[int]:
        found = set()
        labelled = [place for place, label in enumerate(labels) if is_margin(label)]
        for place, (answer, summed) in verdicts(amounts, labelled).items():
            is_at_edge = place in (0, len(labels) - 1)
            if not self.names.knows(labels[place]):
                # A total may be stale, or be of a whole network. It is still no station's flow.
                is_empty = not np.nansum(amounts[place])
                is_total = (
                    is_empty or (answer != Verdict.NO and is_at_edge) or answer == Verdict.SUM
                )
            else:
                is_total = is_at_edge and answer == Verdict.SUM and summed > 1
            if is_total:
                found.add(place)
        return found


def _above(grid: Grid, header_place: int) -> list[NumberedRow]:
    """The rows of a matrix whose header comes last, without the titles over them."""
    rows = [row for row in grid.rows[:header_place] if not is_remark(row[1])]
    return [row for row in rows if len(row[1]) > 1 and any(map(is_number, row[1]))]


def _label_column(header: list[str], rows: list[NumberedRow], names: Names) -> int:
    stations = {folded(name) for name in header if name and not is_number(name)} | set(names.known)
    met = {(at, folded(c)) for _, cells in rows for at, c in enumerate(cells) if c}
    counts = Counter(at for at, name in met if name in stations)
    return min({at for at, _ in met}, key=lambda at: (-counts[at], at))
