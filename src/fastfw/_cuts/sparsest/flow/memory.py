"""An earlier run's flow, as a warm start finds it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastfw._base.arrays import Floats
from fastfw._base.storable import storable
from fastfw._bounds.flow.certificate import (
    CellFlows,
    Indices,
    InnerFlows,
    SpanningTree,
    TreeFlows,
    cells_of,
)


@storable("cut flow")
class AllPairsFlow(NamedTuple):
    """What format version 1 kept of a flow: every node was a source."""

    ends: Indices
    mass: Floats
    flows: NDArray[np.float32]
    sharpness: float
    congestions: Floats


FlowMemory = TreeFlows | AllPairsFlow


class UsableFlows(NamedTuple):
    """They are for a scale of 1."""

    cells: tuple[Indices, Indices, Indices]  # the sources, the nodes' zones and the zones' cells
    flows: Iterable[tuple[Any, InnerFlows | None]]


def usable_flows(memory: FlowMemory | None, tree: SpanningTree) -> UsableFlows | None:
    """If they are whole and run along this graph's edges."""
    if isinstance(memory, TreeFlows) and _same(memory.tree[:2], tree) and memory.scale > 0:
        cells = memory.sources, memory.cells, cells_of(memory.inner, len(memory))
        return UsableFlows(cells, replace(memory, scale=1.0).by_cell())
    if (
        isinstance(memory, AllPairsFlow)
        and _same(memory.ends, tree)
        and memory.flows.any(axis=1).all()
    ):
        every_node = np.arange(len(memory.flows), dtype=np.int32)
        return UsableFlows((every_node,) * 3, CellFlows(memory.flows).by_cell())
    return None


def _same(ends: Any, tree: SpanningTree) -> bool:
    return np.array_equal(ends[0], tree.tails) and np.array_equal(ends[1], tree.heads)
