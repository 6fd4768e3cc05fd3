"""Cuts that are proven by cells, whose sources share their outer flows."""

import importlib.util
import pickle
from dataclasses import replace
from functools import partial

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose

import fastfw
from fastfw._bounds.flow.budget import source_budget
from fastfw._bounds.flow.host import Host

import flow_twin
import twins

BAR = nx.grid_graph([5, 5, 14])  # its best cuts have 25 edges
both_cuts = pytest.mark.parametrize(
    "solve",
    [fastfw.sparsest_cut, partial(fastfw.balanced_cut, imbalance=0.1)],
    ids=["sparsest", "balanced"],
)


def has_cells(cut):
    return 0 < len(getattr(cut.certificate.flows, "inner", ())) < len(cut.certificate.sources)


def test_a_heavy_cut_gets_cells_by_itself():
    block = nx.grid_graph([18, 18, 30])
    cut = fastfw.sparsest_cut(block, tol=0.05)
    assert cut.status == "optimal" and cut.sparsity == pytest.approx(18**2 / (len(block) / 2) ** 2)
    assert len(cut.certificate.flows.inner) < len(cut.certificate.sources) / 8
    assert fastfw.verify(block, cut).lower_bound == pytest.approx(cut.lower_bound)


@pytest.mark.usefixtures("forced_cells")
def test_sparsest_cuts_agree_with_brute_force(rng):
    gaps = []
    for seed in range(80):
        d = rng.integers(6, 14)
        adjacency = twins.random_graph(d, rng, orders=seed % 4)
        mass = 10 ** rng.uniform(-1, 1, d) if seed % 3 == 0 else np.ones(d)
        steps = int(2 ** rng.uniform(0, 6)) - 1
        cut = fastfw.sparsest_cut(adjacency, node_weights=mass, max_iter=steps, seed=seed)
        least = twins.brute_force_sparsity(adjacency, mass)
        assert 0 < cut.sparsity_bound <= least
        assert flow_twin.bound(adjacency, mass, cut.certificate) >= cut.lower_bound
        assert fastfw.verify(adjacency, cut).lower_bound == pytest.approx(cut.lower_bound)
        gaps += [1 - cut.sparsity_bound / least] * has_cells(cut)
    assert len(gaps) > 30 and np.median(gaps) < 0.2


@pytest.mark.usefixtures("forced_cells")
def test_balanced_cuts_agree_with_brute_force(rng):
    shares = []
    for seed in range(40):
        d = rng.integers(8, 13)
        adjacency, mass = twins.random_graph(d, rng, orders=seed % 3), rng.uniform(1, 2, d)
        steps = int(2 ** rng.uniform(1, 6))
        cut = fastfw.balanced_cut(
            adjacency, min_side=0.3, node_weights=mass, max_iter=steps, seed=seed
        )
        sides = (np.arange(1, 2 ** (d - 1))[:, np.newaxis] >> np.arange(d)) % 2
        sides = sides[np.abs(sides @ mass / mass.sum() - 0.5) <= 0.2]
        least = ((sides @ adjacency) * (1 - sides)).sum(axis=1).min()
        assert cut.lower_bound <= least * (1 + 1e-12)
        fastfw.verify(adjacency, cut)
        if has_cells(cut) and seed % 3:  # whole weights would round the bound up
            assert flow_twin.cut_bound(adjacency, mass, cut.certificate, 0.3) >= cut.lower_bound * (
                1 - 1e-6
            )
            shares.append(cut.lower_bound / least)
    assert len(shares) > 8 and np.median(shares) > 0.6


@pytest.mark.usefixtures("forced_cells")
@both_cuts
@pytest.mark.parametrize("orders", [3, 12, 60])
def test_weights_of_any_size_leave_the_bounds_true(solve, orders, rng):
    for seed in range(8):
        adjacency, mass = twins.random_graph(10, rng, orders=orders), 10 ** rng.uniform(0, 0.2, 10)
        weights = {"node_weights": mass**orders} if solve is fastfw.sparsest_cut else {}
        cut = solve(adjacency, max_iter=20, seed=seed, **weights)
        assert 0 <= cut.lower_bound <= cut.upper_bound
        fastfw.verify(adjacency, cut)


@pytest.mark.usefixtures("forced_cells")
@both_cuts
def test_hanging_trees_are_fed_by_the_cells(solve):
    graph = nx.convert_node_labels_to_integers(BAR)
    for node in range(0, 350, 7):
        nx.add_path(graph, [node, 1000 + node, 2000 + node], weight=30)
    cut = solve(graph, tol=0.1)
    assert has_cells(cut) and cut.status == "optimal"
    fastfw.verify(graph, cut)


