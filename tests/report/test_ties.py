"""No stated result may hang on a tie: a millisecond must leave it where it is."""

import re
from html import unescape

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx

import maxmetro as mm
from maxmetro import passengers
from maxmetro.files.line_writer import write_line
from maxmetro.model.terms import SAME_FREQUENCY
from maxmetro.report import Report, Request
from maxmetro.report.advice import pattern_in_words
from maxmetro.report.gains import Gains
from maxmetro.report.operation import _fullest
from support import junctions, lines_with_demand

TIMES = ("run_s", "separation_s", "dwell_s", "technical_s", "brake_s", "start_s")
paris = mm.read_line("paris-1")
long_trips = mm.read_demand("paris-1-long", paris)


def in_tens(line):
    """Round times tie often."""
    return line.replace(**{name: getattr(line, name).round(-1) for name in TIMES})


def shaken(line, seed):
    rng, times_s = np.random.default_rng(seed), {name: getattr(line, name) for name in TIMES}
    noise_s = {name: rng.uniform(-5e-4, 5e-4, line.blocks) for name in TIMES}
    return line.replace(**{k: each + noise_s[k] * (each > 0) for k, each in times_s.items()})


def words(section):
    return unescape(re.sub("<[^>]*>", "", section._repr_html_()))


def reported(line, folder, **parameters):
    write_line(line, folder / "line.csv")
    return Report(Request(str(folder / "line.csv"), **parameters))


@settings(max_examples=60)
@given(
    st.sampled_from(["AB", "AB", "ABC"]).flatmap(lines_with_demand),
    st.floats(0, 1),
    st.sampled_from([0, 0.1]),
    st.integers(0, 99),
)
def test_tiny_changes_move_no_stated_result_on_a_loop(case, fullness, theta, seed):
    line, demand = in_tens(case[0]), case[1]
    trains = 1 + int(fullness * (line.blocks - 2))
    assume(passengers.headway_s(line.all_stop(), demand, trains, theta=theta) < 3600)
    # A whole number of trains must jump somewhere. It does so at this cut, and not at a tie.
    per_h = mm.diagram(line, demand=demand, theta=theta).to_frame()["frequency_per_h"]
    is_at_cut = (1 - per_h / per_h.max()).between(0.8 * SAME_FREQUENCY, 1.2 * SAME_FREQUENCY).any()

    def stated(line):
        result = mm.indicators(line, demand, trains, theta=theta)
        gains, settings = Gains(result), {"demand": demand, "theta": theta}
        seconds = mm.recovery.best_seconds(line, trains, **settings).sort_values(["block", "time"])
        slack = mm.recovery.slack(line, trains, **settings)
        fullest = _fullest(mm.diagram(line, **settings).to_frame())
        assert result.gain_range_s[0] <= result.mean_gain_s <= result.gain_range_s[1]
        return {
            "gain": approx(result.gain_range_s, abs=0.2),
            "trip": approx(result.travel_range_s, abs=0.2),
            "shares": approx((gains.sure_to_gain, gains.sure_to_lose, result.share_changing)),
            "loads": approx(result.range_of(lambda r: r.platforms["largest_load"].max()), abs=0.5),
            "slack": approx(slack.filter(like="slack").to_numpy(), abs=0.1),
            "seconds": approx(
                seconds.filter(like="per_h").to_numpy(), rel=0.02, abs=2e-3, nan_ok=True
            ),
            "useful": approx(fullest["trains"]),
        }

    before, after = stated(line), stated(shaken(line, seed))
    if is_at_cut:
        del before["useful"]
    for name in before:
        assert after[name].expected == before[name], name


