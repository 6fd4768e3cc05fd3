"""Cuts that are proven from a few sources, with no dense matrix to fall back on."""

import importlib.util
import pickle
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from routed import new_flow

import fastfw
from fastfw._base import memory
from fastfw._base.threads import core_threads
from fastfw._bounds.flow import budget, host
from fastfw._bounds.flow.blocks import LocalBlocks
from fastfw._bounds.flow.concurrent import ConcurrentSchedule, Gap
from fastfw._bounds.flow.schedule import Target
from fastfw._cuts import sdp_dual

import flow_twin
import twins
from families import FAMILIES
from road_map import road_map


@pytest.fixture
def few_sources(monkeypatch):
    """Small graphs are treated as large ones are."""
    monkeypatch.setattr(sdp_dual, "memory_limit", lambda: 0)
    monkeypatch.setattr(budget, "_FEWEST", 2)
    monkeypatch.setattr(budget, "_SHORT_PASS_SECONDS", 0)
    monkeypatch.setattr(budget, "CROWDED", 1)


@pytest.fixture(scope="module")
def road_cut():
    adjacency = road_map(6000, 0)
    return adjacency, fastfw.sparsest_cut(adjacency)


@pytest.mark.usefixtures("few_sources")
def test_small_graphs_agree_with_brute_force(rng):
    shares = []
    for seed in range(150):
        d = rng.integers(2, 14)
        adjacency = twins.random_graph(d, rng, orders=seed % 4)
        mass = 10 ** rng.uniform(-1, 1, d) if seed % 3 == 0 else np.ones(d)
        steps = int(2 ** rng.uniform(0, 5)) - 1
        cut = fastfw.sparsest_cut(adjacency, node_weights=mass, max_iter=steps, seed=seed)
        assert 0 < cut.sparsity_bound <= twins.brute_force_sparsity(adjacency, mass)
        assert flow_twin.bound(adjacency, mass, cut.certificate) == pytest.approx(cut.lower_bound)
        assert fastfw.verify(adjacency, cut).lower_bound == pytest.approx(cut.lower_bound)
        shares.append(len(cut.certificate.sources) / d)
    assert np.median(shares) < 0.6


@pytest.mark.usefixtures("few_sources")
@pytest.mark.parametrize("steps", [0, 1, 4, 20])
def test_a_flow_is_a_dual_solution_of_the_sdp(steps, rng):
    adjacency, mass = nx.to_numpy_array(nx.grid_2d_graph(4, 9)) * 3.7, rng.uniform(1, 2, 36)
    proof = fastfw.sparsest_cut(adjacency, node_weights=mass, max_iter=steps).certificate
    assert len(proof.sources) < 36 and (proof.multipliers >= 0).all()
    slack = twins.laplacian(adjacency) + twins.triangle_adjoint(
        36, proof.triples, proof.multipliers
    )
    by_eigenvalue = 18 * twins.lowest_centred(slack, mass / mass.mean())[0]
    assert by_eigenvalue >= flow_twin.bound(adjacency, mass, proof) * (1 - 1e-10)


@pytest.mark.parametrize(
    "family", ["grid", "tree", "cycle", "geometric", "star", "grid, spread weights"]
)
def test_a_few_sources_prove_larger_graphs(family, monkeypatch, request):
    if family == "geometric":  # sweeps find its cut only after the zones have split further
        request.getfixturevalue("metis")
    monkeypatch.setattr(sdp_dual, "memory_limit", lambda: 0)
    graph = FAMILIES[family](2100, 1)
    cut = fastfw.sparsest_cut(graph, tol=1e-2)
    assert cut.status == "optimal" and len(cut.certificate.sources) < 700
    fastfw.verify(graph, cut)


def test_roads_are_proven_with_either_node_weights(metis, road_cut):
    adjacency, cut = road_cut
    by_degree = fastfw.sparsest_cut(adjacency, node_weights="degree")
    for result in cut, by_degree:
        assert result.status == "optimal" and len(result.certificate.sources) < 300
        assert fastfw.verify(adjacency, result).lower_bound == pytest.approx(result.lower_bound)
    bounds = [entry.lower_bound for entry in cut.history]
    assert bounds == sorted(bounds) and len(set(bounds) - {0}) > 1  # it is proven all along


def placed(adjacency, side, sources, blocks=LocalBlocks):
    schedule = ConcurrentSchedule(
        blocks(new_flow(adjacency, np.ones(len(side)))), 1.0, np.random.default_rng(0)
    )
    schedule.place(Target(side, 1e9, sources), budget.Budget(*[sources] * 4))
    return schedule


def test_a_pass_ends_once_it_reaches_its_goal():
    def passed(goal):
        schedule = placed(grid, side, 200)
        list(schedule.complete(Target(side, 1e-9, 200)))
        before = schedule.flow.congestion()
        return (
            sum(work.seconds for work in schedule.one_pass(goal)),
            before,
            schedule.flow.congestion(),
        )

    grid, side = nx.to_scipy_sparse_array(nx.grid_2d_graph(50, 30)), np.arange(1500) < 750
    with core_threads(2):
        whole, before, after = passed(0.0)
        part, _, reached = passed(goal := (before + after) / 2)
        assert after < before and reached <= goal and part < 0.8 * whole


def test_heavy_cells_are_routed_first_and_greedy_rounds_sharpen_near_the_cut(road_cut):
    class Watched(LocalBlocks):
        def route(self, cells):
            routed.extend(self.flow.weights()[cells])
            self.routed_at = self.flow.sharpness
            super().route(cells)

    def completed(congestion):
        routed.clear()
        schedule = placed(adjacency, cut.side, 16, Watched)
        list(schedule.complete(Target(cut.side, congestion, 16)))
        return schedule.flow.congestion(), schedule.flow.sharpness / schedule.blocks.routed_at

    (adjacency, cut), routed = road_cut, []
    reached, growth = completed(1e-9)
    assert growth == 1
    assert len(routed) > 8 and routed == sorted(routed, reverse=True)
    assert completed(0.99 * reached)[1] > 4


