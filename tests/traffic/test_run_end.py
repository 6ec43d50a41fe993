"""The end of a run, recorded alone, is the end of the whole run."""

import numpy as np
import pytest

from branch_support import RAILWAYS
from maxmetro.dispatch import signalled, simulation


def passages(run, from_s, to_s):
    times_s = run.enter_s, run.reach_s, run.ready_s, run.departures_s
    fields = np.dstack([*times_s, run.train, run.turn]).transpose(1, 0, 2)
    return fields[((run.departures_s > from_s) & (run.enter_s < to_s)).T]


@pytest.mark.parametrize("name", RAILWAYS)
@pytest.mark.parametrize(("clear_blocks", "headways"), [(1, 10), (1, 100), (2, 10)])
def test_the_end_alone(name, clear_blocks, headways):
    line = signalled(RAILWAYS[name], clear_blocks)
    ready, split = simulation(line, 6 // clear_blocks, None, None, None, {})
    span_s = headways * split.headway_s
    whole, end = ready.record(1000), ready.record_end(1000, span_s)
    last_s = whole.entries_s.max()
    window_s = last_s - 0.9 * span_s, last_s + 0.5 * span_s
    assert end.entries_s.max() == last_s
    assert len(end.enter_s) < len(whole.enter_s) / 3
    assert len(passages(whole, *window_s)) > headways
    np.testing.assert_array_equal(passages(end, *window_s), passages(whole, *window_s))


def test_a_train_that_claimed_the_first_block_and_was_locked_has_not_entered():
    ready, _ = simulation(signalled(RAILWAYS["uneven fork"], 3), 7, None, "fifo", None, {})
    whole, end = ready.record(300), ready.record_end(300, 1000)
    assert end.deadlocked
    assert len(end.came_as) == 3
    np.testing.assert_equal((end.came_as, end.entries_s), (whole.came_as, whole.entries_s))
