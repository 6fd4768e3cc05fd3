"""The graph that one case's flows run on, and what they prove there."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from fastfw._base.arrays import Floats, Positions
from fastfw._base.graph import with_short_indices
from fastfw._bounds.flow.certificate import CellFlows, Indices
from fastfw._bounds.flow.elastic import Demands, ElasticSchedule
from fastfw._bounds.flow.host import Host
from fastfw._cuts.balanced.flow.proof import BalancedProver, edge_numbers, on_edges
from fastfw._cuts.balanced.heuristics import Cut
from fastfw._cuts.balanced.model import Instance
from fastfw._cuts.balanced.subproblem import Subproblem
from fastfw._cuts.crossing import crossing_weights

# In units of the best cut's weight. No flow needs a heavier edge, or can tell a lighter one.
_HEAVY, _LIGHT = 64.0, 1e-12
# A hanging tree is folded in if its stem could carry this many times the flow of all pairs. The
# levels grow by what is dropped.
_FOLDING_ROOM = 8


class ProvenSubproblem(NamedTuple):
    """A case, its bound, and the levels at which its flows prove most."""

    bound: float
    subproblem: Subproblem
    levels: Floats

    @property
    def rows(self) -> CellFlows:
        return CellFlows.of(self.subproblem.flows)


class Network:
    """The flows' own copy of it is connected, by edges that are too light to matter.

    Attributes:
        unit: The weight of an edge of that copy that has the capacity 1.
    """

    def __init__(
        self, instance: Instance, cut: Cut, ties: Indices, home: float, host: Host
    ) -> None:
        self.host = host
        self._instance, self._cut, self._home, self.unit = instance, cut, home, cut.weight
        self._least = instance.least_share
        self._tied = _with_edges(instance.adjacency, ties, _HEAVY * self.unit)

    @cached_property
    def capacities(self) -> Any:
        scaled = self._tied.copy()
        scaled.data = np.clip(scaled.data / self.unit, _LIGHT, _HEAVY)
        firsts = np.unique(connected_components(scaled, directed=False)[1], return_index=True)[1]
        return _with_edges(scaled, np.column_stack([firsts[:-1], firsts[1:]]), _LIGHT)

    @cached_property
    def edges(self) -> Positions:
        """A number for each edge that a case's flows have a column for."""
        return edge_numbers(self._tied)

    @property
    def congestion(self) -> float:
        """Of a flow of all pairs that would prove the cut."""
        return 2 * self._least * (1 - self._least)

    def schedule(self, kept: Indices, rng: Generator) -> ElasticSchedule:
        """With no cells yet."""
        floor, mass = self.congestion / _FOLDING_ROOM, self._instance.positive_weights
        blocks = self.host.blocks(self.capacities, mass, floor, kept)
        crossing = crossing_weights(self._instance.adjacency, self._cut.side)
        return ElasticSchedule(
            blocks, self.host.speedup, self._least, self._home, len(crossing), rng
        )

    def resumed(self, proven: ProvenSubproblem, rng: Generator) -> ElasticSchedule:
        """A schedule that carries on from these flows."""
        case, levels = proven.subproblem, proven.levels
        schedule = self.schedule(np.concatenate([case.sources, case.nodes]), rng)
        flows = on_edges(proven.rows, self.edges, self._flow_edges)
        schedule.resume(Demands(case.sources, case.cells, case.scale, levels), flows, case.parted)
        return schedule

    def case_of(self, schedule: ElasticSchedule, nodes: Indices, sides: Any) -> Subproblem:
        """The flows as they stand."""
        flow, flows = schedule.flow, schedule.blocks.rows(self._prover).plain
        return Subproblem(nodes, sides, flow.sources(), flow.zones(), flow.scale(), flows)

    def prove(self, case: Subproblem) -> ProvenSubproblem:
        demands = case.sources, case.cells, case.scale, self._home, case.parted
        sums = self.host.sums(self._prover, demands, CellFlows.of(case.flows))
        bound, levels = self._prover.bound(demands, sums)
        return ProvenSubproblem(bound, case, levels)

    def prove_star(self) -> ProvenSubproblem:
        """The node of the highest degree fills its own edges, and nothing else flows.

        That settles a graph in which a hub reaches most nodes. Passes would only creep towards it.
        """
        order, adjacency = self._instance.order, self._tied
        hub = int(adjacency.sum(axis=1).argmax())
        arcs = slice(*adjacency.indptr[hub : hub + 2])
        ends = adjacency.indices[arcs].astype(np.int64)
        spokes = np.searchsorted(self.edges, np.minimum(ends, hub) * order + np.maximum(ends, hub))
        flows = np.zeros((1, len(self.edges)), np.float32)
        flows[0, spokes] = np.sign(ends - hub) * np.minimum(
            adjacency.data[arcs] / self.unit, _HEAVY
        )
        sources, zones = np.array([hub], np.int32), np.zeros(order, np.int32)
        return self.prove(Subproblem(sources[:0], np.empty(0, bool), sources, zones, 0.0, flows))

    @cached_property
    def _prover(self) -> BalancedProver:
        flow_edges = None if self._flow_edges is self.edges else self._flow_edges
        mass, faint = self._instance.node_weights, _LIGHT * self.unit
        return BalancedProver(self._tied, mass, self._least, flow_edges, faint)

    @cached_property
    def _flow_edges(self) -> Positions:
        same = self.capacities.nnz == self._tied.nnz
        return self.edges if same else edge_numbers(self.capacities)


def _with_edges(adjacency: Any, pairs: Any, weight: float) -> Any:
    if not len(pairs):
        return adjacency
    more = sparse.csr_array((np.full(len(pairs), weight), tuple(pairs.T)), adjacency.shape)
    return with_short_indices((adjacency + more + more.T).sorted_indices())