def test_the_sharpness_leaps_only_if_smoothing_is_the_gap():
    schedule = placed(road_map(100, 0), np.arange(100) < 50, 4)
    for parts, growth in [
        (Gap(smoothing=0.022, excess=0.1, aggregation=0.004), 1.5),
        (Gap(smoothing=0.022, excess=0.1, aggregation=0.01), 1.1),
        (Gap(smoothing=0.022, excess=0.5, aggregation=0.004), 1.1),
        (Gap(smoothing=0.015, excess=0.1, aggregation=0.002), 1.1),
    ]:
        schedule.flow.sharpness = 100.0
        schedule.sharpen(2.5 / 110, parts, futile=False)
        assert schedule.flow.sharpness == pytest.approx(100 * growth)


def test_what_is_quadratic_is_refused_and_touched_by_nothing_else(road_cut, monkeypatch, tmp_path):
    adjacency, _ = road_cut
    for module in memory, sdp_dual, host:
        monkeypatch.setattr(module, "memory_limit", lambda: 10**8)
    cut = fastfw.sparsest_cut(adjacency, tol=0.1, checkpoint=tmp_path / "run")
    for copy in cut, fastfw.load(tmp_path / "run"), pickle.loads(pickle.dumps(cut)):
        fastfw.verify(adjacency, copy)
        assert "sources" in repr(copy.certificate)
        for holder, name in (copy, "x"), (copy, "embedding"), (copy.certificate, "triples"):
            with pytest.raises(ValueError, match="GB of memory"):
                getattr(holder, name)
    assert fastfw.sparsest_cut(adjacency, tol=0.1, warm_start=cut).iterations == 0
    assert (tmp_path / "run").stat().st_size < 8 * len(cut.certificate.sources) * adjacency.nnz / 2


def test_a_warm_start_adapts_the_flows_to_new_weights(road_cut, rng):
    adjacency, first = road_cut
    noise = adjacency.multiply(1 + 1e-3 * rng.random(adjacency.shape[0])).tocsr()
    changed, mass = noise + noise.T, rng.uniform(1, 1.01, adjacency.shape[0])
    cold, warm = (
        fastfw.sparsest_cut(changed, node_weights=mass, warm_start=start) for start in (None, first)
    )
    assert warm.status == "optimal" and warm.epochs < cold.epochs / 2
    fastfw.verify(changed, warm)


@pytest.mark.parametrize(
    ("solve", "schedule"),
    [
        (fastfw.sparsest_cut, "concurrent.ConcurrentSchedule"),
        (fastfw.balanced_cut, "elastic.ElasticSchedule"),
    ],
)
def test_a_warm_start_with_too_many_flows_keeps_only_their_bound(solve, schedule, monkeypatch):
    graph = nx.gnp_random_graph(40, 0.2, seed=0)
    monkeypatch.setattr(sdp_dual, "memory_limit", lambda: 0)
    first = solve(graph, callback=lambda progress: progress.lower_bound > 0)
    assert len(first.certificate.sources) > 16 and first.gap > 0
    monkeypatch.setattr(host, "memory_limit", lambda: 0)
    monkeypatch.setattr(f"fastfw._bounds.flow.{schedule}.resume", None)
    second = solve(graph, max_iter=8, warm_start=first)
    assert second.lower_bound >= first.lower_bound
    fastfw.verify(graph, second)


def test_an_expander_ends_with_a_true_bound_and_the_reason(monkeypatch):
    monkeypatch.setattr(sdp_dual, "memory_limit", lambda: 0)
    monkeypatch.setattr(budget, "_MOST_ENTRIES", 10**5)
    monkeypatch.setattr(budget, "_HOPELESS_ENTRIES", 10**5)
    graph = nx.random_regular_graph(4, 1000, seed=0)
    cut = fastfw.sparsest_cut(graph)
    assert cut.status == "stalled" and cut.lower_bound > 0
    assert "expander" in cut.notes[0] and "only 50 are affordable" in cut.notes[0]
    fastfw.verify(graph, cut)


def test_the_flows_read_as_a_sequence_of_arrays(road_cut):
    flows = road_cut[1].certificate.flows
    whole = np.array(list(flows))
    assert whole.shape == (len(flows), road_cut[0].nnz // 2)
    assert_array_equal(flows[-1], whole[-1])
    assert_array_equal(flows[1:5:2], whole[1:5:2])
    assert_allclose(np.asarray(flows), whole)


def test_replacing_the_rows_of_a_flow_replaces_them():
    proof = fastfw.sparsest_cut(nx.karate_club_graph()).certificate
    assert proof.sources is not None
    assert_array_equal(
        replace(proof, multipliers=proof.multipliers / 2).multipliers * 2, proof.multipliers
    )


def test_the_public_checker_reproduces_runs_cut_short(shared):
    spec = importlib.util.spec_from_file_location("check_flow", shared / "check_flow.py")
    check_flow = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(check_flow)
    graph = fastfw.read_graph(shared / "data/graphs/power.graph")
    for steps in 0, 2, 7, None:
        cut = fastfw.sparsest_cut(graph, max_iter=steps)
        found = check_flow.sparsity_bound(graph.adjacency, cut.certificate)
        assert 0 < cut.sparsity_bound <= found <= cut.sparsity_bound * (1 + 1e-7)
    assert (cut.status, cut.side.sum()) == ("optimal", 885)
