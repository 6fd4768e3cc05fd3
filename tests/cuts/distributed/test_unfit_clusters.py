"""A cluster that cannot run the flow is refused, with the cause."""

import socket
import sys

import numpy as np
import pytest

import fastfw
from fastfw._bounds.flow import budget
from fastfw._cli import main, scheduler

from local_cluster import local_client

PATH = [(0, 1), (1, 2), (2, 3)]


def test_unfit_workers_and_clients_are_named(monkeypatch):
    with local_client(1, memory_limit="900MB") as client:
        [address] = client.nthreads()
        cut = fastfw.sparsest_cut(PATH, client=client)
        with pytest.raises(ValueError, match="only the default method"):
            fastfw.sparsest_cut(PATH, client=client, method="h-1sfw")
        with monkeypatch.context() as patch, pytest.raises(ValueError, match=f"GB.*{address} has"):
            patch.setattr(budget, "_fixed_bytes", lambda *_: 10**9)
            fastfw.sparsest_cut(PATH, client=client)
        with monkeypatch.context() as patch, pytest.raises(ValueError, match="scheduler needs"):
            patch.setitem(sys.modules, "fastfw._bounds.flow.dask.holder", None)
            fastfw.sparsest_cut(PATH, client=client)
        for damage, complaint in [
            ("modules['fastfw._bounds.flow.dask.fitness'] = None", "another build of fastfw"),
            ("modules['fastfw'].__version__ = '0.0.9'", "the version 0.0.9 of fastfw"),
            ("modules['fastfw'] = None", "cannot import fastfw"),
        ]:
            client.run(exec, f"from sys import modules; {damage}", {})
            for solve in fastfw.sparsest_cut, fastfw.balanced_cut:
                with pytest.raises(ValueError, match=f"{address}.* {complaint}.*install fastfw"):
                    solve(PATH, client=client)
        client.cluster.scale(0)
        client.cluster.sync(client.cluster._correct_state)
        with pytest.raises(ValueError, match="has no workers"):
            fastfw.sparsest_cut(PATH, client=client)
    with pytest.raises(ValueError, match="client is closed"):
        fastfw.sparsest_cut(PATH, client=client)
    fastfw.verify(PATH, cut)  # it owes nothing to the cluster


def test_an_address_is_no_client():
    with pytest.raises(ValueError, match=r"must be a dask\.distributed\.Client, not str"):
        fastfw.sparsest_cut(PATH, client="tcp://127.0.0.1:8786")


@pytest.mark.parametrize("listens", [False, True])
def test_a_scheduler_that_does_not_answer(listens, monkeypatch, capsys):
    monkeypatch.setattr(scheduler, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as own:
        own.bind(("127.0.0.1", 0))
        if listens:
            own.listen()
        address = f"tcp://127.0.0.1:{own.getsockname()[1]}"
        assert main(["cut", "examples/les-miserables.edges", "--scheduler", address]) == 2
    assert f"no Dask scheduler can be reached at {address}" in capsys.readouterr().err


def test_the_flag_names_the_extra(monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "dask.distributed", None)
    assert main(["bisect", "examples/les-miserables.edges", "--scheduler", "somewhere"]) == 2
    assert "fastfw[dask]" in capsys.readouterr().err


def test_a_run_as_a_task_keeps_to_its_workers_memory():
    with local_client(1, memory_limit="900MB") as client:
        job = client.submit(fastfw.kmeans, np.arange(6000.0)[:, np.newaxis] ** 2, 3, threads=1)
        with pytest.raises(ValueError, match=r"the limit here is 0\.9 GB"):
            job.result()
