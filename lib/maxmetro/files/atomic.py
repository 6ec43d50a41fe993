"""Writing a file whole or not at all."""

from pathlib import Path
from uuid import uuid4

from maxmetro.errors import InputError


def check_folder(folder: Path) -> None:
    """Find out before long work, and not after it, that a file stands where a folder must."""
    nearest = next(each for each in (folder, *folder.resolve().parents) if each.exists())
    if not nearest.is_dir():
        raise InputError(f"{nearest}: this is a file, and the output needs a folder.")


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write beside the file and then rename, so that a failure leaves the old file as it was."""
    if path.is_dir():
        raise InputError(f"{path}: this is a folder, and the output needs a file's name.")
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{uuid4().hex}.tmp")
    try:
        draft.write_bytes(content.encode() if isinstance(content, str) else content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
