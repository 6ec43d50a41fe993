"""The study of line 13, and its pictures."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from pytest import approx

import maxmetro as mm
from maxmetro.crowding import Dwell, Signals, Timetable, Train, simulate
from maxmetro.plots import crowds
from maxmetro.studies import crowded13

LINE, PEAK = crowded13.line(), crowded13.arrivals(60_000)
OPTIONS = {"train": Train(574, 188, 96.5), "dwell": Dwell.poulhes_2020()}


def test_the_blocks_are_cut_as_asked():
    assert LINE.track.length_m.max() <= 450
    merged = crowded13.line(one_open_block=True)
    for mission in crowded13.missions(merged):
        is_platform = merged.track.is_platform[list(mission.blocks)]
        assert is_platform[::2].all() and not is_platform[1::2].any()


@pytest.mark.parametrize("cut", [LINE, crowded13.line(one_open_block=True)])
def test_cutting_the_blocks_keeps_the_line(cut):
    coarse = mm.read_line("paris-13")
    assert cut.stations == coarse.stations
    for column in ("run_s", "dwell_s", "length_m"):
        ours, theirs = (
            getattr(x.track, column).cumsum()[x.track.is_platform] for x in (cut, coarse)
        )
        assert_allclose(ours, theirs)


def test_the_demand_runs_north_and_peaks_between_8_and_9():
    assert PEAK.total == approx(60_000)
    assert not np.tril(PEAK.passengers).any()
    assert 8 < PEAK.edges_s[PEAK.passengers.sum(axis=(1, 2)).argmax()] / 3600 < 9


def test_each_knob_of_the_demand_does_its_one_job():
    def from_terminus(**knobs):
        """By step, and by destination: the 18 stations of the trunk come first."""
        return crowded13.arrivals(60_000, **knobs).passengers[:, 0]

    plain = from_terminus()
    pulled = from_terminus(branch_pull=0.25)[0, 1:] / plain[0, 1:]
    assert_allclose(pulled / pulled[0], [1] * 17 + [0.25] * 14)
    sharper = from_terminus(peak_power=2)[:, 1]
    assert_allclose(sharper / sharper[0], (plain[:, 1] / plain[0, 1]) ** 2)
    weighted = from_terminus(weights=[1] * 31 + [3])[0, 1:] / plain[0, 1:]
    assert_allclose(weighted / weighted[0], [1] * 30 + [3])
    with pytest.raises(mm.InputError, match="32 stations"):
        from_terminus(weights=[1, 2])


def test_the_grid_in_the_window_loses_nothing_by_stopping_its_trains_early():
    row = crowded13.grid(LINE, PEAK, [33.3], [50], in_window=True, **OPTIONS).iloc[0]
    whole = simulate(crowded13.timetable(LINE, 33.3), PEAK, by_trip=True, **OPTIONS)
    early = whole.leave_s < 9.5 * 3600
    boarded = whole.boarding[early].sum()
    assert row["waiting_min"] == approx(whole.waited_s[early].sum() / boarded / 60)
    assert row["ride_min"] == approx(whole.trip_times(0, 9.5 * 3600).mean_in_vehicle_s / 60)
    assert row["stranded"] == approx(60_000 - boarded)


def test_the_indicators_of_an_uncrowded_line_are_known():
    run = simulate(crowded13.timetable(LINE, 20), PEAK, dwell=Dwell(0, 0, least_s=10))
    stations, trains = crowded13.by_station(run), crowded13.by_run(run)
    assert_allclose(stations["frequency_per_h"], 20)
    assert_allclose(stations["stopped_s"], 15)
    assert stations["waiting_min"].iloc[-1] == approx(3, rel=0.01)  # all need one branch
    first, *_, last = crowded13.trunk_platforms(LINE)
    trunk_s = LINE.track.run_s[first + 1 : last + 1].sum() + 16 * 15
    assert_allclose(trains["trunk_min"], trunk_s / 60)
    assert not trains["left_behind"].any()


@pytest.mark.parametrize("hold", [False, True])
def test_trains_can_turn_back(hold):
    missions = crowded13.missions(LINE, and_back=True)
    planned = Timetable.at_frequency(LINE, missions, 30, 6.75 * 3600, 12 * 3600, trains=46)
    run = simulate(planned, PEAK, signals=Signals(2, 1.3, hold_for_merge=hold), **OPTIONS)
    assert run.delivered == approx(60_000)


def test_the_grid_is_the_same_for_any_number_of_workers():
    one, three = (
        crowded13.grid(LINE, PEAK, [30, 32, 34], [30, 50], workers=n, **OPTIONS) for n in (1, 3)
    )
    assert one.equals(three)
    alone = simulate(crowded13.timetable(LINE, 32), PEAK, **OPTIONS)
    assert one.at[(32, 50), "travel_min"] == approx(alone.mean_travel_s / 60)
    mesh = crowds.surface(one["travel_min"], "minutes").collections[0]
    assert mesh.get_array()[1, 1] == one.at[(32, 50), "travel_min"]
    in_s = crowds.surface(one["travel_min"], "minutes", limit_in_s=True)
    assert_allclose([in_s.get_ylim(), mesh.axes.get_ylim()], [(20, 60), (1 / 3, 1)])


def test_the_pictures_show_the_run():
    run = simulate(crowded13.timetable(LINE), PEAK, **OPTIONS)
    paths = crowds.loaded_trains(run, 0, 24 * 3600).collections[0]
    assert paths.get_array().max() == approx(np.nanmax(run.load))
    panels = crowds.six_indicators({"base": run}, "case")
    values = {**crowded13.by_station(run), **crowded13.by_run(run).loc[7.25:10]}
    as_released = [
        ["waiting_min", "left_behind", "standing_per_m2"],
        ["frequency_per_h", "trunk_min", "exchange_s"],
    ]
    for row, column in np.ndindex(2, 3):
        assert_allclose(panels[row, column].lines[0].get_ydata(), values[as_released[row][column]])
