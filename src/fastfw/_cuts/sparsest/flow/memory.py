"""An earlier run's flow, as a warm start finds it."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastfw._base.arrays import Floats
from fastfw._base.storable import storable
from fastfw._bounds.flow.certificate import CellFlows, Indices, SourceFlows, SpanningTree, TreeFlows


@storable("cut flow")
class AllPairsFlow(NamedTuple):
    """What format version 1 kept of a flow: every node was a source."""

    ends: Indices
    mass: Floats
    flows: NDArray[np.float32]
    sharpness: float
    congestions: Floats


FlowMemory = TreeFlows | AllPairsFlow
UsableFlows = tuple[Indices, Indices, SourceFlows]  # the sources, the zones, and flows of scale 1


def usable_flows(memory: FlowMemory | None, tree: SpanningTree) -> UsableFlows | None:
    """If they are whole and run along this graph's edges."""
    if isinstance(memory, TreeFlows) and _same(memory.tree[:2], tree) and memory.scale > 0:
        return memory.sources, memory.cells, replace(memory, scale=1.0)
    if isinstance(memory, AllPairsFlow) and _same(memory.ends, tree):
        nodes = np.arange(len(memory.flows), dtype=np.int32)
        return (nodes, nodes, CellFlows(memory.flows)) if memory.flows.any(axis=1).all() else None
    return None


def _same(ends: Any, tree: SpanningTree) -> bool:
    return np.array_equal(ends[0], tree.tails) and np.array_equal(ends[1], tree.heads)
