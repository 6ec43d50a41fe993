"""Writing a page with no code for each case.

Several cases, or one whose notebook is kept, run notebooks/report.ipynb in kernels. A single page
is worked out in this process, which saves starting a kernel and loading everything twice.
"""

import io
import re
import sys
from collections.abc import Collection, Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd
from tqdm import tqdm

from maxmetro import bundled
from maxmetro.book.kernels import ChapterError, Kernels
from maxmetro.book.unlisted import written_with
from maxmetro.errors import InputError
from maxmetro.files.atomic import is_stream
from maxmetro.files.cells import read_cell
from maxmetro.files.output import LEDGER, Output
from maxmetro.progress import clock
from maxmetro.report.comparison import comparison
from maxmetro.report.document import Report
from maxmetro.report.inputs import files_read, load, title_of
from maxmetro.report.pages import page_from
from maxmetro.report.request import Request
from maxmetro.report.style import use_page_style

TEMPLATE = bundled.NOTEBOOKS / "report.ipynb"
# Each table that a report can have, and the parameter without which it has not.
_TABLES = {
    **dict.fromkeys(
        ("summary", "diagram", "blocks", "timetable", "best-seconds", "more-trains"), "line"
    ),
    **dict.fromkeys(("platform-timetable", "platform-timetable-proof"), "line"),
    **dict.fromkeys(("trips", "platforms"), "demand"),
    "best-pattern": "optimise",
}


@dataclass(frozen=True)
class Written:
    """The page to open, and by label the cases that failed."""

    page: Path
    failures: dict[str, Exception]


@dataclass(frozen=True)
class _Place:
    """Where one page goes, and the files that go with it."""

    page: Path
    output: Output

    @classmethod
    def of(cls, page: Path, reads: Collection[Path], *, is_named: bool) -> "_Place":
        ledger = None if is_stream(page) else _tables(page) / LEDGER
        advice = "Give the report another name with -o."
        older = written_with(page, _tables(page) / "summary.csv", page.with_suffix(".csv"))
        return cls(page, Output([page] * is_named, reads, ledger, older, advice))

    def tables(self, names: Iterable[str] = _TABLES) -> list[Path]:
        return [_tables(self.page) / f"{name}.csv" for name in names if self.output.ledger]

    def write(self, files: dict[Path, str | bytes], title: str, sections: list[str]) -> None:
        page = page_from("report.html", title=title, sections=sections)
        self.output.write(files | {self.page: page}, outdated=self.tables())


def write_reports(
    cases: Mapping[str, Request],
    path: Path,
    *,
    keep_notebook: bool = False,
    reads: Collection[Path] = (),
) -> Written:
    """One report at `path`, or several beside an index there. A failure spares the others."""
    is_batch = len(cases) > 1
    if is_stream(path) and (is_batch or keep_notebook):
        raise InputError(f"{path}: a pipe takes one page, and this makes several files.")
    is_named = is_stream(path) or (path.suffix.lower() in (".html", ".htm") and not path.is_dir())
    reads = [TEMPLATE, *reads, *(file for case in cases.values() for file in files_read(case))]
    first = _Place.of(path if is_named else path / "index.html", reads, is_named=is_named)
    places = dict.fromkeys(cases, first)
    if is_batch:
        first.output.check([first.page, first.page.with_suffix(".csv")])
        for number, label in enumerate(cases, start=1):
            slug = re.sub(r"[^\w.]+", "-", label).strip("-.")[:60]
            page = first.page.with_name(f"{first.page.stem}-{number}-{slug}.html")
            places[label] = _Place.of(page, reads, is_named=False)
    for label, place in places.items():
        notebook = [place.page.with_suffix(".ipynb")] * keep_notebook
        place.output.check([place.page, *place.tables(_table_names(cases[label])), *notebook])

    if not (is_batch or keep_notebook):
        with clock("Working on the report"):
            _write_here(next(iter(cases.values())), first)
        return Written(first.page, {})
    summaries, failures = _write_all(cases, places, keep_notebook)
    if not summaries:
        raise failures[next(iter(cases))]
    if is_batch:
        done = {k: (places[k].page.name, summaries[k]) for k in cases if k in summaries}
        page_text, table = comparison(done, {k: str(failures[k]) for k in cases if k in failures})
        files = {first.page.with_suffix(".csv"): table, first.page: page_text}
        first.output.write(files, outdated=first.tables())
    return Written(first.page, failures)


def _write_all(
    cases: Mapping[str, Request], places: Mapping[str, _Place], keep_notebook: bool
) -> tuple[dict[str, dict[str, Any]], dict[str, Exception]]:
    """By label, the summaries of the reports that were written, and why the others were not."""
    summaries: dict[str, dict[str, Any]] = {}
    failures: dict[str, Exception] = {}
    kernels = Kernels()

    def write(label: str) -> None:
        try:
            summaries[label] = _write_one(kernels, cases[label], places[label], keep_notebook)
        except (InputError, ChapterError) as error:
            failures[label] = error

    try:
        with (
            tqdm(total=len(cases), unit="report", file=sys.stderr, disable=len(cases) == 1) as bar,
            clock("Working on the report") if len(cases) == 1 else nullcontext(),
            kernels.running({label: partial(write, label) for label in cases}) as outcomes,
        ):
            for _, outcome in outcomes:
                outcome.result()
                bar.update()
    except (KeyboardInterrupt, SystemExit):
        kept = f"Reports finished and kept: {len(summaries)} of {len(cases)}."
        print(f"Stopped. {kept}", file=sys.stderr)
        raise
    return summaries, failures


def _tables(page: Path) -> Path:
    return page.with_name(f"{page.stem}-tables")


def _table_names(request: Request) -> list[str]:
    return [name for name, needs in _TABLES.items() if getattr(request, needs)]


def _write_here(request: Request, place: _Place) -> None:
    use_page_style()
    report = Report(request)
    sections = [section._repr_html_() for section in report.sections()]
    tables = report.table_files()
    files: dict[Path, str | bytes] = {path: tables[path.stem] for path in place.tables(tables)}
    place.write(files, title_of(report.inputs.line, request), sections)


def _write_one(
    kernels: Kernels, request: Request, place: _Place, keep_notebook: bool
) -> dict[str, Any]:
    import nbformat

    inputs = load(request)  # most mistakes show here, without the wait for a kernel
    with TemporaryDirectory(prefix="maxmetro-", ignore_cleanup_errors=True) as scratch:
        notebook = kernels.execute(TEMPLATE, request.given() | {"output_dir": scratch})
        tables = {file.stem: file.read_bytes() for file in Path(scratch).glob("*.csv")}
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    sections = [
        output.data["text/html"] for output in outputs if "text/html" in output.get("data", ())
    ]
    files: dict[Path, str | bytes] = {path: tables[path.stem] for path in place.tables(tables)}
    if keep_notebook:
        for cell in notebook.cells:  # so that it runs again as it stands
            if "injected-parameters" in cell.metadata.get("tags", ()):
                cell.source = re.sub(r"(?m)^output_dir = .*\n", "", cell.source)
        files[place.page.with_suffix(".ipynb")] = nbformat.writes(notebook)
    place.write(files, title_of(inputs.line, request), sections)
    summary = pd.read_csv(
        io.BytesIO(tables["summary"]), converters=dict.fromkeys(("bottleneck", "title"), read_cell)
    )
    return dict(summary.iloc[0])
