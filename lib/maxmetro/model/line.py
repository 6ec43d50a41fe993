"""A loop line: its blocks in running order, and which services stop where."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields, replace
from functools import cached_property
from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Bools, Floats, read_only
from maxmetro.errors import InputError, suggestion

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
_POSITIVE = ("run_s", "length_m")
_LARGEST = 1e9


class BlockError(InputError):
    """A wrong value in one block. A file reader turns the block into a row."""

    def __init__(self, block: int, column: str, cause: str) -> None:
        super().__init__(f"Block {block + 1}, {column}: {cause}")
        self.block, self.column, self.cause = block, column, cause

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.block, self.column, self.cause)


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Line:
    """One entry for each block, as in a line file. A single number stands for every block.

    `service` lists the services that stop at each platform, and is empty where all do.
    `sequence` is the order in which services leave the terminus, over and over.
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
    ) -> None:
        station = _texts("station", station)
        blocks = len(station)
        if blocks < 2:
            raise InputError(f"A line needs at least 2 blocks, and this has {blocks}.")
        vars(self).update(
            station=station,
            run_s=_numbers("run_s", run_s, blocks),
            dwell_s=_numbers("dwell_s", dwell_s, blocks),
            separation_s=_numbers("separation_s", separation_s, blocks),
            service=("",) * blocks if service is None else _texts("service", service),
            brake_s=_numbers("brake_s", brake_s, blocks),
            start_s=_numbers("start_s", start_s, blocks),
            technical_s=_numbers("technical_s", technical_s, blocks),
            length_m=None if length_m is None else _numbers("length_m", length_m, blocks),
            sequence=sequence,
            name=name,
        )
        self._check_services()
        self._check_savings()

    @property
    def blocks(self) -> int:
        """n, the number of blocks."""
        return len(self.station)

    @cached_property
    def stations(self) -> tuple[str, ...]:
        """Each station's name once, in running order from the terminus, which is the last block."""
        return tuple(dict.fromkeys(filter(None, self.station[-1:] + self.station)))

    @cached_property
    def termini(self) -> tuple[str, ...]:
        """Where trains turn back, and the station of the last block, where laps begin."""
        met = [name for name in self.station if name]
        calls = [name for place, name in enumerate(met) if name != met[place - 1]]
        turning = {at for i, at in enumerate(calls) if calls[i - 1] == calls[(i + 1) % len(calls)]}
        twice = {name for place, name in enumerate(met) if name == met[place - 1]}
        ends = turning | twice | {self.station[-1]}
        return tuple(name for name in self.stations if name in ends)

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
        return read_only(skips)

    @property
    def is_skippable(self) -> Bools:
        """Which blocks end at a platform that some service skips: the thesis's set O."""
        return np.asarray(self.skips.any(axis=0))

    def running_s(self, trains: int = 0) -> Floats:
        """r[p, j]: the time for which service p is moving in block j.

        The fleet matters only if the last block can be skipped: the start saved in the first
        block then belongs to the service that the train ran on its previous lap.
        """
        return np.array(self._running_s[trains % len(self.sequence)])

    def travel_s(self, trains: int = 0, dwell_s: ArrayLike | None = None) -> Floats:
        """t[p, j]: the least time that service p spends in block j, running and dwelling.

        `dwell_s` replaces the line's dwells, with one row for all services or one for each.
        """
        dwells_s = self.dwell_s if dwell_s is None else np.atleast_2d(dwell_s)
        if dwell_s is not None:
            if len(dwells_s) not in (1, len(self.sequence)):
                raise InputError(f"dwell_s needs one row, or one for each of {self.sequence}.")
            dwells_s = np.array([_numbers("dwell_s", row, self.blocks) for row in dwells_s])
        return self.running_s(trains) + ~self.skips * dwells_s

    def place(self, block: int) -> str:
        """Where a block is, in words."""
        if self.station[block]:
            return f"{self.station[block]} (block {block + 1})"
        ahead = next(filter(None, self.station[block:] + self.station[:block]), None)
        return f"before {ahead} (block {block + 1})" if ahead else f"block {block + 1}"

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
        kept = (*COLUMNS, "sequence", "name", "stations", "is_platform")
        vars(line).update({name: getattr(self, name) for name in kept})
        vars(line).update(service=_texts("service", changes["service"]))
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
        chosen = _texts("stations", stations)
        for name in chosen:
            self.platform(name)  # refuses an unknown name
        if not pattern or not set(pattern) <= set(self.sequence):
            raise InputError(f"The pattern {pattern!r} must be made of {self._service_names()}.")
        letters = cycle(pattern)
        return self.replace(service=[next(letters) if at in chosen else "" for at in self.station])

    def to_frame(self) -> pd.DataFrame:
        """The columns of the line's file, indexed by block from 1."""
        import pandas as pd

        columns = {name: getattr(self, name) for name in COLUMNS if getattr(self, name) is not None}
        return pd.DataFrame(columns, index=pd.RangeIndex(1, self.blocks + 1, name="block"))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Line) and all(
            np.array_equal(getattr(self, field.name), getattr(other, field.name))
            for field in fields(self)
            if field.name != "name"
        )

    def __repr__(self) -> str:
        return (
            f"<Line {self.name}: {self.blocks} blocks, {len(self.stations)} stations, "
            f"{self.is_skippable.sum()} skippable platforms>"
        )

    @cached_property
    def _running_s(self) -> Floats:
        """[remainder of the fleet, service, block]."""
        services, started_s = np.arange(len(self.sequence)), self.skips * self.start_s
        saved_s = np.empty((len(services), *started_s.shape))
        saved_s[:, :, 1:] = started_s[:, :-1]
        saved_s[:, :, 0] = started_s[services - services[:, None], -1]
        return np.asarray(self.run_s - (self.skips * self.brake_s + saved_s))

    def _service_names(self) -> str:
        return " and ".join(sorted(set(self.sequence)))

    def _check_services(self) -> None:
        if not (isinstance(self.sequence, str) and self.sequence.isalpha()):
            raise InputError(f"The sequence must be letters, such as 'AB', not {self.sequence!r}.")
        if len(self.service) != self.blocks:
            raise InputError(f"service has {len(self.service)} entries for {self.blocks} blocks.")
        names = set(self.sequence)
        for block, letters in enumerate(self.service):
            if not letters:
                continue
            if len(names.intersection(letters)) < len(letters):  # unknown, or repeated
                cause = f"{letters!r} is not a choice among the services {self._service_names()}."
                raise BlockError(block, "service", f"{cause} Leave it empty if all trains stop.")
            if not self.station[block] and set(letters) != names:
                cause = f"only {letters} is to stop here, but the block has no station."
                raise BlockError(block, "service", cause)

    def _check_savings(self) -> None:
        least_s = self._running_s.min(axis=(0, 1))
        if (least_s <= 0).any():
            block = int((least_s <= 0).argmax())
            run_s = self.run_s[block]
            cause = (
                f"a train that skips would save {run_s - least_s[block]:g} s of the {run_s:g} s "
                "that it takes to cross this block. Check brake_s here and start_s one block back."
            )
            raise BlockError(block, "run_s", cause)


