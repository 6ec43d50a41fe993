"""Closed forms for the headway: Farrando 2023, Theorems 4.3 and 4.6, and the completed theorem.

Every time here is for one lap and every headway is between successive trains. Table 4.4 and
Theorem 4.3 print twice these, the headway between two trains of the same service.
"""

from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.loop.placement import check_fleet
from maxmetro.model.line import Line


class Families(NamedTuple):
    """The headway that each family of cycles forces. The true headway is the largest."""

    forward_s: float
    one_block_s: float
    two_blocks_s: float
    backward_s: float


def theorem_4_6(line: Line, trains: int) -> float:
    """The headway in seconds if all trains stop everywhere: (4.17)."""
    check_fleet(line, trains)
    travel_s = line.run_s + line.dwell_s
    forward_s = travel_s.sum() / trains
    backward_s = line.separation_s.sum() / (line.blocks - trains)
    return float(max(forward_s, (travel_s + line.separation_s).max(), backward_s))


def theorem_4_3(line: Line, trains: int) -> float:
    """The headway in seconds as printed in (4.11) to (4.14). It can fall short of the truth."""
    check_fleet(line, trains)
    laps_s = lap_times(line, trains % 2)
    skippable = line.is_skippable.sum()
    forward_s = max(lap_s / (trains + psi) for psi, lap_s in laps_s.items() if psi <= skippable)
    backward_s = line.separation_s.sum() / (line.blocks - trains)
    return float(max(forward_s, _one_block_s(line, trains), backward_s))


def families(line: Line, trains: int) -> Families:
    """The completed theorem for two services: the headway is `max(families(line, trains))`."""
    check_fleet(line, trains)
    forward_s = max(lap_s / (trains + psi) for psi, lap_s in lap_times(line, trains % 2).items())
    return Families(
        forward_s,
        _one_block_s(line, trains),
        _two_blocks_s(line, trains),
        _backward_s(line, trains),
    )


def lap_times(line: Line, parity: int = 0) -> dict[int, float]:
    """T_ψ in seconds by ψ, for even (0) or odd (1) fleets: the longest lap with ψ steps back.

    A step back at block j crosses it with one service, waits s_j, and crosses it with the other.
    ψ has the parity of the fleet, but for T_0 of an odd fleet, which is (T^A + T^B) / 2.
    """
    if parity not in (0, 1):
        raise InputError(f"parity must be 0 (even fleets) or 1 (odd fleets), not {parity!r}.")
    travel_s = two_service_travel_s(line, parity)
    both_s = np.tile(travel_s.sum(axis=0) + line.separation_s, (2, 1))
    laps_s = _longest_laps(travel_s, both_s, plain_swaps=False, swap_at_end=bool(parity))
    return ({0: float(travel_s.sum() / 2)} if parity else {}) | laps_s


def two_service_travel_s(line: Line, trains: int) -> Floats:
    """t[p, j] for a line that the two-service theory covers."""
    if len(line.sequence) != 2:
        raise InputError(
            f"This holds for two alternating services, not for the sequence {line.sequence}."
        )
    return line.travel_s(trains)


def _one_block_s(line: Line, trains: int) -> float:
    return float((two_service_travel_s(line, trains).mean(axis=0) + line.separation_s).max())


def _two_blocks_s(line: Line, trains: int) -> float:
    closed_s = two_service_travel_s(line, trains) + line.separation_s
    next_s = np.roll(closed_s, -1, axis=1)
    next_s[:, -1] = np.roll(next_s[:, -1], trains)  # an odd fleet changes service at the terminus
    return float((closed_s + next_s).max() / 2)


def _backward_s(line: Line, trains: int) -> float:
    # Going back over a block swaps the service. A step forward there adds a second swap.
    separation_s = np.tile(line.separation_s, (2, 1))
    stepping_s = 2 * separation_s + two_service_travel_s(line, trains)[::-1]
    laps_s = _longest_laps(
        separation_s[:, ::-1], stepping_s[:, ::-1], plain_swaps=True, swap_at_end=bool(trains % 2)
    )
    laps_s[0] = float(line.separation_s.sum())  # closes after two laps if not after one
    return max(lap_s / (line.blocks - trains + psi) for psi, lap_s in laps_s.items())


def _longest_laps(
    plain_s: Floats, stepping_s: Floats, *, plain_swaps: bool, swap_at_end: bool
) -> dict[int, float]:
    """The longest closed lap for each number of steps, by dynamic programming over the blocks.

    Service p passes block j plainly in plain_s[p, j] or with a step in stepping_s[p, j].
    One of the two swaps the service, and the other keeps it.
    """
    blocks = plain_s.shape[1]
    longest_s = np.full((2, 2, blocks + 1), -np.inf)  # [first service, present service, steps]
    longest_s[0, 0, 0] = longest_s[1, 1, 0] = 0.0
    for block in range(blocks):
        plain = longest_s + plain_s[:, block, None]
        stepping = longest_s[..., :-1] + stepping_s[:, block, None]
        if plain_swaps:
            plain = plain[:, ::-1]
        else:
            stepping = stepping[:, ::-1]
        plain[..., 1:] = np.maximum(plain[..., 1:], stepping)
        longest_s = plain
    closed_s = np.maximum(longest_s[0, int(swap_at_end)], longest_s[1, int(not swap_at_end)])
    return {psi: lap_s for psi, lap_s in enumerate(closed_s.tolist()) if lap_s > -np.inf}
