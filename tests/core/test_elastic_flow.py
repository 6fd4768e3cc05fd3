import itertools
from fractions import Fraction
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from routed import LEVELS, NONE, Routed, new_flow
from scipy import sparse
from scipy.optimize import linprog

from fastfw import _core
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse
from fastfw._bounds.flow.certificate import CellFlows
from fastfw._verify.flows import balanced_flow_bound

import exact_cuts as exact
import flow_twin
import twins

both_ways = pytest.mark.parametrize("grouped", [False, True])


def bound_of(routed, home, rows, parted):
    """Added up from two parts."""
    adjacency, flow = core_sparse(sparse.csr_array(routed.adjacency)), routed.flow
    prover = _core.BalancedProver(adjacency, routed.mass, routed.least)
    demands = flow.sources(), flow.zones(), flow.scale(), home, parted
    halves = [np.arange(n, len(rows.outer), 2, dtype=np.int32) for n in (0, 1)]
    sums = sum(
        prover.sums(*demands, half, rows.part(half).outer, rows.part(half).inner) for half in halves
    )
    return prover.bound(*demands, sums)[0]


def proven(routed):
    return bound_of(routed, 1.0, routed.rows, NONE)


def own_rows_optimum(adjacency, mass, least, sources):
    """Lengths, and distances of at most 1 that part each source from `least` of the mass."""
    incidence, capacities = flow_twin.incidence(adjacency)
    (edges, d), k = incidence.shape, len(sources)
    rises = sparse.block_diag([sparse.csr_array(incidence)] * k)
    lengths = sparse.vstack([sparse.eye(edges)] * k)
    parted = sparse.block_diag([sparse.csr_array([mass / mass.sum()])] * k)
    rows = sparse.bmat([[-lengths, rises], [-lengths, -rises], [None, -parted]])
    limits = np.r_[np.zeros(2 * k * edges), np.full(k, -least)]
    ranges = [(0, None)] * edges + [(0, int(v != a)) for a in sources for v in range(d)]
    return linprog(np.r_[capacities, np.zeros(k * d)], rows, limits, bounds=ranges).fun


@pytest.mark.parametrize(("d", "sources", "threads"), [(9, 9, 1), (30, 6, 1), (70, 8, 3)])
@pytest.mark.parametrize("least", [0.1, 0.45])
def test_the_steps_solve_the_linear_program(d, sources, threads, least, rng):
    adjacency, mass = twins.random_graph(d, rng, orders=1), rng.uniform(0.5, 2, d)
    with core_threads(threads):
        routed = Routed(adjacency, mass, sources, rng, least=least)
        estimate, bound = routed.anneal(120), proven(routed)
    assert 0.99 < bound / own_rows_optimum(adjacency, mass, least, routed.flow.sources()) <= 1
    assert estimate * (1 - 1e-5) <= bound  # the best prices can only add to it


def test_shared_flows_prove_nearly_all_of_a_bars_cut(rng):
    bar = nx.to_numpy_array(nx.grid_graph([5, 5, 16]))
    routed = Routed(bar, np.ones(400), 100, rng, grouped=True, least=0.45, scale=1.0)
    assert routed.flow.blocks() < 20
    assert 23 < routed.anneal(60) * (1 - 1e-5) <= proven(routed) <= 25

    # Most nodes lie outside a cell's region, and what is lacking there must count for each source.
    rows, flow = routed.rows, routed.flow
    noisy = CellFlows(
        rows.outer * rng.uniform(0.99, 1.01, rows.outer.shape).astype("f4"), rows.inner
    )
    given = SimpleNamespace(
        sources=flow.sources(), cells=flow.zones(), scale=flow.scale(), flows=noisy
    )
    by_source = flow_twin.cut_bound(bar, routed.mass, given, 0.45)
    by_verify = balanced_flow_bound(sparse.csr_array(bar), routed.mass, given, 0.45)
    for bound in bound_of(routed, 1.0, noisy, NONE), by_verify:
        assert 0.9 * by_source < bound <= by_source * (1 + 1e-6)


