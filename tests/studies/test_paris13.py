import csv

import pandas as pd

import maxmetro as mm
from maxmetro.studies import junction_calibration, paris13
from support import PUBLIC_DATA, needs_public_data

line = mm.read_line("paris-13")


def test_the_bundled_line_is_what_the_calibration_gives():
    fitted = junction_calibration.fit_line_13().line
    pd.testing.assert_frame_equal(fitted.to_frame(), line.to_frame(), rtol=0, atol=0.11)


def test_the_printed_figures_are_met_within_5_percent():
    both = junction_calibration.compare_line_13(line)
    assert len(both) == 4
    assert ((both["ours"] / both["printed"] - 1).abs() < 0.05).all()


@needs_public_data
def test_the_spacings_are_the_public_ones():
    with (PUBLIC_DATA / "paris" / "line13_interstations.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    northwards_m = [int(row["track_m"]) for row in rows[:23] + rows[40:48]]
    assert paris13.stations()["from_previous_m"].tolist() == [0, *northwards_m]
    turn_backs_m = 3 * (paris13.TURN_BACK_M + paris13.PLATFORM_BLOCK_M)
    platform_m = (
        paris13.PLATFORM_BLOCK_M
    )  # La Fourche southbound ends the way in from both branches
    assert round(line.track.length_m.sum()) == 2 * sum(northwards_m) + turn_backs_m - platform_m
