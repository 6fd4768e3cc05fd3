"""How many sources a graph needs, and how many it may have."""

import math
from typing import NamedTuple

import numpy as np

from fastfw._base.arrays import Floats
from fastfw._base.memory import check_bytes, reserve
from fastfw._base.work import seconds_for
from fastfw._bounds.flow.certificate import SourceFlows
from fastfw._bounds.flow.host import Host

_FEWEST = 16
CROWDED = 1 / 8  # where this share of the nodes must be sources, zones gain too little
_HEAVY = 200  # fewer sources may as well have a flow each, which loses nothing
_ORDINARY, _HUBS_GAIN = 0.9, 3  # a source's usual quantile of the degrees, and hubs' times that
_ROOT_FLOWS = 2.6  # sources in cells take the room of so many flows, times the root of their number
_INNER_WIDTH = 4  # edges that such a source may fill. Steps toward trees are slow to spread more
_HUBS_SHARE = 0.75  # of the traffic; the hubs of preferential attachment carry less
_SHORT_PASS_SECONDS = 0.03  # less than a few passes that draw and split zones would take
_BYTES_PER_NODE, _BYTES_PER_EDGE = 400, 400  # all but the flows, for two threads
_BYTES_PER_FLOW_ENTRY = 16  # a double to work on, and two proofs in single precision
_BYTES_PER_ELASTIC_ENTRY = 24  # if demand may be dropped: also momentum, and a copy
# Limits on the numbers in all blocks, which is the work of a pass. A cluster's are higher.
_USUAL_ENTRIES = 2**28
_MOST_ENTRIES = 2**31  # if no fewer sources could carry the flow
_HOPELESS_ENTRIES = 2**25  # if even those could not


class Budget(NamedTuple):
    """Numbers of sources."""

    least: int  # to start with
    needed: int  # roughly, for the sources' own edges to carry the flow
    most: int
    fitting: int  # flows over the whole graph that fit in memory, whatever they cost in time
    flow_bytes: int = 0  # of each, on this machine
    is_grouped: bool = False  # into cells
    needs_hubs: bool = False  # since sources of an ordinary degree would carry too little

    def flows(self, sources: int) -> float:
        """So many sources take the time and the memory of so many flows over the whole graph."""
        return _ROOT_FLOWS * math.sqrt(sources) if self.is_grouped else sources

    def sources(self, flows: float) -> int:
        """The reverse."""
        return int((flows / _ROOT_FLOWS) ** 2 if self.is_grouped else flows)

    def fits(self, earlier: SourceFlows) -> bool:
        """Whether an earlier run's flows do."""
        cells = len(earlier.inner)
        return cells + len(earlier) / max(cells, 1) <= self.fitting

    def grants(self, sources: int) -> bool:
        """Whether other runs leave the memory for so many, which is then claimed."""
        return reserve("flow", int(self.flows(min(sources, self.most)) * self.flow_bytes))


def update_seconds(nodes: int, edges: int) -> float:
    """What it costs to reroute one flow over the whole graph."""
    return seconds_for(flow_steps=1, flow_nodes=nodes, flow_edges=edges)


def check_flow_fits(nodes: int, edges: int) -> None:
    """Refuse a graph that leaves no room for the fewest sources."""
    flows = _BYTES_PER_FLOW_ENTRY * _FEWEST * edges
    check_bytes(_fixed_bytes(nodes, edges) + flows, f"{nodes:,} nodes and {edges:,} edges")


def source_budget(
    degrees: Floats,
    edges: int,
    bound: float,
    host: Host,
    elastic: bool = False,
    is_grouped: bool | None = None,
) -> Budget:
    """For proving this bound. Whether sources are grouped is settled once a flow has its cells.

    The sources together then send twice as much through their own edges, and can seldom use more
    than half of those edges' capacity for it.
    """
    d, capacities = len(degrees), np.cumsum(np.sort(degrees)[::-1])
    needed = min(max(int(np.searchsorted(capacities, 4 * bound)), _FEWEST), d)
    entry = _BYTES_PER_ELASTIC_ENTRY if elastic else _BYTES_PER_FLOW_ENTRY
    entries = host.affordable_entries(_fixed_bytes(d, edges), entry)
    affordable = min(entries, int(host.speedup * _MOST_ENTRIES)) // edges
    usual, fitting = int(host.speedup * _USUAL_ENTRIES) // edges, max(entries // edges, _FEWEST)
    each, is_crowded = 0 if host.is_cluster else entry * edges, needed > CROWDED * d
    is_short = d * update_seconds(d, edges) < _SHORT_PASS_SECONDS
    affords_all = not is_grouped and min(max(usual, 2 * needed), affordable) >= d
    if (is_crowded or is_short) and affords_all and reserve("flow", d * each):
        return Budget(d, d, d, fitting, each)
    ordinary = 4 * bound / float(np.quantile(degrees, _ORDINARY))
    needs_hubs = ordinary > _HUBS_GAIN * needed
    is_heavy = max(needed, 0 if needs_hubs else ordinary) > min(_HEAVY, affordable)
    if is_grouped is None:  # cells gain nothing where no neighbourhood could carry its own traffic
        is_grouped = is_heavy and not is_crowded and not (elastic and needs_hubs)
    narrow = 2 * bound / (_INNER_WIDTH * capacities[-1] / (2 * edges))
    least = int(min(max(2 * needed, narrow), d)) if is_grouped else _FEWEST
    budget = Budget(least, needed, d, fitting, each, is_grouped, needs_hubs)
    if needed > budget.sources(affordable):
        wanted = budget.sources(_HOPELESS_ENTRIES // edges)
    else:
        wanted = max(budget.sources(usual), 2 * needed, 2 * least * is_grouped)
    budget = budget._replace(most=max(min(wanted, budget.sources(affordable), d), _FEWEST))
    first = max(2 * needed, least)
    while budget.most > _FEWEST and not budget.grants(first):
        budget = budget._replace(most=max(min(first, budget.most) // 2, _FEWEST))
    return budget._replace(least=min(least, budget.most))


def hubs_budget(
    plain: Budget, degrees: Floats, mass: Floats, edges: int, bound: float
) -> Budget | None:
    """One to try first, if every node would be a source, but a few hubs could carry most flow.

    Hubs can fill their edges, which lead straight to the demand, and their own demand needs none.
    """
    d = len(degrees)
    if plain.least < d or d * update_seconds(d, edges) < _SHORT_PASS_SECONDS:
        return None
    hubs = np.argsort(-degrees)[:_FEWEST]
    traffic = 2 * bound * (1 - mass[hubs].sum() / mass.sum())
    suffice = degrees[hubs].sum() >= _HUBS_SHARE * traffic
    return plain._replace(least=_FEWEST, needed=_FEWEST) if suffice else None


def _fixed_bytes(nodes: int, edges: int) -> int:
    return _BYTES_PER_NODE * nodes + _BYTES_PER_EDGE * edges
