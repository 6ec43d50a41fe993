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
from maxmetro.files.text import tidied

MOST_UNZIPPED_GB, _LONGEST_LINE = 10, 100_000


class Feed:
    """Ids stay text, so NA and 007 are ids like any other."""

    def __init__(self, path: Path) -> None:
        self.path = path
        if path.is_dir():
            files = [*path.glob("*.txt")] or [*path.glob("*/*.txt")]
            sizes = {str(file.relative_to(path)): file.stat().st_size for file in files}
        elif not path.exists():
            raise InputError(f"{path}: no such file or folder.")
        else:
            try:
                with zipfile.ZipFile(path) as archive:
                    sizes = {part.filename: part.file_size for part in archive.infolist()}
            except zipfile.BadZipFile:
                raise InputError(
                    f"{path}: a feed is a zip or a folder, and this is neither."
                ) from None
        if sum(sizes.values()) > MOST_UNZIPPED_GB * 10**9:
            raise InputError(f"{path}: unzipped, it is over the limit of {MOST_UNZIPPED_GB} GB.")
        # Feeds are often zipped inside a folder. The shallowest file of each name counts.
        deepest_first = sorted(sizes, key=lambda name: -name.count("/"))
        self._members = {PurePosixPath(name).name.lower(): name for name in deepest_first}

    def has(self, name: str) -> bool:
        return name in self._members

    def rows(
        self, name: str, required: Sequence[str], among: Collection[str] | None = None
    ) -> Iterator[Row]:
        """A file's rows: all, or those whose first required column holds one of `among`."""
        if not self.has(name):
            raise InputError(f"{self.path}: the feed has no {name}.")
        grid, number = Grid(f"{self.path}, {name}", [], "."), 1
        try:
            with ExitStack() as stack:
                reader = csv.reader(self._lines(self._open(name, stack)), skipinitialspace=True)
                header = [tidied(cell).lower() for cell in next(reader, required)]
                if missing := [column for column in required if column not in header]:
                    raise InputError(f"{grid.where}, row 1: the header lacks {', '.join(missing)}.")
                key = header.index(required[0])
                for number, cells in enumerate(reader, start=2):
                    if len(cells) > key and (among is None or cells[key].strip() in among):
                        yield Row(grid, number, dict(zip(header, map(_text, cells), strict=False)))
        except (csv.Error, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError) as error:
            raise InputError(f"{grid.where}, row {number + 1}: cannot be read ({error}).") from None

    def _open(self, name: str, stack: ExitStack) -> IO[bytes]:
        if self.path.is_dir():
            return stack.enter_context((self.path / self._members[name]).open("rb"))
        archive = stack.enter_context(zipfile.ZipFile(self.path))
        return stack.enter_context(archive.open(self._members[name]))

    @staticmethod
    def _lines(stream: IO[bytes]) -> Iterator[str]:
        text = io.TextIOWrapper(stream, encoding="utf-8-sig", errors="surrogateescape", newline="")
        while line := text.readline(_LONGEST_LINE):
            if len(line) == _LONGEST_LINE:
                raise csv.Error("the row has no end")
            yield line


def _text(cell: str) -> str:
    """The reference requires UTF-8, but some feeds are Windows-1252."""
    if cell.isascii():
        return cell.strip()
    raw = cell.encode("utf-8", "surrogateescape")
    try:
        return tidied(raw.decode())
    except UnicodeDecodeError:
        return tidied(raw.decode("cp1252", "replace"))
