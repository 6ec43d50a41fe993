import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from maxmetro import InputError
from maxmetro.fluid import Profile


def test_a_rush_worked_by_hand():
    rush = Profile.rush(10, 20)
    assert rush.per_h([0, 1, 2, 3, 4, 9]).tolist() == [10, 15, 20, 15, 10, 10]
    assert rush.total([0, 1, 2, 4, 5]).tolist() == [0, 12.5, 30, 60, 70]


@given(st.lists(st.floats(0.5, 50), min_size=1, max_size=6), st.floats(0, 8))
def test_time_is_the_inverse_of_total(rates_per_h, time_h):
    profile = Profile(np.arange(len(rates_per_h)), rates_per_h)
    assert profile.time_h(profile.total(time_h)) == pytest.approx(time_h, abs=1e-9)


@pytest.mark.parametrize(
    ("times_h", "rates_per_h", "cause"),
    [
        ([], [], "not empty"),
        ([0, 1], [5], "one length"),
        ([1, 2], [5, 5], "start at 0"),
        ([0, 2, 2], [5, 5, 5], "and rise"),
        ([0, 1], [5, -5], "rates_per_h must be finite and 0 or more"),
    ],
)
def test_a_wrong_profile_is_refused(times_h, rates_per_h, cause):
    with pytest.raises(InputError, match=cause):
        Profile(times_h, rates_per_h)
