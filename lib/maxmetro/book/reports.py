"""Running notebooks/report.ipynb for each case, into pages with no code."""

import io
import re
import sys
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import nbformat
import pandas as pd
from tqdm import tqdm

from maxmetro import bundled
from maxmetro.book.pages import templates
from maxmetro.book.run import AT_A_TIME, ChapterError, execute
from maxmetro.errors import InputError
from maxmetro.files.atomic import check_folder, write_atomically
from maxmetro.files.table import csv_text
from maxmetro.files.text import tidied
from maxmetro.requests.inputs import load
from maxmetro.requests.request import Request

TEMPLATE = bundled.NOTEBOOKS / "report.ipynb"
_COMPARED = {
    "trains": ("trains", "{:.0f}"),
    "headway_s": ("headway (s)", "{:.1f}"),
    "frequency_per_h": ("trains an hour", "{:.1f}"),
    "phase": ("phase", "{}"),
    "useful_trains": ("useful fleet", "{:.0f}"),
    "mean_travel_s": ("mean trip (s)", "{:.0f}"),
    "mean_gain_s": ("saved by skip-stop (s)", "{:.0f}"),
    "share_losing": ("who lose", "{:.0%}"),
    "largest_load": ("fullest train", "{:,.0f}"),
}


@dataclass(frozen=True)
class Written:
    """The page to open, and by label the cases that failed."""

    page: Path
    failures: dict[str, Exception]


def write_reports(
    cases: Mapping[str, Request], output: Path, *, keep_notebook: bool = False
) -> Written:
    """One report at `output`, or several beside an index there. A failure spares the others."""
    is_page = output.suffix.lower() in (".html", ".htm") and not output.is_dir()
    first = output if is_page else output / "index.html"
    check_folder(first.parent)
    paths = dict.fromkeys(cases, first)
    if len(cases) > 1:
        slugs = (re.sub(r"[^\w.]+", "-", label).strip("-.")[:60] for label in cases)
        stems = (f"{first.stem}-{number}-{slug}" for number, slug in enumerate(slugs, start=1))
        paths = {
            label: first.with_name(f"{stem}.html") for label, stem in zip(cases, stems, strict=True)
        }

    summaries: dict[str, dict[str, Any]] = {}
    failures: dict[str, Exception] = {}
    with ThreadPoolExecutor(AT_A_TIME) as pool:
        jobs = {pool.submit(_write_one, cases[k], paths[k], keep_notebook): k for k in cases}
        quiet = len(cases) == 1
        for job in tqdm(
            as_completed(jobs), total=len(jobs), unit="report", file=sys.stderr, disable=quiet
        ):
            try:
                summaries[jobs[job]] = job.result()
            except (InputError, ChapterError) as error:
                failures[jobs[job]] = error
    if not summaries:
        raise failures[next(iter(cases))]
    if len(cases) > 1:
        _write_index(first, paths, summaries, failures)
    return Written(first, failures)


def _write_one(request: Request, page: Path, keep_notebook: bool) -> dict[str, Any]:
    load(request)  # most mistakes show here, without the wait for a kernel
    with TemporaryDirectory(prefix="maxmetro-") as scratch:
        notebook = execute(TEMPLATE, request.given() | {"output_dir": scratch})
        tables = {file.name: file.read_bytes() for file in Path(scratch).glob("*.csv")}
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    sections = [
        output.data["text/html"] for output in outputs if "text/html" in output.get("data", ())
    ]
    folder = page.with_name(f"{page.stem}-tables")
    check_folder(folder)
    for name in ("trips", "platforms", "timetable", "best-seconds", "best-pattern"):
        (folder / f"{name}.csv").unlink(missing_ok=True)  # an earlier report's, which this may lack
    for name, content in tables.items():
        write_atomically(folder / name, content)
    if keep_notebook:
        for cell in notebook.cells:  # so that it runs again as it stands
            if "injected-parameters" in cell.metadata.get("tags", ()):
                cell.source = re.sub(r"(?m)^output_dir = .*\n", "", cell.source)
        write_atomically(page.with_suffix(".ipynb"), nbformat.writes(notebook))
    title = request.title or Path(request.line).stem
    write_atomically(
        page, templates().get_template("report.html").render(title=title, sections=sections)
    )
    summary = pd.read_csv(io.BytesIO(tables["summary.csv"]), converters={"bottleneck": tidied})
    return dict(summary.iloc[0])


def _write_index(
    page: Path,
    paths: dict[str, Path],
    summaries: dict[str, dict[str, Any]],
    failures: dict[str, Exception],
) -> None:
    done = [label for label in paths if label in summaries]
    columns = {k: v for k, v in _COMPARED.items() if any(k in summaries[label] for label in done)}

    def cell(summary: dict[str, Any], key: str) -> str:
        return columns[key][1].format(summary[key]).replace("inf", "–") if key in summary else ""

    rows = [
        (label, paths[label].name, [cell(summaries[label], k) for k in columns]) for label in done
    ]
    frame = pd.DataFrame([{"case": label} | summaries[label] for label in done])
    write_atomically(page.with_name(f"{page.stem}.csv"), csv_text(frame, digits=10))
    content = (
        templates()
        .get_template("comparison.html")
        .render(
            title="Reports compared",
            headings=[heading for heading, _ in columns.values()],
            rows=rows,
            failures={label: str(failures[label]) for label in paths if label in failures},
        )
    )
    write_atomically(page, content)
