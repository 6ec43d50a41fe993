import numpy as np
import pandas as pd

from maxmetro.studies import boston
from support import PUBLIC_DATA, needs_public_data

RECORDS = [PUBLIC_DATA / "observed" / f"boston-blue-2016-{n}.csv" for n in ("stop-visits", "stops")]


def test_the_rule_for_following_by_hand():
    platforms = pd.DataFrame({"run_s": [60, 60], "dwell_s": [30, 30], "gap_s": [50, 50]})
    ahead_s = np.array([[-100, -10], [100, 190]])
    assert boston.max_plus_s(np.zeros(2), ahead_s, platforms).tolist() == [180, 270]


def test_a_forecast_uses_no_later_time():
    ahead_s = np.array([[0, 80, 500, 600], [0, 80, 900, 2000]], float)
    known_s = boston.foreseen_s(ahead_s, np.array([200, 200]), np.array([90, 90, 90]))
    assert known_s.tolist() == [[0, 80, 200, 290]] * 2


@needs_public_data
def test_the_command_makes_the_stored_tables(tmp_path):
    boston.main(*RECORDS, tmp_path)
    made, stored = (
        {p.name: p.read_bytes() for p in f.iterdir()} for f in (tmp_path, boston.FOLDER)
    )
    assert made == stored
