"""A junction's imbalance Δm: which ones fit a fleet, and where its trains then start."""

import numpy as np

from maxmetro.arrays import Bools, read_only
from maxmetro.errors import InputError
from maxmetro.model.junction import Forked
from maxmetro.model.line import Line


def has_imbalance(line: Line) -> bool:
    """Whether this is a junction whose trains take the two branches in turn."""
    return isinstance(line, Forked) and line.sequence == "AB"


def fitting(line: Line, trains: int) -> list[int]:
    _, first, second = map(len, _parts(line))
    return [each for each in range(-first, second + 1) if fits(line, trains, each)]


def fits(line: Line, trains: int, imbalance: int) -> range:
    """The numbers of trains that branch 1 can then start with."""
    trunk, first, second = map(len, _parts(line))
    least = max(0, -imbalance, -((trunk + imbalance - trains) // 2))
    return range(least, min(first, second - imbalance, (trains - imbalance) // 2) + 1)


def lags_of_imbalance(line: Line, trains: int, imbalance: int) -> tuple[int, int, int]:
    """The lags of branch 1, of branch 2 and of the sequence, if the imbalance fits."""
    if not has_imbalance(line):
        raise InputError(f"{line.name} has no junction served in turn, so it takes no imbalance.")
    if not isinstance(imbalance, int | np.integer) or not fits(line, trains, imbalance):
        others = fitting(line, trains)
        raise InputError(
            f"With {trains} trains on {line.name}, the imbalance must be a whole number "
            f"from {others[0]} to {others[-1]} that fits the blocks, not {imbalance}."
        )
    return 0, int(imbalance), int(trains - imbalance)


def spread_in_time(line: Line, trains: int, imbalance: int) -> Bools:
    """A fleet with an imbalance that fits, spread about evenly."""
    parts, travel_s = _parts(line), line.run_s + line.dwell_s
    # A branch sees every other train, so it counts for half of its time.
    trunk_s, *branches_s = np.add.reduceat(travel_s, [blocks.start for blocks in parts])
    even = (trains * sum(branches_s) / (2 * trunk_s + sum(branches_s)) - imbalance) / 2
    possible = fits(line, trains, imbalance)
    first = min(max(round(even), possible[0]), possible[-1])
    counts = trains - 2 * first - imbalance, first, first + imbalance
    flags = np.zeros(line.blocks, bool)
    for blocks, count in zip(parts, counts, strict=True):
        times_s = travel_s[blocks.start : blocks.stop].cumsum()
        rank = np.arange(count)
        ideal = times_s.searchsorted((rank + 0.5) / max(count, 1) * times_s[-1])
        # One to a block: push later trains on, and the last ones back from the end.
        places = np.minimum(np.maximum.accumulate(ideal - rank), len(blocks) - count) + rank
        flags[blocks.start + places] = True
    return read_only(flags)


def _parts(line: Line) -> tuple[range, range, range]:
    first, second = line.branches
    return range(first.blocks.start), first.blocks, second.blocks
