"""Which of a line's times were assumed or measured, and what the assumed ones could be instead."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from maxmetro import bundled
from maxmetro.arrays import Bools, Floats
from maxmetro.errors import BlockError
from maxmetro.files.line_file import read_marks
from maxmetro.files.table import locate
from maxmetro.model.line import Line
from maxmetro.report.inputs import Inputs
from maxmetro.report.markup import listed, seconds
from maxmetro.report.request import Request

# The quickest and the slowest plausible value, as multiples of the one assumed. From the import's
# defaults they give separations of 20 to 60 s and dwells of 20 to 40 s.
_PLAUSIBLE = {
    "separation_s": (2 / 3, 2.0),
    "dwell_s": (0.8, 1.6),
    "technical_s": (2 / 3, 3.0),
    "run_s": (2 / 3, 5 / 3),
}
_BLOCK_LENGTH = (0.75, 1.5)
_TURN_BACKS = "turn-back times"
_WORDS = {
    "separation_s": "separations",
    "dwell_s": "dwells",
    "technical_s": "technical times",
    "run_s": "running times",
    "brake_s": "braking times",
    "start_s": "starting times",
}


@dataclass(frozen=True)
class Sources:
    """By column, the blocks whose value is assumed or measured. Only columns in use are there."""

    line: Line
    assumed: dict[str, list[int]]
    measured: dict[str, list[int]]
    is_reconstructed: bool

    @classmethod
    def of(cls, inputs: Inputs, request: Request) -> "Sources":
        line, path = inputs.line, locate(request.line, "lines")
        is_paris = path.parent == bundled.DATA / "lines" and path.stem.startswith("paris")
        used = ["separation_s", "dwell_s", "run_s"] + ["technical_s"] * (inputs.demand is not None)
        used += ["brake_s", "start_s"] * bool(line.is_skippable.any() or request.optimise)
        marks = [read_marks(path, request.sheet, mark) for mark in ("assumed", "measured")]
        if is_paris:
            marks[0] = {c: np.flatnonzero(getattr(line, c)).tolist() for c in used if c != "run_s"}
        assumed, measured = ({c: each[c] for c in used if each.get(c)} for each in marks)
        return cls(line, assumed, measured, is_paris)

    @property
    def leave_doubt(self) -> bool:
        """Whether the capacity could move with a value that is only assumed."""
        return bool(self.assumed.keys() & _PLAUSIBLE.keys())

    def varied(self, is_slow: Bools, *, with_demand: bool) -> Line:
        """The line with each assumed time at its slow end in these blocks, and else its quick."""
        line, times_s = self.line, {}
        for column, (quick, slow) in _PLAUSIBLE.items():
            factor = np.where(self._marked(column), np.where(is_slow, slow, quick), 1.0)
            times_s[column] = getattr(line, column) * factor
        if with_demand:  # its dwells replace the file's
            times_s["dwell_s"] = line.dwell_s
        line = line.replace(**times_s | {"run_s": line.run_s})
        for run_s in (self._recut(times_s, is_slow), times_s["run_s"]):
            try:
                return line.replace(run_s=run_s)
            except BlockError:  # a block would be too short for the braking that a skip saves
                continue
        return line

    def range_in_words(self) -> str:
        """Such as "separations of 20 to 60 s and dwells of 20 to 40 s"."""
        parts = []
        for column, ends in _PLAUSIBLE.items():
            if column in self.assumed:
                values_s = getattr(self.line, column)[self.assumed[column]]
                span = seconds(np.outer(ends, values_s).round().flat)
                change = f"{1 - ends[0]:.0%} quicker to {ends[1] - 1:.0%} slower"
                words = self._words(column, self.assumed[column]).removeprefix("some ")
                parts.append(f"{words} {change}" if column == "run_s" else f"{words} of {span}")
        if self._cut_platforms().any():
            shorter, longer = 1 - _BLOCK_LENGTH[0], _BLOCK_LENGTH[1] - 1
            parts.append(f"signal blocks at stations {shorter:.0%} shorter to {longer:.0%} longer")
        return listed(parts, len(parts))

    def in_words(self, marks: dict[str, list[int]]) -> str:
        """Such as "dwells (25 s) and turn-back times"."""
        kinds = []
        for column, blocks in marks.items():
            words = self._words(column, blocks)
            times_s = list(getattr(self.line, column)[blocks]) * (column != "run_s")
            times_s = self._turn_backs_s(blocks) if words == _TURN_BACKS else times_s
            kinds.append(words + f" ({seconds(times_s)})" * bool(times_s))
        return listed(kinds, len(kinds))

    def _words(self, column: str, blocks: Iterable[int]) -> str:
        line, at = self.line, set(blocks)
        ahead = {next(filter(None, line.station[j:] + line.station), "") for j in at}
        if column == "run_s" and ahead <= set(line.termini) and len(at) < line.blocks / 2:
            return _TURN_BACKS
        is_partial = len(at) < int(np.count_nonzero(getattr(line, column)))
        return "some " * is_partial + _WORDS[column]

    def _turn_backs_s(self, blocks: list[int]) -> list[float]:
        """From arriving to leaving, at each terminus whose whole turn-back is in these blocks."""
        line, found = self.line, []
        for last in (block for block in blocks if line.station[block]):
            first = next(j for j in range(last - 1, -line.blocks - 1, -1) if line.station[j])
            across = np.arange(first + 1, last + 1) % line.blocks
            if line.station[first] == line.station[last] and set(across) <= set(blocks):
                found.append(round(line.dwell_s[[first, last]].sum() + line.run_s[across].sum()))
        return found

    def _marked(self, column: str) -> Bools:
        """A measured separation is the rest of a measured headway, so its block's sum is known."""
        blocks = set(self.assumed.get(column, ()))
        if column != "technical_s":
            blocks -= set(self.measured.get("separation_s", ()))
        return np.isin(np.arange(self.line.blocks), list(blocks))

    def _open_track(self) -> Bools:
        """Where an import chose the signals, between stations whose times it was given."""
        return self._marked("separation_s") & ~self.line.is_platform & ~self._marked("run_s")

    def _cut_platforms(self) -> Bools:
        users = np.array(self.line.used_by)
        follows = np.roll(self._open_track(), 1) & (users == np.roll(users, 1))
        return np.asarray(self.line.is_platform & self._marked("separation_s") & follows)

    def _recut(self, times_s: dict[str, Floats], is_slow: Bools) -> Floats:
        """Running times with the signal before each platform moved, and the trip times kept."""
        run_s, is_open = times_s["run_s"].copy(), self._open_track()
        longer_s = run_s * (np.where(is_slow, _BLOCK_LENGTH[1], _BLOCK_LENGTH[0]) - 1)
        moved_s = self._cut_platforms() * np.minimum(longer_s, np.roll(run_s, 1) / 2)
        run_s += moved_s - np.roll(moved_s, -1)
        if is_open.any():  # an assumed dwell was taken out of the timetable's running time
            added_s = (times_s["dwell_s"] - self.line.dwell_s).sum()
            run_s[is_open] *= np.clip(1 - added_s / run_s[is_open].sum(), 0.5, 1.5)
        return run_s
