"""The laws for dwell and run times: Schanzenbächer et al. 2018, (8), (9), (10) and (15).

The line's `run_s` is the fastest run. As with any demand, its `technical_s` replaces `dwell_s`.
The paper has no technical time: ours is added to each dwell, and counts in the least gap g.
Each argument has an entry for each block, or is one number that stands for every platform.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats, compiled, read_only
from maxmetro.checks import LARGEST
from maxmetro.errors import BlockError, InputError
from maxmetro.model.line import Line, check_line

RUN_CONTROL = "run control"


@dataclass(frozen=True, eq=False, repr=False)
class Law:
    """The run and the dwell in each block, as broken lines in the headway h at its end.

    Get one from `uncontrolled`, `dwell_control` or `run_control`. Passengers need x·h seconds.
    """

    name: str
    line: Line
    x: Floats
    margin_s: Floats
    longest_dwell_s: Floats
    _base_dwell_s: Floats
    _dwell_slope: Floats
    _run_slope: Floats

    @property
    def shortest_headway_s(self) -> Floats:
        """The headway of trains that run flat out and follow as closely as they may: (13)."""
        return _shortest_headway_s(self.line, self.x)

    def run_s(self, headway_s: ArrayLike) -> Floats:
        """The run in each block. The last axis of `headway_s`, if it has one, is the blocks."""
        spent_s = self._run_slope * (np.asarray(headway_s) - self.shortest_headway_s)
        return np.asarray(self.line.run_s + np.maximum(self.margin_s - spent_s, 0))

    def dwell_s(self, headway_s: ArrayLike) -> Floats:
        """The dwell in each block, with its technical time."""
        wanted_s = self._base_dwell_s + self._dwell_slope * np.asarray(headway_s)
        return np.asarray(self.line.technical_s + np.clip(wanted_s, 0, self.longest_dwell_s))

    def travel_s(self, headway_s: ArrayLike) -> Floats:
        """The run and the dwell together: (16)."""
        return self.run_s(headway_s) + self.dwell_s(headway_s)

    def __repr__(self) -> str:
        return f"<Law on {self.line.name}: {self.name}>"


def uncontrolled(line: Line, x: ArrayLike) -> Law:
    """A train stays for as long as its passengers need, and always runs flat out.

    They need the share `x` of each headway: one number for all platforms, or one for each block.
    This is (8) of Schanzenbächer et al. 2018.
    """
    shares, zero = _shares(line, x), read_only(np.zeros(line.blocks))
    unlimited_s = read_only(np.full(line.blocks, np.inf))
    return Law("no control", line, shares, zero, unlimited_s, zero, shares, zero)


def dwell_control(line: Line, x: ArrayLike, longest_dwell_s: ArrayLike, gain: ArrayLike = 1) -> Law:
    """The dwell is `longest_dwell_s` − gain·x·h, or 0, so a train with a long headway h stays less.

    `x` is as for `uncontrolled`. This is (9) of Schanzenbächer et al. 2018.
    """
    shares, zero = _shares(line, x), read_only(np.zeros(line.blocks))
    longest_s = _by_block(line, "longest_dwell_s", longest_dwell_s)
    slope = -_by_block(line, "gain", gain) * shares
    return Law("dwell control", line, shares, zero, longest_s, longest_s, slope, zero)


def run_control(
    line: Line, x: ArrayLike, longest_headway_s: ArrayLike, margin_s: ArrayLike | None = None
) -> Law:
    """The dwell grows with the headway up to `longest_headway_s`, and the run shrinks to match.

    `x` is as for `uncontrolled`. `margin_s` is the nominal run less the fastest. By default it is
    just what the dwell can grow by, the least that Theorem 1 allows. This is (10) with (15) of
    Schanzenbächer et al. 2018.
    """
    shares = _shares(line, x)
    longest_s = _by_block(line, "longest_headway_s", longest_headway_s)
    shortest_s = _shortest_headway_s(line, shares)
    for block in np.flatnonzero((shares > 0) & (longest_s < shortest_s * (1 - 1e-12)))[:1]:
        cause = f"it is {longest_s[block]:g}, and no headway here is under {shortest_s[block]:g} s."
        raise BlockError(int(block), "longest_headway_s", cause)
    if margin_s is None:
        margin_s = shares * np.maximum(longest_s - shortest_s, 0)
    margins_s, cap_s = _by_block(line, "margin_s", margin_s), read_only(shares * longest_s)
    return Law(RUN_CONTROL, line, shares, margins_s, cap_s, np.zeros(line.blocks), shares, shares)


def check_law(law: object) -> None:
    if not isinstance(law, Law):
        raise InputError(
            f"Expected a Law, not {law!r}. Get one from uncontrolled, dwell_control or run_control."
        )


def pieces(law: Law) -> Floats:
    """A row for each block, for `implicit_headway_s`."""
    fixed_s = law.line.run_s + law.line.technical_s
    spare_s = law.margin_s + law._run_slope * law.shortest_headway_s
    dwell = law._base_dwell_s, law._dwell_slope, law.longest_dwell_s
    return np.column_stack([fixed_s, spare_s, law._run_slope, *dwell])


def bends_s(law: Law) -> Floats:
    """The headways, in order, between which every block's travel time is a straight line."""
    _, spare_s, run_slope, base_s, slope, longest_s = pieces(law).T
    with np.errstate(divide="ignore", invalid="ignore"):
        at_s = np.concatenate([spare_s / run_slope, -base_s / slope, (longest_s - base_s) / slope])
    return np.unique(at_s[np.isfinite(at_s)])


@compiled
def implicit_headway_s(row: Floats, lead_s: float) -> float:
    """The one h with h = lead_s + travel(h), for a block's row of `pieces`.

    Every piece has a slope under 1. So the root of a max or a min of pieces is the max or the min
    of their roots, and nothing is iterated.
    """
    fixed_s, spare_s, run_slope, base_s, slope, longest_s = row
    headway_s = -np.inf
    for known_s, rate in ((lead_s + fixed_s, 1.0), (lead_s + fixed_s + spare_s, 1 + run_slope)):
        capped_s = min((known_s + base_s) / (rate - slope), (known_s + longest_s) / rate)
        headway_s = max(headway_s, capped_s, known_s / rate)
    return headway_s


def _shortest_headway_s(line: Line, x: Floats) -> Floats:
    return np.asarray((line.run_s + line.technical_s + line.separation_s) / (1 - x))


def _shares(line: Line, x: ArrayLike) -> Floats:
    check_line(line)
    if line.is_skippable.any():
        raise InputError("These laws are for trains that stop everywhere. Use line.all_stop().")
    shares = _by_block(line, "x", x)
    for block, share in enumerate(shares):
        if share >= 1:
            cause = f"it is {share:g} and must be under 1, or passengers take the whole headway."
            raise BlockError(block, "x", cause)
        if share and not line.is_platform[block]:
            raise BlockError(block, "x", f"it is {share:g}, but the block has no station.")
    return shares


def _by_block(line: Line, name: str, values: ArrayLike) -> Floats:
    try:
        numbers = np.array(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold numbers.") from None
    if numbers.shape not in ((), (line.blocks,), (1, line.blocks)):
        raise InputError(f"{name} has {numbers.size} entries for {line.blocks} blocks.")
    valid = (numbers >= 0) & (numbers <= LARGEST)
    if not valid.all():
        raise InputError(f"{name} must be from 0 to {LARGEST:g}, not {numbers[~valid][0]:g}.")
    return read_only(numbers.ravel() if numbers.ndim else numbers * line.is_platform)
