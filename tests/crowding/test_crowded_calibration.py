"""The fit to the two Poulhès papers."""

import numpy as np
import pytest
from pytest import approx

import maxmetro as mm
from maxmetro.crowding import Dwell, Signals, Train, simulate
from maxmetro.studies import crowded13
from maxmetro.studies import crowded_calibration as calibration


@pytest.fixture(scope="module")
def fit():
    return calibration.fit_crowd()


def test_the_fit_meets_its_targets_and_comes_near_the_shortest_trip(fit):
    assert list(fit.targets_min().values()) == approx([1.03, 11.82, 1.46, 12.55], rel=0.005)
    options = {"train": calibration.TRAIN_2021, "dwell": fit.dwell, "in_window": True}
    grid = crowded13.grid(calibration.line_2021(), fit.arrivals(), [34, 35], [33, 41], **options)
    assert grid["travel_min"].min() == approx(17.098, rel=0.05)


def test_the_separation_gives_the_printed_ceiling():
    flooded = simulate(crowded13.timetable(calibration.line_2021(), 40), dwell=Dwell(0, 0))
    assert crowded13.by_station(flooded)["frequency_per_h"].iloc[-1] == approx(35, abs=0.01)


def test_a_draw_depends_on_its_seed_and_is_refitted(fit):
    (one,), (same, other) = (calibration.plausible_fits(fit, draws, seed=3) for draws in (1, 2))
    assert one.alpha == same.alpha != other.alpha
    assert np.abs(one.errors()).max() < 0.02


def test_the_total_gives_the_printed_ratio(fit):
    planned = crowded13.timetable(crowded13.line(one_open_block=True))
    rules = {"train": Train(574, 188, 96.5), "dwell": Dwell.poulhes_2020(), "signals": Signals(2)}
    total = calibration.fit_total(fit, planned, **rules)
    runs = (simulate(planned, fit.arrivals(level * total), **rules) for level in (0.9, 1))
    fewer, usual = (crowded13.by_run(run)["left_behind"].max() for run in runs)
    assert fewer / usual == approx(0.5, abs=0.01)
    with pytest.raises(mm.errors.ConvergenceError, match="No total"):
        calibration.fit_total(fit, planned)  # unlimited trains leave nobody behind


def test_the_range_spans_every_case():
    source = "poulhes-pivano-2021"
    paper = calibration.printed(source)["paper"]
    both = calibration.compare(source, dict(paper + 1), [dict(paper + 2)])
    assert not both["in_range"].any()
    assert "1.68 to 2.68, and the paper's value is outside" in calibration.range_note(
        both.loc["best_limit"]
    )
    assert calibration.compare(source, dict(paper + 1), [dict(paper - 1)])["in_range"].all()
    with pytest.raises(mm.InputError, match="a number for each"):
        calibration.compare(source, dict(paper), [{"best_limit": 1}])
