"""Small random rings, for putting a theorem to the test."""

import numpy as np

from maxmetro.model.line import Line

__all__ = ["random_lines"]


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
