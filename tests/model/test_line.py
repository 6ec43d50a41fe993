import dataclasses
import pickle

import numpy as np
import pytest

import maxmetro as mm

toy = mm.read_line("toy-ring")


def test_a_skip_saves_dwell_and_brake_here_and_start_in_the_next_block():
    assert toy.travel_s()[:, 2:4].tolist() == [[70, 40], [30, 30]]
    assert toy.travel_s().sum(axis=1).tolist() == [550, 550]


def test_the_start_saved_at_the_terminus_goes_with_the_train():
    line = mm.Line(["", "End"], 20, [0, 30], 10, service=["", "A"], start_s=[0, 5])
    assert line.travel_s(trains=0)[:, 0].tolist() == [20, 15]
    assert line.travel_s(trains=1)[:, 0].tolist() == [15, 20]  # the B that skipped is now an A


def test_a_pattern_runs_on_round_the_loop():
    line = mm.Line(["P", "Q", "East", "Q", "P", "West"], 60, 20, 10)
    assert line.with_pattern(["P", "Q"]).service == ("A", "B", "", "A", "B", "")
    assert line.stations == ("West", "P", "Q", "East")


def test_places_are_named():
    assert [toy.place(2), toy.place(3)] == ["Mill (block 3)", "before Market (block 4)"]
    assert mm.Line(["", ""], 1, 0, 0).place(1) == "block 2"


def test_a_line_is_frozen_and_owns_its_arrays():
    run_s = np.array([10.0, 10.0])
    line = mm.Line(["", ""], run_s, 0, 5)
    run_s[0] = 99
    assert line.run_s[0] == 10
    with pytest.raises(ValueError, match="read-only"):
        line.run_s[0] = 1
    with pytest.raises(dataclasses.FrozenInstanceError):
        line.name = "other"
    assert pickle.loads(pickle.dumps(toy)) == toy != toy.all_stop()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: toy.replace(run_s=[1, 2]), "2 entries for 12 blocks"),
        (lambda: toy.replace(dwell_s=np.nan), "Block 1, dwell_s: it is nan"),
        (lambda: toy.replace(run_s=np.inf), "at most"),
        (lambda: toy.replace(brake_s=40), "Block 3, run_s: .* save 40 s"),
        (lambda: toy.replace(sequence="A"), "Block 9, service"),
        (lambda: toy.replace(sequence=""), "sequence"),
        (lambda: toy.with_pattern(["Mil"]), "Did you mean 'Mill'"),
        (lambda: toy.platform(3), "no station 3"),
        (lambda: mm.Line(3, 1, 1, 1), "station must be a list of texts, not 3"),
        (lambda: mm.Line(["P", None], 1, 1, 1), "it holds None"),
        (lambda: mm.Junction("paris-13", ()), "track must be of type Line"),
        (lambda: mm.read_line("paris-13").replace(sequence="AAB"), "use with_sequence"),
        (lambda: mm.LongDwell(1, "soon", 60), "start_s must be a finite number"),
        (lambda: mm.SlowZone(range(2), 60, 30), "end_s must be a number, 60 or more"),
        (lambda: mm.simulate(toy, "3"), "not '3'"),
        (lambda: mm.simulate(toy, 3, disturbances=mm.LongDwell(1, 0, 9)), "must be a list"),
        (lambda: mm.loop.simulate(toy, 3, disturbances=mm.LongDwell(1, 0, 9)), "must be a list"),
        (lambda: toy.with_pattern("Mill"), "list of texts"),
        (lambda: toy.with_pattern(["Mill"], "AC"), "made of A and B"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(mm.InputError, match=message):
        call()
