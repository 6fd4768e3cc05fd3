"""A flow of the core with its blocks, and what tests do with it."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

from fastfw import _core
from fastfw._base.to_core import core_sparse
from fastfw._bounds.flow.blocks import rows_along

import flow_twin

NONE = np.empty(0, np.int32)
TINY = 1e-9  # as a floor, it folds no tree
ROUTES, LEVELS = _core.Freedom.ROUTES, _core.Freedom.LEVELS


def new_flow(adjacency, mass, floor=TINY):
    return _core.Flow(core_sparse(sparse.csr_array(adjacency, dtype=float)), mass, floor, NONE)


class Routed:
    """It is elastic if the share `least` is given."""

    def __init__(
        self, adjacency, mass, sources, rng, *, grouped=False, least=None, scale=0.0, floor=TINY
    ):
        self.adjacency, self.mass, self.rng, self.least = adjacency, mass, rng, least
        self.side = np.arange(len(mass)) < len(mass) // 2
        flow = self.flow = new_flow(adjacency, mass, floor)
        flow.place(self.side, 1e9, sources, sources, grouped, 0)
        flow.sharpness = 10.0 if least is None else 5.0
        if least is not None:
            flow.make_elastic(least, 1.0, scale, flow.weights())
        self.blocks = _core.Blocks(flow)
        self.blocks.route(self.cells)
        if not flow.are_apart():
            for _ in range(3):
                self.blocks.electrify()
            self.blocks.conserve()
        if least is not None:
            self.assess()

    @property
    def cells(self):
        return np.arange(self.flow.blocks(), dtype=np.int32)

    def assess(self):
        return self.flow.assess(self.blocks.values())

    def improve(self, passes):
        for n in range(passes):
            self.flow.sharpness = 10 * 1.1**n
            self.blocks.update(self.rng.permutation(self.cells), ROUTES)
        return self

    def anneal(self, passes):
        for n in range(passes):
            self.blocks.extrapolate(0.6, self.flow.scale())
            self.blocks.update(self.rng.permutation(self.cells), LEVELS)
            self.flow.sharpness = 5 * 1.05**n
            estimate = self.assess()
            self.flow.renew_mean_lengths(self.blocks.take_summed_lengths())
            self.flow.decompose_elastic_gap()
        return estimate

    def decompose_gap(self, samples, seed):
        self.flow.renew_mean_lengths(self.blocks.take_summed_lengths())
        costs = self.blocks.costs_under(self.flow.mean_lengths())
        return self.flow.decompose_gap(costs, samples, seed)

    def split(self, most, seed, samples=0):
        self.flow.split(self.side, 1e9, most, samples, seed)
        self.blocks.follow_split()

    @property
    def rows(self):
        edges = sparse.csr_array(self.adjacency).nnz // 2
        return rows_along(np.arange(edges, dtype=np.int32), self.blocks, self.cells)

    @property
    def flows(self):
        """Of each source."""
        return self.rows[:]

    @property
    def demands(self):
        return flow_twin.demands(self.mass, self.flow.sources(), self.flow.zones())

    def check(self):
        """Every source meets its demands, and the loads are those of the blocks."""
        incidence, capacities = flow_twin.incidence(self.adjacency)
        assert_allclose(self.flows @ incidence, self.demands, atol=1e-6)
        loads = np.abs(self.rows.outer).sum(axis=0, dtype=float)
        for inner in self.rows.inner:
            loads += np.bincount(inner.edges, np.abs(inner.amounts), len(loads))
        assert self.flow.congestion() == pytest.approx((loads / capacities).max(), rel=1e-5)
        assert_array_equal(self.flow.zones()[self.flow.sources()], range(len(self.flows)))
