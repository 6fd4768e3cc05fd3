from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from fastfw import _core
from fastfw._base.graph import with_short_indices
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse

import flow_twin
import twins

NONE = np.empty(0, np.int32)
TINY = 1e-9  # as a floor, it folds no tree


class Routed:
    def __init__(self, adjacency, mass, landmarks, passes, rng):
        self.adjacency, self.mass, self.rng = adjacency, mass, rng
        self.incidence, self.capacities = flow_twin.incidence(adjacency)
        self.side = np.arange(len(mass)) < len(mass) // 2
        self.flow = _core.Flow(core_sparse(sparse.csr_array(adjacency)), mass, TINY, NONE)
        self.flow.place(self.side, 1e9, landmarks, landmarks, 0)
        self.flow.route(np.arange(len(self.flow.sources()), dtype=np.int32), 10.0)
        self.improve(passes - 1)

    def improve(self, passes):
        for n in range(passes):
            order = self.rng.permutation(len(self.flow.sources())).astype(np.int32)
            self.flow.improve(order, 10 * 1.1**n)

    def survey(self, samples, seed):
        self.flow.renew_mean_lengths(self.flow.take_summed_lengths())
        return self.flow.survey(self.flow.flow_lengths(self.flow.mean_lengths()), samples, seed)

    @property
    def flows(self):
        return self.flow.along(self.flow.held(), np.arange(len(self.capacities), dtype=np.int32))

    @property
    def demands(self):
        return flow_twin.demands(self.mass, self.flow.sources(), self.flow.cells())

    def check(self):
        assert_allclose(self.flows @ self.incidence, self.demands, atol=1e-6)
        congestion = (np.abs(self.flows).sum(axis=0) / self.capacities).max()
        assert self.flow.congestion() == pytest.approx(congestion, rel=1e-5)
        assert_array_equal(self.flow.cells()[self.flow.sources()], range(len(self.flows)))


@pytest.mark.parametrize("d", [2, 3, 17, 65])
@pytest.mark.parametrize("landmarks", [2, 5, 65])
@pytest.mark.parametrize("threads", [1, 3])
def test_every_demand_is_met_as_cells_split(d, landmarks, threads, rng):
    adjacency, mass = twins.random_graph(d, rng, orders=1), rng.uniform(0.5, 2, d)
    with core_threads(threads):
        routed = Routed(adjacency, mass, landmarks, 3, rng)
        routed.check()
        for seed in range(3):
            before = len(routed.flows)
            routed.survey(3, seed)
            routed.flow.split(routed.side, 1e9, d, seed)
            assert before < len(routed.flows) or before == d
            routed.check()
            routed.flow.improve(np.int32([0, 0, 1, 0, 1, 1]), 30.0)  # turns may repeat
            routed.check()


def test_no_cell_crosses_the_cut(rng):
    routed = Routed(nx.to_numpy_array(nx.grid_2d_graph(10, 8)), np.ones(80), 6, 2, rng)
    for seed in range(3):
        assert_array_equal(routed.side[routed.flow.sources()[routed.flow.cells()]], routed.side)
        routed.survey(3, seed)
        routed.flow.split(routed.side, 1e9, 80, seed)


def test_cells_are_drawn_alike_by_any_number_of_threads():
    """Each side has an island, which only a cell from the other can reach."""
    grid = nx.to_scipy_sparse_array(nx.grid_2d_graph(150, 150), dtype=float)
    side, islands, drawn = np.arange(150**2) < 9000, [4040, 20_000], []
    side[islands] ^= True
    for threads in 1, 3:
        flow = _core.Flow(core_sparse(grid), np.ones(150**2), TINY, NONE)
        with core_threads(1):
            flow.place(np.arange(150**2) < 11_000, 1e9, 8, 8, 0)
            flow.route(np.arange(flow.rows(), dtype=np.int32), 10.0)
            flow.survey(flow.flow_lengths(flow.mean_lengths()), 3, 0)
        with core_threads(threads):
            flow.split(side, 1e9, 20, 0)
        drawn.append(flow.cells())
        assert_array_equal(np.flatnonzero(side[flow.sources()[flow.cells()]] != side), islands)
    assert_array_equal(*drawn)


