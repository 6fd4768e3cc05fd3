import csv
import importlib.util

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import fastfw
from fastfw._base import memory
from fastfw._bounds.flow import schedule
from fastfw._bounds.sdp.burer_monteiro import BurerMonteiro
from fastfw._cuts.sparsest.flow.dual import ConcurrentDual
from fastfw._model.constraints import working_set

import twins
from families import FAMILIES
from scs_reference import solve_with_scs

LOOSE = nx.random_regular_graph(12, 40, seed=0)  # no cut reaches its relaxation's optimum


def recomputed(adjacency, cut, mass=None):
    d = len(adjacency)
    adjoint = twins.triangle_adjoint(d, cut.certificate.triples, cut.certificate.multipliers)
    mass = None if mass is None else mass / mass.mean()
    return d / 2 * twins.lowest_centred(twins.laplacian(adjacency) + adjoint, mass)[0]


@pytest.mark.parametrize("family", FAMILIES)
def test_the_defaults_solve_each_family(family):
    graph = FAMILIES[family](150, 1)
    cut = fastfw.sparsest_cut(graph)
    assert cut.status == "optimal"
    assert cut.gap <= 1e-3
    assert fastfw.verify(graph, cut).lower_bound == pytest.approx(cut.lower_bound, rel=1e-3)


@pytest.mark.parametrize("steps", [0, 1, 2, 5, 9, 30])
def test_the_certificate_gives_the_bound_wherever_the_run_stops(steps):
    adjacency = 3.7 * nx.to_numpy_array(LOOSE)
    cut = fastfw.sparsest_cut(adjacency, tol=0, max_iter=steps)
    assert 0 < recomputed(adjacency, cut) - cut.lower_bound < 1e-7 * cut.lower_bound


def test_a_flow_stopped_in_mid_pass_is_proven_too(monkeypatch):
    monkeypatch.setattr(schedule, "PIECE_SECONDS", 5e-4)
    graph = nx.grid_2d_graph(9, 11)
    cuts = [fastfw.sparsest_cut(graph, tol=0, max_iter=steps) for steps in range(2, 20, 3)]
    for cut in cuts:
        assert recomputed(nx.to_numpy_array(graph), cut) >= cut.lower_bound
        assert fastfw.verify(graph, cut).lower_bound == pytest.approx(cut.lower_bound)
    assert len(cuts[0].certificate.triples) == 0 < len(cuts[-1].certificate.triples)


@pytest.mark.parametrize("weighted", [False, True])
def test_a_loose_relaxation_is_solved_as_scs_solves_it(weighted, rng):
    adjacency = nx.to_numpy_array(LOOSE)
    mass = rng.uniform(1, 1.1, 40) if weighted else np.ones(40)
    optimum = solve_with_scs(adjacency, 1e-6, mass)["pobj"]
    cut = fastfw.sparsest_cut(adjacency, node_weights=mass, tol=1e-4)
    assert cut.status == "optimal"
    assert cut.lower_bound * (1 - 2e-6) <= optimum <= cut.upper_bound * (1 + 2e-6)
    assert cut.sparsity > 1.002 * cut.sparsity_bound

    # The upper bound is the objective at x, which is feasible.
    assert twins.triangle_values(cut.x, twins.all_triples(40)).max() <= 1e-14
    assert np.linalg.eigvalsh(cut.x)[0] > -1e-12
    assert mass @ cut.x.diagonal() == pytest.approx(mass.sum() / 2)
    assert np.vdot(twins.laplacian(adjacency), cut.x) == pytest.approx(cut.upper_bound)
    assert_allclose(cut.embedding @ cut.embedding.T, cut.x, atol=1e-10)


@pytest.mark.parametrize("scan_budget", [1e9, 2e6])
def test_the_sdp_alone_suffices(scan_budget, monkeypatch):
    monkeypatch.setattr(ConcurrentDual, "_passes", lambda self: iter(()))
    monkeypatch.setattr(working_set, "_SCAN_BUDGET", scan_budget)
    cut = fastfw.sparsest_cut(FAMILIES["planted partition"](200, 0))
    assert cut.status == "optimal"
    assert cut.certificate.sources is None and len(cut.certificate.triples)


@pytest.mark.parametrize("seed", range(3))
def test_sparse_expanders_end_optimal(seed):
    graph = nx.random_regular_graph(3, 120, seed=seed)
    cut = fastfw.sparsest_cut(graph, threads=1)
    assert cut.status == "optimal"
    assert fastfw.verify(graph, cut).lower_bound == pytest.approx(cut.lower_bound, rel=1e-6)


def test_the_sdp_goes_on_from_a_flow_that_cannot_finish(monkeypatch):
    def noted(self):
        iterations.append(step(self))
        return iterations[-1]

    step, iterations = BurerMonteiro.step, []
    monkeypatch.setattr(BurerMonteiro, "step", noted)
    # The best flow on this lattice ends 0.35% below its sparsest cut.
    cut = fastfw.sparsest_cut(nx.triangular_lattice_graph(9, 21), tol=2e-3)
    assert cut.status == "optimal"
    # From nothing, five iterations come to about a half.
    assert max(each.estimate for each in iterations[:5]) > 0.85 * cut.upper_bound


@pytest.mark.parametrize("graph", [nx.paley_graph(61), nx.complete_bipartite_graph(20, 35)])
def test_a_whole_eigenspace_of_optima_does_not_stall(graph):
    assert fastfw.sparsest_cut(nx.Graph(graph)).status == "optimal"


