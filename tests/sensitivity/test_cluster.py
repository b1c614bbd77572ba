"""The same numbers from a Dask cluster of two processes on the loopback interface."""

import os

import numpy as np
import pytest

from epimodels.sensitivity import efast, prcc, saltelli, sobol, sweep

distributed = pytest.importorskip("distributed")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    loopback = "127.0.0.1"
    with (
        distributed.LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host=loopback,
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": f"{loopback}:0"},
            local_directory=str(tmp_path_factory.mktemp("dask")),
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.mark.parametrize("method", [sweep, prcc, efast])
def test_the_other_methods_give_the_same_numbers(client, ishigami, method):
    there = method(ishigami.f, ishigami.ranges, 2000, client=client)
    assert there.table().equals(method(ishigami.f, ishigami.ranges, 2000).table())


def test_failed_runs_come_back_as_the_same_error(client, ishigami):
    messages = []
    for where in (client, None):
        with pytest.raises(ValueError, match="runs failed") as error:
            sobol(lambda x: x.x1.where(x.x2 < 3), ishigami.ranges, 1000, client=where)
        messages.append(str(error.value))
    assert messages[0] == messages[1]


def test_a_worker_lost_midway_changes_nothing(client, ishigami, tmp_path, monkeypatch):
    monkeypatch.setattr(saltelli, "MOST_RUNS", 2048)
    here, plain = os.getpid(), ishigami.f
    calls, victim = tmp_path / "calls", tmp_path / "victim"

    def f(x):
        if os.getpid() != here:
            with calls.open("a") as file:
                file.write(".")
            if calls.stat().st_size >= 8 and not victim.exists():
                victim.touch()
                os._exit(1)
        return np.column_stack([plain(x), np.exp(plain(x))])

    there = sobol(f, ishigami.ranges, 5000, client=client, checkpoint=tmp_path / "study")
    alone = sobol(f, ishigami.ranges, 5000)
    assert victim.exists()
    assert calls.stat().st_size > len(saltelli.plan(5000, 3, 2))  # the lost work was done again
    for name in ("first", "total", "second", "second_margin", "convergence"):
        assert getattr(there, name).equals(getattr(alone, name))
