from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

from fastfw import _core
from fastfw._base.interrupts import cancelled_at
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse

import exact_cuts as exact


def search_on(adjacency, least, mass=None):
    mass = np.ones(adjacency.shape[0]) if mass is None else mass
    return _core.BalancedSearch(core_sparse(sparse.csr_array(adjacency, dtype=float)), mass, least)


def matrix(graph):
    return nx.to_scipy_sparse_array(graph, dtype=float)


def checked_best(search, adjacency, least, mass=None):
    """Every cut of the pool keeps the balance, and weighs what it is said to."""
    mass = np.ones(adjacency.shape[0]) if mass is None else mass
    weights = search.weights()
    for rank, weight in enumerate(weights):
        side = search.side(rank)
        assert min(mass[side].sum(), mass[~side].sum()) >= least
        assert weight == pytest.approx(adjacency[side][:, ~side].sum(), rel=1e-12, abs=0)
    assert (np.diff(weights) >= 0).all()
    return weights.min(initial=np.inf)


@pytest.mark.parametrize("orders", [0, 2, 24])
def test_enumerating_and_exploring_find_the_optimum(orders, rng):
    for _ in range(12):
        d = int(rng.integers(2, 13))
        upper = np.triu(rng.random((d, d)) < rng.random(), 1) * 10 ** (orders * rng.random((d, d)))
        adjacency, mass = upper + upper.T, rng.integers(1, rng.integers(2, 9), d).astype(float)
        least = float(max(1, mass.sum() // 2 - rng.integers(4)))
        optimum = exact.least_weight(adjacency, mass, Fraction(int(least), int(mass.sum())))
        enumerated, explored = (search_on(adjacency, least, mass) for _ in range(2))
        enumerated.enumerate()
        explored.explore(200_000, 0)
        for search in enumerated, explored:
            found = checked_best(search, adjacency, least, mass)
            assert found == (np.inf if optimum is None else pytest.approx(float(optimum)))


def test_no_balanced_threshold_beats_a_sweep(rng):
    for seed in range(20):
        adjacency = matrix(nx.gnm_random_graph(60, 100, seed=seed))
        mass, score = rng.uniform(1, 2, 60), rng.integers(12, size=60).astype(float)
        score[score == 11], least = np.inf, rng.uniform(0.1, 0.4) * mass.sum()
        sides = [score <= threshold for threshold in range(11)]
        kept = [side for side in sides if least <= mass[side].sum() <= mass.sum() - least]
        search = search_on(adjacency, least, mass)
        search.sweep(score[np.newaxis])
        found = checked_best(search, adjacency, least, mass)
        assert found <= min(adjacency[side][:, ~side].sum() for side in kept)


def test_a_plateau_is_split_along_a_front(rng):
    order = rng.permutation(2000)
    ring = matrix(nx.cycle_graph(2000))[order][:, order]
    search = search_on(ring, 1000.0)
    search.sweep(np.zeros((1, 2000)))
    assert checked_best(search, ring, 1000) == 2


def test_flows_straighten_a_long_step_that_moves_leave():
    """The step is longer than a pass is patient, and pays only once it is all gone."""
    grid = sparse.kronsum(matrix(nx.path_graph(100)), matrix(nx.path_graph(300)), format="csr")
    rows, columns = np.divmod(np.arange(30_000), 100)
    search = search_on(grid, 14_500.0)
    search.refine((columns < 49 + 2 * (rows < 150))[np.newaxis])
    assert checked_best(search, grid, 14_500) <= 300


@pytest.mark.parametrize("inside", [0, 30, 600])
def test_any_cut_is_rebalanced(inside):
    grid = matrix(nx.grid_2d_graph(60, 10))
    search = search_on(grid, 300.0)
    search.refine((np.arange(600) < inside)[np.newaxis])
    assert checked_best(search, grid, 300) in (10, 60)  # straight across, or along


def test_two_nodes_are_exchanged_where_each_alone_overshoots():
    path, mass = matrix(nx.path_graph(4)), np.array([11.0, 12, 10, 11])
    search = search_on(path, 22.0, mass)
    search.refine(np.array([[True, True, False, False]]))
    assert checked_best(search, path, 22, mass) == 2


def test_small_components_fill_up_the_lighter_side():
    """The bridge is far from the middle, until the loose cliques are on the right side of it."""
    graph = nx.disjoint_union_all(map(nx.complete_graph, [60, 20, 15, 15]))
    graph.add_edge(0, 60)
    search = search_on(adjacency := matrix(graph), 50.0)
    search.refine((np.arange(110) // 5 % 22 < 11)[np.newaxis])
    assert checked_best(search, adjacency, 50) == 1


def test_the_cheapest_whiskers_are_chosen_together(rng):
    """Cliques hang on a dense core by one edge or by three, and the first kind make up a side."""
    graph = nx.disjoint_union_all([nx.complete_graph(60), *[nx.complete_graph(10)] * 40])
    for whisker, ties in enumerate(rng.permutation([1, 3] * 20)):
        graph.add_edges_from((60 + 10 * whisker + n, rng.integers(60)) for n in range(ties))
    search = search_on(adjacency := matrix(graph), 200.0)
    search.explore(1, 0)
    assert checked_best(search, adjacency, 200) == 20


def test_a_million_tenths_are_split_evenly():
    d = 10**6
    search = search_on(sparse.csr_array((d, d)), 0.1 * d / 2 * (1 - 1e-12), np.full(d, 0.1))
    search.offer((np.arange(d) < d // 2)[np.newaxis])
    assert search.weights().tolist() == [0]


def test_threads_change_nothing():
    adjacency, found = matrix(nx.random_geometric_graph(600, 0.07, seed=1)), []
    for threads in 1, 3:
        search = search_on(adjacency, 295.0)
        with core_threads(threads):
            search.explore(5_000_000, 7)
        assert checked_best(search, adjacency, 295) < np.inf
        found.append((search.steps, search.weights().tolist(), search.side(0).tolist()))
    assert found[0] == found[1]


def test_a_cancelled_search_keeps_what_it_had_found():
    grid = matrix(nx.grid_2d_graph(12, 10))
    search = search_on(grid, 60.0)
    with (
        cancelled_at(lambda: 0.0 if len(search.weights()) else np.inf),
        pytest.raises(_core.Cancelled),
    ):
        search.explore(10**15, 0)
    assert checked_best(search, grid, 60) < np.inf


def test_wrong_arguments():
    path = matrix(nx.path_graph(4))
    for least, mass in (0.0, None), (np.nan, None), (1.0, np.zeros(4)), (1.0, np.ones(3)):
        with pytest.raises(ValueError):
            search_on(path, least, mass)
    with pytest.raises(ValueError, match="shape"):
        search_on(path, 1.0).sweep(np.ones((1, 5)))
    with pytest.raises(IndexError):
        search_on(path, 1.0).side(0)
