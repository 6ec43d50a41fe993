"""Writing line files: anew, or as a copy of the user's file with another stopping pattern."""

from collections.abc import Collection, Sequence
from pathlib import Path

from maxmetro.errors import InputError
from maxmetro.files.cells import Exact, Faulty, kept_as_text
from maxmetro.files.delimited import Delimited, joined
from maxmetro.files.grid import grids_of, is_workbook, read_content
from maxmetro.files.line_file import LINE_COLUMNS, block_rows, line_of
from maxmetro.files.numbers import is_number
from maxmetro.files.output import Output
from maxmetro.files.remarks import remark, remarks_in, remarks_of, stated
from maxmetro.files.table import Row, body, csv_rows
from maxmetro.files.text import encoding_of
from maxmetro.model.junction import Junction
from maxmetro.model.line import Line


def line_output(path: Path, reads: Collection[Path] = (), rewrites: Path | None = None) -> Output:
    """Where a line goes. That may be the text file that it `rewrites`: the one edit in place."""
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods"):
        raise InputError(f"{path}: lines are written as CSV. Give a name that ends in .csv.")
    if rewrites is not None and rewrites.is_file() and is_workbook(read_content(rewrites)):
        reads = [*reads, rewrites]
    return Output([path], reads, advice="Give the line file another name.")


def write_line(
    line: Line | Junction,
    path: Path,
    assumed: Sequence[str] = (),
    reads: Collection[Path] = (),
    measured: Sequence[str] = (),
) -> None:
    """Write a line as `read_line` reads it, with each block's assumed and measured values."""
    marks = {"assumed": assumed, "measured": measured}
    columns = line.to_frame().to_dict("list") | {
        k: cells for k, cells in marks.items() if any(cells)
    }
    remarks = [[each] for each in remarks_of(line.general, with_sequence=_needs_its_sequence(line))]

    def as_text() -> str:
        return csv_rows([*remarks, columns, *zip(*columns.values(), strict=True)])

    if not _reads_back(as_text().encode(), line):
        for name in {"station", "part"} & set(columns):
            columns[name] = list(map(Exact, columns[name]))
    line_output(path, reads).write({path: as_text()})


def rewritten(source: Path, line: Line, sheet: str | None = None) -> bytes:
    """The source with this line's pattern and sequence. All else stays as the user left it."""
    content = read_content(source)
    rows = block_rows(grids_of(content, str(source), sheet))
    if len(rows) != line.blocks:
        raise InputError(f"{source}: the file has changed since it was read.")
    if is_workbook(content):
        content = _sheet_as_csv(rows)
    content = _with_column(content, "service", line.service)
    own = stated(rows[0].grid).get("sequence", "AB")
    return content if line.sequence == own else _with_sequence(content, line.sequence)


def _needs_its_sequence(line: Line | Junction) -> bool:
    has_both = not {"AB", "BA"}.isdisjoint(line.general.service)  # which would read back as all
    return line.general.sequence != "AB" or has_both or "used_by" in line.to_frame()


def _reads_back(content: bytes, line: Line | Junction) -> bool:
    try:
        back = line_of(block_rows(grids_of(content, "")), Path())
    except InputError:
        return False
    return bool(back.to_frame().equals(line.to_frame()))


def _with_column(content: bytes, column: str, values: Sequence[str]) -> bytes:
    """A text file with one column set, or added. Rows that need no change keep every byte."""
    encoding = encoding_of(content, "")
    table = Delimited.of("", content.decode(encoding))
    rows = block_rows(grids_of(content, ""))
    grid = rows[0].grid
    top, _ = LINE_COLUMNS.find(grid)
    header = grid.rows[top][1]
    place = LINE_COLUMNS.places(grid, grid.rows[top], body(grid, top)).get(column, len(header))
    changes = {
        row.number: value
        for row, value in zip(rows, values, strict=True)
        if row.text(column) != value
    }
    if place == len(header):
        changes = {row.number: "" for row in rows} | changes
        changes |= {number: column for number, cells in grid.rows if cells == header}
    texts = [table.declaration]
    for number, (cells, text) in enumerate(table.records(), start=1):
        if number in changes:
            cells += [""] * (place + 1 - len(cells))
            cells[place] = changes[number]
            text = joined(cells, table.delimiter) + text[len(text.rstrip("\r\n")) :]
        texts.append(text)
    return "".join(texts).encode(encoding)


def _with_sequence(content: bytes, sequence: str) -> bytes:
    """A text file with this sequence on its first row, in place of any that it stated."""
    encoding = encoding_of(content, "")
    table, old = (
        Delimited.of("", content.decode(encoding)),
        {each.row for each in remarks_in(grids_of(content, "")[0]) if each.key == "sequence"},
    )
    kept = (text for number, (_, text) in enumerate(table.records(), start=1) if number not in old)
    first = remark("sequence", sequence) + ("\r\n" if "\r\n" in table.text else "\n")
    return "".join([table.declaration, first, *kept]).encode(encoding)


def _sheet_as_csv(blocks: list[Row]) -> bytes:
    """Every cell of the sheet that these rows are on, each in its place."""
    grid = blocks[0].grid
    top, _ = LINE_COLUMNS.find(grid)
    places = LINE_COLUMNS.places(grid, grid.rows[top], body(grid, top))
    rows = {number: list(cells) for number, cells in grid.rows}
    for block in blocks:
        del rows[block.number][len(grid.rows[top][1]) :]  # the rest of a merged cell
        for column, cell in block.cells.items():  # as it was understood, which times may need
            rows[block.number][places[column]] = cell

    def written(cell: str) -> str:
        is_error = isinstance(cell, Faulty) and not cell.startswith("=")
        return cell if is_error or (type(cell) is str and is_number(cell)) else kept_as_text(cell)

    texts = (joined(map(written, rows.get(number, ()))) for number in range(1, max(rows) + 1))
    return "".join(f"{text}\n" for text in texts).encode()
