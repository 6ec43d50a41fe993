"""The one table reader and writer: named columns, under any titles and over any totals."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from math import isclose
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from maxmetro import bundled
from maxmetro.errors import InputError, suggestion
from maxmetro.files import numbers
from maxmetro.files.grid import Grid, read_grids
from maxmetro.files.text import folded, kept_as_text

if TYPE_CHECKING:
    import pandas as pd

HEADER_WITHIN_ROWS = 50
_TOTAL = re.compile(
    r"((grand|sub|sous)[ -]?)?(totals?|totale|totaux|sum|summe|somme|gesamt)\W*", re.I
)
_UNIT = re.compile(r"[(\[]?(s|secs?|seconds|m|metres|meters|(pax|passengers)?/?h|-|units?)[)\]]?")
_REMARK = re.compile(r"#|(notes?|sources?)\s*:", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    """The cells of one row by column. `number` counts as a spreadsheet does."""

    grid: Grid
    number: int
    cells: dict[str, str]

    def error(self, column: str, cause: str) -> InputError:
        return InputError(f"{self.grid.where}, row {self.number}, column {column}: {cause}")

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def value(self, column: str, if_empty: float | None = None) -> float:
        """The cell's number. A column named as seconds also takes 1:30 and 90 s."""
        if not self.text(column):
            if if_empty is None:
                raise self.error(column, "the cell is empty. Write a number such as 12.5.")
            return if_empty
        try:
            return numbers.parse(self.text(column), self.grid.mark, column.rpartition("_")[2])
        except ValueError as error:
            raise self.error(column, f"{error}.") from None


def locate(source: str | PathLike[str], folder: str) -> Path:
    """The path of a user's file, or of the file with this name in a folder of the bundled data."""
    path = Path(source)
    named = {file.stem: file for file in sorted((bundled.DATA / folder).glob("*.csv"))}
    if str(source) in named and not path.is_file():
        return named[str(source)]
    if not path.exists():
        raise InputError(
            f"{source}: no such file. The bundled ones are {', '.join(named)}."
            + suggestion(str(source), named)
        )
    return path


def read_table(
    path: Path,
    required: Sequence[str],
    optional: Sequence[str] = (),
    *,
    sheet: str | None = None,
    may_be_empty: bool = False,
) -> list[Row]:
    """The rows of a file. Other columns are ignored, unless they look misspelt."""
    grid = best_grid(read_grids(path, sheet), lambda each: find_header(each, required)[1])
    return rows_of(grid, required, optional, may_be_empty=may_be_empty)


def best_grid(grids: list[Grid], likeness: Callable[[Grid], int]) -> Grid:
    """The sheet that looks most like what is wanted. A tie is the user's to break."""
    scores = [likeness(grid) for grid in grids]
    best = [grid for grid, score in zip(grids, scores, strict=True) if score == max(scores)]
    if len(best) > 1 and max(scores):
        file = best[0].where.removesuffix(f", sheet {best[0].sheet!r}")
        sheets = ", ".join(repr(grid.sheet) for grid in best)
        raise InputError(f"{file}: the sheets {sheets} all fit. Choose one with the sheet option.")
    return best[0]


def find_header(grid: Grid, names: Sequence[str]) -> tuple[int, int]:
    """The place of the row that has the most of these column names, and how many it has."""
    wanted = set(map(_key, names))
    counts = [len(wanted & set(map(_key, cells))) for _, cells in grid.rows[:HEADER_WITHIN_ROWS]]
    return counts.index(max(counts)), max(counts)


def rows_of(
    grid: Grid, required: Sequence[str], optional: Sequence[str] = (), *, may_be_empty: bool = False
) -> list[Row]:
    place, _ = find_header(grid, required)
    number, names = grid.rows[place]
    spelling = {_key(name): name for name in (*required, *optional)}
    header = [spelling.get(_key(name), name) for name in names]
    _check_header(f"{grid.where}, row {number}", header, required, optional)
    rows = []
    for number, cells in body(grid, place):
        if len(cells) > len(header):
            raise InputError(
                f"{grid.where}, row {number}: the row has {len(cells)} cells and the header "
                f"{len(header)}. Look for a decimal comma, or a comma in a name with no quotes."
            )
        rows.append(Row(grid, number, dict(zip(header, cells, strict=False))))
    if _sums_the_rest(rows, required):
        rows.pop()
    if not rows and not may_be_empty:
        raise InputError(f"{grid.where}: there are no rows under the header.")
    return rows


def body(grid: Grid, header_place: int) -> list[tuple[int, list[str]]]:
    """The rows under a header, without its repeats, units, remarks, footnotes and totals."""
    header = grid.rows[header_place][1]
    rows = [row for row in grid.rows[header_place + 1 :] if row[1] != header]
    if rows and all(_UNIT.fullmatch(cell) for cell in rows[0][1] if cell):
        rows.pop(0)
    lone = [len(list(filter(None, cells))) == 1 for _, cells in rows]
    end = len(rows)
    while end and lone[end - 1]:
        end -= 1
    # With no blank row before it, a lone cell at the end may be a station that lacks its times.
    apart = (i for i in range(max(end, 1), len(rows)) if rows[i][0] > rows[i - 1][0] + 1)
    kept = []
    for number, cells in rows[: next(apart, len(rows))]:
        label = next(filter(None, cells))
        is_remark = _REMARK.match(label) and not any(re.fullmatch(r"[\d.,]+", c) for c in cells[1:])
        if not (is_remark or is_total(label)):
            kept.append((number, cells))
    return kept


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(label))


def csv_text(frame: "pd.DataFrame", digits: int | None = None) -> str:
    """A table as CSV that is safe to open in a spreadsheet, to so many significant digits."""
    safe = frame.map(kept_as_text).rename(columns=kept_as_text)
    style = None if digits is None else f"%.{digits}g"
    return str(safe.to_csv(index=False, float_format=style, lineterminator="\n"))


def _key(name: str) -> str:
    return re.sub(r"\W", "", folded(name.replace("/", "per")))


def _sums_the_rest(rows: list[Row], required: Sequence[str]) -> bool:
    """Whether the last row is totals with no label: it has no name, and sums each number above."""
    if len(rows) < 4 or rows[-1].text(required[0]):
        return False
    filled = [column for column in required if rows[-1].text(column)]
    try:
        pairs = [(sum(r.value(c, 0) for r in rows[:-1]), rows[-1].value(c)) for c in filled]
    except InputError:
        return False
    return bool(pairs) and all(isclose(total, last, rel_tol=1e-3) for total, last in pairs)


def _check_header(
    where: str, header: list[str], required: Sequence[str], optional: Sequence[str]
) -> None:
    known = [*required, *optional]
    absent = {_key(name): name for name in known if name not in header}
    for name in header:
        if name in known and header.count(name) > 1:
            raise InputError(f"{where}: the column {name} appears twice.")
        # Ignoring a misspelt optional column would put its default in place of the user's values.
        if name not in known and (meant := get_close_matches(_key(name), absent, n=1, cutoff=0.7)):
            raise InputError(
                f"{where}: unknown column {name!r}. Did you mean {absent[meant[0]]!r}?"
            )
    if missing := [name for name in required if name not in header]:
        raise InputError(
            f"{where}: the header lacks {', '.join(missing)}. Found: {' | '.join(header)[:200]}"
        )
