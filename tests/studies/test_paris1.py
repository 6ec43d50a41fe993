import csv

import numpy as np
import pandas as pd
import pytest

import maxmetro as mm
from maxmetro import loop
from maxmetro.studies import calibration, gains, paris1
from maxmetro.studies.trips import trip_times_s
from support import PUBLIC_DATA, needs_public_data

paris = mm.read_line("paris-1")


def test_the_bundled_line_is_what_the_calibration_gives():
    fitted = calibration.fit().line
    pd.testing.assert_frame_equal(fitted.to_frame(), paris.to_frame(), rtol=0, atol=0.05)


def test_all_30_values_of_table_4_9_are_within_5_percent():
    errors = calibration.relative_errors(paris).to_numpy()
    assert errors.size == 30
    assert np.abs(errors).max() < 0.05


def test_the_times_are_plausible():
    assert (paris.length_m / paris.run_s).max() < 80 / 3.6
    assert paris.length_m.min() >= 120
    assert 15 < paris.dwell_s[paris.is_platform].min() <= paris.dwell_s.max() < 60
    assert 10 < paris.separation_s.min() <= paris.separation_s.max() < 45


@needs_public_data
def test_the_spacings_and_entries_are_the_public_ones():
    def rows(name):
        with (PUBLIC_DATA / "paris" / name).open(encoding="utf-8") as file:
            return list(csv.DictReader(file))

    eastbound_m = [int(row["track_m"]) for row in rows("line1_interstations.csv")[24:]]
    assert np.diff([0, *paris.length_m.cumsum()[paris.is_platform][:24]]) == pytest.approx(
        eastbound_m, abs=0.1
    )
    entries = [int(row["entries_2016"]) for row in rows("line1_stations.csv")]
    assert paris1.stations()["entries_2016"].tolist() == entries


def test_the_gain_table_by_hand():
    row = gains.gain_table({1: mm.read_line("toy-ring")}).loc[1, "odd"]
    trains = 550 / 150
    expected = [trains, 3600 * trains * (1 / 550 - 1 / 600)] * 2 + [6, 0]
    assert row.tolist() == pytest.approx(expected)


def test_trip_times_by_hand():
    times_s = trip_times_s(loop.simulate(mm.read_line("toy-ring"), 2))
    assert times_s.at["Harbour", "Market"] == pytest.approx(275 / 2 + (270 + 220) / 2)
    assert times_s.at["Harbour", "Mill"] == pytest.approx(275 + 120)
    assert times_s.at["Mill", "Park"] == pytest.approx(2 * 275 + 260)
