"""The compiled loop that moves trains round any line. It knows nothing of the event graph.

It needs no queue of events. Every train is moved as far as it can go without passing a gate, since
each such move has a known time. The gates are the first block and, under the first-come rule, every
merge. The gate that can be passed soonest is then passed. No train that is not yet at that gate
can come before it, so the choice is safe.

A train that must see N clear blocks claims the N − 1 ahead of its own. The loop then moves the head
of that claim, by the same rules, and each step of the head lets the train itself move up one block.
At the start a train has claimed nothing, so its head takes its first N − 1 steps alone.
"""

from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints, compiled
from maxmetro.model.disturbance import extra_s
from maxmetro.traffic.start import EMPTY, Start

RAN, REPEATED, DEADLOCK = range(3)
ENTER, REACH, READY, LEAVE, TRAIN, TURN = range(6)
_SAME_S = 1e-8


class Track(NamedTuple):
    """By [turn, block]. `times_s` has run and dwell, and `first_run_s` is by [came as, turn]."""

    letter: Ints
    behind: Ints
    ahead: Ints
    is_merge: Bools
    takes_next_letter: bool
    times_s: Floats
    first_run_s: Floats
    separation_s: Floats
    clear_blocks: int


class Changes(NamedTuple):
    """What upsets a recorded run. An empty array is none, and the others go by the k-th passage.

    `added_s` [run or dwell, k, block] is in seconds, or if `is_share` in shares of the usual time.
    It ends up in seconds, with what the disturbances cost.
    """

    disturbances: Floats
    added_s: Floats
    is_share: bool
    earliest_s: Floats


