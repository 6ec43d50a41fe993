"""Laying out the chapters and the docs in a scratch folder, and running Sphinx on them."""

import re
import subprocess
import sys
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path
from tempfile import TemporaryDirectory

from maxmetro.book.kernels import ChapterError
from maxmetro.book.site import cells
from maxmetro.book.site.built import Built
from maxmetro.book.site.conf import mathjax_path
from maxmetro.book.site.reference import reference
from maxmetro.files.output import Output

_FOR_READERS = ("docs/glossary.md", "docs/bibliography.md", "data/README.md")
_UNUSED = re.compile(r"\.map$|\.pot?$|\.mo$|^\.buildinfo|^objects\.inv$")
_OPENING = """# maxmetro

A workbook on max-plus models of metro traffic. Every number and figure in these chapters was
computed when the book was built, and the controls under "Try it" work here, with no network.

To change the code and check your exercises, install the project with `pip install .` in its folder,
and open the same chapters with `maxmetro lab`. The comparison with the papers is also in
<a href="results.csv">results.csv</a>, and each picture is in the folder `figures`.
"""


def pages(chapters: Sequence[Built], project: Path) -> dict[str, bytes]:
    """Every file of the site, by its path there. The docs are those in the folder `project`."""
    docs = {
        path.relative_to(project).as_posix(): path.read_bytes()
        for pattern in ("docs/*.md", "docs/*.svg", "docs/*.png", *_FOR_READERS)
        for path in sorted(project.glob(pattern))
    }
    if "docs/library.md" in docs:
        docs |= reference()
    sources = docs | {"index.md": _index(chapters, list(docs)).encode()}
    for chapter in chapters:
        sources |= cells.sources(chapter)
    site = _sphinx(sources) | _mathjax()
    for chapter in chapters:
        site |= chapter.files()
    return site


def _index(chapters: Sequence[Built], docs: Sequence[str]) -> str:
    parts = [_OPENING]
    for chapter in chapters:
        heading, _, rest = chapter.notebook.cells[0].source.partition("\n\n")
        question = rest.partition("\n\n")[0]
        parts += [f"**[{heading.lstrip('# ')}]({chapter.name}.ipynb)**\\\n{question}"]
    manual = [name for name in docs if name.endswith(".md") and name not in _FOR_READERS]
    parts += [
        _contents("Chapters", (chapter.name for chapter in chapters)),
        _contents("For look-up", (name for name in _FOR_READERS if name in docs)),
        _contents("Using maxmetro", [*manual, *{"reference/index.rst"}.intersection(docs)]),
    ]
    return "\n\n".join(parts)


def _contents(caption: str, names: Iterable[str]) -> str:
    entries = "\n".join(names)
    return entries and f"```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```"


def _sphinx(sources: dict[str, bytes]) -> dict[str, bytes]:
    with TemporaryDirectory(prefix="maxmetro-") as scratch:
        source, html, parsed = (Path(scratch, name) for name in ("source", "html", "parsed"))
        Output().write({source / name: content for name, content in sources.items()})
        options = ["--quiet", "--conf-dir", Path(__file__).parent, "--doctree-dir", parsed]
        # In a process of its own, since Sphinx takes over logging and patches docutils.
        done = subprocess.run(
            [sys.executable, "-P", "-X", "utf8", "-m", "sphinx", *map(str, options), source, html],
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        messages = done.stderr.replace(str(source), "")
        if done.returncode:
            raise ChapterError(f"The pages could not be made:\n{messages}")
        print(messages, end="", file=sys.stderr)
        made = {path.relative_to(html).as_posix(): path for path in html.rglob("*")}
        return {
            name: path.read_bytes()
            for name, path in sorted(made.items())
            if path.is_file() and not _UNUSED.search(name)
        }


def _mathjax() -> dict[str, bytes]:
    """One script and its fonts. The package's own extension would copy 24 MB."""
    static = Path(str(files("sphinx-mathjax-offline"))) / "static"
    used = [static / mathjax_path, *static.glob("mathjax/output/chtml/fonts/woff-v2/*")]
    return {f"_static/{path.relative_to(static).as_posix()}": path.read_bytes() for path in used}
