"""A CSV, TSV or xlsx file as rows of text cells, each with the number that a spreadsheet shows."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from maxmetro.errors import InputError, suggestion
from maxmetro.files.numbers import decimal_mark
from maxmetro.files.text import decode, folded, tidied

MOST_FILE_MB, MOST_UNZIPPED_MB, MOST_CELLS = 30, 200, 2_000_000
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, without the blank cells at their ends."""

    where: str
    rows: list[tuple[int, list[str]]]
    usual_mark: str = "?"
    sheet: str = ""

    @cached_property
    def mark(self) -> str:
        return decimal_mark((cell for _, cells in self.rows for cell in cells), self.usual_mark)


def read_grids(path: Path, sheet: str | None = None) -> list[Grid]:
    """A text file's one grid, or a workbook's sheets: the one named, or all that have cells."""
    try:
        with path.open("rb") as file:
            content = file.read(MOST_FILE_MB * 10**6 + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if len(content) > MOST_FILE_MB * 10**6:
        raise InputError(f"{path}: the file is over the limit of {MOST_FILE_MB} MB.")
    if content.startswith(_OLD_WORKBOOK):
        raise InputError(f"{path}: this is an old or locked workbook. Save it as xlsx or CSV.")
    if content.startswith(b"PK\x03\x04"):
        grids = _sheets(path, content, sheet)
    elif sheet is not None:
        raise InputError(f"{path}: this is a text file, so it has no sheet {sheet!r}.")
    else:
        grids = [_delimited(str(path), decode(content, str(path)))]
    if not (filled := [grid for grid in grids if grid.rows]):
        raise InputError(f"{path}: the file is empty.")
    return filled


def _delimited(where: str, text: str) -> Grid:
    declared = re.match(r'"?sep=(.)"?\r?\n', text)
    text = text[declared.end() :] if declared else text
    lines = [line for line in re.sub(r'"[^"]*"', "", text[:100_000]).splitlines() if line.strip()]
    # A comma comes last, since it also serves as the decimal mark where another sign divides.
    common = [sign for sign in "\t;|" if 2 * sum(sign in line for line in lines) > len(lines)]
    delimiter = declared[1] if declared else [*common, ","][0]
    stream = io.StringIO(text, newline="")
    rows: list[list[str]] = []
    has_open_quote = text.count('"') % 2
    try:
        # Strict reading would refuse a space after a closing quote, so look for open ones here.
        for cells in csv.reader(stream, delimiter=delimiter, skipinitialspace=delimiter != "\t"):
            if any("\n" in cell for cell in cells) and has_open_quote:
                raise csv.Error("one is not closed")
            rows.append(cells)
    except csv.Error as error:
        raise InputError(f"{where}, row {len(rows) + 1}: check the quotes ({error}).") from None
    return Grid(where, _numbered(where, rows), "" if delimiter == ";" else "?")


def _numbered(where: str, rows: Iterable[Iterable[str]]) -> list[tuple[int, list[str]]]:
    numbered, count = [], 0
    for number, row in enumerate(rows, start=1):
        cells = [tidied(cell) if cell else "" for cell in row]
        count += len(cells) + 1
        if count > MOST_CELLS:
            raise InputError(f"{where}: the table is over the limit of {MOST_CELLS:,} cells.")
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            numbered.append((number, cells))
    return numbered


def _sheets(path: Path, content: bytes, wanted: str | None) -> list[Grid]:
    import openpyxl  # slow to import

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive, warnings.catch_warnings():
            if sum(part.file_size for part in archive.infolist()) > MOST_UNZIPPED_MB * 10**6:
                raise InputError(
                    f"{path}: unzipped, it is over the limit of {MOST_UNZIPPED_MB} MB."
                )
            warnings.simplefilter("ignore")  # openpyxl remarks on styles that it does not keep
            shown, typed = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
                for values in (True, False)
            )
            names = [each.title for each in shown.worksheets]
            chosen = [each.title for each in shown.worksheets if each.sheet_state == "visible"]
            if wanted is not None:
                chosen = [name for name in names if folded(name) == folded(wanted)]
            if not chosen:
                raise InputError(
                    f"{path}: there is no sheet {wanted!r}.{suggestion(wanted or '', names)} "
                    f"The sheets are {', '.join(names)}."
                )
            return [_sheet(f"{path}, sheet {name!r}", shown[name], typed[name]) for name in chosen]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zip, XML or openpyxl, in many ways
        raise InputError(
            f"{path}: this is not an xlsx workbook that can be read ({error})."
        ) from None


def _sheet(where: str, shown: Any, typed: Any) -> Grid:
    shown.reset_dimensions()  # some programs record the wrong extent
    typed.reset_dimensions()
    pairs = zip(shown.iter_rows(), typed.iter_rows(values_only=True), strict=False)
    rows = (map(_written, cells, formulas) for cells, formulas in pairs)
    return Grid(where, _numbered(where, rows), sheet=shown.title)


def _written(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:
        # A formula that was never worked out must not pass for an empty cell.
        return "" if formula is None or cell.data_type in ("s", "str") else str(formula)
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        hours, minutes = divmod(int(minutes), 60)
        # Typing 1:30 makes a spreadsheet store an hour and a half, and show it as typed.
        shows_seconds = "s" in cell.number_format.lower()
        return f"{hours}:{minutes:02}:{seconds:06.3f}" if shows_seconds else f"{hours}:{minutes:02}"
    if isinstance(value, float):
        text = str(int(value)) if value.is_integer() else repr(value)
        return text + "0" * bool(re.search(r"\.\d{3}$", text))  # so that it is no thousand
    return str(value)
