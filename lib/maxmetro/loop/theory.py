"""Closed forms for the headway: Farrando 2023, Theorems 4.3 and 4.6, and the completed theorem.

Every time here is for one lap and every headway is between successive trains. Table 4.4 and
Theorem 4.3 print twice these, the headway between two trains of the same service.
"""

from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Floats
from maxmetro.errors import InputError
from maxmetro.model.fleet import check_fleet
from maxmetro.model.line import Line, check_line


class Families(NamedTuple):
    """The headway that each family of cycles forces, in seconds. The true headway is the largest.

    `forward_s` comes from the trains' laps, `one_block_s` from the busiest block, `two_blocks_s`
    from the busiest pair of neighbours, and `backward_s` from the gaps' laps, against the traffic.
    """

    forward_s: float
    one_block_s: float
    two_blocks_s: float
    backward_s: float


def theorem_4_6(line: Line, trains: int) -> float:
    """The headway in seconds if all trains stop everywhere: Farrando 2023, (4.17).

    It is the largest of three: the lap over the trains, the most that any block takes with its
    separation, and the sum of the separations over the empty blocks.
    """
    check_fleet(line, trains)
    travel_s = line.run_s + line.dwell_s
    forward_s = travel_s.sum() / trains
    backward_s = line.separation_s.sum() / (line.blocks - trains)
    return float(max(forward_s, (travel_s + line.separation_s).max(), backward_s))


def theorem_4_3(line: Line, trains: int) -> float:
    """The headway in seconds of two alternating services, by Farrando 2023, (4.11) to (4.14).

    That theorem leaves out some of the cycles in `families`, so it can fall short of the truth.
    """
    check_fleet(line, trains)
    travel_s = two_service_travel_s(line, trains)
    return printed_headway_s(travel_s, line.separation_s, trains, int(line.is_skippable.sum()))


def families(line: Line, trains: int) -> Families:
    """The completed theorem for two services: the headway is `max(families(line, trains))`."""
    check_fleet(line, trains)
    travel_s, separation_s = two_service_travel_s(line, trains), line.separation_s
    return Families(
        _forward_s(travel_s, separation_s, trains, most_steps=line.blocks),
        _one_block_s(travel_s, separation_s),
        _two_blocks_s(travel_s, separation_s, trains),
        _backward_s(travel_s, separation_s, trains),
    )


def lap_times(line: Line, parity: int = 0) -> dict[int, float]:
    """By ψ, the longest lap with ψ steps back, T_ψ, in seconds, for even (0) or odd (1) fleets.

    A step back at block j crosses it with one service, waits s_j, and crosses it with the other.
    ψ has the parity of the fleet, but for T_0 of an odd fleet, the mean of the services' laps.
    """
    if parity not in (0, 1):
        raise InputError(f"parity must be 0 (even fleets) or 1 (odd fleets), not {parity!r}.")
    return _lap_times(two_service_travel_s(line, parity), line.separation_s, parity)


def two_service_travel_s(line: Line, trains: int, dwell_s: Floats | None = None) -> Floats:
    """t[p, j] for a line that the two-service theory covers."""
    check_line(line)
    if len(line.sequence) != 2:
        raise InputError(
            f"This holds for two alternating services, not for the sequence {line.sequence}."
        )
    return line.travel_s(trains, dwell_s)


def printed_headway_s(travel_s: Floats, separation_s: Floats, trains: int, skippable: int) -> float:
    """The three terms of Theorem 4.3, for any travel times."""
    forward_s = _forward_s(travel_s, separation_s, trains, most_steps=skippable)
    backward_s = separation_s.sum() / (len(separation_s) - trains)
    return float(max(forward_s, _one_block_s(travel_s, separation_s), backward_s))


def _lap_times(travel_s: Floats, separation_s: Floats, parity: int) -> dict[int, float]:
    both_s = np.tile(travel_s.sum(axis=0) + separation_s, (2, 1))
    laps_s = _longest_laps(travel_s, both_s, plain_swaps=False, swap_at_end=bool(parity))
    return ({0: float(travel_s.sum() / 2)} if parity else {}) | laps_s


def _forward_s(travel_s: Floats, separation_s: Floats, trains: int, most_steps: int) -> float:
    laps_s = _lap_times(travel_s, separation_s, trains % 2)
    return max(lap_s / (trains + psi) for psi, lap_s in laps_s.items() if psi <= most_steps)


def _one_block_s(travel_s: Floats, separation_s: Floats) -> float:
    return float((travel_s.mean(axis=0) + separation_s).max())


def _two_blocks_s(travel_s: Floats, separation_s: Floats, trains: int) -> float:
    closed_s = travel_s + separation_s
    next_s = np.roll(closed_s, -1, axis=1)
    next_s[:, -1] = np.roll(next_s[:, -1], trains)  # an odd fleet changes service at the terminus
    return float((closed_s + next_s).max() / 2)


def _backward_s(travel_s: Floats, separation_s: Floats, trains: int) -> float:
    # Going back over a block swaps the service. A step forward there adds a second swap.
    plain_s = np.tile(separation_s, (2, 1))
    stepping_s = 2 * plain_s + travel_s[::-1]
    laps_s = _longest_laps(
        plain_s[:, ::-1], stepping_s[:, ::-1], plain_swaps=True, swap_at_end=bool(trains % 2)
    )
    laps_s[0] = float(separation_s.sum())  # closes after two laps if not after one
    return max(lap_s / (len(separation_s) - trains + psi) for psi, lap_s in laps_s.items())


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
