import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from routed import ROUTES, Routed, new_flow
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from fastfw import _core
from fastfw._base.graph import with_short_indices
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse

import flow_twin
import twins

both_ways = pytest.mark.parametrize("grouped", [False, True])


@both_ways
@pytest.mark.parametrize("d", [2, 3, 17, 65])
@pytest.mark.parametrize("sources", [2, 5, 20, 65])
@pytest.mark.parametrize("threads", [1, 3])
def test_every_demand_is_met_as_cells_split(d, sources, threads, grouped, rng):
    adjacency, mass = twins.random_graph(d, rng, orders=1), rng.uniform(0.5, 2, d)
    with core_threads(threads):
        routed = Routed(adjacency, mass, sources, rng, grouped=grouped)
        routed.check()
        routed.improve(2).check()
        for seed in range(3):
            before = len(routed.flows)
            routed.decompose_gap(3, seed)
            routed.split(d, seed)
            assert before < len(routed.flows) or before == d
            routed.check()
            routed.blocks.update(np.int32([0, 0, 1, 0, 1, 1]), ROUTES)  # updates may repeat
            routed.check()


def test_no_zone_crosses_the_cut(rng):
    routed = Routed(nx.to_numpy_array(nx.grid_2d_graph(10, 8)), np.ones(80), 6, rng).improve(1)
    for seed in range(3):
        assert_array_equal(routed.side[routed.flow.sources()[routed.flow.zones()]], routed.side)
        routed.decompose_gap(3, seed)
        routed.split(80, seed)


def test_cells_keep_to_a_side_and_grow_as_the_root_of_their_sources(rng):
    grid = nx.to_scipy_sparse_array(nx.grid_2d_graph(40, 40), dtype=float)
    routed = Routed(grid, np.ones(1600), 100, rng, grouped=True)
    first = routed.flow.blocks()
    for seed in range(4):
        flow = routed.flow
        sides = routed.side[flow.sources()]
        assert seed or len(set(zip(flow.cells(), sides, strict=True))) == flow.blocks()
        assert len(sides) < flow.blocks() ** 2 < 8 * len(sides)
        assert flow.entries() < 3 * flow.blocks() * flow.size()[1]
        routed.improve(1).decompose_gap(3, seed)
        routed.split(1600, seed)
    assert flow.blocks() > 1.5 * first


def test_zones_are_drawn_alike_by_any_number_of_threads():
    """Each side has an island, which only a zone from the other can reach."""
    grid = nx.to_scipy_sparse_array(nx.grid_2d_graph(150, 150), dtype=float)
    side, islands, drawn = np.arange(150**2) < 9000, [4040, 20_000], []
    side[islands] ^= True
    for threads in 1, 3:
        with core_threads(1):
            routed = Routed(grid, np.ones(150**2), 8, None)
            routed.decompose_gap(3, 0)
        with core_threads(threads):
            routed.flow.split(side, 1e9, 20, 0, 0)
        drawn.append(routed.flow.zones())
        assert_array_equal(np.flatnonzero(side[routed.flow.sources()[drawn[-1]]] != side), islands)
    assert_array_equal(*drawn)


@pytest.mark.parametrize("d", [3, 17, 65])
def test_costs_and_distances_match_their_twins(d, rng):
    routed = Routed(twins.random_graph(d, rng, orders=1), np.ones(d), d, rng)
    capacities = flow_twin.incidence(routed.adjacency)[1]
    congestions = np.abs(routed.flows).sum(axis=0, dtype=float) / capacities
    levels = 10 * (congestions / congestions.max() - 1)
    lengths = np.exp(4 * np.arcsinh(levels / 4)) / capacities
    volumes = congestions * capacities * lengths
    dear = volumes >= volumes.mean() / 10
    assert_allclose(routed.blocks.costs(10.0), np.abs(routed.flows) @ (lengths * dear), rtol=1e-5)

    # After a single update, the mean lengths are those that it saw.
    routed.blocks.update(np.int32([0]), ROUTES)
    routed.decompose_gap(1, 0)
    lengths /= lengths @ capacities
    graph = sparse.csr_array((lengths, np.nonzero(np.triu(routed.adjacency))), (d, d))
    graph = with_short_indices(graph)
    for row in routed.flow.distances(6, 0):
        assert_allclose(row, dijkstra(graph, directed=False, indices=row.argmin()), rtol=1e-4)


