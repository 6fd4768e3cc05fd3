"""Clusters that idle out, adapt, or have unequal workers."""

import time

import networkx as nx
import pytest
from dask.distributed import Client, Worker

import fastfw
from fastfw._bounds.flow import budget
from fastfw._bounds.flow.dask import cluster, fitness, workers
from fastfw._bounds.flow.dask.blocks import ClusterBlocks

from local_cluster import leftovers, local_client

GRID = nx.to_scipy_sparse_array(nx.grid_2d_graph(9, 24), dtype=float)
EDGES = GRID.nnz // 2


def in_this_process(count, **options):
    """These start at once."""
    return local_client(count, processes=False, protocol="tcp", **options)


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_the_scheduler_is_never_idle_during_a_run():
    with in_this_process(1) as client:
        scheduler, seen = client.cluster.scheduler, []

        def look(progress):
            if progress.lower_bound > 0:  # the first check only notices the earlier tasks
                check = lambda dask_scheduler: dask_scheduler.check_idle()  # noqa: E731
                seen.extend(client.run_on_scheduler(check) for _ in range(3))
                assert client.submit(abs, -1).result(30) == 1  # and its one thread is free
                return True

        fastfw.sparsest_cut(GRID, client=client, tol=0, callback=look)
        assert seen == [None] * 3
        wait_until(lambda: scheduler.idle_since)


@pytest.mark.parametrize("by_address", [False, True])
def test_an_adaptive_cluster_starts_a_worker_and_retires_it_afterwards(by_address):
    with in_this_process(0) as own, Client(own.scheduler.address, set_as_default=False) as other:
        own.cluster.adapt(maximum=1, interval="50ms")
        cut = fastfw.sparsest_cut(GRID, client=other if by_address else own, tol=0.03)
        assert (cut.status, cut.notes) == ("optimal", ())
        wait_until(lambda: not own.nthreads())


def test_an_adaptive_cluster_is_offered_none_of_our_workers():
    with in_this_process(2) as client:
        offered = []

        def look(progress):
            if progress.lower_bound > 0:
                offered.append(len(client.sync(client.scheduler.workers_to_close, target=0)))
                return True

        fastfw.sparsest_cut(GRID, client=client, tol=0, callback=look)
        assert offered == [0] and not leftovers(client)
        assert len(client.sync(client.scheduler.workers_to_close, target=0)) == 2


def test_a_worker_that_never_comes(monkeypatch):
    monkeypatch.setattr(cluster, "_QUEUEING_SECONDS", 0.1)
    monkeypatch.setattr(cluster, "_ASKING_SECONDS", 0.1)
    with in_this_process(0) as own, Client(own.scheduler.address, set_as_default=False) as other:
        own.cluster.adapt(maximum=0)
        cut = fastfw.sparsest_cut(GRID, client=own, tol=0.03)
        assert cut.status == "optimal" and "started no worker" in cut.notes[0]
        with pytest.raises(ValueError, match="has no workers"):
            fastfw.sparsest_cut(GRID, client=other)
        wait_until(lambda: not own.cluster.scheduler.tasks)


@pytest.fixture
def shares(monkeypatch):
    """The sources that each worker holds at the end of each pass, by its threads."""
    log, take = [], ClusterBlocks.take_summed_lengths

    def logged(flow):
        sums = take(flow)
        log.append({own: int((flow.holders == n).sum()) for n, own in flow._threads.items()})
        return sums

    monkeypatch.setattr(ClusterBlocks, "take_summed_lengths", logged)
    return log


def give_room(monkeypatch, sources):
    """Memory for the graph and so many sources, by each worker's threads."""
    examined = fitness.examined

    def sized(means):
        flows = 2 * budget._BYTES_PER_FLOW_ENTRY * EDGES * sources[means.threads]
        return means._replace(own_bytes=budget._fixed_bytes(216, EDGES) + flows, used_bytes=0)

    for module in fitness, workers:
        monkeypatch.setattr(
            module, "examined", lambda *given: {a: sized(m) for a, m in examined(*given).items()}
        )


def add_worker(client, threads):
    own = client.cluster
    options = own.new_spec["options"] | {"nthreads": threads}
    own.worker_spec[f"with {threads}"] = {"cls": Worker, "options": options}
    own.sync(own._correct_state)


@pytest.mark.parametrize("joins_late", [False, True])
@pytest.mark.parametrize(("room", "held"), [(1000, 162), (5, 5), (-1, 0)])
def test_a_share_goes_by_threads_as_far_as_memory_allows(
    room, held, joins_late, shares, monkeypatch
):
    monkeypatch.setattr(budget, "_FEWEST", 216)  # every node
    give_room(monkeypatch, {1: 1000, 3: room})
    with in_this_process(1) as client:

        def follow(progress):
            if len(client.nthreads()) == 1:
                add_worker(client, 3)
            return len(shares) >= 4

        if not joins_late:
            add_worker(client, 3)
        cut = fastfw.sparsest_cut(GRID, client=client, tol=0, callback=follow)
    assert sum(shares[-1].values()) == 216
    assert shares[-1].get(3, 0) == pytest.approx(held, rel=0.05)
    assert any("1 worker had too little memory" in note for note in cut.notes) == (room < 0)
    fastfw.verify(GRID, cut)


def test_survivors_take_over_no_more_than_they_can_hold(shares, monkeypatch):
    monkeypatch.setattr(cluster, "_WAITING_SECONDS", 0.5)
    give_room(monkeypatch, {1: 6, 3: 1000})
    with in_this_process(1) as client:
        add_worker(client, 3)

        def follow(progress):
            if shares and shares[-1].get(3, 0) > 12 and len(client.nthreads()) == 2:
                del client.cluster.worker_spec["with 3"]
                client.sync(client.cluster.workers["with 3"].close)
            return sum(3 not in share for share in shares) >= 3

        cut = fastfw.sparsest_cut(GRID, client=client, tol=0, callback=follow)
    assert "lost 1 worker" in cut.notes[0] and shares[-1].keys() == {1} and shares[-1][1] <= 6
    fastfw.verify(GRID, cut)
