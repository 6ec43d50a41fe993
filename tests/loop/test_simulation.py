from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import maxmetro as mm
from maxmetro import loop
from maxmetro.loop import simulation
from support import lines, placements

toy = mm.read_line("toy-ring")
seeds = st.integers(0, 1000)


def recurrence_s(line, b, skips, steps):
    """Equation (3.6) as written. skips(j, k) says whether departure k skips platform j."""
    n = line.blocks

    @cache
    def d(j, k):
        if k == 0:
            return 0
        behind, ahead = (j - 1) % n, (j + 1) % n
        t = line.run_s[j] + (-line.brake_s[j] if skips(j, k) else line.dwell_s[j])
        t -= line.start_s[behind] * skips(behind, k - b[j])
        open_s = d(ahead, k - 1 + b[ahead]) + line.separation_s[ahead]
        return max(d(behind, k - b[j]) + t, open_s)

    return [[d(j, k) for j in range(n)] for k in range(steps + 1)]


@pytest.mark.parametrize("policy", ["all-stop", "restricted", "unrestricted", "A/B"])
@given(line=lines(most_blocks=8), seed=seeds)
def test_each_policy_follows_its_equation(policy, line, seed):
    skippable, first = line.is_skippable, line.is_skippable.argmax()
    for occupied in placements(line, seed).values():
        b = occupied.astype(int)
        labelled, skips = {
            "all-stop": (line.all_stop(), lambda j, k: False),
            "restricted": (
                loop.restricted(line, occupied=b),
                lambda j, k, b=b: skippable[j] and (k - b[first + 1 : j + 1].sum()) % 2 == 0,
            ),
            "unrestricted": (
                loop.unrestricted(line, occupied=b),
                lambda j, k: skippable[j] and k % 2 == 0,
            ),
            "A/B": (
                line,
                lambda j, k, b=b: (
                    skippable[j] and "AB"[(k - b[: j + 1].sum()) % 2] != line.service[j]
                ),
            ),
        }[policy]
        run = loop.simulate(labelled, occupied=b, departures=8)
        np.testing.assert_allclose(run.departures_s, recurrence_s(line, b, skips, 8), rtol=1e-12)


@given(st.sampled_from(["AB", "ABC"]).flatmap(lines), seeds)
def test_a_block_holds_one_train_and_none_leaves_early(line, seed):
    for occupied in placements(line, seed).values():
        laps = loop.simulate(line, occupied=occupied, departures=30).laps
        assert (laps.enter_s[1:] >= laps.leave_s[:-1] + line.separation_s - 1e-9).all()
        assert (laps.held_s > -1e-9).all()


def test_trains_are_held_only_past_the_first_corner():
    assert loop.simulate(toy, 3).laps.held_s[-6:].max() == 0
    # Ten laps take ten fleets' worth of headways, and all but 550 s of each is spent held.
    assert loop.simulate(toy, 5).laps.held_s[-30:].sum() / 30 == pytest.approx(5 * 700 / 6 - 550)


def test_a_run_that_has_not_settled_says_so(monkeypatch):
    monkeypatch.setattr(simulation, "_MAX_EVENTS", 12 * 4)
    with pytest.raises(mm.ConvergenceError, match="lies between"):
        _ = loop.simulate(toy, 5).headway_s


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "number of trains"),
        ({"occupied": [1, 0]}, "each of the 12 blocks"),
        ({"occupied": [2] + [0] * 11}, "a 0 or a 1"),
        ({"occupied": [1] * 12}, "from 1 to 11"),
        ({"trains": 2, "occupied": [1] + [0] * 11}, "holds 1 trains"),
        ({"trains": 2, "departures": 0}, "departures"),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(mm.InputError, match=message):
        loop.simulate(toy, **options)
