"""The ways in which maxmetro declines to answer."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """A mistake in a file or an argument. The message says where it is and why."""


class BlockError(InputError):
    """A wrong value in one block. A file reader turns the block into a row."""

    def __init__(self, block: int, column: str, cause: str) -> None:
        super().__init__(f"Block {block + 1}, {column}: {cause}")
        self.block, self.column, self.cause = block, column, cause

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.block, self.column, self.cause)


class ConvergenceError(RuntimeError):
    """An iteration stopped at its limit, so there is no answer to trust."""


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence to append to a message that offers the nearest known word, if one is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = get_close_matches(str(word).casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
