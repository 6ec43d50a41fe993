"""Small lines, for putting a theorem to the test."""

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.model.junction import Junction
from maxmetro.model.line import Line

__all__ = ["plain_junction", "random_junctions", "random_lines"]


def random_lines(count: int, seed: int) -> list[Line]:
    """Rings of 4 to 16 blocks. About half end at a platform, and two in three of those skip.

    Runs take 20 to 50 s, dwells 10 to 60 s, separations 5 to 30 s, and brakes and starts 0 to 9 s.
    """
    rng = np.random.default_rng(seed)
    lines = []
    for blocks in rng.integers(4, 17, count):
        at_platform = rng.random(blocks) < 0.5
        lines.append(
            Line(
                station=[f"S{block + 1}" if at else "" for block, at in enumerate(at_platform)],
                run_s=rng.uniform(20, 50, blocks),
                dwell_s=at_platform * rng.uniform(10, 60, blocks),
                separation_s=rng.uniform(5, 30, blocks),
                service=np.where(at_platform, rng.choice(["", "A", "B"], blocks), ""),
                brake_s=at_platform * rng.uniform(0, 9, blocks),
                start_s=at_platform * rng.uniform(0, 9, blocks),
                name="random",
            )
        )
    return lines


def random_junctions(count: int, seed: int) -> list[Junction]:
    """Trunks of 4 to 12 blocks and branches of 2 to 7, of which branch 2 takes the longer.

    Blocks take 30 to 80 s, and separations 10 to 30 s.
    """
    rng = np.random.default_rng(seed)
    junctions = []
    for _ in range(count):
        trunk_s = rng.uniform(30, 80, rng.integers(4, 13))
        branches_s = sorted((rng.uniform(30, 80, size) for size in rng.integers(2, 8, 2)), key=sum)
        separation_s = rng.uniform(10, 30, sum(map(len, [trunk_s, *branches_s])))
        junctions.append(plain_junction(trunk_s, *branches_s, separation_s=separation_s))
    return junctions


def plain_junction(*run_s: ArrayLike, separation_s: ArrayLike) -> Junction:
    """A junction with no stations, from the times of the trunk's blocks and of each branch's."""
    sizes = [np.size(times_s) for times_s in run_s]
    part = np.repeat(["trunk", "branch 1", "branch 2"], sizes).tolist()
    track = Line([""] * len(part), np.hstack(run_s), 0, separation_s, name="junction")
    return Junction(track, tuple(part))
