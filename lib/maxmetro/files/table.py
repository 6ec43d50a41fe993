"""The one table reader and writer: named columns, under any titles and over any footnotes."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from statistics import median
from typing import TYPE_CHECKING, Any

from maxmetro import bundled
from maxmetro.errors import InputError, suggestion
from maxmetro.files import numbers
from maxmetro.files.cells import Duration, Faulty, kept_as_text
from maxmetro.files.delimited import joined
from maxmetro.files.grid import Grid, NumberedRow, read_grids
from maxmetro.files.header import Columns

if TYPE_CHECKING:
    import pandas as pd

_UNIT = re.compile(r"[(\[]?(s|secs?|seconds|m|metres|meters|(pax|passengers)?/?h|-|units?)[)\]]?")
_REMARK = re.compile(r"#|(notes?|sources?)\s*:", re.IGNORECASE)
_TOO_LONG_FOR_A_BLOCK_S = 1200


@dataclass(frozen=True)
class Row:
    """The cells of one row by column. `number` counts as a spreadsheet does."""

    grid: Grid
    number: int
    cells: dict[str, str]
    label: str = ""  # the first cell that is not empty, in any column

    def error(self, column: str, cause: str) -> InputError:
        return InputError(f"{self.grid.where}, row {self.number}, column {column}: {cause}")

    def text(self, column: str) -> str:
        if isinstance(cell := self.cells.get(column, ""), Faulty):
            raise self.error(column, cell.cause)
        return cell

    def value(self, column: str, if_empty: float | None = None) -> float:
        """The cell's number. A column named as seconds also takes 1:30 and 90 s."""
        if not (text := self.text(column)):
            if if_empty is None:
                raise self.error(column, "the cell is empty. Write a number such as 12.5.")
            return if_empty
        try:
            return numbers.parse(text, self.grid.mark, column.rpartition("_")[2])
        except ValueError as error:
            raise self.error(column, f"{error}.") from None


def bundled_or_own(source: str | PathLike[str], folder: str) -> Path:
    """The user's file, or if there is none, the file with this name in a bundled folder."""
    return (
        Path(source) if Path(source).is_file() else _bundled(folder).get(str(source), Path(source))
    )


def locate(source: str | PathLike[str], folder: str) -> Path:
    """Like `bundled_or_own`, for a file that must exist."""
    if not (path := bundled_or_own(source, folder)).exists():
        raise InputError(
            f"{source}: no such file. The bundled ones are {', '.join(_bundled(folder))}."
            + suggestion(str(source), _bundled(folder))
        )
    return path


def read_table(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), *, may_be_empty: bool = False
) -> list[Row]:
    """The rows of a file. Other columns are ignored, unless they look misspelt."""
    columns = Columns(required, optional)
    grid = best_grid(read_grids(path), lambda each: columns.find(each)[1])
    return rows_of(grid, columns, may_be_empty=may_be_empty)


def best_grid(grids: list[Grid], likeness: Callable[[Grid], int]) -> Grid:
    """The sheet that looks most like what is wanted. A tie is the user's to break."""
    scores = [likeness(grid) for grid in grids]
    best = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and max(scores):
        file = best[0].where.removesuffix(f", sheet {best[0].sheet!r}")
        sheets = ", ".join(repr(grid.sheet) for grid in best)
        raise InputError(f"{file}: the sheets {sheets} all fit. Choose one with the sheet option.")
    return best[0]


def rows_of(grid: Grid, columns: Columns, *, may_be_empty: bool = False) -> list[Row]:
    place, _ = columns.find(grid)
    header, below = grid.rows[place][1], body(grid, place)
    places = columns.places(grid, grid.rows[place], below)
    return rows_at(grid, header, below, places, may_be_empty=may_be_empty)


def rows_at(
    grid: Grid,
    header: list[str],
    below: list[NumberedRow],
    places: Mapping[str, int],
    *,
    may_be_empty: bool = False,
) -> list[Row]:
    """Some rows of a table, with the cells at these places."""
    rows = []
    for number, cells in below:
        is_merged = grid.sheet and len(set(cells[len(header) - 1 :])) == 1
        if len(cells) > len(header) and not is_merged:
            raise InputError(
                f"{grid.where}, row {number}: the row has {len(cells)} cells and the header "
                f"{len(header)}. Look for a decimal comma, or a comma in a name with no quotes."
            )
        named = {column: cells[at] for column, at in places.items() if at < len(cells)}
        rows.append(Row(grid, number, named, next(filter(None, cells))))
    if not rows and not may_be_empty:
        raise InputError(f"{grid.where}: there are no rows under the header.")
    _undo_hours(rows)
    return rows


def body(grid: Grid, header_place: int) -> list[NumberedRow]:
    """The rows under a header, without its repeats, units, remarks and footnotes."""
    header = grid.rows[header_place][1]
    rows = [row for row in grid.rows[header_place + 1 :] if row[1] != header]
    if rows and all(_UNIT.fullmatch(c) or c in header[i : i + 1] for i, c in _filled(rows[0][1])):
        rows.pop(0)
    end = len(rows)
    while end and len(_filled(rows[end - 1][1])) == 1:
        end -= 1
    # With no blank row before it, a lone cell at the end may be a station that lacks its times.
    apart = (i for i in range(max(end, 1), len(rows)) if rows[i][0] > rows[i - 1][0] + 1)
    return [row for row in rows[: next(apart, len(rows))] if not is_remark(row[1])]


def cell_at(cells: list[str], place: int) -> str:
    return cells[place] if place < len(cells) else ""


def is_remark(cells: list[str]) -> bool:
    label = next(filter(None, cells))
    if type(label) is not str or not _REMARK.match(label):
        return False
    return not any(isinstance(c, Faulty) or numbers.is_number(c) for c in cells[1:])


def csv_text(frame: "pd.DataFrame", digits: int | None = None) -> str:
    """A table as CSV that is safe to open in a spreadsheet, to so many significant digits."""
    values = frame.astype(object).where(frame.notna(), "")
    return csv_rows([frame.columns, *values.itertuples(index=False)], digits)


def csv_rows(rows: Iterable[Iterable[Any]], digits: int | None = None) -> str:
    def written(value: Any) -> str:
        if isinstance(value, str):
            return kept_as_text(value)
        return f"{value:.{digits}g}" if digits and isinstance(value, float) else str(value)

    return "".join(f"{joined(map(written, row))}\n" for row in rows)


def _bundled(folder: str) -> dict[str, Path]:
    return {file.stem: file for file in sorted((bundled.DATA / folder).glob("*.csv"))}


def _filled(cells: list[str]) -> list[tuple[int, str]]:
    return [(place, cell) for place, cell in enumerate(cells) if cell]


def _undo_hours(rows: list[Row]) -> None:
    """Typing 1:30 makes a spreadsheet store an hour and a half, and show it as typed.

    Times whose format has no seconds were typed so if none has any, and they are far too long.
    """
    times = [
        (row, column, cell.stored_s)
        for row in rows
        for column, cell in row.cells.items()
        if isinstance(cell, Duration) and cell.hides_seconds and column.endswith("_s")
    ]
    stored_s = [time_s for _, _, time_s in times if time_s] or [0]
    is_too_long = max(stored_s) >= 3600 or median(stored_s) >= _TOO_LONG_FOR_A_BLOCK_S
    if is_too_long and not any(time_s % 60 for time_s in stored_s):
        for row, column, time_s in times:
            row.cells[column] = Duration.of(time_s / 60)
