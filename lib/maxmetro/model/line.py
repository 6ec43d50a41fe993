"""A line: its blocks in running order, which services use each, and which stop there."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from itertools import compress, cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Bools, Floats, Ints, read_only
from maxmetro.checks import check_count
from maxmetro.errors import BlockError, InputError, suggestion
from maxmetro.model.branches import Branch, branches_of, checked_used_by, turning_points
from maxmetro.model.columns import numbers, texts
from maxmetro.model.today import Today

if TYPE_CHECKING:
    import pandas as pd

COLUMNS = (
    "station",
    "run_s",
    "dwell_s",
    "separation_s",
    "service",
    "brake_s",
    "start_s",
    "technical_s",
    "length_m",
)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Line:
    """A line as its blocks in running order, each of which holds one train at a time.

    These have one entry for each block, as in a line file. One number stands for every block.

    - `station`: the platform that ends the block, or "" for a signal.
    - `run_s`, `dwell_s`: the seconds to cross the block, and to stop at its platform.
    - `separation_s`: how long the block stays closed after a train has left it.
    - `service`: the letters of the services that stop at the platform, or "" if all do.
    - `brake_s`, `start_s`: what a train that skips the platform saves in this block and the next.
    - `technical_s`: with a demand, a stop takes this plus the passengers' time, and not `dwell_s`.
    - `length_m`: the block's length in metres, if it is known.
    - `used_by`: the services that run over the block, or "" if all do. A service's lap is the
      blocks that it uses, in order.

    `sequence` is the order of the services, over and over. A train enters a block only when
    `clear_blocks` blocks, counting that one, are clear for it. `today`, `title` and `notes` come
    from an import. Like `name`, they do not count in equality.

    Arrays count blocks from 0; messages and pictures count them from 1.
    """

    station: tuple[str, ...]
    run_s: Floats
    dwell_s: Floats
    separation_s: Floats
    _: KW_ONLY
    service: tuple[str, ...]
    brake_s: Floats
    start_s: Floats
    technical_s: Floats
    length_m: Floats | None
    sequence: str
    name: str
    used_by: tuple[str, ...]
    today: Today | None
    title: str
    notes: tuple[str, ...]
    clear_blocks: int

    def __init__(
        self,
        station: Iterable[str],
        run_s: ArrayLike,
        dwell_s: ArrayLike,
        separation_s: ArrayLike,
        *,
        service: Iterable[str] | None = None,
        brake_s: ArrayLike = 0.0,
        start_s: ArrayLike = 0.0,
        technical_s: ArrayLike = 0.0,
        length_m: ArrayLike | None = None,
        sequence: str = "AB",
        name: str = "line",
        used_by: Iterable[str] | None = None,
        today: Today | None = None,
        title: str = "",
        notes: Iterable[str] = (),
        clear_blocks: int = 1,
    ) -> None:
        station = texts("station", station)
        blocks = len(station)
        if blocks < 2:
            raise InputError(f"A line needs at least 2 blocks, and this has {blocks}.")
        vars(self).update(
            station=station,
            run_s=numbers("run_s", run_s, blocks),
            dwell_s=numbers("dwell_s", dwell_s, blocks),
            separation_s=numbers("separation_s", separation_s, blocks),
            service=("",) * blocks if service is None else texts("service", service, blocks),
            brake_s=numbers("brake_s", brake_s, blocks),
            start_s=numbers("start_s", start_s, blocks),
            technical_s=numbers("technical_s", technical_s, blocks),
            length_m=None if length_m is None else numbers("length_m", length_m, blocks),
            sequence=sequence,
            name=name,
            today=today,
            title=title,
            notes=texts("notes", notes),
        )
        if not (isinstance(sequence, str) and sequence.isalpha()):
            raise InputError(f"The sequence must be letters, such as 'AB', not {sequence!r}.")
        users = ("",) * blocks if used_by is None else texts("used_by", used_by, blocks)
        vars(self).update(used_by=checked_used_by(users, sequence))
        check_count("clear_blocks", clear_blocks)
        vars(self).update(clear_blocks=int(clear_blocks))
        self._check_signals()
        self._check_services()
        self._check_savings()

    @property
    def general(self) -> Line:
        """The line in the form that every analysis takes. Only a `Junction` has another."""
        return self

    @property
    def blocks(self) -> int:
        """n, the number of blocks."""
        return len(self.station)

    @cached_property
    def branches(self) -> tuple[Branch, ...]:
        """The runs of blocks that only some services use. A loop has none."""
        return branches_of(self.used_by)

    @cached_property
    def uses(self) -> Bools:
        """uses[p, j]: whether the p-th service of the sequence runs over block j."""
        rows = [[not users or name in users for users in self.used_by] for name in self.sequence]
        return read_only(np.array(rows))

    @property
    def takes_next_letter(self) -> bool:
        """Whether a train takes the sequence's next letter for each lap, or keeps its own."""
        return not self.used_by[-1]

    @cached_property
    def stations(self) -> tuple[str, ...]:
        """Each station's name once, in running order. One that ends every lap comes first."""
        return tuple(dict.fromkeys(filter(None, self._last_station + self.station)))

    @cached_property
    def termini(self) -> tuple[str, ...]:
        """Where trains turn back, and the station that ends every lap."""
        ends = {*self._last_station}.union(*map(turning_points, self.calls))
        return tuple(name for name in self.stations if name in ends)

    @cached_property
    def calls(self) -> tuple[tuple[str, ...], ...]:
        """For each place in the sequence, the platforms of that lap by name, stopped at or not."""
        return tuple(tuple(filter(None, compress(self.station, uses))) for uses in self.uses)

    @cached_property
    def free_stations(self) -> tuple[str, ...]:
        """Those that a service could skip: not termini, and with another service to stop."""
        alone = {
            at for at, users in zip(self.station, self.used_by, strict=True) if len(users) == 1
        }
        return tuple(at for at in self.stations if at not in self.termini and at not in alone)

    @cached_property
    def is_platform(self) -> Bools:
        """Which blocks end at a platform."""
        return read_only(np.array([bool(name) for name in self.station]))

    @cached_property
    def skips(self) -> Bools:
        """skips[p, j]: whether the p-th service of the sequence runs through platform j."""
        skips = np.zeros((len(self.sequence), self.blocks), bool)
        for block, letters in enumerate(self.service):
            if letters:
                skips[:, block] = [name not in letters for name in self.sequence]
        return read_only(skips & self.uses)

    @property
    def is_skippable(self) -> Bools:
        """Which blocks end at a platform that some service skips: the set O of Farrando 2023."""
        return np.asarray(self.skips.any(axis=0))

    def running_s(self, trains: int = 0) -> Floats:
        """r[p, j]: the seconds for which the p-th service of the sequence is moving in block j.

        The fleet matters only if the last block can be skipped: the start saved in the first
        block then belongs to the service that the train ran on its previous lap.
        """
        turns = np.arange(len(self.sequence))
        return self.running_after((turns - trains * self.takes_next_letter) % len(turns))

    def running_after(self, previous: Ints) -> Floats:
        """r[p, j] for the first services, if the p-th was the previous[p]-th on its last lap."""
        running_s, carried_s = self._savings
        running_s = running_s[: len(previous)].copy()
        running_s[:, 0] -= carried_s[previous]
        return running_s

    def stopping_s(self, dwell_s: ArrayLike | None = None) -> Floats:
        """w[p, j]: the dwells. `dwell_s` replaces the line's: one row, or one a service."""
        dwells_s = self.dwell_s if dwell_s is None else np.atleast_2d(dwell_s)
        if dwell_s is not None:
            if len(dwells_s) not in (1, len(self.sequence)):
                raise InputError(f"dwell_s needs one row, or one for each of {self.sequence}.")
            dwells_s = np.array([numbers("dwell_s", row, self.blocks) for row in dwells_s])
        return np.asarray((self.uses & ~self.skips) * dwells_s)

    def travel_s(self, trains: int = 0, dwell_s: ArrayLike | None = None) -> Floats:
        """t[p, j]: the seconds that service p needs for block j, running and dwelling.

        It is 0 in a block that the service does not use. `dwell_s` is as in `stopping_s`.
        """
        return self.running_s(trains) + self.stopping_s(dwell_s)

    def place(self, block: int) -> str:
        """Where a block is, in words. The argument counts from 0, and the words from 1."""
        if self.station[block]:
            return f"{self.station[block]} (block {block + 1})"
        ahead = self._ahead(block)
        return f"before {ahead} (block {block + 1})" if ahead else f"block {block + 1}"

    def branch_name(self, branch: Branch) -> str:
        """What to call one of `branches` in a message."""
        return f"branch {branch.name}"

    def service_names(self) -> tuple[str, ...]:
        """What to call each train of one period of the timetable."""
        return tuple(self.sequence) if self.branches or self.skips.any() else ("all-stop",)

    def platform(self, station: str, call: int = 0) -> int:
        """The block of a station's platform: the first in running order, or the next with 1."""
        blocks = [block for block, name in enumerate(self.station) if name and name == station]
        if not blocks:
            hint = suggestion(station, self.stations)
            raise InputError(f"{self.name} has no station {station!r}.{hint}")
        if not -len(blocks) <= call < len(blocks):
            raise InputError(f"{station} has {len(blocks)} platforms, so there is no call {call}.")
        return blocks[call]

    def replace(self, **changes: Any) -> Line:
        """A copy with some columns changed, validated again."""
        if changes.keys() != {"service"} or changes["service"] is None:
            return replace(self, **changes)
        # A search tries thousands of patterns, so check only what a pattern can break.
        line = object.__new__(type(self))
        kept = (*(f.name for f in fields(self)), "stations", "is_platform", "branches", "uses")
        vars(line).update({name: getattr(self, name) for name in kept})
        vars(line).update(service=texts("service", changes["service"], self.blocks))
        line._check_services()
        line._check_savings()
        return line

    def all_stop(self) -> Line:
        """The same line with every train stopping everywhere."""
        return self.replace(service=None)

    def with_pattern(self, stations: Iterable[str], pattern: str = "AB") -> Line:
        """The same line with only these stations skippable, served as `pattern` says.

        The pattern repeats over their platforms in running order, round the whole loop. It is not
        mirrored at a terminus, so a station can be A one way and B on the way back.
        """
        chosen = texts("stations", stations)
        for name in chosen:
            self.platform(name)  # refuses an unknown name
        if not pattern or not set(pattern) <= set(self.sequence):
            raise InputError(f"The pattern {pattern!r} must be made of {_listed(self.sequence)}.")
        letters, service = cycle(pattern), [""] * self.blocks
        for block, users in enumerate(self.used_by):
            if self.station[block] in chosen and (not users or set(users) & set(pattern)):
                service[block] = next(each for each in letters if each in (users or pattern))
        return self.replace(service=service)

    def to_frame(self) -> pd.DataFrame:
        """The columns of the line's file, indexed by block from 1."""
        import pandas as pd

        columns = {name: getattr(self, name) for name in COLUMNS if getattr(self, name) is not None}
        columns |= {"used_by": self.used_by} if self.branches else {}
        return pd.DataFrame(columns, index=pd.RangeIndex(1, self.blocks + 1, name="block"))

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(getattr(self, field.name), getattr(other, field.name))
            for field in fields(self)
            if field.name not in ("name", "today", "title", "notes")
        )

    def __repr__(self) -> str:
        return (
            f"<Line {self.name}: {self.blocks} blocks, {len(self.stations)} stations, "
            + f"{len(self.branches)} branches, sequence {self.sequence}, " * bool(self.branches)
            + f"{self.clear_blocks} clear blocks, " * (self.clear_blocks > 1)
            + f"{self.is_skippable.sum()} skippable platforms>"
        )

    @property
    def _last_station(self) -> tuple[str, ...]:
        return () if self.used_by[-1] else self.station[-1:]

    def _ahead(self, block: int) -> str:
        """The next station, or else the end of the branch."""
        own = next((each for each in self.branches if block in each.blocks), None)
        forks = (each.blocks.start for each in self.branches if each.blocks.start > block)
        end = own.blocks.stop if own else next(forks, None)
        names = self.station[block:end] + (self.station[:block] if end is None else ())
        where = f"the merge, on {self.branch_name(own)}" if own else "the divergence" * bool(end)
        return next(filter(None, names), where)

    @cached_property
    def _savings(self) -> tuple[Floats, Floats]:
        """r[p, j] but for the start saved in the first block, and that start by the lap before."""
        latest = np.maximum.accumulate(self.uses * np.arange(self.blocks), axis=1)
        started_s = np.take_along_axis(self.skips * self.start_s, latest, axis=1)
        saved_s = self.skips * self.brake_s
        saved_s[:, 1:] += started_s[:, :-1]
        return self.uses * (self.run_s - saved_s), started_s[:, -1]

    def _check_signals(self) -> None:
        if self.clear_blocks > 1 and self.clear_blocks >= (lap := self.uses.sum(axis=1).min()):
            raise InputError(
                f"clear_blocks is {self.clear_blocks}, but a lap of {self.name} has only {lap} "
                f"blocks, so a train would wait for itself. Use at most {max(lap - 1, 1)}."
            )

    def _check_services(self) -> None:
        for block, letters in enumerate(self.service):
            if not letters:
                continue
            names = set(self.used_by[block] or self.sequence)
            if len(names.intersection(letters)) < len(letters):  # unknown, or repeated
                cause = f"{letters!r} is not a choice among the services {_listed(names)}."
                raise BlockError(block, "service", f"{cause} Leave it empty if all trains stop.")
            if not self.station[block] and set(letters) != names:
                cause = f"only {letters} is to stop here, but the block has no station."
                raise BlockError(block, "service", cause)

    def _check_savings(self) -> None:
        running_s, carried_s = self._savings
        least_s = np.where(self.uses, running_s, np.inf).min(axis=0)
        least_s[0] -= carried_s.max()
        if (least_s <= 0).any():
            block = int((least_s <= 0).argmax())
            run_s = self.run_s[block]
            cause = (
                f"a train that skips would save {run_s - least_s[block]:g} s of the {run_s:g} s "
                "that it takes to cross this block. Check brake_s here and start_s one block back."
            )
            raise BlockError(block, "run_s", cause)


def check_line(line: object) -> None:
    """Catch a line with branches, or a line's name, passed in place of a loop line."""
    if not isinstance(line, Line) or line.branches:
        hint = " Get one with read_line." if isinstance(line, str) else ""
        raise InputError(f"This needs a loop line, not {line!r}.{hint}")
    check_one_clear_block(line)


def check_one_clear_block(line: Line) -> None:
    """For the papers' own models and closed forms, which know no other signals."""
    if line.clear_blocks > 1:
        raise InputError(
            f"This holds only for one clear block, and {line.name} has clear_blocks = "
            f"{line.clear_blocks}. Use mm.diagram or mm.simulate."
        )


def _listed(services: Iterable[str]) -> str:
    return " and ".join(sorted(set(services)))
