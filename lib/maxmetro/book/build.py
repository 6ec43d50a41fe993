"""The HTML book."""

from collections.abc import Sequence
from pathlib import Path

import nbformat

from maxmetro import bundled
from maxmetro.book import results
from maxmetro.book.contents import chapters, stored_figures
from maxmetro.book.pages import Entry, pages
from maxmetro.book.run import run
from maxmetro.book.unlisted import written_with
from maxmetro.files.output import LEDGER, Output


def build(folder: Path, wanted: Sequence[str] = (), source: Path = bundled.NOTEBOOKS) -> Path:
    """Run some chapters, or all, into `folder`, and return its index page.

    Chapters built there before stay in the book. If a chapter fails, nothing is written.
    """
    paths, index, table = chapters(source, wanted), folder / "index.html", folder / "results.csv"
    output = Output(
        reads=[*chapters(source), results.STORED],
        ledger=folder / LEDGER,
        unlisted_own=written_with(index, table, is_book=True),
        advice="Choose another folder with -o.",
    )
    output.check([index, table, *(folder / f"{path.stem}.html" for path in paths)])
    output.check(folder / "figures" / name for path in paths for name in stored_figures(path))
    executed = run(paths)
    contents = [
        Entry.of(path.stem, nbformat.read(path, as_version=4))
        for path in chapters(source)
        if path in paths or output.is_own(folder / f"{path.stem}.html")
    ]
    files: dict[Path, str | bytes] = {
        table: results.as_text(results.updated(table, executed.results)),
        **{folder / "figures" / name: picture for name, picture in executed.figures.items()},
        **{folder / name: page for name, page in pages(executed.notebooks, contents).items()},
    }
    output.write(files)
    return index
