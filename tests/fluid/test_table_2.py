"""Both models against Seo et al. 2023, Table 2, with the inputs that chapter 10 argues for."""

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
