"""Line files: a row for each block, in running order. docs/formats.md describes them."""

from os import PathLike
from pathlib import Path

from maxmetro.errors import InputError
from maxmetro.files.atomic import write_atomically
from maxmetro.files.table import locate, read_table
from maxmetro.model.junction import Junction
from maxmetro.model.line import COLUMNS, BlockError, Line

_REQUIRED = ("station", "run_s", "dwell_s", "separation_s")
_OPTIONAL = (*(name for name in COLUMNS if name not in _REQUIRED), "part")
_ZERO_IF_EMPTY = ("brake_s", "start_s", "technical_s")


def read_line(source: str | PathLike[str]) -> Line | Junction:
    """Read a line from a CSV file, or by the name of a bundled line such as "paris-1".

    A file whose `part` column names a trunk and two branches gives a Junction.
    """
    path = locate(source, "lines")
    rows = read_table(path, _REQUIRED, _OPTIONAL)
    has_lengths = any(row.text("length_m") for row in rows)
    numbers = {
        "run_s": [row.value("run_s") for row in rows],
        "dwell_s": [row.value("dwell_s", None if row.text("station") else 0.0) for row in rows],
        "separation_s": [row.value("separation_s") for row in rows],
        **{column: [row.value(column, 0.0) for row in rows] for column in _ZERO_IF_EMPTY},
        **({"length_m": [row.value("length_m") for row in rows]} if has_lengths else {}),
    }
    stations = [row.text("station") for row in rows]
    services = [row.text("service").upper() for row in rows]
    try:
        line = Line(stations, **numbers, service=services, sequence="AB", name=path.stem)
        parts = tuple(row.text("part") for row in rows)
        return Junction(line, parts) if len(set(parts)) > 1 else line
    except BlockError as error:
        raise rows[error.block].error(error.column, error.cause) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def write_line(line: Line | Junction, path: Path) -> None:
    """Write a line as `read_line` reads it."""
    write_atomically(path, line.to_frame().to_csv(index=False, lineterminator="\n"))