@compiled
def run(
    track: Track,
    start: Start,
    fifo: bool,
    changes: Changes,
    log: Floats,
    came: Ints,
    until_s: float,
) -> tuple[int, int, int, float]:
    """Let len(came) trains into the first block, and note in `came` the turn that each came as.

    With a `log` [k, block, field] it records the passages that begin by `until_s`, and starts
    again from the top if it runs out of rows. With an empty one it stops once the state repeats,
    and gives the entries made at the earlier state and at the end, and the time between them.
    """
    letter, behind, ahead, is_merge, takes_next_letter, times_s, first_run_s = track[:7]
    separation_s, reach = track.separation_s, track.clear_blocks - 1
    disturbances, added_s, is_share, earliest_s = changes
    (period, blocks), recording = ahead.shape, log.size > 0
    turn, admits, next_turn = start.turn.copy(), start.admits.copy(), start.next_turn
    train, passed = np.cumsum(turn != EMPTY) - 1, np.zeros(blocks, np.int64)
    due_s = separation_s.copy()  # when the block's train is ready, or when the empty block opens
    is_gate = is_merge & fifo
    is_gate[0] = True
    gates = [block for block in range(blocks) if is_gate[block]]
    for block in range(blocks):
        while ahead[admits[block], block] < 0:
            admits[block] = (admits[block] + 1) % period
    # The blocks that a train may now be able to enter. A gate is never among them.
    pending, is_pending = np.flatnonzero(~is_gate), np.ones(blocks, np.bool_)
    depth = len(pending)

    # By block: the turn that has claimed it, the next block of that claim, and when its separation
    # ends. By head: where the train stands, and how many blocks it has claimed beyond that.
    claim, then, opens_s = turn.copy(), np.zeros(blocks, np.int64), separation_s.copy()
    stands, claimed = np.arange(blocks), np.zeros(blocks, np.int64)

    logged_at = np.full(blocks, EMPTY)  # the row of the passage under way

    def enter(block: int, time_s: float, came_as: int, goes_as: int) -> None:
        run_s = times_s[0, goes_as, block] if block else first_run_s[came_as, goes_as]
        dwell_s, slower_s, longer_s, k = times_s[1, goes_as, block], 0.0, 0.0, passed[block]
        if added_s.size:
            slower_s, longer_s = added_s[0, k, block], added_s[1, k, block]
            if is_share:
                slower_s, longer_s = slower_s * run_s, longer_s * dwell_s
            if len(disturbances):
                zone_s, stop_s = extra_s(disturbances, block, time_s, run_s + slower_s)
                slower_s, longer_s = slower_s + zone_s, longer_s + stop_s
            added_s[0, k, block], added_s[1, k, block] = slower_s, longer_s
        due_s[block] = time_s + ((run_s + dwell_s) + (slower_s + longer_s))
        logged_at[block] = EMPTY
        if recording and time_s <= until_s:
            row = logged_at[block] = k if k < len(log) else k % len(log)
            log[row, block, ENTER], log[row, block, REACH] = time_s, time_s + run_s + slower_s
            log[row, block, READY], log[row, block, LEAVE] = due_s[block], np.nan
            log[row, block, TRAIN], log[row, block, TURN] = train[block], goes_as
        if earliest_s.size:
            due_s[block] = max(due_s[block], earliest_s[k, block])

    def waiting_for(block: int) -> int:
        """The block whose train may enter this one next, if it is there and this is empty."""
        if turn[block] != EMPTY or (reach and claim[block] != EMPTY):
            return EMPTY
        if not (fifo and is_merge[block]):
            source = behind[admits[block], block]
            if turn[source] == EMPTY or ahead[turn[source], source] != block:
                return EMPTY
            is_expected = not is_merge[block] or letter[turn[source]] == letter[admits[block]]
            return int(source) if is_expected else EMPTY
        first = EMPTY
        for each in range(period):  # the earlier turn's branch wins a tie
            source = behind[each, block]
            is_there = turn[source] != EMPTY and ahead[turn[source], source] == block
            if is_there and (first == EMPTY or due_s[source] < due_s[first] - _SAME_S):
                first = source
        return first

    for block in range(blocks):
        if turn[block] != EMPTY:
            enter(block, 0.0, start.came_as, turn[block])
    first_ready_s, mark_opens_s, mark_claim = due_s.copy(), opens_s.copy(), claim.copy()
    if reach:
        due_s[:] = 0.0
    mark_s, mark_turn, mark_admits = np.full(blocks, np.inf), turn.copy(), admits.copy()
    entries, marked, patience, now_s, has_entered = 0, 0, period, 0.0, False
    while True:
        if depth:
            depth -= 1
            block = pending[depth]
            is_pending[block], source = False, waiting_for(block)
            if source == EMPTY:
                continue
        else:
            if has_entered and entries % period == 0 and not recording:
                # When a block opened no longer matters if that was before any train is ready.
                same, ready_s = True, np.inf
                for at in range(blocks):
                    ready_s = min(ready_s, due_s[at] if turn[at] != EMPTY else np.inf)
                np.maximum(due_s, ready_s, due_s)
                for at in range(blocks):
                    same = turn[at] == mark_turn[at] and admits[at] == mark_admits[at]
                    same = same and abs(due_s[at] - now_s - mark_s[at]) <= _SAME_S
                    if not same:
                        break
                if reach:
                    np.maximum(opens_s, ready_s, opens_s)
                    for at in range(blocks):
                        same = same and claim[at] == mark_claim[at]
                        same = same and abs(opens_s[at] - now_s - mark_opens_s[at]) <= _SAME_S
                if same or entries == len(came):
                    return REPEATED if same else RAN, marked, entries, now_s
                if entries - marked >= patience:
                    due_s -= now_s  # small times keep their digits
                    mark_s[:], mark_turn[:], mark_admits[:] = due_s, turn, admits
                    opens_s -= now_s
                    first_ready_s -= now_s
                    mark_opens_s[:], mark_claim[:] = opens_s, claim
                    marked, patience = entries, 2 * patience
            block, source, soonest_s = EMPTY, EMPTY, np.inf
            for gate in gates:
                first = waiting_for(gate)
                if first != EMPTY and max(due_s[first], due_s[gate]) < soonest_s:
                    block, source, soonest_s = gate, first, max(due_s[first], due_s[gate])
            if entries == len(came) and block <= 0:
                return RAN, 0, entries, now_s
            if block == EMPTY:
                return DEADLOCK, 0, entries, np.inf
            has_entered = block == 0

        time_s, came_as = max(due_s[source], due_s[block]), turn[source]
        left = stands[source] if reach else source
        moves = not reach or claimed[source] == reach
        if moves:
            if logged_at[left] != EMPTY:
                log[logged_at[left], left, LEAVE] = time_s
            passed[left] += 1
        train[block], turn[block], turn[source] = train[source], came_as, EMPTY
        due_s[source] = time_s + separation_s[source]
        if block == 0:
            came[entries], entries, now_s = came_as, entries + 1, time_s
            if takes_next_letter:
                turn[0], next_turn = next_turn, (next_turn + 1) % period
            elif not fifo:
                turn[0] = admits[0]
        if is_merge[block] and not fifo:
            admits[block] = (admits[block] + 1) % period
            while ahead[admits[block], block] < 0:
                admits[block] = (admits[block] + 1) % period
        entered, goes_as = block, turn[block]
        if reach:
            claim[block], then[source], due_s[source] = turn[block], block, time_s
            entered = then[left] if moves else left
            came_as, goes_as = claim[left], claim[entered]
        if moves:
            enter(entered, time_s, came_as, goes_as)
        if reach:
            stands[block], claimed[block] = entered, min(claimed[source] + 1, reach)
            if moves:
                claim[left], due_s[left], opens_s[left] = EMPTY, time_s, time_s + separation_s[left]
            due_s[block] = time_s
            if claimed[block] == reach:
                train_s = due_s[entered] if moves else first_ready_s[entered]
                due_s[block] = max(time_s, train_s, opens_s[then[entered]])
        onward = ahead[turn[block], block]
        if not is_pending[left] and (is_merge[left] or turn[behind[came_as, left]] != EMPTY):
            pending[depth], is_pending[left], depth = left, True, depth + 1
        if not is_pending[onward] and turn[onward] == EMPTY:
            pending[depth], is_pending[onward], depth = onward, True, depth + 1
