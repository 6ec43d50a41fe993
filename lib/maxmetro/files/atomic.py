"""Putting files on disk, whole or not at all. `output.py` decides which may be written."""

import errno
import os
import shutil
import sys
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from maxmetro.errors import InputError
from maxmetro.interrupts import held


def is_standard_output(path: Path) -> bool:
    if path.as_posix() in ("/dev/stdout", "/dev/fd/1"):  # only on Linux are these plain links
        return True
    try:
        own = os.fstat(1)
        # Windows numbers no console or device, so NUL would look the same as any of them.
        return own.st_ino != 0 and os.path.samestat(path.stat(), own)
    except OSError:
        return False


def is_stream(path: Path) -> bool:
    """Whether the path is a pipe or a device, which is written to and never replaced."""
    return is_standard_output(path) or (path.exists() and not (path.is_file() or path.is_dir()))


def check_folder(folder: Path) -> None:
    """Find out before long work, and not after it, that a file stands where a folder must."""
    nearest = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: this is a file, and the output needs a folder.")


def check_writable(path: Path) -> None:
    check_folder(path.parent)
    if path.is_dir():
        raise InputError(f"{path}: this is a folder, and the output needs a file's name.")
    if is_stream(path):
        return
    target = target_of(path)
    folder = next(each for each in target.parents if each.exists())
    if not all(os.access(each, os.W_OK) for each in (folder, target) if each.exists()):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(path))
    try:
        with suppress(FileNotFoundError):
            os.close(os.open(target, os.O_WRONLY))  # Windows refuses while Excel has the file
    except PermissionError as error:
        cause = f"{error.strerror}. If it is open in another program, close it"
        raise PermissionError(error.errno, cause, str(path)) from None


def write_together(contents: Mapping[Path, bytes], removed: Collection[Path] = ()) -> None:
    """Write a draft beside each file and then rename them all, so a failure changes none."""
    streams = [path for path in contents if is_stream(path)]
    for path in streams:
        with _errors_naming(path):
            _send(path, contents[path])
    targets = {path: target_of(path) for path in contents if path not in streams}
    drafts = {path: _beside(at) for path, at in targets.items()}
    new_folders = {up for at in targets.values() for up in at.parents if not up.exists()}
    with held():
        try:
            for path, draft in drafts.items():
                with _errors_naming(path):
                    draft.parent.mkdir(parents=True, exist_ok=True)
                    draft.write_bytes(contents[path])
                    if targets[path].exists():
                        shutil.copymode(targets[path], draft)
            _swap_in(drafts, targets, removed)
        except BaseException:
            for litter in (*drafts.values(), *sorted(new_folders, reverse=True)):
                with suppress(OSError):
                    (litter.rmdir if litter in new_folders else litter.unlink)()
            raise


def target_of(path: Path) -> Path:
    """The file behind any links, so that a link stays a link."""
    target = Path(os.path.realpath(path))
    if target.is_symlink():
        raise OSError(errno.ELOOP, os.strerror(errno.ELOOP), str(path))
    return target


def _swap_in(
    drafts: Mapping[Path, Path], targets: Mapping[Path, Path], removed: Collection[Path]
) -> None:
    """Keep the old files until the last rename, since Windows refuses one of an open file."""
    renamed: list[tuple[Path, Path]] = []
    old: list[Path] = []

    def rename(source: Path, target: Path) -> None:
        source.replace(target)
        renamed.append((source, target))

    def set_aside(file: Path) -> None:
        if file.exists():
            old.append(_beside(file))
            rename(file, old[-1])

    try:
        for path in removed:
            with _errors_naming(path):
                set_aside(path)
        for number, (path, draft) in enumerate(drafts.items(), start=1):
            with _errors_naming(path):
                if number < len(drafts):  # the last is never undone, so it need not go missing
                    set_aside(targets[path])
                rename(draft, targets[path])
    except OSError:
        for source, target in reversed(renamed):
            with suppress(OSError):
                target.replace(source)
        raise
    for file in old:
        with suppress(OSError):
            file.unlink()


def _beside(file: Path) -> Path:
    return file.with_name(f".maxmetro-{uuid4().hex}.tmp")


def _send(path: Path, content: bytes) -> None:
    if is_standard_output(path):  # opening it anew would empty a file that the shell appends to
        sys.stdout.flush()
        with os.fdopen(1, "wb", closefd=False) as stream:
            stream.write(content)
    else:
        path.write_bytes(content)


@contextmanager
def _errors_naming(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
