"""Every analysis on every shape of line, each against another way to its answer."""

import numpy as np
import pytest
from pytest import approx

import maxmetro as mm
from branch_support import RAILWAYS, everywhere
from maxmetro import noise, plots, recovery
from maxmetro.files.demand_file import write_demand
from maxmetro.files.line_writer import write_line
from maxmetro.report import Report, Request

TRAINS = 6


@pytest.fixture(params=RAILWAYS)
def line(request):
    return RAILWAYS[request.param]


@pytest.fixture(params=[False, True], ids=["no demand", "demand"])
def demand(request, line):
    return everywhere(line) if request.param else None


def headway_s(line, demand=None, trains=TRAINS):
    return mm.diagram(line.general, demand).headway_s(trains)


def test_the_simulator_runs_at_the_diagrams_headway(line, demand):
    run = mm.simulate(line, TRAINS, demand)
    assert run.steady_state.headway_s == approx(headway_s(line, demand))


def test_noise(line, demand):
    options = {"demand": demand, "replications": 2, "departures": 1440}
    calm = noise.measure(line, TRAINS, noise.Noise(), **options)
    assert calm.headway_s.mean == approx(headway_s(line, demand), rel=1e-3)
    rough = noise.Noise(run_cv=0.4, dwell_cv=0.4)
    assert noise.measure(line, TRAINS, rough, **options).headway_s.mean > calm.headway_s.mean
    assert noise.simulate(line, TRAINS, rough, demand=demand).trains == TRAINS


def test_slack_is_what_a_block_can_lose(line, demand):
    slack_s = recovery.slack(line, TRAINS, demand)["separation_slack_s"].to_numpy()
    block, usual_s = int(slack_s.argmin()), headway_s(line, demand)
    added_s = slack_s[block] * (np.arange(line.blocks) == block)
    separation_s = line.general.separation_s
    assert headway_s(line.replace(separation_s=separation_s + added_s), demand) == approx(usual_s)
    assert np.isfinite(slack_s).all() and slack_s.max() > 0


def test_the_best_second_buys_what_it_says(line):
    best = recovery.best_seconds(line, TRAINS).query("time == 'run'").iloc[0]
    quicker = line.replace(run_s=line.general.run_s - (np.arange(line.blocks) == best["block"] - 1))
    assert 3600 / headway_s(quicker) - 3600 / headway_s(line) == approx(best["gain_per_h"])


def test_the_timetable_keeps_trains_apart(line, demand):
    rows = recovery.timetable_frame(line, TRAINS, demand)
    period_s = rows["period_s"].iloc[0]
    assert period_s == approx(len(line.general.sequence) * headway_s(line, demand))
    for _, passages in rows.groupby("block"):
        ordered = passages.assign(start_s=passages["enter_s"] % period_s).sort_values("start_s")
        next_s = np.append(ordered["start_s"][1:], ordered["start_s"].iloc[0] + period_s)
        clear_s = ordered["start_s"] + ordered["leave_s"] - ordered["enter_s"]
        assert (next_s - clear_s >= 15 - 1e-6).all()


def test_a_delay_dies_out_only_within_its_buffer_or_with_a_margin(line, demand, monkeypatch):
    monkeypatch.setattr(recovery.delay, "_LAPS", 100)  # long enough for all the slack to be used
    for block in (1, line.blocks // 2, line.blocks - 1):
        options = {"block": block, "delay_s": 900}
        lasting = recovery.spread(line, TRAINS, demand, **options)
        assert lasting.late_s.max() == approx(900)
        assert lasting.late_s[-TRAINS:, 0].max() == approx(lasting.lasting_s)
        assert 0 < recovery.spread(line, TRAINS, demand, margin=0.1, **options).recovery_s < 10_000
        assert not recovery.spread(line, TRAINS, demand, block=block, delay_s=0).late_s.any()


def test_the_optimiser_finds_the_best_of_every_pattern_at_one_station(line):
    flows = everywhere(line).to_frame()
    flows.loc["M"] = flows["M"] = 0.01
    demand = mm.Demand(line.stations, flows * (1 - np.eye(len(flows))))
    others = [name for name in line.stations if name != "M"]
    best = mm.optimise(line, demand, TRAINS, must_serve=others)
    plain = line.general.all_stop()
    tried = [plain, *(plain.with_pattern(["M"], each) for each in "AB")]
    trips_s = [mm.indicators(each, demand, TRAINS).mean_travel_s for each in tried]
    assert best.exhaustive
    assert best.mean_travel_s <= min(trips_s) + 1e-6
    assert set(best.skipped) <= {"M"}


def test_the_pictures_name_every_station_and_draw_every_service(line):
    ax = plots.strip_map(line)
    named = {text.get_text().split(" ")[0] for text in ax.texts}
    named |= {name for side in ax.artists for name in side.names.values()}
    assert named >= set(line.stations)
    ax = plots.time_space(mm.simulate(line, TRAINS))
    assert sum(np.isfinite(each.get_xdata()).any() for each in ax.lines) == len(
        set(line.general.sequence)
    )


def test_the_report(line, tmp_path):
    write_line(line, tmp_path / "line.csv")
    write_demand(everywhere(line), tmp_path / "trips.csv")
    report = Report(
        Request(
            str(tmp_path / "line.csv"),
            str(tmp_path / "trips.csv"),
            TRAINS,
            optimise=len(line.general.sequence) == 2,
        )
    )
    assert f"is {headway_s(line, everywhere(line)):.1f} s" in report.answer()._repr_html_()
    for section in (report.line, report.diagram, report.time_space, report.loads):
        assert "<img" in section()._repr_html_()
    assert {"timetable", "best-seconds", "trips", "platforms"} <= set(report.tables)
    report.save_tables(str(tmp_path / "tables"))
    if report.best:
        assert mm.read_line(tmp_path / "tables" / "best-pattern.csv").general == report.best.line


@pytest.mark.parametrize(
    "call", [mm.loop.simulate, mm.loop.theorem_4_6, mm.loop.timetable, mm.loop.matrices]
)
def test_the_thesiss_loop_theory_refuses_branches(call):
    with pytest.raises(mm.InputError, match="needs a loop line"):
        call(RAILWAYS["short turn"], 3)
