"""Reading line files: a row for each block, in running order. docs/formats.md describes them."""

import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any

from maxmetro.errors import BlockError, InputError
from maxmetro.files.cells import Exact
from maxmetro.files.grid import Grid, read_grids, stem_of
from maxmetro.files.header import Columns
from maxmetro.files.numbers import is_number
from maxmetro.files.remarks import checked_sequence, stated
from maxmetro.files.table import Row, best_grid, locate, rows_of
from maxmetro.files.text import folded
from maxmetro.files.totals import without_totals
from maxmetro.model.junction import Junction
from maxmetro.model.line import COLUMNS, Line

MOST_BLOCKS, MOST_JUNCTION_BLOCKS, MOST_STATIONS = 5000, 1500, 500
_REQUIRED = ("station", "run_s", "dwell_s", "separation_s")
_OPTIONAL = (
    *(name for name in COLUMNS if name not in _REQUIRED),
    "part",
    "used_by",
    "assumed",
    "measured",
)
_NUMBERS = tuple(name for name in COLUMNS if name.endswith(("_s", "_m")))
_ZERO_IF_EMPTY = ("brake_s", "start_s", "technical_s")


def _suits(column: str, cells: list[str]) -> bool:
    filled = list(filter(None, cells))
    if column in _NUMBERS:
        return any(map(is_number, filled))
    if column == "part":
        return len(set(filled)) == len(list(groupby(filled))) == 3
    if column in ("assumed", "measured"):
        return any("=" in cell for cell in filled)
    return any(re.fullmatch("[A-F]{1,6}", _letters(cell)) for cell in filled)


LINE_COLUMNS = Columns(_REQUIRED, _OPTIONAL, suits=_suits)


class _Unstated(str):
    """The default sequence, which gives way to a file's own."""


UNSTATED = _Unstated("AB")


def read_line(
    source: str | PathLike[str], *, sheet: str | None = None, sequence: str = UNSTATED
) -> Line | Junction:
    """Read a line from a text file or a workbook, or by a bundled name such as "paris-1".

    A file whose `part` column names a trunk and two branches gives a Junction. `sequence` is the
    order of the services, such as "ABC" or "AAB". It overrides the file's own, and with neither it
    is AB. A junction that is served in any other order gives a Line with two branches.
    """
    if sequence is not UNSTATED:
        sequence = checked_sequence(sequence)
    path = locate(source, "lines")
    return line_of(block_rows(read_grids(path, sheet)), path, sequence)


def block_rows(grids: list[Grid]) -> list[Row]:
    grid = best_grid(grids, lambda each: LINE_COLUMNS.find(each)[1])
    return without_totals(rows_of(grid, LINE_COLUMNS), "station", _NUMBERS)


def line_of(rows: list[Row], path: Path, sequence: str = UNSTATED) -> Line | Junction:
    stations, parts = (_one_spelling(row.text(c) for row in rows) for c in ("station", "part"))
    used_by = [_letters(row.text("used_by")) for row in rows]
    is_junction = len(set(parts)) > 1 and not any(used_by)
    check_size(path, stations, is_junction=is_junction or any(used_by))
    about = stated(rows[0].grid)
    own = about.pop("sequence", "")
    sequence = str(own if own and sequence is UNSTATED else sequence)
    has_lengths = any(row.text("length_m") for row in rows)
    numbers: dict[str, Any] = {
        "run_s": [row.value("run_s") for row in rows],
        "dwell_s": [row.value("dwell_s", None if row.text("station") else 0.0) for row in rows],
        "separation_s": [row.value("separation_s") for row in rows],
        **{column: [row.value(column, 0.0) for row in rows] for column in _ZERO_IF_EMPTY},
        **({"length_m": [row.value("length_m") for row in rows]} if has_lengths else {}),
    }
    services = _services(rows, is_literal=bool(own or any(used_by)))
    try:
        line = Line(
            stations,
            **numbers,
            service=services,
            sequence=sequence,
            name=stem_of(path),
            used_by=used_by,
            **about,
        )
        if not is_junction:
            return line
        junction = Junction(line, tuple(parts))
        return junction if sequence == "AB" else junction.with_sequence(sequence)
    except BlockError as error:
        column = "part" if is_junction and error.column == "used_by" else error.column
        raise rows[error.block].error(column, error.cause) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_marks(
    source: str | PathLike[str], sheet: str | None = None, mark: str = "assumed"
) -> dict[str, list[int]]:
    """By column, the blocks that the `assumed` or `measured` cells list, if not edited since."""
    blocks = defaultdict(list)
    for block, row in enumerate(block_rows(read_grids(locate(source, "lines"), sheet))):
        for column, value in re.findall(r"(\w+)=(\d+\.?\d*)", row.text(mark)):
            if column.endswith("_s") and abs(row.value(column, 0.0) - float(value)) < 0.005:
                blocks[column].append(block)
    return dict(blocks)


def check_size(path: Path, stations: list[str], *, is_junction: bool) -> None:
    for count, limit, things in (
        (len(stations), MOST_JUNCTION_BLOCKS if is_junction else MOST_BLOCKS, "blocks"),
        (len(set(stations) - {""}), MOST_STATIONS, "stations"),
    ):
        if count > limit:
            raise InputError(f"{path}: it has {count:,} {things}, over the limit of {limit:,}.")


def _one_spelling(names: Iterable[str]) -> list[str]:
    first: dict[str, str] = {}
    return [
        str(name) if isinstance(name, Exact) else first.setdefault(folded(name), str(name))
        for name in names
    ]


def _letters(cell: str) -> str:
    return re.sub(r"[\s,;/+&]", "", cell.upper())


def _services(rows: list[Row], *, is_literal: bool) -> list[str]:
    listed = [_letters(row.text("service")) for row in rows]
    # In a file that states no sequence and knows only A and B, AB means all, whatever the sequence.
    two_services = not is_literal and set("".join(listed)) <= {"A", "B"}
    return ["" if two_services and each in ("AB", "BA") else each for each in listed]
