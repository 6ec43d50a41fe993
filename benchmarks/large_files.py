"""Input files at the limits of docs/formats.md, and past them. Each is made from a seed."""

from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import openpyxl

import maxmetro as mm

STATIONS, LOOP_BLOCKS, BRANCHED_BLOCKS = 500, 5_000, 1_500
_TABLE_BYTES = 29_000_000


def _calls(names: list[str], blocks: int) -> list[str]:
    """So many blocks, with these platforms evenly along them and the last at the end."""
    station = [""] * blocks
    for count, name in enumerate(names, start=1):
        station[count * blocks // len(names) - 1] = name
    return station


def longest_loop() -> mm.Line:
    """Out and back, with every fifth station skipped by one service."""
    names = [f"S{number}" for number in range(STATIONS)]
    station = _calls([*names[1:], *names[::-1], names[0]], LOOP_BLOCKS)
    stops, random = np.array([bool(name) for name in station]), np.random.default_rng(0)
    run_s, separation_s = random.uniform(15, 25, (2, LOOP_BLOCKS)).round(1)
    times = {"brake_s": 5 * stops, "start_s": 5 * stops, "technical_s": 6 * stops}
    line = mm.Line(station, run_s, 20 * stops, separation_s, **times)
    return line.with_pattern(names[2:-1:5])


def longest_junction() -> mm.Junction:
    station = _calls([f"S{number}" for number in range(STATIONS)], BRANCHED_BLOCKS)
    run_s, separation_s = np.random.default_rng(0).uniform(15, 25, (2, BRANCHED_BLOCKS))
    track = mm.Line(station, run_s, [20 * bool(name) for name in station], separation_s)
    return mm.Junction(track, np.repeat(["trunk", "x", "y"], BRANCHED_BLOCKS // 3).tolist())


def write_longest_loop(folder: Path) -> tuple[Path, Path]:
    """The line file, and a demand with a flow between every two stations."""
    line, paths = longest_loop(), (folder / "line.csv", folder / "demand.csv")
    flows = np.random.default_rng(0).uniform(0.01, 0.2, (STATIONS, STATIONS)).round(2)
    np.fill_diagonal(flows, 0)
    line.to_frame().to_csv(paths[0], index=False)
    mm.Demand(line.stations, flows).to_frame().to_csv(paths[1])
    return paths


def write_too_many_cells(folder: Path) -> dict[str, Path]:
    """By what they are, tables under the limit on bytes and over the limit on cells."""
    files = {
        "a CSV table of 29 MB": folder / "rows.csv",
        "a CSV table of 29 MB in one row": folder / "row.csv",
        "an xlsx workbook of 2.2 million cells": folder / "cells.xlsx",
    }
    rows, row, xlsx = files.values()
    lines = (f"{number},{number + 1}.5,{number + 2}.25\n" for number in range(10**6, 2 * 10**6))
    rows.write_text("".join(lines)[:_TABLE_BYTES])
    row.write_text("12," * (_TABLE_BYTES // 3))

    openpyxl.Workbook().save(empty := folder / "empty.xlsx")
    cells = "".join(f'<c r="{column}#"><v>#.5</v></c>' for column in "ABCDEFGHIJ")
    data = "".join(f'<row r="#">{cells}</row>'.replace("#", str(n)) for n in range(1, 220_001))
    with ZipFile(empty) as source, ZipFile(xlsx, "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for name in source.namelist():
            text = source.read(name).decode().replace("<sheetData />", "<sheetData/>")
            text = text.replace("<sheetData/>", "<sheetData></sheetData>")
            archive.writestr(name, text.replace("<sheetData>", f"<sheetData>{data}"))
    return files
