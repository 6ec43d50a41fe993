"""Which notebooks make up the book, and in what order."""

import re
from collections.abc import Sequence
from pathlib import Path

from maxmetro.errors import InputError, suggestion


def chapters(folder: Path, wanted: Sequence[str] = ()) -> list[Path]:
    """The chapters in reading order: all, or those named in full or by their prefix ("04", "A")."""
    paths = sorted(folder.glob("*_*.ipynb"))
    # Not in the glob, which ignores case on Windows and would take my_notes.ipynb for an appendix.
    found = {path.stem: path for path in paths if re.match("[0-9A-Z]", path.name)}
    if not found:
        raise InputError(f"{folder}: there are no chapters here.")
    chosen = set()
    for word in wanted:
        stem = Path(word).name.removesuffix(".ipynb")
        matches = {name for name in found if stem.casefold() in _aliases(name)}
        if not matches:
            raise InputError(
                f"There is no chapter {word!r}.{suggestion(stem, found)} "
                f"The chapters are {', '.join(found)}."
            )
        chosen |= matches
    return [path for name, path in found.items() if name in chosen or not wanted]


def label(chapter: str) -> str:
    """What figures, equations and exercises are numbered by: "5a" for 05a_passengers_and_dwell."""
    return chapter.partition("_")[0].lstrip("0")


def stored_figures(chapter: Path) -> list[str]:
    """The file names of the figures that a chapter made when its outputs were stored."""
    return re.findall(r'"<([^<>"/]+\.png)>', chapter.read_text(encoding="utf-8"))


def _aliases(name: str) -> set[str]:
    prefix = name.partition("_")[0].casefold()
    number = prefix[:2]  # "05" is both 05a and 05b
    return {name.casefold(), prefix, prefix.lstrip("0"), number, number.lstrip("0")}
