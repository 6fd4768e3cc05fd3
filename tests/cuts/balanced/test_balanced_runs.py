"""`balanced_cut` takes every input, and has what every solver has."""

import pickle
import signal
from functools import partial

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import fastfw
from fastfw import balanced_cut
from fastfw._base import memory

import exact_cuts as exact

pytestmark = pytest.mark.usefixtures("relaxations_only")

GRAPH = nx.random_regular_graph(3, 20, seed=1)
solve = partial(balanced_cut, GRAPH, tol=0, threads=1)
TRIPS = [("e", "a", 9), ("a", "d", 1), ("d", "b", 8), ("b", "c", 2), ("c", "e", 7), ("c", "d", 1)]
SIZES = {"a": 1, "b": 2, "c": 1, "d": 2, "e": 2}


def test_every_form_of_a_graph_gives_the_same_cut(tmp_path):
    frame = pd.DataFrame(TRIPS, columns=["source", "target", "trips"]).assign(km=5)
    frame.to_csv(tmp_path / "trips.csv", index=False)
    network = nx.from_pandas_edgelist(frame, edge_attr=True, create_using=nx.DiGraph)
    named = [frame, tmp_path / "trips.csv", network, igraph.Graph.DataFrame(frame, use_vids=False)]
    matrix = nx.to_pandas_adjacency(network.to_undirected(), weight="trips")
    for graph, weight in [*((form, "trips") for form in named), (TRIPS, None), (matrix, None)]:
        options = {"node_weights": pd.Series(SIZES), "start": {"b", "d"}, "max_iter": 2}
        part = balanced_cut(graph, weight=weight, imbalance=0, **options)
        assert {name for name, inside in zip(part.labels, part.side, strict=True) if inside} == {
            *"bd"
        }
        assert part.weight == 4 == fastfw.verify(graph, part, weight=weight).upper_bound
        assert (weight is None) != any("'km'" in note for note in part.notes)


def test_a_start_is_judged_and_improved():
    start = np.arange(20) % 2
    weight = exact.cut_weight(nx.to_numpy_array(GRAPH), start == 1)
    assert solve(start=start, max_iter=0).weight <= weight
    part = solve(start=start, max_iter=5)
    assert part.weight < part.start_weight == weight
    assert part.start_gap == (weight - part.lower_bound) / weight
    assert f"start has a cut of weight {weight}, and no balanced cut is more" in part.notes[-1]
    assert f"the cut found weighs {weight - part.weight:g} less" in part.notes[-1]
    assert solve(max_iter=0).start_weight is None
    assert "it is optimal" in balanced_cut(np.zeros((2, 2)), start=[0, 1]).notes[-1]


def test_a_start_out_of_balance_is_told_what_would_admit_it():
    start, graph = np.arange(300) < 139, nx.path_graph(300)
    for balance, advice in ({}, "imbalance=0.0734"), ({"min_side": 0.47}, "min_side=0.463"):
        with pytest.raises(ValueError, match=f"139 and 161.* 0.0733,.*; {advice} would admit it"):
            balanced_cut(graph, start=start, **balance)
        name, value = advice.split("=")
        assert balanced_cut(graph, start=start, max_iter=0, **{name: float(value)}).weight == 1


def test_limits_and_the_callback():
    for steps in 0, 1:
        part = solve(max_iter=steps)
        assert (part.status, part.iterations) == ("iteration_limit", steps)
    assert solve(time_limit=1e-4).status == "time_limit"
    assert solve(callback=lambda now: True).status == "stopped"


def test_ctrl_c_carries_the_best_so_far(capsys):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(fastfw.Interrupted) as caught:
            solve(callback=lambda now: signal.raise_signal(signal.SIGINT), progress=True)
    finally:
        signal.signal(signal.SIGINT, before)
    assert (caught.value.result.status, caught.value.result.iterations) == ("interrupted", 1)
    fastfw.verify(GRAPH, caught.value.result)
    assert "%|" in capsys.readouterr().err