def test_an_unreachable_tolerance_stalls():
    cut = fastfw.sparsest_cut(nx.karate_club_graph(), tol=0)
    assert cut.status == "stalled"
    assert cut.gap < 1e-6


def test_a_graph_too_large_for_memory_is_refused(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 10**8)
    with pytest.raises(ValueError, match=r"5,000 nodes need about 0.8 GB.*is 0.1 GB"):
        fastfw.sparsest_cut(nx.path_graph(5000), method="h-1sfw")
    path = sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(300_000, 300_000))
    with pytest.raises(ValueError, match=r"299,999 edges need about 0.3 GB.*is 0.1 GB"):
        fastfw.sparsest_cut(path)


def test_small_graphs_get_their_best_cut(rng):
    for _ in range(60):
        adjacency = twins.random_graph(rng.integers(2, 14), rng)
        for mass in (np.ones(len(adjacency)), adjacency.sum(axis=1)):
            cut = fastfw.sparsest_cut(adjacency, node_weights=mass, tol=1e-4)
            assert cut.status == "optimal"
            assert cut.sparsity <= twins.brute_force_sparsity(adjacency, mass) * (1 + 1e-4)


def test_degree_weights_prefer_a_community_to_a_whisker():
    graph = nx.planted_partition_graph(2, 30, 0.6, 0.05, seed=0)
    graph.add_edge(0, "leaf")
    assert fastfw.sparsest_cut(graph).side.sum() == 1
    cut = fastfw.sparsest_cut(graph, node_weights="degree")
    assert cut.side.sum() == 30
    members = {label for label, inside in zip(cut.labels, cut.side, strict=True) if inside}
    volume = 2 * graph.number_of_edges()
    assert cut.sparsity * volume == pytest.approx(nx.normalized_cut_size(graph, members))
    assert_array_equal(fastfw.sparsest_cut(graph, node_weights=dict(graph.degree)).side, cut.side)
    assert recomputed(nx.to_numpy_array(graph), cut, cut.node_weights) >= cut.lower_bound


@pytest.mark.parametrize(
    ("weights", "complaint"),
    [
        ("volume", "'degree', numbers"),
        ([1, 1], "shape"),
        ([1, -1, 1], "node 1 has the weight -1"),
        ([1, np.nan, 1], "node 1 has the weight nan"),
        ([0, 1, 0], "two node weights must be positive"),
        ([1e-200, 1e-200, 1], "rescale the node weights"),
        ({0: 1, 1: 1}, "no weight for node 2"),
        (["a", "b", "c"], "real numbers"),
    ],
)
def test_bad_node_weights_are_named(weights, complaint):
    with pytest.raises(ValueError, match=complaint):
        fastfw.sparsest_cut(nx.path_graph(3), node_weights=weights)


@pytest.mark.parametrize("graph", [LOOSE, nx.hexagonal_lattice_graph(6, 7)])
def test_a_warm_start_saves_work(graph, rng):
    adjacency = nx.to_numpy_array(graph)
    first = fastfw.sparsest_cut(adjacency, tol=3e-4)
    assert fastfw.sparsest_cut(adjacency, tol=3e-4, warm_start=first).iterations <= 1

    noise = rng.uniform(0, 1e-3, adjacency.shape)
    for weights, tol in ((adjacency, 1e-4), (5 * adjacency * (1 + noise + noise.T), 1e-3)):
        cold, warm, again = (
            fastfw.sparsest_cut(weights, tol=tol, warm_start=start)
            for start in (None, first, first)
        )
        assert warm.status == "optimal"
        assert warm.iterations < cold.iterations
        assert (again.iterations, again.gap) == (warm.iterations, warm.gap)  # `first` is unchanged
        fastfw.verify(weights, warm)


@pytest.mark.parametrize("method", ["auto", "h-1sfw"])
def test_a_warm_start_from_another_graph_does_no_harm(method, rng):
    for _ in range(10):
        earlier = fastfw.sparsest_cut(twins.random_graph(12, rng), method=method, tol=0, max_iter=9)
        adjacency = twins.random_graph(12, rng)
        cut = fastfw.sparsest_cut(adjacency, warm_start=earlier)
        assert cut.status == "optimal"
        assert cut.sparsity_bound <= twins.brute_force_sparsity(adjacency)
    with pytest.raises(ValueError, match="12 nodes"):
        fastfw.sparsest_cut(nx.path_graph(5), warm_start=earlier)


def test_the_small_public_graphs_reach_their_known_cuts(shared):
    spec = importlib.util.spec_from_file_location("check_cut", shared / "check_cut.py")
    check_cut = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(check_cut)
    lines = (shared / "data/cuts.tsv").read_text().splitlines()
    rows = csv.DictReader((line for line in lines if line[0] != "#"), delimiter="\t")
    for row in (row for row in rows if int(row["nodes"]) < 700):
        graph = fastfw.read_graph(shared / "data/graphs" / row["file"], largest_component=True)
        cut, adjacency = fastfw.sparsest_cut(graph, tol=1e-4), graph.adjacency.toarray()
        assert cut.status == "optimal"
        assert cut.upper_bound == pytest.approx(float(row["best_cut"]), rel=1e-4)
        assert check_cut.sparsity(adjacency, cut.side) == pytest.approx(cut.sparsity)
        bound = check_cut.lower_bound(
            adjacency, cut.certificate.triples, cut.certificate.multipliers
        )
        assert cut.lower_bound <= bound <= cut.upper_bound * (1 + 1e-9)
        # A flow's rows may prove more than its congestion does.
        assert fastfw.verify(graph, cut).lower_bound <= cut.lower_bound * (1 + 1e-6)
