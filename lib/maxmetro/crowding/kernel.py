"""The compiled loop of events: a train reaches a platform, or tries to enter its next block.

Each train has one next event, and the earliest is taken. So few trains are on the line at once
that a scan finds it sooner than a heap. A train that finds a block taken sleeps until it is left.
"""

from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Bools, Floats, compiled
from maxmetro.crowding.passages import Merges, Passages
from maxmetro.crowding.queues import Queues, board, join, waiting
from maxmetro.crowding.trips import Trips
from maxmetro.model.disturbance import extra_s

FIELDS, _NOBODY = 11, 1e-10
ENTER, REACH, READY, LEAVE, NEEDED, OFF, ON, LOAD, LEFT, WAITED, CHANGING = range(FIELDS)


class Rules(NamedTuple):
    """The fields of Signals, Train and Dwell, all as floats so that one compilation serves."""

    clear_blocks: float
    amber_factor: float
    margin_s: float
    capacity: float
    seats: float
    standing_m2: float
    alight_s: float
    board_s: float
    staying_s: float
    least_s: float
    most_s: float
    alight_platform: float
    alight_train: float
    board_platform: float
    board_train: float
    after_alighting: float
    platform_m2: float
    densest_per_m2: float
    all_who_wish: float


@compiled
def _exchange(
    rules: Rules,
    edges_s: Floats,
    flows: Floats,
    gone: Floats,
    station: int,
    suits: Bools,
    open_s: float,
    crowd: float,
    off: float,
    staying: float,
) -> tuple[float, float, float]:
    """The exchange time, the same without its limits, and how many the doors shut out.

    People go on coming while others board, so it lasts until the doors catch up with them.
    """
    platform = min(crowd / rules.platform_m2, rules.densest_per_m2)
    aboard = staying if rules.after_alighting else staying + off
    train = max(aboard - rules.seats, 0.0) / rules.standing_m2
    off_s = rules.alight_s * np.exp(rules.alight_platform * platform + rules.alight_train * train)
    each_s = rules.board_s * np.exp(rules.board_platform * platform + rules.board_train * train)
    base_s, room = off_s * off + rules.staying_s * staying, max(rules.capacity - staying, 0.0)
    if rules.all_who_wish:
        room = np.inf
    if each_s == 0:
        return min(max(base_s, rules.least_s), rules.most_s), base_s, 0.0
    latest_s = open_s + min(max(base_s + each_s * room, rules.least_s), rules.most_s)
    time_s, caught_up = open_s + rules.least_s, False
    while True:
        count, per_s, until_s = waiting(edges_s, flows, gone, station, suits, time_s)
        behind_s = open_s + base_s + each_s * count - time_s
        if caught_up or behind_s <= 0 or time_s >= latest_s:
            break
        gain = 1 - each_s * per_s
        level_s = time_s + behind_s / gain if gain > 0 else np.inf
        time_s, caught_up = min(level_s, until_s, latest_s), level_s <= until_s
    shut_out = max(count - max(rules.most_s - base_s, 0.0) / each_s, 0.0)
    return time_s - open_s, base_s + each_s * min(count, room), shut_out


