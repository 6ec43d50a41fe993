"""The one table reader and writer. Cells stay text, and each row remembers where it came from."""

import csv
import io
import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from maxmetro import bundled
from maxmetro.errors import InputError, suggestion

if TYPE_CHECKING:
    import pandas as pd

# Stricter than float(), which takes "nan", "inf" and "1_0".
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")


@dataclass(frozen=True)
class Row:
    """The cells of one row by column. `number` counts as a spreadsheet does."""

    path: Path
    number: int
    cells: dict[str, str]

    def error(self, column: str, cause: str) -> InputError:
        return InputError(f"{self.path}, row {self.number}, column {column}: {cause}")

    def text(self, column: str) -> str:
        return self.cells.get(column, "")

    def value(self, column: str, if_empty: float | None = None) -> float:
        text = self.text(column)
        if not text and if_empty is not None:
            return if_empty
        if not _NUMBER.fullmatch(text):
            found = f"{text!r} is not a number" if text else "the cell is empty"
            raise self.error(column, f"{found}. Write a number such as 12.5.")
        return float(text)


def read_table(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), *, may_be_empty: bool = False
) -> list[Row]:
    """The rows of a UTF-8 CSV file. Other columns are ignored, unless they look misspelt."""
    records = read_records(path)
    (header_number, names), *body = records
    spelling = {name.casefold(): name for name in (*required, *optional)}
    header = [spelling.get(name.casefold(), name.casefold()) for name in names]
    _check_header(f"{path}, row {header_number}", header, required, optional)
    if not body and not may_be_empty:
        raise InputError(f"{path}: there are no rows under the header.")
    for number, cells in body:
        if len(cells) != len(header):
            raise InputError(
                f"{path}, row {number}: the row has {len(cells)} cells and the header "
                f"{len(header)}. Look for a missing comma, a decimal comma, or a comma in a name "
                "that is not in quotes."
            )
    return [Row(path, number, dict(zip(header, cells, strict=True))) for number, cells in body]


def csv_text(frame: "pd.DataFrame", digits: int) -> str:
    """A table of results as CSV, to so many significant digits, safe to open in a spreadsheet."""

    def kept_as_text(cell: object) -> object:
        is_formula = isinstance(cell, str) and cell.startswith(("=", "+", "-", "@"))
        return f"'{cell}" if is_formula else cell

    safe = frame.map(kept_as_text)
    return str(safe.to_csv(index=False, float_format=f"%.{digits}g", lineterminator="\n"))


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


def read_records(path: Path) -> list[tuple[int, list[str]]]:
    """The rows that are not blank, with their numbers."""
    reader = csv.reader(io.StringIO(_text(path), newline=""), strict=True, skipinitialspace=True)
    rows: list[list[str]] = []
    try:
        for cells in reader:
            rows.append([cell.strip() for cell in cells])
    except csv.Error as error:
        raise InputError(f"{path}, row {len(rows) + 1}: check the quotes ({error}).") from None
    records = [(number, cells) for number, cells in enumerate(rows, start=1) if any(cells)]
    if not records:
        raise InputError(f"{path}: the file is empty.")
    return records


def _text(path: Path) -> str:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    advice = "Save it as 'CSV UTF-8'."
    if b"\0" in content:
        raise InputError(f"{path}: this is a workbook or UTF-16 text, not UTF-8 text. {advice}")
    try:
        # One spelling for each accented letter, so that a station matches itself.
        return unicodedata.normalize("NFC", content.decode("utf-8-sig"))
    except UnicodeDecodeError as error:
        row = error.object.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}, row {row}: the text is not UTF-8. {advice}") from None


def _check_header(
    where: str, header: list[str], required: Sequence[str], optional: Sequence[str]
) -> None:
    known = [*required, *optional]
    absent = [name for name in known if name not in header]
    for name in header:
        if name in known and header.count(name) > 1:
            raise InputError(f"{where}: the column {name} appears twice.")
        # Ignoring a misspelt optional column would put its default in place of the user's values.
        if name not in known and (meant := get_close_matches(name, absent, n=1, cutoff=0.7)):
            raise InputError(f"{where}: unknown column {name!r}. Did you mean {meant[0]!r}?")
    if missing := [name for name in required if name in absent]:
        raise InputError(
            f"{where}: the header lacks {', '.join(missing)}. It must be the first row, "
            f"with commas between the names. Found: {' | '.join(header)[:200]}"
        )
