"""Both models against Seo et al. 2023, Table 2, with the inputs that chapter 10 argues for."""

import numpy as np
import pytest

from maxmetro.fluid import Corridor, Profile, exit_flow, simulate
from maxmetro.studies.published_seo import table_2

LINE = Corridor(
    stations=10,
    spacing_km=3,
    speed_km_h=70,
    gap_km=1,
    lag_h=1 / 70,
    buffer_h=10 / 3600,
    boarding_per_h=60_000,
)


def rush(peak_trains, peak_passengers):
    return Profile.rush(10, peak_trains), Profile.rush(6000, peak_passengers)


def test_the_fluid_is_within_2_percent():
    printed = table_2()["macro_h"]
    ours = [exit_flow(LINE, *rush(*peaks), 8).total_travel_h for peaks in printed.index]
    assert len(ours) == 45
    assert ours == pytest.approx(printed.tolist(), rel=0.02)


def test_the_simulation_is_within_5_percent_at_moderate_demand():
    printed = table_2().query("peak_passengers_per_h <= 18000")["micro_h"]
    runs = [simulate(LINE, *rush(*peaks), 8, top_speed_km_h=80) for peaks in printed.index]
    assert len(runs) == 25
    assert [run.total_travel_h for run in runs] == pytest.approx(printed.tolist(), rel=0.05)


def clocked_totals_h(line, peaks, stretch=1.0):
    """The total travel time on each of chapter 10's clocks, from 30 to 40 s."""
    options = {"top_speed_km_h": 80, "board_during_dwell": True}
    inputs = line, *rush(*peaks), 8
    ticks_h = stretch * np.linspace(30, 40, 41) / 3600
    return [simulate(*inputs, **options, tick_h=tick_h).total_travel_h for tick_h in ticks_h]


def test_the_fitted_clocks_are_within_25_percent_at_every_demand():
    printed = table_2()["micro_h"]
    medians_h = [np.median(clocked_totals_h(LINE, peaks)) for peaks in printed.index]
    assert medians_h == pytest.approx(printed.tolist(), rel=0.25)


@pytest.mark.parametrize("stretch", [1 - 1e-14, 1 + 1e-14])
@pytest.mark.parametrize("peaks", [(10, 6000), (12.5, 24_000), (15, 30_000), (20, 30_000)])
def test_the_last_digits_of_the_inputs_change_no_clocked_run(peaks, stretch):
    names = ("speed_km_h", "lag_h", "buffer_h", "boarding_per_h")
    nudged = LINE.replace(**{name: stretch * getattr(LINE, name) for name in names})
    expected_h = clocked_totals_h(LINE, peaks)
    assert clocked_totals_h(nudged, peaks, stretch) == pytest.approx(expected_h, rel=1e-10)
