import os

import joblib
import numpy as np
import pytest

import maxmetro as mm
from maxmetro import noise
from maxmetro.studies.sweeps import replicate, sweep


def study(**options):
    ring, some = mm.read_line("toy-ring"), noise.Noise(run_cv=0.1, dwell_cv=0.3)
    return noise.diagram(ring, [2, 5, 9], some, replications=3, departures=200, **options)


def test_any_number_of_workers_gives_the_same_numbers():
    alone = study(workers=1)
    assert study(workers=2).equals(alone)
    assert os.getpid() not in sweep(lambda _: os.getpid(), range(4), workers=2)
    with joblib.parallel_config(backend="threading", n_jobs=3):
        assert study().equals(alone)
    assert not study(seed=1).equals(alone)


def test_a_local_dask_cluster_gives_the_same_numbers():
    distributed = pytest.importorskip("distributed")
    cluster = distributed.LocalCluster(
        n_workers=1,  # each takes seconds to start
        threads_per_worker=2,
        host="127.0.0.1",
        protocol="tcp://",
        dashboard_address=None,
        # With no dashboard the scheduler still serves its health page, by default on a fixed port.
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    )
    with cluster, distributed.Client(cluster) as client, joblib.parallel_config(backend="dask"):
        on_cluster = study()
        assert set(sweep(lambda _: os.getpid(), range(4))) <= set(client.run(os.getpid).values())
    assert on_cluster.equals(study(workers=1))


def test_more_replications_keep_the_first_ones():
    few, many = (replicate(lambda s: np.random.default_rng(s).random(), n, 7) for n in (3, 5))
    assert few == many[:3]
    assert len(set(many)) == 5


@pytest.mark.parametrize(
    ("arguments", "cause"), [((0, 1), "replications"), ((2, -1), "seed"), ((2, 1, 0), "workers")]
)
def test_mistakes_are_named(arguments, cause):
    with pytest.raises(mm.InputError, match=cause):
        replicate(repr, *arguments)
