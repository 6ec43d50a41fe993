"""A mistake is refused with its cause."""

from math import nan

import numpy as np
import pytest

import maxmetro as mm
from maxmetro.crowding import Arrivals, Dwell, Mission, Signals, Timetable, Train, simulate

RING = mm.read_line("toy-ring")
LAP = [Mission(range(12)), Mission(range(12), 1)]
PLANNED = Timetable(RING, LAP, [0, 100])
ONE_TRIP = [[[0, 5], [0, 0]]]
ACROSS = Arrivals(["Mill", "Park"], ONE_TRIP)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: Signals(0), "clear_blocks"),
        (lambda: Signals(amber_factor=0.5), "amber_factor"),
        (lambda: Train(100, seats=101), "seats"),
        (lambda: Train(nan), "capacity"),
        (lambda: Dwell.poulhes_2020(most_s=5), "most_s"),
        (lambda: Dwell(1, 1).exchange_s(-1, 0), "0 or more"),
        (lambda: Arrivals("AB", ONE_TRIP[0]), "a matrix for each step"),
        (lambda: Arrivals("AB", np.zeros((0, 2, 2))), "a matrix for each step"),
        (lambda: Arrivals("AB", [[[1, 0], [0, 0]]]), "same station"),
        (lambda: Arrivals("ABC", ONE_TRIP), "one row and one column"),
        (lambda: Mission([1, 2, 1]), "only once"),
        (lambda: Timetable("toy-ring", LAP, [0]), "read_line"),
        (lambda: Timetable(RING, [Mission([0, 2])], [0]), "No track"),
        (lambda: Timetable(RING, [Mission([12])], [0]), "block"),
        (lambda: Timetable(RING, [Mission([0], 2)], [0]), "service"),
        (lambda: Timetable(RING, LAP, [10, 5]), "in order"),
        (lambda: Timetable(RING, [Mission(range(6))], [0], trains=1), "turn back"),
        (lambda: Timetable.at_frequency(RING, LAP, 0, 0, 100), "per_h"),
        (lambda: simulate(PLANNED, ACROSS), "Mill to Park without a change"),
        (lambda: simulate(PLANNED, ACROSS, changes={("Mill", "Park"): "Harbour"}), "change given"),
        (lambda: simulate(PLANNED, ACROSS, changes={"Mill": "Market"}), "third station"),
        (lambda: simulate(PLANNED, Arrivals(["Mil", "Park"], ONE_TRIP)), "no station 'Mil'"),
        (lambda: simulate(PLANNED, dwell=[1, 2]), "dwell_s"),
        (lambda: simulate(PLANNED, train=500), "Train"),
        (lambda: simulate(PLANNED).mean_waiting_s, "Nobody boarded"),
    ],
)
def test_it_is_refused(make, cause):
    with pytest.raises(mm.InputError, match=cause):
        make()


def test_a_frequency_gives_even_departures():
    assert list(Timetable.at_frequency(RING, LAP, 30, 60, 420).departures_s) == [60, 180, 300]
