"""The one rule for output. Every file that maxmetro writes or removes goes through `Output`.

1. A file that the work reads is never changed, however its path is spelt or linked.
2. Any other file is replaced or removed only if the user named it, or maxmetro wrote it and
   nobody has changed it since. A ledger of checksums, kept with the output, tells which those are.
"""

import hashlib
import os
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path

from maxmetro.errors import InputError
from maxmetro.files.atomic import check_writable, target_of, write_together

LEDGER = "written-by-maxmetro.sha256"
_ENTRY = re.compile(r"([0-9a-f]{64})  (.+)")  # as sha256sum writes it


@dataclass(frozen=True)
class Output:
    """The files of one piece of work. Call `check` before the work, and `write` after it.

    `named` are the files that the user named. Work that chooses names of its own needs a `ledger`.
    `unlisted_own` recognises output from before there was one. `advice` says which name to change.
    """

    named: Collection[Path] = ()
    reads: Collection[Path] = ()
    ledger: Path | None = None
    unlisted_own: Callable[[Path], bool] = lambda path: False
    advice: str = "Give the output another name."

    def check(self, paths: Iterable[Path] = ()) -> None:
        """Refuse, unless the named files and these others may all be written."""
        for path in (*self.named, *paths, *filter(None, [self.ledger])):
            if source := self._read_as(path):
                alias = f" (it is {source})" * (source != path)
                raise InputError(
                    f"{path}: this is an input{alias}, and the output would replace it. "
                    f"{self.advice}"
                )
            check_writable(path)
            if target_of(path).exists() and path not in self.named and not self.is_own(path):
                raise InputError(
                    f"{path}: the output would replace this file, which maxmetro did not write or "
                    f"which has been changed since. {self.advice} Or move this file."
                )

    def write(self, contents: Mapping[Path, str | bytes], outdated: Iterable[Path] = ()) -> None:
        """Write all of these files or none, and remove those `outdated` ones that are ours."""
        new = {path: _encoded(content) for path, content in contents.items()}
        self.check(path for path in new if _checksum(path) != _digest(new[path]))
        old = [path for path in outdated if path not in new]
        removed = [path for path in old if self.is_own(path) and not self._read_as(path)]
        if self.ledger is not None:
            entries = self._entries() or {}
            entries |= {self._key(path): _checksum(path) for path in old if self.is_own(path)}
            entries |= {self._key(path): _digest(content) for path, content in new.items()}
            kept = sorted(set(entries) - set(map(self._key, removed)))
            new[self.ledger] = _encoded("".join(f"{entries[key]}  {key}\n" for key in kept))
        write_together(new, removed)

    def is_own(self, path: Path) -> bool:
        """Whether maxmetro wrote this file as it now stands."""
        if not target_of(path).is_file():
            return False
        entries = self._entries()
        if path == self.ledger:
            return entries is not None
        if entries and self._key(path) in entries:
            return entries[self._key(path)] == _checksum(path)
        return self.unlisted_own(target_of(path))

    def _read_as(self, path: Path) -> Path | None:
        target, files = target_of(path), (source for source in self.reads if source.is_file())
        return next((each for each in files if target.exists() and target.samefile(each)), None)

    def _entries(self) -> dict[str, str] | None:
        """Checksums by file, or None if there is no ledger."""
        if self.ledger is None or not (ledger := target_of(self.ledger)).is_file():
            return None
        rows = ledger.read_text(encoding="utf-8", errors="surrogateescape").splitlines()
        found = [entry for entry in map(_ENTRY.fullmatch, rows) if entry]
        return {entry[2]: entry[1] for entry in found} if len(found) == len(rows) else None

    def _key(self, path: Path) -> str:
        assert self.ledger is not None
        return Path(os.path.relpath(path, self.ledger.parent)).as_posix().replace("\n", r"\n")


def write_file(path: Path, content: str | bytes, reads: Collection[Path] = ()) -> None:
    """Write one file that the user named."""
    Output([path], reads).write({path: content})


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="surrogateescape") if isinstance(content, str) else content


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _checksum(path: Path) -> str:
    path = target_of(path)
    if not (path.is_file() and os.access(path, os.R_OK)):
        return ""
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
