"""Cuts on a cluster that stays whole."""

import json
import os
import pickle
import signal
import socket
import subprocess
import sys
import threading
import tracemalloc
from contextlib import closing

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

import fastfw
from fastfw import _core
from fastfw._base import row_file
from fastfw._bounds.flow.budget import source_budget
from fastfw._bounds.flow.dask import assignment, cluster
from fastfw._bounds.flow.dask.fitness import Means
from fastfw._bounds.flow.dask.workers import Workers
from fastfw._bounds.flow.schedule import Schedule
from fastfw._cli import main
from fastfw._cuts.balanced.branch_and_bound import BranchAndBound

import flow_twin
import twins
from local_cluster import leftovers
from road_map import road_map

ROADS = road_map(1500, 1)
GRID = nx.to_scipy_sparse_array(nx.grid_2d_graph(9, 24), dtype=float)


@pytest.fixture
def requests(monkeypatch):
    """Each call's requests, news and replies."""
    log, call = [], Workers.call

    def logged(workers, asked, news=None, **options):
        log.append((asked, news, call(workers, asked, news, **options)))
        return log[-1][2]

    monkeypatch.setattr(Workers, "call", logged)
    return log


@pytest.mark.parametrize("lopsided", [False, True])
def test_the_workers_prove_the_cut_and_hold_half_of_the_flows_each(
    lopsided, client, requests, monkeypatch
):
    if lopsided:  # until the first split
        monkeypatch.setattr(assignment, "new_holders", lambda _, count, threads: [0] * count)
    cut, alone = fastfw.sparsest_cut(ROADS, client=client), fastfw.sparsest_cut(ROADS)
    assert (cut.status, cut.notes) == ("optimal", ())
    assert cut.sparsity == pytest.approx(alone.sparsity, rel=1e-3)
    assert fastfw.verify(ROADS, cut).lower_bound == pytest.approx(cut.lower_bound)
    assert not leftovers(client)

    # Flows come to the client once, at the end.
    names = [name for asked, *_ in requests for name, _ in asked.values()]
    assert set(names[names.index("rows") :]) == {"rows"}
    fetched = [len(block) for block in requests[-1][2].values()]
    assert sum(fetched) == len(cut.certificate.sources) > 8 and max(fetched) <= sum(fetched) / 2 + 1


def test_workers_keep_the_share_of_their_steps_that_the_client_chose(client, monkeypatch):
    with closing(cluster.Cluster(client)) as host:
        blocks = host.blocks(GRID, np.ones(216), 1e-9, np.empty(0, np.int32))
        flow = blocks.flow
        flow.place(np.arange(216) < 108, 1e9, 8, 8, False, 0)
        flow.sharpness = 20.0
        blocks.begin()
        blocks.route(cells := np.arange(flow.blocks(), dtype=np.int32))
        before = flow.loads()
        monkeypatch.setattr(_core.Flow, "joint_step", lambda *_: 0.25)
        blocks.update(cells, _core.Freedom.ROUTES)
        reckoned = flow.loads()
        blocks.regroup()  # which adds up the workers' own loads
    assert (flow.loads() <= reckoned + 1e-6).all()  # less where a flow has turned round
    assert np.abs(flow.loads() - reckoned).sum() < np.abs(before - reckoned).sum() / 2


@pytest.mark.parametrize(
    ("chosen", "machine", "during"),
    [(None, None, True), (False, None, False), (True, None, True), (None, "elsewhere", None)],
)
def test_only_a_local_cluster_is_called_directly_unless_the_user_chose(
    chosen, machine, during, client, monkeypatch
):
    monkeypatch.setattr(client, "direct_to_workers", chosen)
    if machine:
        monkeypatch.setattr(socket, "gethostname", lambda: machine)
    seen = set()
    fastfw.sparsest_cut(
        GRID, client=client, max_iter=4, callback=lambda _: seen.add(client.direct_to_workers)
    )
    assert seen == {during} and client.direct_to_workers is chosen


