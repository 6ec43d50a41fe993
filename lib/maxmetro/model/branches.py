"""The branches of a line: runs of blocks that only some services use."""

from collections.abc import Sequence
from itertools import groupby, pairwise
from typing import NamedTuple

from maxmetro.errors import BlockError


class Branch(NamedTuple):
    """`name` is its letters, with a number if these have several branches, or else its `part`."""

    name: str
    letters: str
    blocks: range


def branches_of(used_by: Sequence[str]) -> tuple[Branch, ...]:
    runs = [
        (letters, [*rows]) for letters, rows in groupby(range(len(used_by)), used_by.__getitem__)
    ]
    found = []
    for letters, rows in (run for run in runs if run[0]):
        alike = [others for same, others in runs if same == letters]
        name = letters + str(alike.index(rows) + 1) * (len(alike) > 1)
        found.append(Branch(name, letters, range(rows[0], rows[-1] + 1)))
    return tuple(found)


def turning_points(calls: Sequence[str]) -> set[str]:
    """The stations at which a lap, given by its platforms' names, turns back."""
    visits = [name for place, name in enumerate(calls) if name != calls[place - 1]]
    turning = {at for i, at in enumerate(visits) if visits[i - 1] == visits[(i + 1) % len(visits)]}
    return turning | {name for place, name in enumerate(calls) if name == calls[place - 1]}


def checked_used_by(used_by: Sequence[str], sequence: str) -> tuple[str, ...]:
    """The column in one spelling, which is empty where all services run, if it makes a line."""
    services = set(sequence)
    for block, letters in enumerate(used_by):
        if missing := sorted(set(letters) - services):
            cause = f"{missing[0]} is not in the sequence {sequence}. Give a sequence that has it."
            raise BlockError(block, "used_by", cause)
    tidy = tuple("" if set(each) == services else "".join(sorted(set(each))) for each in used_by)
    if tidy[0]:
        cause = "every service must use the first block. Start the file on the trunk."
        raise BlockError(0, "used_by", cause)
    branches = branches_of(tidy)
    for letter in sorted(services - set("".join(tidy))):
        # Such a service may turn back short of an extension, but at a fork it has to choose.
        forks = (a for a, b in pairwise(branches) if a.blocks.stop == b.blocks.start)
        fork = next(forks, branches[0] if tidy.count("") == 1 else None)
        if fork is not None:
            raise BlockError(
                fork.blocks.start,
                "used_by",
                f"service {letter} has no way round: it is in the sequence {sequence}, but uses "
                "none of the branches from here on. Give it one. A short turn is one block.",
            )
    return tidy
