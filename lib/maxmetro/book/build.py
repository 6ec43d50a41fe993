"""`maxmetro build`: running chapters, and writing them with the docs as a site."""

from collections.abc import Callable, Sequence
from pathlib import Path

from maxmetro import bundled
from maxmetro.book import results
from maxmetro.book.contents import chapters, stored_figures
from maxmetro.book.run import run
from maxmetro.book.site.built import Built, script_of
from maxmetro.book.site.pages import pages
from maxmetro.book.unlisted import written_with
from maxmetro.files.output import LEDGER, Output


def build(folder: Path, wanted: Sequence[str] = (), source: Path = bundled.NOTEBOOKS) -> Path:
    """Run some chapters, or all, into `folder`, and return its index page.

    Chapters built there before stay in the book. If a chapter fails, nothing is written.
    """
    asked, index, table = chapters(source, wanted), folder / "index.html", folder / "results.csv"
    output = Output(
        reads=[*chapters(source), results.STORED],
        ledger=folder / LEDGER,
        unlisted_own=_from_first_release(index, table),
        advice="Choose another folder with -o.",
    )
    paths, built = [], {}
    for path in chapters(source):
        page, script = folder / f"{path.stem}.html", folder / script_of(path.stem)
        if path not in asked and not output.is_own(page):
            continue
        if path not in asked and output.is_own(script):
            built[path.stem] = Built.read(folder, path.stem)
        else:  # also a page from before that cannot be made again from what lies beside it
            output.check([page, script])
            paths.append(path)
    output.check([index, table, folder / "search.html"])
    output.check(folder / "figures" / name for path in paths for name in stored_figures(path))
    executed = run(paths, with_frames=True)
    built |= {name: Built.of(name, notebook) for name, notebook in executed.notebooks.items()}
    site = pages([built[name] for name in sorted(built)], project=source.parent)
    files: dict[Path, str | bytes] = {
        table: results.as_text(results.updated(table, executed.results)),
        **{folder / "figures" / name: picture for name, picture in executed.figures.items()},
        **{folder / name: content for name, content in site.items()},
    }
    output.write(files)
    return index


def _from_first_release(index: Path, table: Path) -> Callable[[Path], bool]:
    """That release wrote in two folders only, so a file in any other is the user's."""
    is_as_old = written_with(index, table, is_book=True)
    folder = index.parent.resolve()
    return lambda path: (
        is_as_old(path)
        and (
            path == folder / table.name
            or (path.parent, path.suffix) in ((folder, ".html"), (folder / "figures", ".png"))
        )
    )
