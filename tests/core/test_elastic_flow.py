import itertools
from fractions import Fraction

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from fastfw import _core
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse

import exact_cuts as exact
import flow_twin
import twins

NONE = np.empty(0, np.int32)
LEVELS = _core.Freedom.LEVELS


def routed(adjacency, mass, least, landmarks, scale=0.0, floor=1e-9):
    flow = _core.ElasticFlow(core_sparse(sparse.csr_array(adjacency)), mass, floor, NONE)
    flow.place(np.arange(len(mass)) < len(mass) // 2, 1e9, landmarks, landmarks, 0)
    flow.offer(least, 1 - least, 1.0, scale, flow.weights())
    flow.route(np.arange(len(flow.sources()), dtype=np.int32), 5.0)
    flow.assess(flow.values(), 5.0)
    return flow


def anneal(flow, passes, rng):
    for n in range(passes):
        flow.extrapolate(0.6, flow.scale())
        flow.improve(rng.permutation(len(flow.levels())).astype(np.int32), LEVELS, 0.02)
        estimate = flow.assess(flow.values(), 5 * 1.05**n)
        flow.renew_mean_lengths(flow.take_summed_lengths())
        flow.survey()
    return estimate


def bound_of(adjacency, mass, least, sources, cells, scale, home, flows, parted):
    """Added up from two parts."""
    prover = _core.BalancedProver(core_sparse(sparse.csr_array(adjacency)), mass, least)
    demands, rows = (sources, cells, scale, home, parted), np.arange(len(flows), dtype=np.int32)
    sums = sum(prover.sums(*demands, rows[n::2].copy(), flows[n::2].copy()) for n in (0, 1))
    return prover.bound(*demands, sums)[0]


def proven(adjacency, mass, least, flow):
    given = flow.sources(), flow.cells(), flow.scale(), 1.0, flow.flows(flow.held()), NONE
    return bound_of(adjacency, mass, least, *given)


def own_rows_optimum(adjacency, mass, least, sources):
    """Lengths, and distances of at most 1 that part each landmark from `least` of the mass."""
    incidence, capacities = flow_twin.incidence(adjacency)
    (edges, d), k = incidence.shape, len(sources)
    rises = sparse.block_diag([sparse.csr_array(incidence)] * k)
    lengths = sparse.vstack([sparse.eye(edges)] * k)
    parted = sparse.block_diag([sparse.csr_array([mass / mass.sum()])] * k)
    rows = sparse.bmat([[-lengths, rises], [-lengths, -rises], [None, -parted]])
    limits = np.r_[np.zeros(2 * k * edges), np.full(k, -least)]
    ranges = [(0, None)] * edges + [(0, int(v != a)) for a in sources for v in range(d)]
    return linprog(np.r_[capacities, np.zeros(k * d)], rows, limits, bounds=ranges).fun


@pytest.mark.parametrize(("d", "landmarks", "threads"), [(9, 9, 1), (30, 6, 1), (70, 8, 3)])
@pytest.mark.parametrize("least", [0.1, 0.45])
def test_the_steps_solve_the_linear_program(d, landmarks, threads, least, rng):
    adjacency, mass = twins.random_graph(d, rng, orders=1), rng.uniform(0.5, 2, d)
    with core_threads(threads):
        flow = routed(adjacency, mass, least, landmarks)
        estimate = anneal(flow, 120, rng)
        bound = proven(adjacency, mass, least, flow)
    assert 0.99 < bound / own_rows_optimum(adjacency, mass, least, flow.sources()) <= 1
    assert estimate * (1 - 1e-5) <= bound  # the best prices can only add to it


def test_hanging_trees_get_their_share_of_the_flow(rng):
    d, adjacency = 60, np.zeros((60, 60))
    adjacency[:20, :20] = twins.random_graph(20, rng, orders=0)
    adjacency[rng.integers(np.arange(20, d)), np.arange(20, d)] = 30
    order = rng.permutation(d)
    adjacency, mass = np.maximum(adjacency, adjacency.T)[order][:, order], rng.uniform(1, 2, d)
    flow = routed(adjacency, mass, 0.4, 8, scale=0.5, floor=0.01)
    assert flow.size()[0] < 35
    estimate = anneal(flow, 20, rng)
    assert 0 < estimate * (1 - 1e-5) <= proven(adjacency, mass, 0.4, flow)


def test_a_split_keeps_the_flows_whole(rng):
    adjacency, mass = twins.random_graph(65, rng, orders=1), np.ones(65)
    flow, side = routed(adjacency, mass, 0.45, 6, scale=1.0), np.arange(65) < 32
    before = anneal(flow, 30, rng)
    for seed in range(4):
        flow.split(side, 2 * len(flow.sources()), 1.0, 4, seed)
        assert (
            0 < flow.assess(flow.values(), 20.0) * (1 - 1e-5) <= proven(adjacency, mass, 0.45, flow)
        )
        after = anneal(flow, 30, rng)
    assert len(set(flow.sources())) == len(flow.sources()) > 20
    assert after > 1.2 * before


@pytest.mark.parametrize("parted", [(), (0, 1)])
def test_no_numbers_prove_more_than_the_lightest_cut(parted, rng):
    """The flows are good ones, disturbed more and more."""
    positive = 0
    for d, least, noise in itertools.product((2, 5, 7), (0.1, 0.3), (0, 1e-9, 0.03, 1)):
        adjacency, mass = twins.random_graph(d, rng, orders=2), rng.uniform(1, 2, d)
        flow = routed(adjacency, mass, least, d, scale=rng.choice([0, 0.5]))
        anneal(flow, 25, rng)
        flows = flow.flows(flow.held())
        flows = np.vstack([flows, *[flows[:1] / 3][: len(parted)]])
        flows *= 1 + noise * rng.standard_normal(flows.shape).astype(np.float32)
        given = flow.sources(), flow.cells(), flow.scale(), 1 - 2 * least, flows, np.int32(parted)
        bound = bound_of(adjacency, mass, least, *given)
        positive += bound > 0
        for side in map(np.array, itertools.product((False, True), repeat=d - 1)):
            side = np.r_[side, False]
            if exact.lighter_share(mass, side) >= least and (not parted or side[0] != side[1]):
                assert Fraction(bound) <= exact.cut_weight(adjacency, side)
    assert positive > 12


def test_calls_out_of_order_are_refused():
    path, mass, one = core_sparse(sparse.csr_array(1 - np.eye(3))), np.ones(3), np.int32([0])
    fresh, flow = _core.ElasticFlow(path, mass, 1e-9, NONE), routed(1 - np.eye(3), mass, 0.3, 3)
    along, cells = np.zeros(3, np.float32), np.zeros(3, np.int32)
    prover = _core.BalancedProver(path, mass, 0.3)
    for call, cause in [
        (fresh.values, "no landmarks"),
        (lambda: fresh.flows(NONE), "no landmarks"),
        (lambda: flow.improve(np.int32([1, 1]), LEVELS, 0.1), "two turns"),
        (lambda: flow.improve(np.int32([3]), LEVELS, 0.1), "out of range"),
        (lambda: flow.offer(0.3, 0.7, 1.0, 1.0, -np.ones(3)), "negative"),
        (lambda: flow.resume_flow(0, along), "has a flow already"),
        (lambda: flow.resume_crossing(0, 1, along + np.nan), "not finite"),
        (lambda: flow.resume_crossing(1, 1, along), "one crossing flow"),
        (lambda: _core.BalancedProver(path, mass, 0.6), "negative"),
        (lambda: prover.sums(one, cells, 1, 1, one, one, along[None]), "two nodes"),
        (lambda: prover.sums(one, cells, 1, 1, NONE, cells, np.eye(3, dtype="f4")), "twice"),
        (lambda: prover.bound(one, cells, 1, 1, NONE, np.zeros(7)), "each flow once"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
    flow.resume_crossing(0, 1, along)
    with pytest.raises(ValueError, match="assessed first"):
        flow.extrapolate(0.5, 1.0)
