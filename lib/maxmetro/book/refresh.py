"""`python -m maxmetro.book.refresh [CHAPTER...]`: rewrite the stored outputs and figures/."""

import sys
from collections.abc import Sequence
from pathlib import Path

import nbformat

from maxmetro import bundled
from maxmetro.book import results
from maxmetro.book.contents import chapters, stored_figures
from maxmetro.book.kernels import ChapterError
from maxmetro.book.run import run
from maxmetro.errors import InputError
from maxmetro.files.output import Output


def refresh(wanted: Sequence[str] = ()) -> None:
    """Store what the chapters produce, and drop the figures that they have stopped making."""
    paths = chapters(bundled.NOTEBOOKS, wanted)
    before = {bundled.FIGURES / name for path in paths for name in stored_figures(path)}
    executed = run(paths)
    table = results.updated(results.STORED, executed.results)
    if not wanted:
        table = table[table["chapter"].isin(executed.notebooks)]
    contents: dict[Path, str | bytes] = {results.STORED: results.as_text(table)}
    for name, notebook in executed.notebooks.items():
        contents[bundled.NOTEBOOKS / f"{name}.ipynb"] = nbformat.writes(notebook) + "\n"
    contents |= {bundled.FIGURES / name: picture for name, picture in executed.figures.items()}
    Output(named=contents, unlisted_own=before.__contains__).write(contents, outdated=before)


if __name__ == "__main__":
    try:
        refresh(sys.argv[1:])
    except (ChapterError, InputError) as error:
        sys.exit(str(error))
