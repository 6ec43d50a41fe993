"""A line with a junction: a trunk, and two branches that leave it and rejoin it."""

from __future__ import annotations

from dataclasses import dataclass, fields
from functools import cached_property
from itertools import groupby
from typing import TYPE_CHECKING, Any

import numpy as np

from maxmetro.arrays import Floats, read_only
from maxmetro.checks import check_kind
from maxmetro.errors import BlockError, InputError
from maxmetro.model.branches import Branch
from maxmetro.model.line import Line
from maxmetro.model.today import Today

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Forked(Line):
    """A junction as a line of any shape. Service A takes branch 1, and B takes branch 2.

    Its first block is the merge, and there a train takes the next letter whichever way it came.
    """

    part: tuple[str, ...]

    def __init__(self, *, part: tuple[str, ...], **columns: Any) -> None:
        names = list(dict.fromkeys(part))
        vars(self).update(part=part)
        columns["used_by"] = [("", "A", "B")[names.index(name)] for name in part]
        super().__init__(**columns)

    @property
    def takes_next_letter(self) -> bool:
        return True

    def branch_name(self, branch: Branch) -> str:
        return self.part[branch.blocks.start]

    def service_names(self) -> tuple[str, ...]:
        names = {branch.letters: self.branch_name(branch) for branch in self.branches}
        return tuple(names[letter] for letter in self.sequence)

    def to_frame(self) -> pd.DataFrame:
        frame = super().to_frame().drop(columns="used_by")
        frame.insert(0, "part", self.part)
        skipping = ["service", "brake_s", "start_s"]
        return (
            frame if frame[skipping].astype(bool).any(axis=None) else frame.drop(columns=skipping)
        )


@dataclass(frozen=True, repr=False)
class Junction:
    """A line with a trunk and two branches, which trains take in turn.

    `track` is a `Line` of all the blocks, and `part` names the part of each. The trunk comes first,
    from the merge to the divergence. Then come branches 1 and 2, each from the divergence round to
    the merge. In `service`, A is a train that is bound for branch 1. The track's own `sequence` and
    `used_by` play no part: `with_sequence` serves the branches in another order.
    """

    track: Line
    part: tuple[str, ...]

    def __post_init__(self) -> None:
        check_kind("track", self.track, Line)
        object.__setattr__(self, "part", tuple(self.part))
        if len(self.part) != self.blocks:
            raise InputError(f"part has {len(self.part)} entries for {self.blocks} blocks.")
        seen: list[str] = []
        for block, name in enumerate(self.part):
            if not name:
                raise BlockError(
                    block, "part", "it is empty. At a junction every block has a part."
                )
            if name not in seen[-1:]:
                if name in seen or len(seen) == 3:
                    cause = (
                        f"{name!r} follows {', '.join(seen)}. List the trunk, then two branches."
                    )
                    raise BlockError(block, "part", cause)
                seen.append(name)
        if len(seen) < 3:
            raise InputError(
                f"A junction has a trunk and two branches, not just {', '.join(seen)}."
            )
        self.general  # noqa: B018  (it checks the services)

    @cached_property
    def general(self) -> Line:
        """The line in the form that every analysis takes."""
        return self.with_sequence("AB")

    def with_sequence(self, sequence: str) -> Line:
        """The same tracks served in another order, such as "AAB": two on branch 1, one on 2."""
        columns = {field.name: getattr(self.track, field.name) for field in fields(Line)}
        return Forked(part=self.part, **columns | {"sequence": sequence})

    @property
    def name(self) -> str:
        return self.track.name

    @property
    def today(self) -> Today | None:
        """The service that an import found, or None."""
        return self.track.today

    @property
    def blocks(self) -> int:
        """The number of blocks, on the trunk and both branches."""
        return self.track.blocks

    @cached_property
    def stations(self) -> tuple[str, ...]:
        """Each station's name once: the trunk's, then each branch's."""
        return self.general.stations

    @cached_property
    def parts(self) -> tuple[range, ...]:
        """The blocks of the trunk, of branch 1 and of branch 2."""
        ends = np.cumsum([0, *(len(list(blocks)) for _, blocks in groupby(self.part))]).tolist()
        return tuple(range(ends[part], ends[part + 1]) for part in range(3))

    @property
    def part_names(self) -> tuple[str, ...]:
        """The names of the trunk, of branch 1 and of branch 2."""
        return tuple(self.part[blocks[0]] for blocks in self.parts)

    @cached_property
    def travel_s(self) -> Floats:
        """The seconds that a train needs for each block, running and dwelling."""
        return read_only(self.track.run_s + self.track.dwell_s)

    def by_part(self, values: Floats) -> Floats:
        """A value for each block, summed over the trunk, over branch 1 and over branch 2."""
        return np.add.reduceat(values, [blocks[0] for blocks in self.parts])

    def place(self, block: int) -> str:
        """Where a block is, in words."""
        return self.general.place(block)

    def replace(self, **changes: Any) -> Junction:
        """A copy with some of the track's columns changed."""
        if changes.get("sequence", "AB") != "AB":
            raise InputError(
                "A Junction serves its branches in turn. For another order, use with_sequence."
            )
        return Junction(self.track.replace(**changes), self.part)

    def to_frame(self) -> pd.DataFrame:
        """The columns of the line's file, indexed by block from 1."""
        return self.general.to_frame()

    def __repr__(self) -> str:
        sizes = " + ".join(str(len(blocks)) for blocks in self.parts)
        return f"<Junction {self.name}: {sizes} blocks, {len(self.stations)} stations>"
