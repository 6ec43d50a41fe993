import pytest

import maxmetro as mm
from maxmetro.studies.short_turn import short_turn

# Four platforms each way, in blocks of 40 s with a dwell of 20 s: a lap of 480 s.
shuttle = mm.Line(list("QRSSRQPP"), 40, 20, 10, length_m=500).with_pattern(["Q"])


@pytest.mark.parametrize("length_m", [None, 500])
def test_the_short_lap_trades_the_far_end_for_the_siding(length_m):
    line = short_turn(shuttle.replace(length_m=length_m), "R", turn_back_s=90, sequence="AAB")
    assert line.calls == (tuple("QRSSRQPP"),) * 2 + (tuple("QRRQPP"),)
    assert line.travel_s().sum(axis=1).tolist() == [480, 480, 480 - 120 + 90]


def test_one_train_runs_the_two_laps_in_turn():
    line = short_turn(shuttle, "Q", turn_back_s=60)
    assert mm.simulate(line, 1).steady_state.headway_s == pytest.approx((480 + 300) / 2)


@pytest.mark.parametrize(
    ("line", "station", "turn_back_s", "message"),
    [
        (shuttle, "S", 60, "between the termini"),
        (shuttle, "P", 60, "between the termini"),
        (mm.read_line("toy-ring"), "Mill", 60, "between the termini"),
        (shuttle, "Z", 60, "no station 'Z'"),
        (shuttle, "R", 0, "turn_back_s"),
        (mm.read_line("paris-13"), "Duroc", 60, "needs a loop line"),
    ],
)
def test_a_turn_that_cannot_be_made_is_refused(line, station, turn_back_s, message):
    with pytest.raises(mm.InputError, match=message):
        short_turn(line, station, turn_back_s)
