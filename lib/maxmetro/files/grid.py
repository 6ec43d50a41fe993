"""A text file or a workbook as rows of text cells."""

import gzip
import io
import warnings
import zipfile
import zlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib import import_module
from pathlib import Path

from maxmetro.errors import InputError, suggestion
from maxmetro.files.cells import Exact, read_cell
from maxmetro.files.delimited import Delimited
from maxmetro.files.numbers import decimal_mark
from maxmetro.files.text import decode, folded
from maxmetro.files.workbooks.sheet import Area, Sheet, fill_merged

MOST_FILE_MB, MOST_UNZIPPED_MB, MOST_CELLS = 30, 200, 2_000_000
_OLD_WORKBOOK, _ZIP, _GZIP = b"\xd0\xcf\x11\xe0", b"PK\x03\x04", b"\x1f\x8b"
NumberedRow = tuple[int, list[str]]


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, without the blank cells at their ends."""

    where: str
    rows: list[NumberedRow]
    usual_mark: str = "?"
    sheet: str = ""

    @cached_property
    def mark(self) -> str:
        cells = (cell for _, row in self.rows for cell in row if not isinstance(cell, Exact))
        return decimal_mark(cells, self.usual_mark)


def read_grids(path: Path, sheet: str | None = None) -> list[Grid]:
    """A text file's one grid, or a workbook's sheets: the one named, or all that have cells."""
    return grids_of(read_content(path), str(path), sheet)


def stem_of(path: Path) -> str:
    return Path(path.name.removesuffix(".gz")).stem


def read_content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_FILE_MB * 10**6 + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if len(content) > MOST_FILE_MB * 10**6:
        raise InputError(f"{path}: the file is over the limit of {MOST_FILE_MB} MB.")
    return _gunzipped(content, path) if content.startswith(_GZIP) else content


def _gunzipped(packed: bytes, path: Path) -> bytes:
    try:
        content = gzip.GzipFile(fileobj=io.BytesIO(packed)).read(MOST_FILE_MB * 10**6 + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: this gzip file is damaged ({error}).") from None
    if len(content) > MOST_FILE_MB * 10**6:
        raise InputError(f"{path}: unzipped, it is over the limit of {MOST_FILE_MB} MB.")
    return content


def is_workbook(content: bytes) -> bool:
    return content.startswith((_OLD_WORKBOOK, _ZIP))


def grids_of(content: bytes, where: str, sheet: str | None = None) -> list[Grid]:
    if is_workbook(content):
        grids = _workbook(where, content, sheet)
    elif sheet is not None:
        raise InputError(f"{where}: this is a text file, so it has no sheet {sheet!r}.")
    else:
        table = Delimited.of(where, decode(content, where))
        if table.has_more_cells_than(MOST_CELLS):
            raise _too_many_cells(where)
        rows = _numbered(where, (cells for cells, _ in table.records()))
        grids = [Grid(where, rows, "" if table.delimiter == ";" else "?")]
    if not (filled := [grid for grid in grids if grid.rows]):
        raise InputError(f"{where}: the file is empty.")
    return filled


def _too_many_cells(where: str) -> InputError:
    return InputError(f"{where}: the table is over the limit of {MOST_CELLS:,} cells.")


def _numbered(
    where: str, typed: Iterable[list[str]], merged: Iterable[Area] = ()
) -> list[NumberedRow]:
    rows, count = [], 0
    shared = lru_cache(maxsize=4096)(read_cell)  # a long table repeats a few names
    for row in typed:
        count += len(row) + 1
        if count > MOST_CELLS:
            raise _too_many_cells(where)
        cells = [shared(cell) if type(cell) is str else cell or "" for cell in row]
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells)
    if merged:
        fill_merged(rows, merged)
    return [(number, cells) for number, cells in enumerate(rows, start=1) if cells]


def _workbook(where: str, content: bytes, wanted: str | None) -> list[Grid]:
    kind = "xls" if content.startswith(_OLD_WORKBOOK) else "xlsx"
    try:
        if kind != "xls":
            archive = zipfile.ZipFile(io.BytesIO(content))
            if sum(part.file_size for part in archive.infolist()) > MOST_UNZIPPED_MB * 10**6:
                raise InputError(
                    f"{where}: unzipped, it is over the limit of {MOST_UNZIPPED_MB} MB."
                )
            kind = "ods" if "content.xml" in archive.namelist() else kind
        reader = import_module(f"maxmetro.files.workbooks.{kind}")  # each is slow to import
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles that it does not keep
            sheets = _chosen(where, reader.sheets(content), wanted)
            places = {f"{where}, sheet {each.name!r}": each for each in sheets}
            for at, each in places.items():
                if each.fewest_cells() > MOST_CELLS:
                    raise _too_many_cells(at)
            return [Grid(at, _numbered(at, *s.read()), sheet=s.name) for at, s in places.items()]
    except InputError:
        raise
    except Exception as error:  # a damaged workbook fails in zip, XML or its reader, in many ways
        raise InputError(
            f"{where}: this is not an {kind} workbook that can be read ({error}). It may be "
            "damaged, or locked with a password. Save it as xlsx or CSV."
        ) from None


def _chosen(where: str, sheets: list[Sheet], wanted: str | None) -> list[Sheet]:
    if wanted is None:
        return [each for each in sheets if each.is_visible]
    exact = [each for each in sheets if each.name == wanted]
    if chosen := exact or [each for each in sheets if folded(each.name) == folded(wanted)]:
        return chosen
    names = [each.name for each in sheets]
    raise InputError(
        f"{where}: there is no sheet {wanted!r}.{suggestion(wanted, names)} "
        f"The sheets are {', '.join(names)}."
    )
