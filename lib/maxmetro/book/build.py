"""The HTML book."""

from collections.abc import Sequence
from pathlib import Path

import nbformat

from maxmetro import bundled
from maxmetro.book import results
from maxmetro.book.contents import chapters
from maxmetro.book.pages import Entry, pages
from maxmetro.book.run import run
from maxmetro.errors import InputError
from maxmetro.files.atomic import check_folder, write_atomically


def build(output: Path, wanted: Sequence[str] = (), source: Path = bundled.NOTEBOOKS) -> Path:
    """Run some chapters, or all, into `output`, and return its index page.

    Chapters built there before stay in the book. If a chapter fails, nothing is written.
    """
    paths = chapters(source, wanted)
    _check_output(output)
    executed = run(paths)
    contents = [
        Entry.of(path.stem, nbformat.read(path, as_version=4))
        for path in chapters(source)
        if path in paths or (output / f"{path.stem}.html").exists()
    ]
    written = pages(executed.notebooks, contents)
    table = results.updated(output / "results.csv", executed.results)
    for name, picture in executed.figures.items():
        write_atomically(output / "figures" / name, picture)
    results.write_results(table, output / "results.csv")
    for name, page in written.items():
        write_atomically(output / name, page)
    return output / "index.html"


def _check_output(output: Path) -> None:
    check_folder(output)
    try:
        results.updated(output / "results.csv", {})
    except InputError as error:
        raise InputError(
            f"{error}\nThe book would replace this file. Choose another folder."
        ) from None