def test_a_result_is_saved_and_pickled_whole(tmp_path):
    part = solve(max_iter=8, node_weights="degree", start=np.arange(20) < 10)
    part.save(tmp_path / "part")
    for copy in fastfw.load(tmp_path / "part"), pickle.loads(pickle.dumps(part)):
        assert repr(copy) == repr(part) and repr(copy).startswith("BalancedCutResult(status=")
        assert (copy.start_gap, copy.min_side, copy.notes) == (
            part.start_gap,
            part.min_side,
            part.notes,
        )
        assert fastfw.verify(GRAPH, copy) == fastfw.verify(GRAPH, part)
        assert solve(node_weights="degree", warm_start=copy, max_iter=0).weight == part.weight


def test_a_checkpoint_belongs_to_one_balance(tmp_path):
    first = solve(checkpoint=tmp_path / "run", max_iter=4)
    again = solve(checkpoint=tmp_path / "run", max_iter=0)
    assert again.weight == first.weight < solve(max_iter=0).weight
    assert again.notes[-1].startswith("resumed from")
    for other in partial(solve, min_side=0.2), partial(fastfw.sparsest_cut, GRAPH):
        with pytest.raises(ValueError, match="checkpoint of another graph"):
            other(checkpoint=tmp_path / "run")


def test_a_warm_start_may_come_from_another_balance():
    loose = solve(min_side=0.05, max_iter=4)
    tight = solve(imbalance=0, warm_start=loose, max_iter=4)
    assert loose.weight < tight.weight and tight.side.sum() == 10
    fastfw.verify(GRAPH, solve(min_side=0.05, warm_start=tight, max_iter=1))
    with pytest.raises(ValueError, match="warm_start has 20 nodes, and the graph 3"):
        balanced_cut(nx.path_graph(3), warm_start=loose)
    with pytest.raises(ValueError, match="a result of balanced_cut"):
        solve(warm_start=fastfw.sparsest_cut(GRAPH, max_iter=0))


def test_the_matrix_is_the_cut_and_is_formed_only_if_it_fits(monkeypatch):
    part, laplacian = solve(max_iter=1), nx.laplacian_matrix(GRAPH).toarray()
    with monkeypatch.context() as patch:
        patch.setattr(memory, "memory_limit", lambda: 100)
        for field in "x", "embedding":
            with pytest.raises(ValueError, match="memory"):
                getattr(part, field)
    assert np.vdot(laplacian, part.x) / 4 == part.weight
    assert np.array_equal(part.embedding[:, 0] > 0, part.side)


def test_the_sdps_proof_counts_again_without_a_step(monkeypatch):
    monkeypatch.setattr(
        "fastfw._cuts.balanced.flow.dual.ElasticDual._passes", lambda self: iter(())
    )
    part = balanced_cut(clique := nx.complete_graph(20), threads=1)
    assert len(part.certificate.diagonal) == 20
    again = balanced_cut(clique, warm_start=part, max_iter=0)
    assert again.lower_bound == fastfw.verify(clique, again).lower_bound == 100
    nx.set_edge_attributes(clique, 0.5, "weight")
    assert balanced_cut(clique, warm_start=part, max_iter=0).lower_bound <= 50


def test_the_sdp_begins_when_the_time_limit_has_room_for_it(monkeypatch):
    """It is priced here as that of a graph of ten thousand nodes would be."""
    monkeypatch.setattr("fastfw._cuts.sdp_dual.proof_seconds", lambda order: 50.0)
    monkeypatch.setattr("fastfw._cuts.balanced.flow.dual.ElasticDual.fits_here", False)
    solve = partial(balanced_cut, nx.gnp_random_graph(24, 0.5, seed=2), threads=1)
    unlimited, short, long = solve(), solve(time_limit=60), solve(time_limit=3600)
    assert "a time limit of over 10" in unlimited.notes[-1]
    assert "a time limit of over 10" in short.notes[-1]
    assert long.lower_bound > short.lower_bound and "time limit" not in str(long.notes)
