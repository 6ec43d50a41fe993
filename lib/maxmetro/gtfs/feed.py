"""The files of a feed, in a zip or a folder, read as a stream of rows."""

import csv
import io
import zipfile
import zlib
from collections.abc import Collection, Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path, PurePosixPath
from typing import IO

from maxmetro.errors import InputError
from maxmetro.files.grid import Grid
from maxmetro.files.table import Row
from maxmetro.files.text import marked_encoding, tidied

MOST_UNZIPPED_GB, _LONGEST_LINE = 10, 100_000
_MAIN_FILES = ("routes.txt", "trips.txt", "stop_times.txt")
_FILES_READ = (*_MAIN_FILES, "stops.txt", "calendar.txt", "calendar_dates.txt", "frequencies.txt")


class Feed:
    """Ids stay text, so NA and 007 are ids like any other. `notes` grows as files are read."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.notes: dict[str, str] = {}
        if not path.exists():
            raise InputError(f"{path}: no such file or folder.")
        sizes = _folder_sizes(path) if path.is_dir() else _zip_sizes(path)
        # Some Windows tools part the folders of a zip with backslashes.
        members = {PurePosixPath(name.replace("\\", "/")): name for name in sizes}
        feeds = sorted({each.parent for each in members if each.name.lower() in _MAIN_FILES})
        zips = [name for name in sizes if name.lower().endswith(".zip")]
        if len(feeds) > 1:
            listed = ", ".join(f"{each}/" if each.name else "the top folder" for each in feeds)
            raise InputError(f"{path}: it holds {len(feeds)} feeds ({listed}). Give one of them.")
        if zips and not (feeds and path.is_dir()):
            raise InputError(
                f"{path}: it holds {'another' if path.is_file() else 'a'} zip ({', '.join(zips)}). "
                "Unpack it, and give the feed's own zip or folder."
            )
        self._members = {
            each.name.lower(): name for each, name in members.items() if [each.parent] == feeds
        }
        if sum(sizes[name] for name in self._members.values()) > MOST_UNZIPPED_GB * 10**9:
            raise InputError(f"{path}: unzipped, it is over the limit of {MOST_UNZIPPED_GB} GB.")

    @property
    def files(self) -> tuple[Path, ...]:
        """The files on disk that an import reads."""
        if self.path.is_dir():
            members = (each for name, each in self._members.items() if name in _FILES_READ)
            return tuple(self.path.absolute() / each for each in members)
        return (self.path.absolute(),)

    def has(self, name: str) -> bool:
        return name in self._members

    def rows(
        self, name: str, required: Sequence[str], among: Collection[str] | None = None
    ) -> Iterator[Row]:
        """A file's rows: all, or those whose first required column holds one of `among`."""
        if not self.has(name):
            raise InputError(f"{self.path}: the feed has no {name}.")
        grid, number = Grid(f"{self.path}, {name}", [], "."), 0
        try:
            with ExitStack() as stack:
                reader = csv.reader(self._lines(name, stack), skipinitialspace=True)
                records = enumerate(reader, start=1)
                filled = (each for each in records if tidied("".join(each[1])))
                number, names = next(filled, (0, required))
                header = [tidied(cell).lower() for cell in names]
                if missing := [column for column in required if column not in header]:
                    raise InputError(
                        f"{grid.where}, row {number}: the header lacks {', '.join(missing)}."
                    )
                key = header.index(required[0])
                for number, cells in records:
                    if len(cells) > key and (among is None or _text(cells[key]) in among):
                        row = Row(grid, number, dict(zip(header, map(_text, cells), strict=False)))
                        if name in ("stops.txt", "routes.txt"):
                            self._note_encoding(name, cells)
                        if any(row.cells.values()):
                            yield row
        except (
            csv.Error,
            zipfile.BadZipFile,
            zlib.error,
            EOFError,
            RuntimeError,
            UnicodeError,
        ) as error:
            raise InputError(f"{grid.where}, row {number + 1}: cannot be read ({error}).") from None

    def _note_encoding(self, name: str, cells: list[str]) -> None:
        for cell in filter(_is_not_utf8, cells):
            self.notes.setdefault(
                name,
                f"Warning: the encoding of {name} is not UTF-8, so it was read as Windows-1252. "
                f"If {_text(cell)!r} is garbled, save the file as UTF-8.",
            )

    def _open(self, name: str, stack: ExitStack) -> IO[bytes]:
        if self.path.is_dir():
            return stack.enter_context((self.path / self._members[name]).open("rb"))
        archive = stack.enter_context(zipfile.ZipFile(self.path))
        return stack.enter_context(archive.open(self._members[name]))

    def _lines(self, name: str, stack: ExitStack) -> Iterator[str]:
        encoding = marked_encoding(self._open(name, stack).read(4)) or "utf-8"
        text = io.TextIOWrapper(self._open(name, stack), encoding, "surrogateescape", newline="")
        stack.enter_context(text)
        while line := text.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise csv.Error("the row has no end")
            yield line


def _folder_sizes(folder: Path) -> dict[str, int]:
    """The folder's own files if they are a feed, and otherwise those one level down too."""
    files = [*folder.glob("*")]
    if not any(file.name.lower() in _MAIN_FILES for file in files):
        files += folder.glob("*/*")
    return {f.relative_to(folder).as_posix(): f.stat().st_size for f in files if f.is_file()}


def _zip_sizes(path: Path) -> dict[str, int]:
    try:
        with zipfile.ZipFile(path) as archive:
            parts = archive.infolist()
    except zipfile.BadZipFile:
        raise InputError(f"{path}: a feed is a zip or a folder, and this is neither.") from None
    return {part.filename: part.file_size for part in parts if "__MACOSX" not in part.filename}


def _is_not_utf8(cell: str) -> bool:
    return any("\udc80" <= letter <= "\udcff" for letter in cell)


def _text(cell: str) -> str:
    """The reference requires UTF-8, but some feeds are Windows-1252, or mix the two."""
    if cell.isascii():
        return cell.strip()
    if _is_not_utf8(cell):
        cell = cell.encode("utf-8", "surrogateescape").decode("cp1252", "replace")
    return tidied(cell)
