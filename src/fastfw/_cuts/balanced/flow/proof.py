"""The bound that flows prove on balanced cuts, and the edges that a proof has columns for."""

from typing import Any

import numpy as np
from scipy import sparse

from fastfw import _core
from fastfw._base.arrays import Floats, Positions
from fastfw._base.row_file import RowFile, Singles, blocks_of
from fastfw._base.to_core import core_sparse
from fastfw._bounds.flow.blocks import rows_along
from fastfw._bounds.flow.certificate import CellFlows, Indices


class BalancedProver:
    """Works from the weights as they were given, and trusts nothing about the flows."""

    def __init__(
        self,
        adjacency: Any,
        node_weights: Floats,
        least: float,
        flow_edges: Positions | None,
        faint: float = 0.0,
    ) -> None:
        """`flow_edges` are those that the flows run along, if they are more than the graph's.

        The flows take edges lighter than `faint` for heavier, so what they send there is dropped.
        """
        self._given = adjacency, node_weights, least, flow_edges, faint
        self._core = _core.BalancedProver(core_sparse(adjacency), node_weights, least)
        self.columns: int = adjacency.nnz // 2
        self._faint = np.empty(0, np.intp)
        if adjacency.data.min() < faint:
            weights = sparse.triu(adjacency, 1, format="csr").sorted_indices().data
            self._faint = np.flatnonzero(weights < faint)
        self._edges, self._places = np.arange(self.columns, dtype=np.int32), None
        if flow_edges is not None or len(self._faint):
            own = edge_numbers(adjacency)
            flow_edges = own if flow_edges is None else flow_edges
            self._edges = np.searchsorted(flow_edges, own).astype(np.int32)
            self._places = _places(flow_edges, own)
            self._places[self._edges[self._faint]] = -1

    def __reduce__(self) -> tuple[Any, ...]:
        return BalancedProver, self._given

    def rows(self, blocks: _core.Blocks, cells: Indices) -> CellFlows:
        rows = rows_along(self._edges, blocks, cells)
        np.asarray(rows.outer)[:, self._faint] = 0
        if self._places is None:
            return rows
        return CellFlows(rows.outer, [inner.moved(self._places) for inner in rows.inner])

    def sums(self, demands: tuple[Any, ...], cells: Indices, rows: CellFlows) -> Floats:
        """The demands are the sources, the zones, the scale, `home` and the parted nodes."""
        sources, zones, scale, home, parted = demands
        outer = np.asarray(rows.outer)
        return self._core.sums(sources, zones, scale, home, parted, cells, outer, rows.inner)

    def bound(self, demands: tuple[Any, ...], sums: Floats) -> tuple[float, Floats]:
        """With the levels at which the flows prove most."""
        sources, zones, scale, home, parted = demands
        return self._core.bound(sources, zones, scale, home, parted, sums)


def edge_numbers(adjacency: Any) -> Positions:
    """They rise in the row order of the upper triangle."""
    d = adjacency.shape[0]
    rows = np.repeat(np.arange(d), np.diff(adjacency.indptr))
    numbers: Positions = (rows * d + adjacency.indices)[adjacency.indices > rows]
    return numbers


def on_edges(flows: CellFlows, old: Positions, new: Positions) -> CellFlows:
    """The same flows with a column for each of the new edges. One that they lacked is empty."""
    if np.array_equal(old, new):
        return flows
    columns = _places(new, old)
    inner = flows.inner and [cell.moved(_places(old, new)) for cell in flows.inner]
    if isinstance(flows.outer, np.ndarray):
        return CellFlows(_taken(flows.outer, columns), inner)
    moved = RowFile(len(flows.outer), len(new))
    for rows, block in blocks_of(flows.outer):
        moved.write(rows, _taken(block, columns))
    return CellFlows(moved, inner)


def _places(edges: Positions, among: Positions) -> Positions:
    """Of each edge, or -1."""
    places = np.minimum(np.searchsorted(among, edges), len(among) - 1)
    return np.where(among[places] == edges, places, -1)


def _taken(flows: Singles, columns: Positions) -> Singles:
    moved = flows.take(columns, axis=1)
    moved[:, columns < 0] = 0
    return moved
