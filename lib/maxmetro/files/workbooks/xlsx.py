"""Excel workbooks, through openpyxl."""

import datetime
import io
import re
from collections.abc import Callable
from functools import cache, partial
from typing import Any
from zipfile import ZipFile

import openpyxl
from openpyxl.reader.excel import ExcelReader
from openpyxl.utils import range_boundaries

from maxmetro.files.cells import Duration, Faulty
from maxmetro.files.workbooks.sheet import Area, Sheet, hides_seconds, number_text


def sheets(content: bytes) -> list[Sheet]:
    # Loading reads every string in the workbook, so it waits until a sheet's size has passed.
    load = cache(partial(_loaded, content))
    index = ExcelReader(io.BytesIO(content), read_only=True)
    index.read_manifest()
    index.read_workbook()
    archive = ZipFile(io.BytesIO(content))
    # A program that cannot calculate stores 0 for each formula, and sets one of these flags.
    # openpyxl reports the first as set when it is absent.
    about = b"".join(archive.read(n) for n in archive.namelist() if n.endswith("workbook.xml"))
    is_stale = bool(re.search(rb"""fullCalcOnLoad=["'](1|true)|calcOnSave=["'](0|false)""", about))
    return [
        Sheet(
            each.name,
            each.state == "visible",
            partial(_read, archive, load, each.name, is_stale),
            partial(_cells, archive, part.target),
        )
        for each, part in index.parser.find_sheets()
        if part.target in index.valid_files and "chartsheet" not in part.Type
    ]


def _loaded(content: bytes) -> list[Any]:
    """The workbook with its formulas' values, and with the formulas as typed."""
    return [
        openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
        for values in (True, False)
    ]


def _cells(archive: ZipFile, path: str) -> int:
    with archive.open(path) as xml:
        pieces = iter(partial(xml.read, 2**20), b"")
        return sum(piece.count(b"<c ") + piece.count(b"<x:c ") for piece in pieces)


def _read(
    archive: ZipFile, load: Callable[[], list[Any]], name: str, is_stale: bool
) -> tuple[Any, list[Area]]:
    shown, typed = (book[name] for book in load())
    shown.reset_dimensions()  # some programs record the wrong extent
    typed.reset_dimensions()
    pairs = zip(shown.iter_rows(), typed.iter_rows(), strict=False)
    rows = ([_text(*cell, is_stale) for cell in zip(*pair, strict=False)] for pair in pairs)
    # openpyxl gives merged cells only if it holds the whole workbook in memory.
    xml = archive.read(shown._worksheet_path)
    found = re.findall(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""", xml)
    bounds = (range_boundaries(each.decode()) for each in found)
    return rows, [(top - 1, low - 1, left - 1, right - 1) for left, top, right, low in bounds]


def _text(cell: Any, typed: Any, is_stale: bool) -> str:
    value = cell.value
    if isinstance(value, datetime.time):
        value = datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if typed.data_type == "f":
        has_no_value = value is None and cell.data_type not in ("s", "str")
        if has_no_value or (is_stale and not value):
            formula = str(getattr(typed.value, "text", typed.value))
            return Faulty(f"={formula.removeprefix('=')}")
    if cell.data_type == "e":
        return Faulty(value)
    if isinstance(value, datetime.timedelta):
        return Duration.of(value.total_seconds(), hides_seconds=hides_seconds(cell.number_format))
    if isinstance(value, float):
        return number_text(value)
    return "" if value is None else str(value)