def test_a_cluster_affords_sources_by_its_memory_and_threads(monkeypatch):
    def most(machines, threads, gigabytes):
        fit = {n: Means(threads, 0, f"machine {n}", gigabytes * 10**9) for n in range(machines)}
        monkeypatch.setattr(cluster, "fit_workers", lambda _: fit)
        return source_budget(np.full(10**6, 4.0), 2 * 10**6, 10.0, cluster.Cluster(None)).most

    monkeypatch.setattr(cluster, "free_bytes", lambda: 10**12)
    assert most(16, 8, 64) // 64 == most(1, 2, 64) == 2**28 // (2 * 10**6)
    assert most(16, 8, 2) == 16 * (2e9 - 1.2e9) / 2 / (16 * 2e6)
    monkeypatch.setattr(cluster, "free_bytes", lambda: 10**9)
    assert most(16, 8, 64) == 62


def test_a_seed_repeats_its_result(client):
    first, second = (fastfw.sparsest_cut(GRID, client=client, max_iter=6) for _ in range(2))
    assert_array_equal(first.certificate.flows[:], second.certificate.flows[:])


def test_small_graphs_agree_with_brute_force(client, rng):
    for seed in range(10):
        d = rng.integers(2, 13)
        adjacency, mass = twins.random_graph(d, rng, orders=seed % 4), rng.uniform(1, 9, d)
        options = {"node_weights": mass, "max_iter": seed, "client": client}
        cut = fastfw.sparsest_cut(adjacency, **options)
        assert 0 < cut.sparsity_bound <= twins.brute_force_sparsity(adjacency, mass)
        assert flow_twin.bound(adjacency, mass, cut.certificate) == pytest.approx(cut.lower_bound)
        part = fastfw.balanced_cut(adjacency, min_side=0.1, **options)
        fastfw.verify(adjacency, part)