def check_line(line: object) -> None:
    """Catch a junction, or a line's name, passed in place of a loop line."""
    if not isinstance(line, Line):
        hint = " Get one with read_line." if isinstance(line, str) else ""
        raise InputError(f"This needs a loop line, not {line!r}.{hint}")


def _texts(name: str, values: Iterable[str]) -> tuple[str, ...]:
    texts = tuple(values)
    kinds = set(map(type, texts))
    if isinstance(values, str) or not all(issubclass(kind, str) for kind in kinds):
        raise InputError(f"{name} must be a list of texts.")
    return texts if kinds == {str} else tuple(map(str, texts))


def _numbers(column: str, values: ArrayLike, blocks: int) -> Floats:
    try:
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{column} must hold numbers.") from None
    if numbers.shape not in ((), (blocks,)):
        raise InputError(f"{column} has {numbers.size} entries for {blocks} blocks.")
    numbers = np.full(blocks, numbers)
    large_enough = numbers > 0 if column in _POSITIVE else numbers >= 0
    valid = large_enough & (numbers <= _LARGEST)
    if not valid.all():
        block = int(valid.argmin())
        least = "more than 0" if column in _POSITIVE else "0 or more"
        rule = f"at most {_LARGEST:g}" if large_enough[block] else least
        raise BlockError(block, column, f"it is {numbers[block]:g} and must be {rule}.")
    return read_only(numbers)
