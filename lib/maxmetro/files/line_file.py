"""Line files: a row for each block, in running order. docs/formats.md describes them."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path

from maxmetro.errors import InputError
from maxmetro.files.atomic import check_folder, write_atomically
from maxmetro.files.table import Row, csv_text, locate, read_table
from maxmetro.files.text import folded
from maxmetro.model.junction import Junction
from maxmetro.model.line import COLUMNS, BlockError, Line

MOST_BLOCKS, MOST_JUNCTION_BLOCKS, MOST_STATIONS = 5000, 1500, 500
_REQUIRED = ("station", "run_s", "dwell_s", "separation_s")
_OPTIONAL = (*(name for name in COLUMNS if name not in _REQUIRED), "part", "assumed")
_ZERO_IF_EMPTY = ("brake_s", "start_s", "technical_s")


def read_line(
    source: str | PathLike[str], *, sheet: str | None = None, sequence: str = "AB"
) -> Line | Junction:
    """Read a line from a CSV, TSV or xlsx file, or by a bundled name such as "paris-1".

    A file whose `part` column names a trunk and two branches gives a Junction. `sequence` is the
    order in which services leave the terminus, such as "ABC" or "AAB".
    """
    if not (isinstance(sequence, str) and re.fullmatch("[A-Za-z]{1,12}", sequence)):
        raise InputError(f"The sequence must be 1 to 12 letters, such as ABC, not {sequence!r}.")
    path = locate(source, "lines")
    rows = read_table(path, _REQUIRED, _OPTIONAL, sheet=sheet)
    stations, parts = (_one_spelling(row.text(c) for row in rows) for c in ("station", "part"))
    check_size(path, stations, is_junction=len(set(parts)) > 1)
    has_lengths = any(row.text("length_m") for row in rows)
    numbers = {
        "run_s": [row.value("run_s") for row in rows],
        "dwell_s": [row.value("dwell_s", None if row.text("station") else 0.0) for row in rows],
        "separation_s": [row.value("separation_s") for row in rows],
        **{column: [row.value(column, 0.0) for row in rows] for column in _ZERO_IF_EMPTY},
        **({"length_m": [row.value("length_m") for row in rows]} if has_lengths else {}),
    }
    services = _services(rows)
    try:
        line = Line(
            stations, **numbers, service=services, sequence=sequence.upper(), name=path.stem
        )
        return Junction(line, tuple(parts)) if len(set(parts)) > 1 else line
    except BlockError as error:
        raise rows[error.block].error(error.column, error.cause) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def read_assumed(source: str | PathLike[str], sheet: str | None = None) -> dict[str, list[float]]:
    """By column, the values that the `assumed` cells list and that have not been edited since."""
    values = defaultdict(list)
    for row in read_table(locate(source, "lines"), _REQUIRED, _OPTIONAL, sheet=sheet):
        for column, value in re.findall(r"(\w+)=(\d+\.?\d*)", row.text("assumed")):
            if column.endswith("_s") and abs(row.value(column, 0.0) - float(value)) < 0.005:
                values[column].append(float(value))
    return dict(values)


def read_notes(source: str | PathLike[str], sheet: str | None = None) -> list[str]:
    """Each block's `assumed` cell, to carry over into a changed copy."""
    rows = read_table(locate(source, "lines"), _REQUIRED, _OPTIONAL, sheet=sheet)
    return [row.text("assumed") for row in rows]


def check_line_path(path: Path) -> None:
    check_folder(path.parent)
    if path.suffix.lower() in (".xlsx", ".xls"):
        raise InputError(f"{path}: lines are written as CSV. Give a name that ends in .csv.")


def write_line(line: Line | Junction, path: Path, assumed: Sequence[str] = ()) -> None:
    """Write a line as `read_line` reads it, with any note of assumed values for each block."""
    check_line_path(path)
    frame = line.to_frame().assign(assumed=assumed) if any(assumed) else line.to_frame()
    write_atomically(path, csv_text(frame))


def _one_spelling(names: Iterable[str]) -> list[str]:
    first: dict[str, str] = {}
    return [first.setdefault(folded(name), name) for name in names]


def _services(rows: list[Row]) -> list[str]:
    listed = [re.sub(r"[\s,;/+&]", "", row.text("service").upper()) for row in rows]
    # In a file that knows only two services AB means all, whatever the sequence.
    two_services = set("".join(listed)) <= {"A", "B"}
    return ["" if two_services and each in ("AB", "BA") else each for each in listed]


def check_size(path: Path, stations: list[str], *, is_junction: bool) -> None:
    for count, limit, things in (
        (len(stations), MOST_JUNCTION_BLOCKS if is_junction else MOST_BLOCKS, "blocks"),
        (len(set(stations) - {""}), MOST_STATIONS, "stations"),
    ):
        if count > limit:
            raise InputError(f"{path}: it has {count:,} {things}, over the limit of {limit:,}.")
