import csv

import numpy as np
import pandas as pd
import pytest

import maxmetro as mm
from maxmetro import loop
from maxmetro.studies import calibration, demand_calibration, gains, paris1, published
from maxmetro.studies.gravity import gravity_demand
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


def test_the_bundled_demands_are_what_the_calibration_gives_and_equal_in_total():
    fitted = demand_calibration.fit_demand(paris)
    for demand in fitted.profiles.values():
        bundled = mm.read_demand(demand.name, paris)
        np.testing.assert_allclose(bundled.passengers_per_h, demand.passengers_per_h, atol=0.02)
        assert bundled.total_per_h == pytest.approx(fitted.parameters["total_per_h"], abs=1e-6)
    assert fitted.parameters["crowding"] == paris1.CROWDING


def test_the_two_profiles_have_the_same_origins():
    short, long = (mm.read_demand(f"paris-1-{name}", paris).to_frame() for name in paris1.PROFILES)
    np.testing.assert_allclose(short.sum(axis=1), long.sum(axis=1), atol=0.02)


def test_the_waits_of_table_5_7_are_within_10_percent():
    printed = published.tables_5()
    waits_s = printed["table_5_7"].fillna(printed["table_5_9"] - printed["table_5_8"])
    for (profile, theta, trains), printed_s in waits_s.items():
        line = paris.with_pattern(paris1.PROFILES[profile])
        demand = mm.read_demand(f"paris-1-{profile}", paris)
        ours = mm.indicators(
            line, demand, trains, method="thesis", theta=theta, crowding=paris1.CROWDING
        )
        saved_s = ours.all_stop.mean_waiting_s - ours.mean_waiting_s
        assert saved_s == pytest.approx(printed_s, rel=0.1)


def test_the_36_headways_of_table_5_6_are_within_2_percent():
    printed = published.tables_5(corrected=True)
    assert len(printed) == 18
    for (profile, theta, trains), row in printed.iterrows():
        demand = mm.read_demand(f"paris-1-{profile}", paris)
        for policy, stations in (("all_stop", ()), ("skip_stop", paris1.PROFILES[profile])):
            line = paris.with_pattern(stations)
            ours = mm.diagram(line, demand, theta=theta, crowding=paris1.CROWDING)
            assert ours.headway_s(trains) == pytest.approx(row[f"table_5_6_{policy}"], rel=0.02)


def test_the_gravity_model_by_hand():
    km = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    flows = gravity_demand("PQR", [30, 10, 10], km, np.log(2)).passengers_per_h
    np.testing.assert_allclose(flows, [[0, 20, 10], [7.5, 0, 2.5], [6, 4, 0]])


def test_attraction_moves_destinations_and_keeps_origins():
    km = [[0, 1, 2], [1, 0, 1], [2, 1, 0]]
    demand = gravity_demand("PQR", [30, 10, 10], km, np.log(2), attraction=[1, 0.5, 1])
    np.testing.assert_allclose(demand.passengers_per_h, [[0, 15, 15], [7.5, 0, 2.5], [7.5, 2.5, 0]])
