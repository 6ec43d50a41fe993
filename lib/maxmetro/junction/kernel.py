"""The compiled loop that moves trains through a junction.

It needs no queue of events. Between two merges every train is moved as far as it can go, since
each such move has a known time. The head of each branch is then at the merge with a known ready
time, and any train that is not there yet can only come after this merge. So the choice is safe.
"""

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints, compiled
from maxmetro.model.disturbance import extra_s

RAN, REPEATED, DEADLOCK = range(3)
ENTER, REACH, READY, LEAVE, TRAIN = range(5)
_SAME_S = 1e-8


@compiled
def run(
    ends: Ints,
    times_s: Floats,
    occupied: Bools,
    fifo: bool,
    merges: int,
    disturbances: Floats,
    added_s: Floats,
    log: Floats,
    order: Ints,
) -> tuple[int, int, float, float]:
    """The outcome, the merges made, and the late mean headway and mean change of imbalance.

    `ends` has each part's last block, and `times_s` the rows run, travel and separation. With a
    `log` [field, k, block] it records, and with an empty one it stops once the state repeats.
    While it records it adds `added_s` [run or dwell, k, block], unless that is empty.
    """
    blocks, recording = len(occupied), log.size > 0
    run_s, travel_s, separation_s = times_s[0], times_s[1], times_s[2]
    train = np.where(occupied, np.cumsum(occupied) - 1, -1)
    # When the block's train is ready, or when the empty block opens.
    due_s = separation_s.copy()
    passed = np.zeros(blocks, np.int64)
    stack = np.empty(2 * blocks + 2, np.int64)
    stack[:blocks], depth = np.arange(blocks), blocks

    def enter(block: int, time_s: float) -> None:
        due_s[block] = time_s + travel_s[block]
        if recording:
            slower_s = longer_s = 0.0
            if added_s.size:
                slower_s, longer_s = (
                    added_s[0, passed[block], block],
                    added_s[1, passed[block], block],
                )
            if len(disturbances):
                zone_s, stop_s = extra_s(disturbances, block, time_s, run_s[block] + slower_s)
                slower_s, longer_s = slower_s + zone_s, longer_s + stop_s
            due_s[block] += slower_s + longer_s
            row = log[:, passed[block], block]
            row[ENTER], row[REACH] = time_s, time_s + run_s[block] + slower_s
            row[READY], row[TRAIN] = due_s[block], train[block]

    def move(block: int, ahead: int) -> float:
        time_s = max(due_s[block], due_s[ahead])
        if recording:
            log[LEAVE, passed[block], block] = time_s
        passed[block] += 1
        train[ahead], train[block] = train[block], -1
        due_s[block] = time_s + separation_s[block]
        enter(ahead, time_s)
        return float(time_s)

    for block in range(blocks):
        if occupied[block]:
            enter(block, 0.0)
    mark_s, mark_full, mark_turn = np.full(blocks, np.inf), occupied.copy(), 0
    marked, patience, now_s, lead, leads = 0, 2, 0.0, 0, 0
    for k in range(merges + 1):
        while depth:
            depth -= 1
            block = stack[depth]
            while train[block] >= 0 and block != ends[1] and block != ends[2]:
                ahead = ends[passed[block] % 2] + 1 if block == ends[0] else block + 1
                if train[ahead] >= 0:
                    break
                move(block, ahead)
                behind = ends[0] if block == ends[1] + 1 else block - 1
                if block and train[behind] >= 0:
                    stack[depth], depth = behind, depth + 1
                block = ahead

        if k > marked and k % 2 == 0 and not recording:
            same = passed[ends[0]] % 2 == mark_turn
            for block in range(blocks):
                if not same:
                    break
                same = (train[block] >= 0) == mark_full[block]
                same = same and abs(due_s[block] - now_s - mark_s[block]) <= _SAME_S
            if same or k == merges:
                return REPEATED if same else RAN, k, now_s / (k - marked), leads / (k - marked)
            if k - marked >= patience:
                due_s -= now_s  # small times keep their digits
                mark_s[:], mark_full[:], mark_turn = due_s, train >= 0, passed[ends[0]] % 2
                marked, patience, leads = k, 2 * patience, 0
        if k == merges:
            break

        branch = 1 + k % 2
        if fifo:
            first_s = due_s[ends[1]] if train[ends[1]] >= 0 else np.inf
            second_s = due_s[ends[2]] if train[ends[2]] >= 0 else np.inf
            branch = 2 if second_s < first_s - _SAME_S else 1
        last = ends[branch]
        if train[last] < 0 or train[0] >= 0:
            return DEADLOCK, k, np.inf, np.nan
        now_s = move(last, 0)
        stack[0], stack[1], depth = 0, ends[0] if last == ends[1] + 1 else last - 1, 2
        lead += 2 * (1 + k % 2 - branch)
        leads += lead
        if recording:
            order[k] = branch
    return RAN, merges, np.nan, np.nan
