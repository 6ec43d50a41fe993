"""What a run obeys: the signals, the room in a train, and the time that passengers take."""

from __future__ import annotations

from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from maxmetro.arrays import Floats
from maxmetro.checks import check_count, check_kind, check_range
from maxmetro.errors import InputError


@dataclass(frozen=True)
class Signals:
    """When a train may enter a block. The line's `separation_s` always applies as well.

    The defaults leave only that: the max-plus rule, which is also (2) of the 2021 paper.
    """

    clear_blocks: int = 1  # how many blocks ahead must be empty; 2 on line 13
    amber_factor: float = 1.0  # multiplies the run time if the block after those holds a train
    margin_s: float = 0.0  # ETCS 2's ω: from one train leaving a block to the next reaching its end
    hold_for_merge: bool = False  # keep the planned order at a merge, by waiting on the branch

    def __post_init__(self) -> None:
        check_count("clear_blocks", self.clear_blocks)
        check_range("amber_factor", self.amber_factor, 1)
        check_range("margin_s", self.margin_s)
        check_kind("hold_for_merge", self.hold_for_merge, bool)


@dataclass(frozen=True)
class Train:
    """The room in a train. Passengers stand only once all seats are taken."""

    capacity: float = inf
    seats: float = 0.0
    standing_m2: float = 100.0

    def __post_init__(self) -> None:
        check_range("capacity", self.capacity, 1e-6, inf)
        check_range("seats", self.seats, 0, min(self.capacity, 1e9))
        check_range("standing_m2", self.standing_m2, 1e-6)

    def standing_per_m2(self, load: ArrayLike) -> Floats:
        """Passengers standing on each square metre, with `load` on board."""
        return np.asarray(np.maximum(np.subtract(load, self.seats), 0) / self.standing_m2)


@dataclass(frozen=True)
class Dwell:
    """The time to exchange passengers, which comes on top of the line's `technical_s`.

    Each one alighting takes `alight_s` × exp(`alight_platform` × the density on the platform +
    `alight_train` × the standing density), and likewise each one boarding. Each one who stays on
    adds `staying_s`. The sum is kept from `least_s` to `most_s`, when the doors shut on the queue.
    Those boarding are those who fit, or with `all_who_wish`, all on the platform for that train.
    """

    alight_s: float
    board_s: float
    staying_s: float = 0.0
    least_s: float = 0.0
    most_s: float = inf
    alight_platform: float = 0.0
    alight_train: float = 0.0
    board_platform: float = 0.0
    board_train: float = 0.0
    after_alighting: bool = False  # when the standing density is counted
    platform_m2: float = 68.0
    densest_per_m2: float = 4.0  # on the platform; the rest of a queue is in the corridors
    all_who_wish: bool = False

    def __post_init__(self) -> None:
        for name in ("alight_s", "board_s", "staying_s", "least_s"):
            check_range(name, getattr(self, name))
        for name in ("alight_platform", "alight_train", "board_platform", "board_train"):
            check_range(name, getattr(self, name), -10, 10)
        check_range("most_s", self.most_s, self.least_s, inf)
        check_range("platform_m2", self.platform_m2, 1e-6)
        check_range("densest_per_m2", self.densest_per_m2, 0, inf)
        check_kind("after_alighting", self.after_alighting, bool)
        check_kind("all_who_wish", self.all_who_wish, bool)

    @classmethod
    def poulhes_2020(cls, channels: float = 2, doors: int = 15, **changes: Any) -> Dwell:
        """The dwell of Poulhès 2020: (3.1), with the values of section 5.2.3.

        A door has `channels` lanes of passengers. The paper omits the time that each takes to
        pass, and we take 1 s. `changes` replaces any other field.
        """
        check_range("channels", channels, 1e-6)
        check_count("doors", doors)
        each_s = 4 / (channels * doors)
        crowds = {"alight_platform": 0.174, "alight_train": 0.174, "board_train": 0.174}
        return cls(each_s, each_s, **{"least_s": 10, "most_s": 50, **crowds, **changes})

    @classmethod
    def poulhes_pivano_2021(cls, alpha: float = 4, doors: int = 15, **changes: Any) -> Dwell:
        """The dwell of Poulhès and Pivano 2021: (4), with Table 1 read in minutes.

        `alpha` multiplies each passenger's time. The paper omits it and `least_s`, so both are
        from 2020. The paper counts all who wish to board. For that, pass `all_who_wish=True`.
        """
        check_range("alpha", alpha)
        check_count("doors", doors)
        alight = {"alight_platform": 0.02, "alight_train": 0.04}
        board = {"board_platform": -0.05, "board_train": 0.05}
        rest = {"least_s": 10, "most_s": 50, "after_alighting": True, **alight, **board, **changes}
        return cls(alpha * 60 * 0.0117 / doors, alpha * 60 * 0.0167 / doors, **rest)

    def exchange_s(
        self,
        alighting: ArrayLike,
        boarding: ArrayLike,
        platform_per_m2: ArrayLike = 0.0,
        standing_per_m2: ArrayLike = 0.0,
        staying: ArrayLike = 0.0,
    ) -> Floats:
        """The exchange time for these numbers of passengers and densities, before its limits."""
        given = (alighting, boarding, platform_per_m2, standing_per_m2, staying)
        off, on, platform, train, stay = arrays = [np.asarray(x, dtype=np.float64) for x in given]
        if not all(((x >= 0) & (x < inf)).all() for x in arrays):
            raise InputError("Passengers and densities must be finite, and 0 or more.")
        off_s = self.alight_s * np.exp(self.alight_platform * platform + self.alight_train * train)
        on_s = self.board_s * np.exp(self.board_platform * platform + self.board_train * train)
        return np.asarray(off_s * off + on_s * on + self.staying_s * stay)