@pytest.mark.parametrize("orders", [0, 0.3, 3.5, 6, 40])
@pytest.mark.parametrize("zeros", [0, 0.2])
def test_distances_are_exact_however_the_lengths_differ(orders, zeros, rng):
    """Some go round the ring of buckets, some pass beyond it, and some vanish in their sums."""
    for graph in nx.cycle_graph(300), nx.grid_2d_graph(30, 30), nx.complete_graph(30):
        flow = new_flow(nx.to_scipy_sparse_array(graph), np.ones(len(graph)))
        flow.place(np.arange(len(graph)) == 0, 1.0, 2, 2, False, 0)
        count, blocks = graph.number_of_edges(), _core.Blocks(flow)
        flow.renew_mean_lengths(10 ** (orders * rng.random(count)) * (rng.random(count) >= zeros))
        blocks.hold(1, np.arange(count, dtype=float))  # reads back as each edge's new number
        places = np.abs(blocks.outer_rows(np.int32([1]), np.arange(count, dtype=np.int32))[0])
        means = flow.mean_lengths()[places.astype(int)]
        ends = np.nonzero(np.triu(nx.to_numpy_array(graph)))
        lengths = sparse.csr_array((means, ends), (len(graph),) * 2)
        lengths = with_short_indices(lengths)
        for row in flow.distances(6, 0):
            assert_array_equal(row, dijkstra(lengths, directed=False, indices=row.argmin()))


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_updates_end_with_the_first_that_reaches_the_goal(threads):
    def after(updates, goal=0.0):
        routed = Routed(adjacency, np.ones(400), 40, None)
        routed.flow.sharpness = 20.0
        taken = len(routed.blocks.update(order[:updates], ROUTES, goal))
        routed.check()
        return taken, routed.flow.congestion(), routed.flows

    adjacency, order = nx.to_numpy_array(nx.grid_2d_graph(20, 20)), np.arange(30, dtype=np.int32)
    with core_threads(threads):
        congestions = np.array([after(updates)[1] for updates in range(31)])
        goal = (congestions[0] + congestions[-1]) / 2
        taken, congestion, flows = after(30, goal)
        assert threads <= taken == np.argmax(congestions <= goal) < 30 and congestion <= goal
        assert_array_equal(flows, after(taken)[2])


@both_ways
@pytest.mark.parametrize("threads", [2, 5])
def test_updates_side_by_side_descend_and_repeat_exactly(threads, grouped):
    def improved():
        rng = np.random.default_rng(0)
        return Routed(adjacency, np.ones(150), 150, rng, grouped=grouped).improve(24)

    adjacency = nx.to_numpy_array(nx.barabasi_albert_graph(150, 3, seed=0))
    with core_threads(threads):
        runs = [improved() for _ in "abc"]
    with core_threads(1):
        alone = improved()
    for routed in runs:
        assert_array_equal(routed.flows, runs[0].flows)
    runs[0].check()
    assert runs[0].flow.congestion() < (1.1 if grouped else 1.02) * alone.flow.congestion()


@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(4, 5), nx.karate_club_graph(), nx.complete_bipartite_graph(2, 3)]
)
@pytest.mark.parametrize("sources", [4, 40])
def test_congestion_reaches_the_linear_programs(graph, sources, rng):
    adjacency = nx.to_numpy_array(graph)
    routed = Routed(adjacency, np.ones(len(graph)), sources, rng).improve(59)
    least = flow_twin.least_congestion(adjacency, routed.demands)
    assert 1 - 1e-6 < routed.flow.congestion() / least < 1.01


def test_shared_flows_fill_a_cut_evenly(rng):
    """The 36 edges across the middle of this bar must carry half of all traffic."""
    bar = nx.to_numpy_array(nx.grid_graph([6, 6, 20]))
    routed = Routed(bar, np.ones(720), 160, rng, grouped=True, floor=1 / 72)
    assert routed.flow.blocks() < 25 and 1 <= 72 * routed.flow.congestion() < 2
    routed.improve(30).check()
    assert 1 - 1e-9 <= 72 * routed.flow.congestion() < 1.04