@settings(max_examples=10)
@given(junctions(), st.integers(0, 99))
def test_tiny_changes_move_no_stated_result_at_a_junction(tmp_path_factory, line, seed):
    folder = tmp_path_factory.mktemp("tie")
    before, after = (
        reported(mm.Junction(track, line.part), folder)
        for track in (line.track, shaken(line.track, seed))
    )
    assert after.operation.best_imbalances == before.operation.best_imbalances
    assert after.operation.trains == before.operation.trains
    assert after.operation.row["imbalance"] == before.operation.row["imbalance"]
    if after.operation.row["phase"] == before.operation.row["phase"]:
        assert after._capacity.tight_blocks == before._capacity.tight_blocks


def test_line_1_gives_the_range_and_the_reason_whichever_way_the_tie_falls(tmp_path):
    nudged = paris.replace(run_s=paris.run_s + 0.001 * (np.arange(170) == 128))
    first, second = (
        reported(x, tmp_path, demand="paris-1-long", trains=80) for x in (paris, nudged)
    )
    summaries = pd.concat([first.tables["summary"], second.tables["summary"]])
    assert np.ptp(summaries["mean_gain_s"]) > 30
    assert np.ptp(summaries.filter(regex="least|greatest|sure").to_numpy(), axis=0).max() < 0.05
    least_s, greatest_s = summaries[["least_gain_s", "greatest_gain_s"]].iloc[0]
    for report in (first, second):
        text = words(report.answer())
        assert f"passenger up to {-least_s:.0f} s, or save up to {greatest_s:.0f} s" in text
        assert re.search(
            r"takes [\d.]+ to [\d.]+ min.*spare ones queue.*sure to gain", text, re.DOTALL
        )
        assert "one of 3 equally tight places" in text
    assert "sure to lose" in words(first.gains())
    trips = first.tables["trips"]
    assert (
        trips["gain_s"].between(trips["least_gain_s"] - 1e-6, trips["greatest_gain_s"] + 1e-6).all()
    )


def test_below_capacity_a_report_gives_one_figure():
    text = words(Report(Request("paris-1", "paris-1-long", trains=51)).answer())
    assert re.search(r"saves the mean passenger \d+ s\.", text)
    assert "uncertain" not in text


def test_a_millisecond_past_a_corner_does_not_call_for_another_train(tmp_path):
    ring = mm.read_line("toy-ring").all_stop()  # six trains reach capacity exactly
    report = reported(ring.replace(run_s=ring.run_s + 0.001 * (np.arange(12) == 0)), tmp_path)
    assert re.search("(?s)With 6 trains.*at capacity.*bottleneck is Market", words(report.answer()))


def test_an_unsettled_run_does_not_set_the_useful_fleet():
    rows = pd.DataFrame(
        {
            "trains": [1, 2, 3],
            "frequency_per_h": [20, 30, 30.1],
            "phase": ["free flow", "capacity", "congestion"],
            "settled": [True, True, False],
        }
    )
    assert _fullest(rows)["trains"] == 2


@pytest.mark.parametrize("saves_time", [True, False])
def test_the_optimiser_s_words_give_the_range(saves_time):
    line = paris if saves_time else paris.replace(brake_s=0, start_s=0, technical_s=0)
    best = mm.optimise(line, long_trips, 80, budget=800 if saves_time else 150)
    text = pattern_in_words(best)
    assert "judged by the least that it saves" in text
    if saves_time:
        least_s, greatest_s = best.indicators.gain_range_s
        assert f"saves {least_s:.0f} to {greatest_s:.0f} s over all-stop" in text
        assert re.search(r"With a fleet of \d+, all-stop has no queue", text)
    else:
        assert text.startswith("Don't skip: no pattern is sure to beat")


@pytest.mark.parametrize("nudge_s", [0, 0.001, -0.001])
def test_two_bottlenecks_a_millisecond_apart_are_both_worth_a_second(nudge_s):
    line = mm.Line(list("PQRSTU"), [60 + nudge_s, 20, 20, 60, 20, 20], 0, 20)
    runs = mm.recovery.best_seconds(line, 3).query("time == 'run'")
    assert list(runs["block"]) == [1, 4]
    assert list(runs["together_per_h"]) == approx([3600 / 79 - 3600 / 80] * 2, rel=1e-3)