@pytest.mark.usefixtures("forced_cells")
@both_cuts
def test_cells_are_saved_resumed_and_renumbered(solve, tmp_path, rng):
    first = solve(BAR, callback=lambda progress: progress.gap < 0.3, checkpoint=tmp_path / "run")
    assert has_cells(first) and first.gap > 0.05
    shuffled = nx.Graph()
    shuffled.add_nodes_from(list(BAR)[n] for n in rng.permutation(len(BAR)))
    shuffled.add_edges_from(BAR.edges)
    for copy in fastfw.load(tmp_path / "run"), pickle.loads(pickle.dumps(first)):
        assert_allclose(copy.certificate.flows[:], first.certificate.flows[:])
        assert fastfw.verify(shuffled, copy).lower_bound >= first.lower_bound
    cold = solve(BAR, tol=0.05)
    for graph, start in (BAR, {"checkpoint": tmp_path / "run"}), (shuffled, {"warm_start": first}):
        resumed = solve(graph, tol=0.05, **start)
        assert resumed.history[0].lower_bound >= first.lower_bound * (1 - 1e-4)
        assert has_cells(resumed) and resumed.status == cold.status == "optimal"
        fastfw.verify(graph, resumed)


@pytest.mark.usefixtures("forced_cells")
@both_cuts
def test_a_warm_start_adapts_cells_to_new_weights(solve, rng):
    first, changed = solve(BAR, tol=0.05), BAR.copy()
    nx.set_edge_attributes(changed, {edge: rng.uniform(1, 1.01) for edge in BAR.edges}, "weight")
    cold, warm = (solve(changed, tol=0.08, warm_start=start) for start in (None, first))
    assert has_cells(warm) and warm.status == "optimal" and warm.epochs < cold.epochs / 2
    fastfw.verify(changed, warm)


@pytest.mark.usefixtures("forced_cells")
@both_cuts
def test_altered_cells_are_refused(solve):
    def altered(cells):
        flows = replace(cut.certificate.flows, inner=cells)
        return replace(cut, certificate=replace(cut.certificate, flows=flows))

    cut = solve(BAR, tol=0.05)
    first, *others = inner = cut.certificate.flows.inner
    fastfw.verify(BAR, altered(inner))
    twice = first._replace(edges=np.repeat(first.edges[:1], len(first.edges)))
    for cells in (
        others,
        [*inner, first],
        [others[0], *others],
        [others[0], first, *others[1:]],
        [twice, *others],
        [first._replace(edges=first.edges + 10**6), *others],
        [first._replace(starts=first.starts[::-1]), *others],
        [first._replace(shares=-first.shares), *others],
        [first._replace(amounts=first.amounts * np.nan), *others],
        [cell._replace(amounts=0 * cell.amounts) for cell in inner],
        [cell._replace(shares=cell.shares / 2) for cell in inner],
        [cell._replace(members=cell.members[::-1].copy()) for cell in inner],
    ):
        with pytest.raises(fastfw.VerificationError):
            fastfw.verify(BAR, altered(cells))


@pytest.mark.usefixtures("forced_cells")
def test_the_public_checker_takes_cells_source_by_source(shared):
    spec = importlib.util.spec_from_file_location("check_flow", shared / "check_flow.py")
    check_flow = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(check_flow)
    adjacency = nx.to_scipy_sparse_array(BAR, dtype=float)
    cut, halves = fastfw.sparsest_cut(adjacency, tol=0.05), fastfw.balanced_cut(adjacency, tol=0.1)
    assert has_cells(cut) and has_cells(halves)
    assert (
        cut.sparsity_bound <= check_flow.sparsity_bound(adjacency, cut.certificate) <= cut.sparsity
    )
    assert (
        halves.lower_bound - 1
        < check_flow.cut_bound(adjacency, halves.certificate, halves.min_side)
        <= 25
    )


def test_a_flow_without_cells_is_budgeted_without_them_however_heavy_its_cut():
    """As a warm start from an older file may be: each of its sources costs a whole flow."""
    graph = np.full(10**5, 12.0), 6 * 10**5, 3000.0, Host()
    chosen, kept = source_budget(*graph), source_budget(*graph, is_grouped=False)
    assert chosen.is_grouped and chosen.flows(chosen.least) < chosen.needed / 4
    assert kept.flows(kept.most) == kept.most <= max(kept.fitting, 16) and kept.most < chosen.most
