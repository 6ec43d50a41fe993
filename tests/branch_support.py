"""Lines with branches, and a plain simulation that shares nothing with the library."""

import csv
from dataclasses import dataclass
from fractions import Fraction
from math import inf

import numpy as np
from hypothesis import strategies as st

import maxmetro as mm
from support import CASES

# Each word is a section of track, named by the services that use it. A dot is all of them.
SHAPES = [
    *(
        (shape, sequence)
        for shape in (". A B .", ". A B", ". A B . A B")
        for sequence in ("AB", "AAB", "ABBAB")
    ),
    (". A B . B A .", "AAB"),
    (". A .", "AB"),
    (". A B C .", "ABAC"),
    (". A B C", "ABC"),
    (". AB A B AB C .", "ABC"),
    (". AB A B AB C", "ACBC"),
    (". AB C . A BC", "ABC"),
    (". AB CD", "ACBD"),
]
CASE_NAMES = ["both-ends", "nested", "short-turn", "skipping", "three-branches", "uneven"]


def case(name):
    """A line of tests/cases/branches, and its exact headways."""
    with (CASES / "branches" / f"{name}.expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    line = mm.read_line(CASES / "branches" / f"{name}.csv", sequence=rows[0]["sequence"])
    return line, [
        inf if r["headway_s"] == "deadlock" else float(Fraction(r["headway_s"])) for r in rows
    ]


def random_line(shape, sequence, rng, sizes, step_s=1e-9):
    used_by = [
        word.strip(".")
        for word, size in zip(shape.split(), sizes, strict=True)
        for _ in range(size)
    ]
    blocks = len(used_by)

    def times_s(least, most):
        return (rng.uniform(least, most, blocks) / step_s).round() * step_s

    at_platform = rng.random(blocks) < 0.6
    stopping = [
        "".join(c for c in users or sorted(set(sequence)) if rng.random() < 0.5)
        for users in used_by
    ]
    return mm.Line(
        [f"S{block}" if at else "" for block, at in enumerate(at_platform)],
        times_s(30, 70),
        times_s(0, 50) * at_platform,
        times_s(0, 40),
        service=np.where(at_platform, stopping, ""),
        brake_s=times_s(0, 10),
        start_s=times_s(0, 10),
        sequence=sequence,
        used_by=used_by,
    )


@st.composite
def branched_lines(draw, longest=4, shapes=SHAPES):
    """Half have round times, which tie often."""
    shape, sequence = draw(st.sampled_from(shapes))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    sizes = rng.integers(1, longest + 1, len(shape.split()))
    return random_line(shape, sequence, rng, sizes, draw(st.sampled_from([10, 1e-9])))


def railway(sections, sequence, **columns):
    """A line from sections such as "A: P Q Q P", with a signal before each platform."""
    rows = [
        (users.strip("."), name)
        for users, names in (section.split(": ") for section in sections)
        for platform in names.split()
        for name in ("", platform)
    ]
    used_by, station = zip(*rows, strict=True)
    at = np.array(list(map(bool, station)))
    run_s = 30 + np.arange(len(rows)) * 7.3 % 19
    times = {"brake_s": 6 * at, "start_s": 6 * at, "technical_s": 12 * at} | columns
    return mm.Line(station, run_s, 25 * at, 15, sequence=sequence, used_by=used_by, **times)


FORK = [".: T M F", "A: P X X P", "B: Y Y", ".: F M T"]
RAILWAYS = {
    "loop": railway([".: T M N F F N M T"], "AB").with_pattern(["M", "N"]),
    "uneven fork": railway(FORK, "AAB"),
    "skipping fork": railway(FORK, "AB").with_pattern(["M"]),
    "short turn": railway([".: T M F", "A: P X X P", "B: F", ".: F M T"], "AB"),
    "three branches": railway([".: T M F", "A: X X", "B: Y Y", "C: Z Z", ".: F M T"], "ABAC"),
    "nested": railway(
        [".: T M F", "AB: G", "A: X X", "B: Y Y", "AB: G", "C: Z Z", ".: F M T"], "ABC"
    ),
    "both ends": railway([".: E M F", "A: X X", "B: Y Y", ".: F M E", "A: U U", "B: V V"], "AB"),
}
_track = railway([".: F M T T M F", "A: P X X P", "B: Y Y"], "AB")
RAILWAYS["junction"] = mm.Junction(
    _track.replace(used_by=None), [users or "trunk" for users in _track.used_by]
)


def everywhere(line, per_h=60):
    """An uneven demand between every two stations."""
    count = len(line.stations)
    flows = per_h * (1 + np.arange(count**2).reshape(count, count) % 5) * (1 - np.eye(count))
    return mm.Demand(line.stations, flows)


@dataclass
class Train:
    letter: str
    ready_s: float


def plain_entries_s(line, letters, admits, next_turn, count, fifo):
    """When trains enter the first block, moving always the train that can move soonest."""
    sequence, blocks, admits = line.sequence, line.blocks, list(admits)
    laps = {s: [j for j in range(blocks) if s in (line.used_by[j] or s)] for s in sequence}

    def skips(letter, block):
        return letter not in (line.service[block] or letter)

    def inside_s(letter, block, before, came_as):
        own_s = -line.brake_s[block] if skips(letter, block) else line.dwell_s[block]
        return line.run_s[block] + own_s - line.start_s[before] * skips(came_as, before)

    def beside(letter, block, step):
        return laps[letter][(laps[letter].index(block) + step) % len(laps[letter])]

    def expected(block):
        while block not in laps[sequence[admits[block] % len(sequence)]]:
            admits[block] += 1
        return sequence[admits[block] % len(sequence)]

    trains = {j: Train(s, inside_s(s, j, beside(s, j, -1), s)) for j, s in enumerate(letters) if s}
    open_s, entries_s = list(line.separation_s), []
    while len(entries_s) < count:
        moves = []
        for block, train in trains.items():
            ahead = beside(train.letter, block, 1)
            is_merge = len({beside(s, ahead, -1) for s in laps if ahead in laps[s]}) > 1
            if ahead not in trains and (fifo or not is_merge or expected(ahead) == train.letter):
                moves.append(
                    (max(train.ready_s, open_s[ahead]), train.ready_s, block, ahead, is_merge)
                )
        if not moves:
            break
        time_s, _, block, ahead, is_merge = min(moves)
        letter = came_as = trains.pop(block).letter
        admits[ahead] += is_merge
        if ahead == 0:
            entries_s.append(time_s)
            if not line.used_by[-1]:
                letter, next_turn = sequence[next_turn % len(sequence)], next_turn + 1
        trains[ahead] = Train(letter, time_s + inside_s(letter, ahead, block, came_as))
        open_s[block] = time_s + line.separation_s[block]
    return entries_s
