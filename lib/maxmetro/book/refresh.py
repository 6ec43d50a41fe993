"""`python -m maxmetro.book.refresh [CHAPTER...]`: rewrite the stored outputs and figures/."""

import sys
from collections.abc import Sequence

import nbformat

from maxmetro import bundled
from maxmetro.book import results
from maxmetro.book.contents import chapters
from maxmetro.book.run import ChapterError, run
from maxmetro.errors import InputError
from maxmetro.files.atomic import write_atomically


def refresh(wanted: Sequence[str] = ()) -> None:
    """Store what the chapters produce. A run of them all also drops what none produces any more."""
    executed = run(chapters(bundled.NOTEBOOKS, wanted))
    table = results.updated(results.STORED, executed.results)
    for name, notebook in executed.notebooks.items():
        write_atomically(bundled.NOTEBOOKS / f"{name}.ipynb", nbformat.writes(notebook) + "\n")
    for name, picture in executed.figures.items():
        write_atomically(bundled.FIGURES / name, picture)
    if not wanted:
        table = table[table["chapter"].isin(executed.notebooks)]
        for file in bundled.FIGURES.glob("*.png"):
            if file.name not in executed.figures:
                file.unlink()
    results.write_results(table, results.STORED)


if __name__ == "__main__":
    try:
        refresh(sys.argv[1:])
    except (ChapterError, InputError) as error:
        sys.exit(str(error))