@pytest.mark.parametrize("given_up", [0, 5, 16, 17])
def test_the_dearest_are_those_held_with_the_largest_surcharges(given_up, rng):
    flow = Routed(twins.random_graph(17, rng, orders=1), rng.uniform(1, 3, 17), 17, 1, rng).flow
    for landmark in range(given_up):
        flow.hold(landmark, np.empty(0))
    held, turns = flow.held(), flow.dearest(100, 10.0)
    if not len(held):
        assert not len(turns)
        return
    costs, weights = flow.costs(10.0)[held], flow.weights()[held]
    surcharges = costs - weights * np.sort(costs / weights)[len(held) // 2]
    notable = max(2, np.sum(surcharges >= surcharges.max() / 20))
    assert_array_equal(turns, np.tile(held[np.argsort(-surcharges)[:notable]], 4))
    assert_array_equal(flow.dearest(3, 10.0), turns[:3])


@pytest.mark.parametrize("threads", [1, 3])
def test_a_relief_improves_the_dearest(threads):
    adjacency = nx.to_numpy_array(nx.grid_2d_graph(20, 16))
    with core_threads(threads):
        one, other = (
            Routed(adjacency, np.ones(320), 320, 1, np.random.default_rng(0)).flow for _ in range(2)
        )
        before = one.loads()
        assert one.relieve(5, 30.0, 0.0) == len(other.improve(other.dearest(5, 30.0), 30.0)) == 5
    assert_array_equal(one.loads(), other.loads())
    assert (one.loads() != before).any()
    with core_threads(1):
        alone = one.costs(30.0)
    with core_threads(threads):
        assert_allclose(one.costs(30.0), alone, rtol=1e-12)


@pytest.mark.parametrize("d", [3, 17, 65])
def test_costs_and_distances_match_their_twins(d, rng):
    routed = Routed(twins.random_graph(d, rng, orders=1), np.ones(d), d, 1, rng)
    congestions = np.abs(routed.flows).sum(axis=0, dtype=float) / routed.capacities
    levels = 10 * (congestions / congestions.max() - 1)
    lengths = np.exp(4 * np.arcsinh(levels / 4)) / routed.capacities
    volumes = congestions * routed.capacities * lengths
    dear = volumes >= volumes.mean() / 10
    assert_allclose(routed.flow.costs(10.0), np.abs(routed.flows) @ (lengths * dear), rtol=1e-5)

    # After a single turn, the mean lengths are those that it saw.
    routed.flow.improve(np.int32([0]), 10.0)
    routed.survey(1, 0)
    lengths /= lengths @ routed.capacities
    graph = sparse.csr_array((lengths, np.nonzero(np.triu(routed.adjacency))), (d, d))
    graph = with_short_indices(graph)
    for row in routed.flow.distances(6, 0):
        assert_allclose(row, dijkstra(graph, directed=False, indices=row.argmin()), rtol=1e-4)


@pytest.mark.parametrize("orders", [0, 0.3, 3.5, 6, 40])
@pytest.mark.parametrize("zeros", [0, 0.2])
def test_distances_are_exact_however_the_lengths_differ(orders, zeros, rng):
    """Some go round the ring of buckets, some pass beyond it, and some vanish in their sums."""
    for graph in nx.cycle_graph(300), nx.grid_2d_graph(30, 30), nx.complete_graph(30):
        edges = core_sparse(nx.to_scipy_sparse_array(graph, dtype=float))
        flow = _core.Flow(edges, np.ones(len(graph)), TINY, NONE)
        flow.place(np.arange(len(graph)) == 0, 1.0, 2, 2, 0)
        count = graph.number_of_edges()
        flow.renew_mean_lengths(10 ** (orders * rng.random(count)) * (rng.random(count) >= zeros))
        flow.hold(1, np.arange(count, dtype=float))  # reads back as each edge's place in the trunk
        places = np.abs(flow.along(np.int32([1]), np.arange(count, dtype=np.int32))[0]).astype(int)
        ends = np.nonzero(np.triu(nx.to_numpy_array(graph)))
        lengths = sparse.csr_array((flow.mean_lengths()[places], ends), (len(graph),) * 2)
        lengths = with_short_indices(lengths)
        for row in flow.distances(6, 0):
            assert_array_equal(row, dijkstra(lengths, directed=False, indices=row.argmin()))


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_turns_end_with_the_first_that_reaches_the_goal(threads):
    def after(turns, goal=0.0):
        routed = Routed(adjacency, np.ones(400), 40, 1, np.random.default_rng(0))
        taken = len(routed.flow.improve(order[:turns], 20.0, goal))
        routed.check()
        return taken, routed.flow.congestion(), routed.flows

    adjacency, order = nx.to_numpy_array(nx.grid_2d_graph(20, 20)), np.arange(30, dtype=np.int32)
    with core_threads(threads):
        congestions = np.array([after(turns)[1] for turns in range(31)])
        goal = (congestions[0] + congestions[-1]) / 2
        taken, congestion, flows = after(30, goal)
        assert threads <= taken == np.argmax(congestions <= goal) < 30 and congestion <= goal
        assert_array_equal(flows, after(taken)[2])


@pytest.mark.parametrize("threads", [2, 5])
def test_turns_side_by_side_descend_and_repeat_exactly(threads):
    adjacency = nx.to_numpy_array(nx.barabasi_albert_graph(150, 3, seed=0))
    with core_threads(threads):
        runs = [Routed(adjacency, np.ones(150), 150, 25, np.random.default_rng(0)) for _ in "abc"]
    with core_threads(1):
        alone = Routed(adjacency, np.ones(150), 150, 25, np.random.default_rng(0))
    for routed in runs:
        assert_array_equal(routed.flows, runs[0].flows)
    runs[0].check()
    assert runs[0].flow.congestion() < 1.02 * alone.flow.congestion()


@pytest.mark.parametrize(
    "graph", [nx.grid_2d_graph(4, 5), nx.karate_club_graph(), nx.complete_bipartite_graph(2, 3)]
)
@pytest.mark.parametrize("landmarks", [4, 40])
def test_congestion_reaches_the_linear_programs(graph, landmarks, rng):
    adjacency = nx.to_numpy_array(graph)
    routed = Routed(adjacency, np.ones(len(graph)), landmarks, 60, rng)
    least = flow_twin.least_congestion(adjacency, routed.demands)
    assert 1 - 1e-6 < routed.flow.congestion() / least < 1.01


def test_the_survey_explains_the_distance_to_the_best_flow(rng):
    adjacency, nodes = nx.to_numpy_array(nx.grid_2d_graph(4, 7)), np.arange(28)
    best = flow_twin.least_congestion(adjacency, flow_twin.demands(np.ones(28), nodes, nodes))
    for landmarks in 4, 28:
        routed = Routed(adjacency, np.ones(28), landmarks, 20, rng)
        blur, excess, detours = routed.survey(200, 0)
        distance = 1 - best / routed.flow.congestion()
        assert distance / 2 <= blur + excess + detours <= distance + 0.15
        assert (detours > 0.01) == (landmarks == 4)


def test_only_trees_with_room_on_their_stems_are_folded():
    graph = nx.cycle_graph(4)
    nx.add_path(graph, [0, 4, 5, 6])
    edges = core_sparse(nx.to_scipy_sparse_array(graph, dtype=float))
    for floor, kept, nodes in (0.2, [], 7), (0.3, [], 6), (0.9, [], 4), (0.9, [5], 6):
        assert _core.Flow(edges, np.ones(7), floor, np.int32(kept)).size() == (nodes, nodes)


def test_an_earlier_flow_is_adapted_to_other_node_weights_and_freed_of_cycles(rng):
    adjacency = nx.to_numpy_array(nx.wheel_graph(12))
    earlier = Routed(adjacency, np.ones(12), 3, 4, rng)
    routed = Routed(adjacency, rng.uniform(0.5, 2, 12), 3, 0, rng)
    routed.flow.resume(earlier.flow.sources(), earlier.flow.cells())
    for landmark, flow in enumerate(earlier.flows):
        noise = rng.standard_normal(len(flow))
        circling = noise - routed.incidence @ np.linalg.lstsq(routed.incidence, noise)[0]
        routed.flow.resume_flow(landmark, flow + circling)
    routed.check()
    assert np.abs(routed.flows).max() <= 2


@pytest.mark.parametrize("threads", [1, 3])
def test_the_proven_congestion_is_just_above_the_exact_one(threads, rng):
    for _ in range(20):
        d, count = int(rng.integers(2, 12)), int(rng.integers(1, 5))
        adjacency, mass = twins.random_graph(d, rng, orders=6), 10 ** rng.uniform(-6, 6, d)
        prover = _core.FlowProver(core_sparse(sparse.csr_array(adjacency)), mass)
        sources, cells = rng.integers(d, size=count), rng.integers(count, size=d)
        chords = rng.standard_normal((count, len(prover.chords()))).astype(np.float32)
        demands = sources.astype(np.int32), cells.astype(np.int32)
        parts = np.array_split(rng.permutation(count).astype(np.int32), rng.integers(1, 4))
        with core_threads(threads):
            sums = sum(prover.sums(*demands, part, chords[part]) for part in parts)
        found = prover.congestion(*demands, sums)
        exact = exact_congestion(prover, adjacency, mass, sources, cells, chords)
        assert exact <= Fraction(found) <= exact * (1 + Fraction(1, 10**6))


def exact_congestion(prover, adjacency, mass, sources, cells, chords):
    """Peels the tree from its leaves, in rational arithmetic."""
    shares = np.array([Fraction(weight) for weight in mass]) / sum(map(Fraction, mass))
    ends = list(zip(prover.tails(), prover.heads(), strict=True))
    loads = [Fraction(0)] * len(ends)
    for landmark, source in enumerate(sources):
        needs = (shares[cells == landmark].sum() + (cells == landmark).astype(object)) * shares
        needs[source] -= needs.sum()
        for edge, flow in zip(
            prover.chords(), map(Fraction, chords[landmark].tolist()), strict=True
        ):
            needs[ends[edge][0]] += flow
            needs[ends[edge][1]] -= flow
            loads[edge] += abs(flow)
        for node, edge in zip(prover.order()[:0:-1], prover.branches()[::-1], strict=True):
            needs[sum(ends[edge]) - node] += needs[node]
            loads[edge] += abs(needs[node])
    return max(load / Fraction(adjacency[pair]) for load, pair in zip(loads, ends, strict=True))


def test_wrong_graphs_and_landmarks_are_refused():
    pair, one = core_sparse(sparse.csr_array([[0, 1.0], [1, 0]])), np.int32([0])
    apart = core_sparse(sparse.csr_array(np.kron(np.eye(2), [[0, 1.0], [1, 0]])))
    flow, prover = _core.Flow(pair, np.ones(2), 1.0, NONE), _core.FlowProver(pair, np.ones(2))
    cells = np.int32([0, 0])
    sums = prover.sums(one, cells, one, np.zeros((1, 0), "f4"))
    for call, complaint in [
        (lambda: _core.Flow(apart, np.ones(4), TINY, NONE), "not connected"),
        (lambda: _core.FlowProver(apart, np.ones(4)), "not connected"),
        (lambda: _core.Flow(pair, np.zeros(2), 1.0, NONE), "positive weights"),
        (lambda: flow.improve(np.int32([2]), 1.0), "out of range"),
        (lambda: flow.improve(np.int32([0, -1, 1]), 1.0), "out of range"),
        (lambda: flow.survey(np.empty(0), 1, 0), "no landmarks"),
        (
            lambda: flow.resume(one, np.int32([0, 0])) or flow.route(np.int32([0, 0]), 1.0),
            "already",
        ),
        (lambda: flow.resume(np.int32([0, 1]), np.int32([1, 0])), "own cell"),
        (lambda: flow.improve(one, 1.0), "routed first"),
        (lambda: prover.sums(one, np.int32([0, 1]), one, np.zeros((1, 0), "f4")), "out of range"),
        (lambda: prover.sums(one, cells, one, np.zeros((1, 2), "f4")), "wrong shape"),
        (lambda: prover.congestion(one, cells, 0 * sums), "each flow once"),
        (lambda: prover.congestion(one, cells, 2 * sums), "each flow once"),
    ]:
        with pytest.raises(ValueError, match=complaint):
            call()
