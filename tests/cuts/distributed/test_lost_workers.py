"""A lost worker costs time, and never the run or the truth of the bound."""

import errno
import os
import signal

import networkx as nx
import pytest
from dask.distributed import Client, Event

import fastfw
from fastfw._bounds.flow.dask import cluster, held_rows
from fastfw._bounds.flow.dask.workers import Workers
from fastfw._cuts.sparsest.flow import search as flow_search

from road_map import road_map

ROADS = road_map(1500, 1)
GRID = nx.to_scipy_sparse_array(nx.grid_2d_graph(7, 20), dtype=float)
WIDE_GRID = nx.to_scipy_sparse_array(nx.grid_2d_graph(13, 18), dtype=float)
ONE_LOST = "the cluster lost 1 worker,"


@pytest.fixture
def lose_at(monkeypatch):
    """Takes a worker's actor away just before a request. That is a quick kind of death."""

    def arm(doomed, skipped=0):
        call, seen = Workers.call, []

        def losing(workers, requests, *others, **options):
            for number, (name, arguments) in requests.items():
                if doomed in (name, *(part for part in arguments[:2] if isinstance(part, str))):
                    seen.append(name)
                    if len(seen) == skipped + 1:
                        workers._alive[number].future.cancel()
                    break
            return call(workers, requests, *others, **options)

        monkeypatch.setattr(Workers, "call", losing)

    return arm


def assert_whole(graph, result, note, tol=0.03):
    assert result.status == "optimal" and result.gap <= tol
    assert any(note in one for one in result.notes)
    fastfw.verify(graph, result)  # which also holds the history to the final proof


@pytest.mark.parametrize(
    ("request_name", "skipped"),
    [
        *(("build", 0), ("start", 0), ("route", 1), ("costs", 1), ("update", 3)),
        *(("learn", 0), ("sums", 1), ("follow_split", 0), ("rows", 0)),
    ],
)
def test_a_sparsest_cut_survives_a_loss_at_any_request(request_name, skipped, client, lose_at):
    lose_at(request_name, skipped)
    assert_whole(GRID, fastfw.sparsest_cut(GRID, client=client, tol=0.03), ONE_LOST)


@pytest.mark.usefixtures("forced_cells")
@pytest.mark.parametrize("solve", [fastfw.sparsest_cut, fastfw.balanced_cut])
@pytest.mark.parametrize(
    ("request_name", "skipped"), [("electrify", 2), ("update", 0), ("rows", 0)]
)
def test_so_do_cells(solve, request_name, skipped, client, lose_at):
    bar = nx.grid_graph([4, 4, 12])
    lose_at(request_name, skipped)
    cut = solve(bar, client=client, tol=0.05)
    assert_whole(bar, cut, ONE_LOST, tol=0.05)
    assert cut.certificate.flows.inner


def test_also_while_metis_is_at_work(client, lose_at, monkeypatch):
    monkeypatch.setattr(flow_search, "MULTILEVEL_NODES", 0)
    lose_at("build")
    assert_whole(GRID, fastfw.sparsest_cut(GRID, client=client, tol=0.03, threads=2), ONE_LOST)


@pytest.mark.parametrize(
    "request_name", ["build", "start", "held", "values", "extrapolate", "keep_rows", "rows"]
)
def test_so_does_a_balanced_cut(request_name, client, lose_at, metis):
    """The run must take the course in which each of these requests comes up."""
    lose_at(request_name)
    assert_whole(WIDE_GRID, fastfw.balanced_cut(WIDE_GRID, client=client), ONE_LOST)


@pytest.mark.parametrize("solve", [fastfw.sparsest_cut, fastfw.balanced_cut])
def test_a_proof_that_is_lost_at_the_limit_is_not_claimed(solve, client, lose_at):
    lose_at("rows")
    bounds = []
    options = {"max_iter": 7, "callback": lambda now: bounds.append(now.lower_bound)}
    result = solve(GRID, client=client, tol=0, **options)
    assert result.status == "iteration_limit" and result.lower_bound < max(bounds)
    fastfw.verify(GRID, result)


def test_a_killed_worker_is_replaced_by_the_one_that_dask_restarts(client, monkeypatch):
    counts, lines, call = [], set(), Workers.call

    def counting(workers, *others, **options):
        counts.append(len(workers.threads))
        lines.add(workers)
        return call(workers, *others, **options)

    monkeypatch.setattr(Workers, "call", counting)
    address, victim = client.run(os.getpid).popitem()

    def kill(progress):
        if progress.iterations == 8:
            os.kill(victim, signal.SIGKILL)
        if progress.iterations == 10:
            client.wait_for_workers(2, timeout=60)
        if progress.iterations > 10:  # or the run could end before the new holder has started
            for holder, _ in (tasks for line in lines for tasks in line._tasks.values()):
                holder.result(timeout=60)

    assert_whole(ROADS, fastfw.sparsest_cut(ROADS, client=client, callback=kill), ONE_LOST, 1e-3)
    assert address not in client.nthreads() and counts[-1] == 2 and 1 in counts


@pytest.mark.parametrize("solve", [fastfw.sparsest_cut, fastfw.balanced_cut])
def test_the_calling_machine_takes_over_from_dying_workers(solve, client, lose_at, monkeypatch):
    monkeypatch.setattr(cluster, "_LOSSES_PER_WORKER", 0)
    lose_at("update", 1)
    assert_whole(GRID, solve(GRID, client=client, tol=0.03), "workers kept dying")


def test_and_from_busy_ones(client, monkeypatch):
    monkeypatch.setattr(cluster, "_WAITING_SECONDS", 0.2)
    done = Event(client=client)
    others = [client.submit(Event.wait, done, pure=False, workers=[at]) for at in client.nthreads()]
    result = fastfw.sparsest_cut(GRID, client=client, tol=0.03)
    done.set()
    client.gather(others)
    assert_whole(GRID, result, "no worker was free")


def test_and_if_the_disk_is_full(client, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "pwrite", full)
    assert_whole(GRID, fastfw.sparsest_cut(GRID, client=client, tol=0.03), "No space left")


def test_a_frozen_worker_does_not_hold_up_the_end(client, monkeypatch):
    monkeypatch.setattr(held_rows, "USUAL_SECONDS", 0.1)
    victim = client.run(os.getpid).popitem()[1]

    def freeze(progress):
        if progress.lower_bound > 0:
            os.kill(victim, signal.SIGSTOP)

    try:
        result = fastfw.sparsest_cut(ROADS, client=client, time_limit=1.5, callback=freeze)
    finally:
        os.kill(victim, signal.SIGCONT)
    assert result.status == "time_limit" and result.lower_bound > 0
    fastfw.verify(ROADS, result)


def test_and_from_a_client_that_closes(client):
    other = Client(client.scheduler.address, set_as_default=False)
    options = {"tol": 0.03, "callback": lambda now: now.iterations == 6 and other.close()}
    assert_whole(GRID, fastfw.sparsest_cut(GRID, client=other, **options), "lost its scheduler")
