"""Where a balanced cut's flow starts, and how many sources it may have."""

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import dijkstra

from fastfw._bounds.flow.budget import CROWDED, source_budget, update_seconds
from fastfw._bounds.flow.elastic import Demands, ElasticSchedule
from fastfw._cuts.balanced.flow.network import Network

_HUB_SCALE = 0.05  # of the row of all pairs, for a start from hubs
# Until the bound has settled, the sources may grow by these factors, and by a few more.
_EVEN_GROWTH, _UNEVEN_GROWTH, _SPARE = 2.5, 1.5, 32
_FEWEST_PASSES, _EVEN_PASSES, _UNEVEN_PASSES = 18, 30, 60  # that the effort must pay for


class SourcePlan:
    """For a run of `effort` seconds of work.

    Attributes:
        base: The number of sources that growth is measured from.
        is_crowded: Whether the cut is so heavy that many of the nodes must be sources.
        needs_hubs: Whether to start from the nodes of the highest degree, and not from zones.
    """

    def __init__(self, network: Network, effort: float, is_grouped: bool | None = None) -> None:
        self._network, self._effort = network, effort
        degrees = self._degrees = network.capacities.sum(axis=1)
        nodes, edges = len(degrees), network.capacities.nnz // 2
        host, bound = network.host, 1 / network.congestion
        budget = self.budget = source_budget(
            degrees, edges, bound, host, elastic=True, is_grouped=is_grouped
        )
        update = ElasticSchedule.update_cost * update_seconds(nodes, edges) / host.speedup
        self.base, self.is_crowded = budget.needed, budget.needed > CROWDED * nodes
        is_too_slow = nodes * _UNEVEN_PASSES * update > effort  # with every node a source
        self.needs_hubs = (
            is_too_slow if budget.least >= nodes and not budget.is_grouped else budget.needs_hubs
        )
        affordable = min(
            max(budget.sources(effort / (_FEWEST_PASSES * update)), _SPARE), budget.most
        )
        self.most_at_first = min(4 * budget.needed, affordable)
        self._hub_count = min(2 * budget.needed, affordable // 3)

    def hubs(self, rng: Generator) -> Demands:
        """With levels to match their degrees."""
        degrees = self._degrees
        hubs = np.lexsort((rng.random(len(degrees)), -degrees))[: self._hub_count]
        _, _, nearest = dijkstra(
            self._network.capacities,
            indices=hubs,
            return_predecessors=True,
            unweighted=True,
            min_only=True,
        )
        zones = np.zeros(len(nearest), np.int32)
        zones[hubs] = np.arange(len(hubs))
        levels = degrees[hubs] / degrees[hubs].sum()
        return Demands(hubs.astype(np.int32), zones[nearest], _HUB_SCALE, levels)

    def most(self, schedule: ElasticSchedule, spent: float) -> int:
        """A run that has gone on beyond the effort can afford more."""
        even = schedule.is_even
        passes = (_EVEN_PASSES if even else _UNEVEN_PASSES) * schedule.flow_seconds
        wanted = self.base * (_EVEN_GROWTH if even else _UNEVEN_GROWTH) + _SPARE
        affordable = self.budget.sources(max(self._effort, spent) / passes)
        return min(int(wanted), affordable, self.budget.most)
