"""The bound that a flow proves, on the weights as they were given."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from fastfw import _core
from fastfw._base.arrays import EPSILON, Floats
from fastfw._base.to_core import core_sparse
from fastfw._bounds.flow.blocks import rows_along
from fastfw._bounds.flow.certificate import CellFlows, Indices, SpanningTree, TreeFlows
from fastfw._bounds.flow.host import Host

# Left for checkers that take the flow as triangles, and have an eigenvalue's rounding to allow for.
_MARGIN = 2.0**-27
_LEAST_BOUND = 1e-290  # below this, the scaled flows could underflow


class FlowProof(NamedTuple):
    """The flows are scaled to fit the capacities, so their scale is the bound but for rounding."""

    bound: float
    flows: TreeFlows

    @property
    def rows(self) -> CellFlows:
        return self.flows.stored


class FlowSums:
    """The part of a proof that is done where the flows are. It is all that a cluster is sent."""

    def __init__(self, chords: Indices, core: _core.FlowSums) -> None:
        self._chords, self._sums = chords, core

    def __reduce__(self) -> tuple[Any, ...]:
        core = self._sums
        arrays = core.shares(), core.order(), core.parents(), core.ends(), core.slots()
        return _flow_sums, (self._chords, *arrays)

    @property
    def columns(self) -> int:
        return len(self._chords)

    def rows(self, blocks: _core.Blocks, cells: Indices) -> CellFlows:
        return rows_along(self._chords, blocks, cells)

    def sums(self, demands: tuple[Any, ...], cells: Indices, rows: CellFlows) -> Floats:
        sources, zones = demands
        return self._sums.sums(sources, zones, cells, np.asarray(rows.outer), rows.inner)


def _flow_sums(chords: Indices, *arrays: Any) -> FlowSums:
    return FlowSums(chords, _core.FlowSums(*arrays))


class FlowProver(FlowSums):
    """Trusts nothing about a flow: any numbers on the chords are one, and prove something."""

    def __init__(self, adjacency: Any, node_weights: Floats) -> None:
        core = self._core = _core.FlowProver(core_sparse(adjacency), node_weights)
        self.tree = SpanningTree(
            core.tails(), core.heads(), core.shares(), core.order(), core.branches(), core.chords()
        )
        super().__init__(self.tree.chords, core)
        roundings = 16 * (adjacency.nnz + 12 * len(node_weights))
        self._underflow = roundings * math.ulp(0.0) / float(adjacency.data.min())
        if self._underflow > EPSILON:  # only the tree's edges matter
            weights = sparse.triu(adjacency, 1, format="csr").sorted_indices().data
            self._underflow = roundings * math.ulp(0.0) / float(weights[self.tree.branches].min())

    def prove(self, sources: Indices, zones: Indices, rows: CellFlows, host: Host) -> FlowProof:
        """No cut with the share q on one side weighs less than 2 q (1 - q) times the bound."""
        sums = host.sums(self, (sources, zones), rows)
        congestion = self._core.congestion(sources, zones, sums)
        # Underflow loses amounts that do not shrink with the scale, and they too take the tree.
        congestion += max(congestion, 1.0) * len(sources) * self._underflow
        scale = 1 / congestion if 1 / congestion > _LEAST_BOUND else 0.0
        flows = TreeFlows(self.tree, sources, zones, scale, rows.outer, rows.inner)
        return FlowProof(scale * (1 - _MARGIN), flows)

    def prove_tree(self) -> FlowProof:
        """The weak bound that needs no routing: the root sends everything along the tree."""
        zones = np.zeros(len(self.tree.order), np.int32)
        nothing = np.zeros((1, len(self.tree.chords)), np.float32)
        return self.prove(self.tree.order[:1], zones, CellFlows(nothing), Host())
