"""The compiled queues on the platforms: first come, first served, among those whom a train suits.

Passengers are a fluid. For each trip it is enough to know the time up to which all have boarded.
Those who change trains join in batches, one for each train that brings some.
"""

from typing import NamedTuple

import numpy as np

from maxmetro.arrays import Bools, Floats, Ints, compiled
from maxmetro.crowding.passages import Passages
from maxmetro.crowding.trips import BEFORE, PER_S, Trips


class Queues(NamedTuple):
    """Arrays [station, destination], unless marked."""

    front_s: Floats  # all who came from the street before this time have boarded
    gone: Floats  # those who boarded, less those who came by train
    next_batch: Ints
    batches: Ints  # [station]
    batch_s: Floats  # [station, batch]
    batch: Floats  # [station, batch, destination]


def empty_queues(passages: Passages, trips: Trips, with_changes: bool) -> Queues:
    square = trips.alight_at.shape
    most = int(np.bincount(passages.station + 1)[1:].max(initial=0)) if with_changes else 0
    return Queues(
        np.full(square, trips.edges_s[0]),
        np.zeros(square),
        np.zeros(square, np.int64),
        np.zeros(square[0], np.int64),
        np.zeros((square[0], most)),
        np.zeros((square[0], most, square[0])),
    )


@compiled
def step_at(edges_s: Floats, time_s: float) -> int:
    """−1 before the first step, and the number of steps after the last."""
    step = int(min(max((time_s - edges_s[0]) / (edges_s[1] - edges_s[0]), 0), len(edges_s) - 1))
    if step + 1 < len(edges_s) and edges_s[step + 1] <= time_s:  # the division can round either way
        return step + 1
    return step - 1 if edges_s[step] > time_s else step


@compiled
def waiting(
    edges_s: Floats, flows: Floats, gone: Floats, station: int, among: Bools, time_s: float
) -> tuple[float, float, float]:
    """How many will wait at `time_s` if none boards, how fast they come, and until when."""
    step, last = step_at(edges_s, time_s), len(edges_s) - 2
    row = min(max(step, 0), last)
    into_s = min(max(time_s, edges_s[0]), edges_s[-1]) - edges_s[row]
    count, per_s = 0.0, 0.0
    for to in range(len(among)):
        if among[to]:
            count += flows[BEFORE, station, row, to] - gone[station, to]
            per_s += flows[PER_S, station, row, to]
    until_s = edges_s[step + 1] if step <= last else np.inf
    return max(count + per_s * into_s, 0.0), per_s if step == row else 0.0, until_s


@compiled
def join(queues: Queues, station: int, time_s: float, changing: Floats) -> None:
    """Move those who change here from their train to the back of the queue."""
    place = queues.batches[station]
    queues.batch_s[station, place] = time_s
    queues.batches[station] += 1
    for to in range(len(changing)):
        queues.batch[station, place, to] = changing[to]
        queues.gone[station, to] -= changing[to]
        changing[to] = 0.0


@compiled
def board(
    trips: Trips,
    queues: Queues,
    station: int,
    suits: Bools,
    now_s: float,
    room: float,
    on: Floats,
    waits_s: Floats,
) -> float:
    """Fill `on`, by destination, with at most `room` passengers. Gives their total wait.

    `waits_s` gets the waits of those who came from the street, added up by destination.
    """
    front_s, edges_s, per_s = queues.front_s[station], trips.edges_s, trips.flows[PER_S, station]
    time_s, batch, waited_s = np.inf, queues.batches[station], 0.0
    for to in range(len(suits)):
        on[to], waits_s[to] = 0.0, 0.0
        if suits[to]:
            time_s, batch = min(time_s, front_s[to]), min(batch, queues.next_batch[station, to])
    end_s = min(now_s, edges_s[-1])
    while room > 0:
        batch_s = queues.batch_s[station, batch] if batch < queues.batches[station] else np.inf
        if time_s < min(end_s, batch_s):
            step = step_at(edges_s, time_s)
            time_s = min(end_s, batch_s, edges_s[step + 1])
            # The count is convex in the time, with a corner for each trip: Newton's steps end.
            for _ in range(len(suits) + 1):
                count, slope = 0.0, 0.0
                for to in range(len(suits)):
                    if suits[to] and front_s[to] < time_s:
                        count += per_s[step, to] * (time_s - front_s[to])
                        slope += per_s[step, to]
                if count <= room + 1e-10:
                    break
                time_s, end_s = time_s - (count - room) / slope, -np.inf
            for to in range(len(suits)):
                if suits[to] and front_s[to] < time_s:
                    some = per_s[step, to] * (time_s - front_s[to])
                    wait_s = some * (now_s - (time_s + front_s[to]) / 2)
                    waited_s, waits_s[to] = waited_s + wait_s, waits_s[to] + wait_s
                    on[to], front_s[to] = on[to] + some, time_s
            room = 0.0 if end_s == -np.inf else room - count
        elif batch_s <= now_s:
            count = 0.0
            for to in range(len(suits)):
                count += suits[to] * queues.batch[station, batch, to]
            share = 1.0 if count <= room else room / count
            for to in range(len(suits)):
                if suits[to]:
                    some = share * queues.batch[station, batch, to]
                    queues.batch[station, batch, to] -= some
                    on[to] += some
                    if share == 1.0:
                        queues.next_batch[station, to] = max(
                            queues.next_batch[station, to], batch + 1
                        )
            waited_s += share * count * (now_s - batch_s)
            room, batch = room - count, batch + 1
        else:
            break
    for to in range(len(suits)):
        queues.gone[station, to] += on[to]
    return waited_s
