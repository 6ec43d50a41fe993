import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy.optimize import linprog

import maxmetro as mm
from branch_support import SHAPES, random_line
from maxmetro import recovery
from maxmetro.report import Report, Request

RING = mm.read_line("toy-ring")


def inequalities(line, usual):
    """From the usual timetable's rows alone: (after, before, spare seconds) for each constraint.

    The first len(usual) are the trains' own runs. It shares nothing with the event graph.
    """
    period_s, rows = usual["period_s"][0], list(usual.itertuples())
    before, ends_s = {}, usual.groupby("turn").tail(1)["leave_s"]
    for row in rows:
        if row.block > 1:
            before[row.Index] = row.Index - 1
            continue
        apart_s = (ends_s - row.enter_s + period_s / 2) % period_s - period_s / 2
        before[row.Index] = apart_s.abs().idxmin()
    found = [(row.Index, before[row.Index], row.held_s) for row in rows]
    for row in rows:
        clear_s, following = min(
            ((other.enter_s - row.leave_s + 1e-6) % period_s - 1e-6, other.Index)
            for other in rows
            if other.block == row.block
        )
        found.append((before[following], row.Index, clear_s - line.separation_s[row.block - 1]))
    return found


def least_longest_hold_s(line, usual):
    """By linear programming, over how far each departure moves. None if it cannot be done."""
    found, count = inequalities(line, usual), len(usual)
    matrix = np.zeros((len(found) + count, count + 1))
    for at, (after, before, _) in enumerate(found):
        matrix[at, before] += 1
        matrix[at, after] -= 1
    matrix[len(found) :] = -matrix[:count]
    matrix[len(found) :, -1] = -1.0 * usual["stops"]
    limits = np.append([spare_s for *_, spare_s in found], -usual["held_s"])
    cost, bounds = np.arange(count + 1) == count, [(None, None)] * count + [(0, None)]
    solved = linprog(cost, matrix, limits + 1e-8, bounds=bounds)
    assert solved.status in (0, 2)
    return solved.fun


def assert_right(line, trains):
    usual, found = (
        f(line, trains) for f in (recovery.timetable_frame, recovery.platform_timetable)
    )
    track, expected_s = line.general, least_longest_hold_s(line.general, usual)
    assert found.exists == (expected_s is not None)
    if not found.exists:
        cycle = found.cycle
        allowed_s = cycle["headways"].sum() * found.headway_s
        assert 0 < found.excess_s == approx(cycle["least_s"].sum() - allowed_s)
        stops = usual.groupby(["service", "block"])["stops"].any()
        limited = cycle[cycle["step"] == "may not wait"]
        assert not any(stops[key] for key in zip(limited["service"], limited["block"], strict=True))
        return found
    frame = found.frame
    assert frame["held_s"].max() == approx(expected_s, abs=1e-4)
    assert not frame["held_s"][~frame["stops"]].any()
    assert frame["period_s"].equals(usual["period_s"])
    assert frame["held_s"].sum() == approx(usual["held_s"].sum(), abs=1e-4)
    assert np.allclose(frame["reach_s"] - frame["enter_s"], usual["reach_s"] - usual["enter_s"])
    assert np.allclose(frame["leave_s"], frame[["reach_s", "dwell_s", "held_s"]].sum(axis=1))
    assert min(spare_s for *_, spare_s in inequalities(track, frame)) > -1e-5
    return found


@settings(max_examples=60)
@given(st.sampled_from([(". .", "AB"), (". .", "AAB"), *SHAPES]), st.integers(0, 2**32), st.data())
def test_any_shape_agrees_with_a_linear_programme(shape, seed, data):
    rng = np.random.default_rng(seed)
    line = random_line(*shape, rng, rng.integers(2, 4, len(shape[0].split())))
    trains = data.draw(st.integers(1, line.blocks // 2))
    assume(mm.diagram(line).frequency_per_h(trains) > 0)
    assert_right(line, trains)


@pytest.mark.parametrize(
    ("name", "trains", "exists"),
    [
        ("paris-1", 43, True),
        ("paris-1", 44, False),
        ("paris-13", 51, True),
        ("paris-13", 60, False),
    ],
)
def test_the_paris_lines(name, trains, exists):
    assert assert_right(mm.read_line(name), trains).exists == exists


def test_seven_trains_on_the_ring_have_100_s_to_lose_and_room_for_30():
    assert recovery.platform_timetable(RING.all_stop(), 7).excess_s == approx(70)


def test_the_holds_are_shared_between_the_platforms_that_have_room():
    # A lap of 8 × 10 + 60 s and three trains 70 s apart leave 70 s, for three platforms.
    line = mm.Line(["P", "", "Q", "", "R", "", "S", ""], 10, [60] + [0] * 7, 0)
    frame = recovery.platform_timetable(line, 3).frame
    assert frame["held_s"].tolist() == approx([0, 0, 70 / 3, 0, 70 / 3, 0, 70 / 3, 0])


def test_a_demand_keeps_its_dwells_and_headway():
    line = mm.read_line("paris-1")
    demand = mm.read_demand("paris-1-short", line)
    found = recovery.platform_timetable(line, 41, demand, theta=2)
    assert found.headway_s == approx(mm.diagram(line, demand, theta=2).headway_s(41))
    assert found.frame["dwell_s"].equals(
        recovery.timetable_frame(line, 41, demand, theta=2)["dwell_s"]
    )


def test_a_deadlock_is_refused():
    with pytest.raises(mm.InputError, match="deadlock"):
        recovery.platform_timetable(mm.read_line("paris-13"), 16, imbalance=16)


def test_a_report_saves_the_timetable_or_the_proof(tmp_path):
    for trains in (43, 44):
        Report(Request("paris-1", trains=trains)).save_tables(str(tmp_path / str(trains)))
    (timetable,), (proof,) = (list((tmp_path / m).glob("platform-*")) for m in ("43", "44"))
    assert (timetable.stem, proof.stem) == ("platform-timetable", "platform-timetable-proof")
    held_s = pd.read_csv(timetable).groupby("stops")["held_s"].sum()
    assert held_s[False] == 0 < held_s[True]
    assert "Saint-Paul" in set(pd.read_csv(proof)["station"])


def test_with_two_clear_blocks_the_timetable_keeps_them_clear():
    line = mm.read_line("toy-ring").replace(clear_blocks=2)
    for trains in range(1, 6):
        found = mm.recovery.platform_timetable(line, trains)
        assert found.headway_s == approx(mm.diagram(line).headway_s(trains))
        if not found.exists:
            spare_s = found.cycle["headways"].sum() * found.headway_s
            assert found.cycle["least_s"].sum() - spare_s == approx(found.excess_s)
            continue
        assert found.frame.query("not stops")["held_s"].max() < 1e-6
        times = found.frame.pivot(index="turn", columns="block")
        enter_s, leave_s = times["enter_s"].to_numpy(), times["leave_s"].to_numpy()
        next_enter_s = np.vstack([enter_s[1:], enter_s[:1] + len(enter_s) * found.headway_s])
        assert (next_enter_s[:, :-1] >= leave_s[:, 1:] - 1e-6).all()