def test_a_balanced_cut_is_proven_on_a_graph_in_pieces(client, monkeypatch):
    monkeypatch.setattr(cluster, "_LOCAL_BYTES", 0)
    monkeypatch.setattr(BranchAndBound, "_root", None)
    strip = nx.to_scipy_sparse_array(nx.grid_2d_graph(5, 30), dtype=float)  # one flow proves it
    graph = sparse.block_diag([strip, [[0, 1], [1, 0]]], "csr")
    part = fastfw.balanced_cut(graph, client=client)
    assert (part.status, part.weight) == ("optimal", 5)
    assert np.shape(part.certificate.flows) == (len(part.certificate.sources), graph.nnz // 2)
    fastfw.verify(graph, part)
    fastfw.verify(graph, fastfw.balanced_cut(graph, warm_start=part, min_side=0.4, max_iter=5))


def test_small_flows_go_on_by_cases(client, relaxations_only):
    graph = nx.gnp_random_graph(12, 0.5, seed=1)
    part = fastfw.balanced_cut(graph, client=client)
    assert (part.status, part.weight) == ("optimal", 14) and part.certificate.cases
    fastfw.verify(graph, part)


def test_a_pass_moves_no_more_for_more_sources(client, requests, monkeypatch):
    ends, end_pass, moved = [], Schedule._end_pass, []
    monkeypatch.setattr(
        Schedule, "_end_pass", lambda own: ends.append(len(requests)) or end_pass(own)
    )
    monkeypatch.setattr("fastfw._bounds.flow.budget._HUBS_SHARE", np.inf)  # so many are no hubs
    for sources in 150, 1200:
        monkeypatch.setattr("fastfw._bounds.flow.budget._FEWEST", sources)
        monkeypatch.setattr(
            "fastfw._bounds.flow.concurrent.ConcurrentSchedule.split", lambda *_: iter(())
        )
        ends.clear()
        options = {"client": client, "tol": 0, "callback": lambda _: len(ends) > 1}
        assert len(fastfw.sparsest_cut(ROADS, **options).certificate.sources) > sources / 2
        moved.append(len(pickle.dumps(requests[ends[0] : ends[1]])))
    assert moved[1] < 2 * moved[0]


@pytest.mark.parametrize("solve", [fastfw.sparsest_cut, fastfw.balanced_cut])
def test_a_run_resumes_on_a_cluster_or_off_it(solve, client, tmp_path):
    first = solve(GRID, client=client, max_iter=7, checkpoint=tmp_path / "run")
    assert first.lower_bound > 0 and first.status == "iteration_limit"
    elsewhere = solve(GRID, tol=0.02, warm_start=first)
    resumed = solve(GRID, client=client, tol=0.02, checkpoint=tmp_path / "run")
    for result in first, elsewhere, resumed, pickle.loads(pickle.dumps(resumed)):
        assert result.history[0].lower_bound >= first.lower_bound or result is first
        fastfw.verify(GRID, result)
    assert elsewhere.status == resumed.status == "optimal"


def test_a_proof_is_saved_loaded_and_verified_a_flow_at_a_time(client, tmp_path, monkeypatch):
    monkeypatch.setattr("fastfw._bounds.flow.budget._FEWEST", 700)
    monkeypatch.setattr(row_file, "_NUMBERS_AT_ONCE", 1)
    dense = nx.to_scipy_sparse_array(nx.circulant_graph(300, range(1, 9)), dtype=float)
    with monkeypatch.context() as quick:
        quick.setattr(row_file, "_NUMBERS_AT_ONCE", 10**6)
        cut = fastfw.sparsest_cut(dense, client=client, max_iter=2)
    tracemalloc.start()
    try:
        cut.save(tmp_path / "cut")
        fastfw.verify(dense, fastfw.load(tmp_path / "cut"))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < (tmp_path / "cut").stat().st_size / 2
    with np.load(tmp_path / "cut") as archive:
        (saved,) = (archive[name] for name in archive if name.endswith("along_chords"))
    assert_array_equal(saved, cut.certificate.flows.along_chords[:], strict=True)


@pytest.mark.parametrize("solve", [fastfw.sparsest_cut, fastfw.balanced_cut])
def test_limits_and_ctrl_c_end_a_run_with_a_proof(solve, client):
    graph = road_map(20_000, 2)
    limited = solve(graph, client=client, tol=0, time_limit=1.0)

    def press_soon(progress):
        if progress.lower_bound > 0 and not timer.ident:
            timer.start()

    timer = threading.Timer(0.02, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(fastfw.Interrupted) as caught:
        solve(graph, client=client, tol=0, callback=press_soon)
    assert limited.status == "time_limit" and caught.value.result.lower_bound > 0
    for result in limited, caught.value.result:
        fastfw.verify(graph, result)
    assert not leftovers(client)


def test_an_error_leaves_nothing_behind_and_the_workers_as_they_were(client):
    def handler():
        return getattr(signal.getsignal(signal.SIGINT), "__name__", "")

    def fail(progress):
        if progress.iterations > 2:
            during.update(client.run(handler).values())
            raise ZeroDivisionError

    before, during = client.run(handler), set()
    with pytest.raises(ZeroDivisionError) as caught:  # whose traceback keeps the run alive
        fastfw.sparsest_cut(ROADS, client=client, callback=fail)
    assert not leftovers(client) and caught.traceback
    assert during == {"_ignore"} and client.run(handler) == before


@pytest.mark.parametrize("command", ["cut", "bisect"])
def test_the_commands_take_a_scheduler(command, client, requests, tmp_path, capsys):
    nx.write_edgelist(nx.from_scipy_sparse_array(GRID), graph := tmp_path / "grid", data=False)
    flags = "--scheduler", client.scheduler.address, "--tol", "0.1", "--json"
    assert main([command, str(graph), *flags, "--save", str(tmp_path / "cut")]) == 0
    assert json.loads(capsys.readouterr().out)["status"] == "optimal" and requests
    assert main(["verify", str(graph), str(tmp_path / "cut")]) == 0


def test_dask_is_not_imported_without_a_client():
    code = (
        "import sys, fastfw._cli; fastfw.sparsest_cut([(0, 1)]); assert 'dask' not in sys.modules"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_the_flow_starts_again_where_the_hub_falls_short(client):
    graph = nx.to_scipy_sparse_array(nx.windmill_graph(40, 5))
    cut = fastfw.sparsest_cut(graph, client=client)
    assert cut.status == "optimal" and len(cut.certificate.sources) == 161
    fastfw.verify(graph, cut)


@pytest.mark.usefixtures("forced_cells")
@pytest.mark.parametrize("solve", [fastfw.sparsest_cut, fastfw.balanced_cut])
def test_workers_hold_cells_and_their_proof_comes_home_whole(solve, client, tmp_path):
    bar = nx.grid_graph([5, 5, 14])
    cut = solve(bar, client=client, tol=0.05)
    assert cut.status == "optimal"
    assert 0 < len(cut.certificate.flows.inner) < len(cut.certificate.sources)
    cut.save(tmp_path / "cut")
    fastfw.verify(bar, saved := fastfw.load(tmp_path / "cut"))
    tighter = solve(bar, client=client, tol=0, max_iter=10, warm_start=saved)
    assert fastfw.verify(bar, tighter).lower_bound >= cut.lower_bound
