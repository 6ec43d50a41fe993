"""Excel 97 workbooks, through xlrd."""

import io
import re
from functools import partial
from typing import Any

import xlrd

from maxmetro.files.cells import Duration, Faulty
from maxmetro.files.workbooks.sheet import Area, Sheet, hides_seconds, number_text

_DAY_S = 86_400
# Spreadsheets save this stream. Programs that cannot calculate do not, and leave formulas empty.
_SAVED_BY_SPREADSHEET = "SummaryInformation".encode("utf-16-le")


def sheets(content: bytes) -> list[Sheet]:
    book = xlrd.open_workbook(
        file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )
    is_stale = _SAVED_BY_SPREADSHEET not in content
    return [
        Sheet(each.name, not each.visibility, partial(_read, each, is_stale), partial(_cells, each))
        for each in book.sheets()
    ]


def _cells(sheet: Any) -> int:
    return sum(map(sheet.row_len, range(sheet.nrows)))


def _read(sheet: Any, is_stale: bool) -> tuple[Any, list[Area]]:
    rows = ([_text(cell, sheet.book, is_stale) for cell in row] for row in sheet.get_rows())
    return rows, [(top, low - 1, left, right - 1) for top, low, left, right in sheet.merged_cells]


def _text(cell: Any, book: Any, is_stale: bool) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Faulty(xlrd.error_text_from_code.get(cell.value, "#VALUE!"))
    if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and is_stale:
        return Faulty("=…")
    if cell.ctype in (xlrd.XL_CELL_DATE, xlrd.XL_CELL_NUMBER):
        style = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        is_elapsed = re.search(r"\[(h+|m+|s+)\]", style, re.IGNORECASE)  # no date, to xlrd
        if is_elapsed or (cell.ctype == xlrd.XL_CELL_DATE and cell.value < 1):
            return Duration.of(_DAY_S * cell.value, hides_seconds=hides_seconds(style))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return str(bool(cell.value))
    return number_text(cell.value) if cell.ctype == xlrd.XL_CELL_NUMBER else str(cell.value)