@compiled
def run(
    passages: Passages,
    merges: Merges,
    trips: Trips,
    queues: Queues,
    rules: Rules,
    fixed_s: Floats,
    separation_s: Floats,
    placed: bool,
    disturbances: Floats,
    log: Floats,
    boardings: Floats,
) -> None:
    """Fill `log` [field, passage]. `placed` trains start in their blocks, and not in a depot.

    Unless it is empty, fill `boardings` [passage, passengers or their waits, destination] too.
    """
    # Reading an array from a tuple counts a reference, which is slow inside the loop.
    run_of, block, _, following, station_of, running_s, earliest_s, first, behind = passages
    edges_s, flows, alight_at, waits_at, pattern_of, suited = trips
    merge_of, until_s, rival_of, planned_s = merges
    gone = queues.gone
    trains, stations, blocks = len(first), len(alight_at), len(separation_s)
    at, goal = np.full(trains, -1), first.copy()
    holder, sleeper, next_sleeper = np.full(blocks, -1), np.full(blocks, -1), np.full(trains, -1)
    left_s = np.full(blocks, 0.0 if placed else -np.inf)
    load, shut_out, due_s = np.zeros(trains), np.zeros(trains), earliest_s[first]
    arriving, finished = np.zeros(trains, np.bool_), np.zeros(trains, np.bool_)
    on, waits_s = np.zeros(stations), np.zeros(stations)
    riders = np.zeros((trains, stations))  # by where they alight
    onward = np.zeros((trains if queues.batch.size else 0, stations, stations))
    expected_s = planned_s.copy()
    wake_s, oldest, begun = due_s.copy(), 0, 0

    while True:
        now_s = np.inf
        for other in range(oldest, min(begun + 1, trains)):
            now_s = min(now_s, wake_s[other])
        if now_s == np.inf:
            return
        # At one instant arrivals come first, then whichever train has been ready for longest.
        train, rank = -1, (np.inf, 0)
        for other in range(oldest, min(begun + 1, trains)):
            if wake_s[other] == now_s:
                its_rank = -np.inf if arriving[other] else due_s[other], goal[other]
                if its_rank < rank:
                    train, rank = other, its_rank
        wake_s[train], begun = np.inf, max(begun, train + 1)
        here, there = at[train], goal[train]
        station = station_of[here] if here >= 0 else -1
        pattern = pattern_of[run_of[here]]

        if arriving[train]:
            arriving[train] = False
            crowd = waiting(edges_s, flows, gone, station, waits_at[block[here]], now_s)[0]
            off, riders[train, station] = riders[train, station], 0.0
            load[train] = riders[train].sum()
            if len(onward):
                log[CHANGING, here] = onward[train, station].sum()
                join(queues, station, now_s, onward[train, station])
            suits, open_s = suited[pattern, block[here]], now_s + fixed_s[here]
            exchange_s, log[NEEDED, here], shut_out[train] = _exchange(
                rules, edges_s, flows, gone, station, suits, open_s, crowd, off, load[train]
            )
            log[OFF, here] = off
            log[READY, here] += exchange_s
        else:
            slow, open_s, obstacle = 1.0, now_s, -1
            if there >= 0 and not (placed and here < 0):
                ahead = there
                for distance in range(int(rules.clear_blocks) + 1):
                    if holder[block[ahead]] >= 0 and holder[block[ahead]] != train:
                        if distance < rules.clear_blocks:
                            obstacle = block[ahead]
                        slow = rules.amber_factor
                        break
                    ahead = following[ahead]
                    if ahead < 0:
                        break
                if here < 0 and behind[train] >= 0 and np.isnan(log[ENTER, behind[train]]):
                    obstacle = block[there]
                cleared_s = left_s[block[there]]
                open_s = max(open_s, cleared_s + separation_s[block[there]])
                # A train that is ready at a platform after the block has cleared leaves: (4.12).
                if station < 0 or cleared_s > due_s[train]:
                    open_s = max(open_s, cleared_s + rules.margin_s - slow * running_s[there])
                merge = merge_of[there]
                if merge >= 0 and rival_of[merge] >= 0:
                    rival = rival_of[merge]
                    open_s = max(open_s, expected_s[rival] - until_s[there])
                    expected_s[merge] = open_s + until_s[there]
                    if merge == there and np.isnan(log[ENTER, rival]):
                        obstacle = block[there]
            if obstacle >= 0:
                next_sleeper[train], sleeper[obstacle] = sleeper[obstacle], train
                continue
            if open_s > now_s:
                wake_s[train] = open_s
                continue

            count = 0.0
            if station >= 0:
                suits = suited[pattern, block[here]]
                count = waiting(edges_s, flows, gone, station, suits, now_s)[0]
            if count > _NOBODY:
                # Those who came during a hold add to the number that the doors let on: (3.4).
                room = rules.capacity - load[train]
                if shut_out[train] > 0:
                    room = min(room, count - shut_out[train])
                log[WAITED, here] = board(trips, queues, station, suits, now_s, room, on, waits_s)
                boarded = 0.0
                for to in range(stations):
                    via = alight_at[station, to]
                    riders[train, via] += on[to]
                    boarded += on[to]
                    if via != to:
                        onward[train, via, to] += on[to]
                    if len(boardings):
                        boardings[here, 0, to], boardings[here, 1, to] = on[to], waits_s[to]
                load[train] += boarded
                log[ON, here], log[LEFT, here] = boarded, count - boarded if count > room else 0.0
            if here >= 0:
                freed = block[here]
                log[LEAVE, here], log[LOAD, here] = now_s, load[train]
                holder[freed], left_s[freed] = -1, now_s
                while sleeper[freed] >= 0:
                    wake_s[sleeper[freed]], sleeper[freed] = now_s, next_sleeper[sleeper[freed]]
            if there < 0:
                finished[train] = True
                while oldest < trains and finished[oldest]:
                    oldest += 1
                continue

            here, there = there, following[there]
            at[train], goal[train], holder[block[here]] = here, there, train
            run_s = slow * running_s[here]
            slower_s, longer_s = 0.0, 0.0
            if len(disturbances):
                slower_s, longer_s = extra_s(disturbances, block[here], now_s, run_s)
            reach_s = max(now_s + run_s + slower_s, left_s[block[here]] + rules.margin_s)
            log[ENTER, here], log[REACH, here] = now_s, reach_s
            log[READY, here] = reach_s + fixed_s[here] + longer_s
            if station_of[here] >= 0:
                arriving[train], wake_s[train] = True, reach_s
                continue

        due_s[train] = log[READY, here]
        if there >= 0:
            due_s[train] = max(due_s[train], earliest_s[there])
            if merge_of[there] >= 0:
                expected_s[merge_of[there]] = due_s[train] + until_s[there]
        wake_s[train] = due_s[train]