@both_ways
def test_hanging_trees_get_their_share_of_the_flow(grouped, rng):
    d, adjacency = 60, np.zeros((60, 60))
    adjacency[:20, :20] = twins.random_graph(20, rng, orders=0)
    adjacency[rng.integers(np.arange(20, d)), np.arange(20, d)] = 30
    order = rng.permutation(d)
    adjacency, mass = np.maximum(adjacency, adjacency.T)[order][:, order], rng.uniform(1, 2, d)
    routed = Routed(adjacency, mass, 12, rng, grouped=grouped, least=0.4, scale=0.5, floor=0.01)
    assert routed.flow.size()[0] < 35
    assert 0 < routed.anneal(20) * (1 - 1e-5) <= proven(routed)


@both_ways
def test_a_split_keeps_the_flows_whole(grouped, rng):
    adjacency = twins.random_graph(65, rng, orders=1)
    routed = Routed(adjacency, np.ones(65), 6, rng, grouped=grouped, least=0.45, scale=1.0)
    before = routed.anneal(30)
    for seed in range(4):
        routed.split(2 * len(routed.flow.sources()), seed, samples=4)
        assert 0 < routed.assess() * (1 - 1e-5) <= proven(routed)
        after = routed.anneal(30)
    assert len(set(routed.flow.sources())) == len(routed.flow.sources()) > 20
    assert after > 1.2 * before


@pytest.mark.parametrize(("parted", "grouped"), [((), False), ((0, 1), False), ((), True)])
def test_no_numbers_prove_more_than_the_lightest_cut(parted, grouped, rng):
    """The flows are good ones, disturbed more and more."""

    def disturbed(numbers, noise):
        return numbers * np.abs(1 + noise * rng.standard_normal(numbers.shape)).astype(
            numbers.dtype
        )

    positive = 0
    for d, least, noise in itertools.product((2, 5, 8), (0.1, 0.3), (0, 1e-9, 0.03, 1)):
        adjacency, mass = twins.random_graph(d, rng, orders=2), rng.uniform(1, 2, d)
        scale = rng.choice([0, 0.5])
        routed = Routed(adjacency, mass, d, rng, grouped=grouped, least=least, scale=scale)
        routed.anneal(25)
        outer = np.vstack([routed.rows.outer, *[routed.rows.outer[:1] / 3][: len(parted)]])
        inner = [
            cell._replace(
                shares=disturbed(cell.shares, noise), amounts=disturbed(cell.amounts, noise)
            )
            for cell in routed.rows.inner
        ]
        bound = bound_of(
            routed, 1 - 2 * least, CellFlows(disturbed(outer, noise), inner), np.int32(parted)
        )
        positive += bound > 0
        for side in map(np.array, itertools.product((False, True), repeat=d - 1)):
            side = np.r_[side, False]
            if exact.lighter_share(mass, side) >= least and (not parted or side[0] != side[1]):
                assert Fraction(bound) <= exact.cut_weight(adjacency, side)
    assert positive > 12


def test_calls_out_of_order_are_refused():
    triangle, mass, one = 1 - np.eye(3), np.ones(3), np.int32([0])
    routed, along, zones = (
        Routed(triangle, mass, 3, None, least=0.3),
        np.zeros(3),
        np.zeros(3, "i4"),
    )
    flow, blocks, edges = routed.flow, routed.blocks, core_sparse(sparse.csr_array(triangle))
    prover, row = _core.BalancedProver(edges, mass, 0.3), np.zeros((1, 3), "f4")
    for call, cause in [
        (lambda: new_flow(triangle, mass).make_elastic(0.3, 1.0, 1.0, mass), "no cells"),
        (lambda: Routed(triangle, mass, 3, None).assess(), "not elastic"),
        (lambda: blocks.update(np.int32([3]), LEVELS), "out of range"),
        (lambda: flow.make_elastic(0.3, 1.0, 1.0, -mass), "negative"),
        (lambda: blocks.resume(0, along, None), "routed twice"),
        (lambda: blocks.resume(0, along + np.nan, None), "not finite"),
        (lambda: flow.part(1, 1), "one pair"),
        (lambda: _core.BalancedProver(edges, mass, 0.6), "negative"),
        (lambda: prover.sums(one, zones, 1, 1, one, one, row, []), "two nodes"),
        (lambda: prover.bound(one, zones, 1, 1, NONE, np.zeros(7)), "each flow once"),
        (lambda: flow.part(0, 1) or blocks.values(), "not followed"),
        (lambda: _core.Blocks(flow).extrapolate(0.5, 1.0), "assessed first"),
    ]:
        with pytest.raises(ValueError, match=cause):
            call()
