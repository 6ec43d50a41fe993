"""Finding a table's header, and knowing its columns however they are spelt."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from functools import cached_property

from maxmetro.errors import InputError
from maxmetro.files.cells import Exact
from maxmetro.files.grid import Grid, NumberedRow
from maxmetro.files.text import folded

HEADER_WITHIN_ROWS = 50


@dataclass(frozen=True)
class Columns:
    """The columns that a kind of file has, and the `aliases` that people use for them.

    `suits` says whether some cells could be the values of a column. An unknown column that is
    named nearly like it, and holds such values, is taken for a misspelling. Of two aliases
    of one column, the one whose cells have the higher `merit` is read.
    """

    required: Sequence[str]
    optional: Sequence[str] = ()
    aliases: Mapping[str, Sequence[str]] = field(default_factory=dict)
    suits: Callable[[str, list[str]], bool] = lambda column, cells: True
    merit: Callable[[list[str]], int] = lambda cells: 0

    def find(self, grid: Grid) -> tuple[int, int]:
        """The place of the row that has the most required columns, and how many it has."""
        rows = grid.rows[:HEADER_WITHIN_ROWS]
        counts = [len(set(self.required).intersection(self._known(cells))) for _, cells in rows]
        return counts.index(max(counts)), max(counts)

    def places(self, grid: Grid, header: NumberedRow, body: list[NumberedRow]) -> dict[str, int]:
        """Where each column that the file has is, counting from 0."""
        where, names = f"{grid.where}, row {header[0]}", header[1]

        def values(place: int) -> list[str]:
            return [cells[place] if place < len(cells) else "" for _, cells in body]

        known = self._known(names)
        found: dict[str, int] = {}
        for place, column in enumerate(known):
            first = found.setdefault(column, place) if column else place
            if first != place and self.merit(values(place)) != self.merit(values(first)):
                found[column] = max(first, place, key=lambda at: self.merit(values(at)))
                continue
            # A header merged over two columns appears twice, and says nothing new the second time.
            pairs = zip(values(place), values(first), strict=True) if first != place else ()
            if any(again not in ("", once) for again, once in pairs):
                spellings = f", as {names[first]!r} and {names[place]!r}"
                spellings *= names[first] != names[place]
                raise InputError(f"{where}: the column {column} appears twice{spellings}.")
        # Ignoring a misspelt optional column would put its default in place of the user's values.
        absent = [column for column in (*self.required, *self.optional) if column not in found]
        for place in (place for place, column in enumerate(known) if not column):
            for column in (each for each in absent if _is_near(names[place], each)):
                if column in self.required or self.suits(column, values(place)):
                    raise InputError(
                        f"{where}: unknown column {names[place]!r}. Did you mean {column!r}? "
                        "If not, give it a name less like that."
                    )
        if missing := [column for column in self.required if column in absent]:
            raise InputError(
                f"{where}: the header lacks {', '.join(missing)}. Found: {' | '.join(names)[:200]}"
            )
        return found

    @cached_property
    def _by_key(self) -> dict[str, str]:
        others = {key(alias): name for name, aliases in self.aliases.items() for alias in aliases}
        return others | {key(name): name for name in (*self.required, *self.optional)}

    def _known(self, names: list[str]) -> list[str]:
        """The column that each cell names, or "". An alias gives way to the proper name."""
        keys = list(map(key, names))
        columns = (self._by_key.get(each, "") for each in keys)
        return [
            column if each == key(column) or key(column) not in keys else ""
            for each, column in zip(keys, columns, strict=True)
        ]


def key(name: str) -> str:
    """A header without its case, accents, spaces and brackets."""
    return "" if isinstance(name, Exact) else re.sub(r"\W", "", folded(name.replace("/", "per")))


def _is_near(name: str, column: str) -> bool:
    likeness = SequenceMatcher(a=key(column), b=key(name)).ratio()
    return likeness >= (0.7 if key(name)[:1] == column[0] else 0.83)