def test_the_first_outer_flows_are_electrical(rng):
    adjacency, mass = twins.random_graph(200, rng, orders=1), rng.uniform(1, 2, 200)
    flow = new_flow(adjacency, mass)
    flow.place(np.arange(200) < 100, 1e9, 200, 200, True, 0)
    blocks, cells = _core.Blocks(flow), np.arange(flow.blocks(), dtype=np.int32)
    blocks.route(cells)
    blocks.electrify()
    incidence, capacities = flow_twin.incidence(adjacency)
    shares, members = mass / mass.sum(), flow.cells()[flow.zones()] == cells[:, np.newaxis]
    supplies = (members - flow.weights()[:, np.newaxis]) * shares
    potentials = supplies @ np.linalg.pinv(twins.laplacian(adjacency))
    wanted = -capacities * (potentials @ incidence.T)
    found = blocks.outer_rows(cells, np.arange(len(capacities), dtype=np.int32))
    assert len(cells) > 16 and np.linalg.norm(found - wanted) < 0.02 * np.linalg.norm(wanted)


def test_the_gaps_parts_explain_the_distance_to_the_best_flow(rng):
    adjacency, nodes = nx.to_numpy_array(nx.grid_2d_graph(4, 7)), np.arange(28)
    best = flow_twin.least_congestion(adjacency, flow_twin.demands(np.ones(28), nodes, nodes))
    for sources in 4, 28:
        routed = Routed(adjacency, np.ones(28), sources, rng).improve(19)
        smoothing, aggregation, excess = routed.decompose_gap(200, 0)
        distance = 1 - best / routed.flow.congestion()
        assert distance / 2 <= smoothing + aggregation + excess <= distance + 0.15
        assert (aggregation > 0.01) == (sources == 4)


def test_only_trees_with_room_on_their_stems_are_folded():
    graph = nx.cycle_graph(4)
    nx.add_path(graph, [0, 4, 5, 6])
    edges = core_sparse(nx.to_scipy_sparse_array(graph, dtype=float))
    for floor, kept, nodes in (0.2, [], 7), (0.3, [], 6), (0.9, [], 4), (0.9, [5], 6):
        assert _core.Flow(edges, np.ones(7), floor, np.int32(kept)).size() == (nodes, nodes)


@both_ways
def test_an_earlier_flow_is_adapted_to_other_node_weights_and_freed_of_cycles(grouped, rng):
    adjacency = nx.to_numpy_array(nx.wheel_graph(12))
    incidence = flow_twin.incidence(adjacency)[0]
    earlier = Routed(adjacency, np.ones(12), 12 if grouped else 3, rng, grouped=grouped).improve(3)
    routed = Routed(adjacency, rng.uniform(0.5, 2, 12), 3, rng)
    routed.flow.take_cells(earlier.flow.sources(), earlier.flow.zones(), earlier.flow.cells())
    routed.blocks = _core.Blocks(routed.flow)
    for cell, (flow, inner) in enumerate(earlier.rows.by_cell()):
        noise = rng.standard_normal(len(flow))
        circling = noise - incidence @ np.linalg.lstsq(incidence, noise)[0]
        routed.blocks.resume(cell, flow + circling, inner)
    routed.check()
    assert np.abs(routed.flows).max() <= 2


def test_wrong_graphs_and_cells_are_refused():
    pair, one, both = np.array([[0, 1.0], [1, 0]]), np.int32([0]), np.int32([0, 1])
    fresh, routed = new_flow(pair, np.ones(2)), Routed(pair, np.ones(2), 2, None)
    empty = _core.Blocks(routed.flow)
    for call, complaint in [
        (lambda: new_flow(np.kron(np.eye(2), pair), np.ones(4)), "not connected"),
        (lambda: new_flow(pair, np.zeros(2)), "positive weights"),
        (lambda: _core.Blocks(fresh), "no cells"),
        (lambda: fresh.decompose_gap(np.empty(0), 1, 0), "no cells"),
        (lambda: fresh.take_cells(both, np.int32([1, 0]), both), "own zone"),
        (lambda: fresh.take_cells(both, both, np.int32([1, 1])), "no source"),
        (lambda: routed.blocks.update(np.int32([2]), ROUTES), "out of range"),
        (lambda: routed.blocks.update(np.int32([0, -1, 1]), ROUTES), "out of range"),
        (lambda: routed.blocks.update(one, _core.Freedom.LEVELS), "not elastic"),
        (lambda: routed.blocks.route(one), "routed twice"),
        (lambda: routed.blocks.hold(0, np.ones(2)), "does not fit"),
        (routed.blocks.follow_split, "no split"),
        (lambda: empty.route(np.int32([0, 0])), "routed twice"),
        (lambda: empty.update(one, ROUTES), "routed first"),
        (lambda: routed.flow.take_cells(both, both, 0 * both) or empty.sum_loads(), "not followed"),
    ]:
        with pytest.raises(ValueError, match=complaint):
            call()
