"""The landmarks' flows, stored by what they send along the edges outside a spanning tree.

Those edges are the chords. The tree carries whatever else the demands need, so its flows follow
from theirs. That saves most of the memory on a road map, and a flow whose chords were rounded to
single precision still meets every demand to double precision.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

from fastfw._base.arrays import Floats
from fastfw._base.row_file import Rows, short_runs
from fastfw._base.storable import storable

Indices = NDArray[np.int32]


@storable("spanning tree")
class SpanningTree(NamedTuple):
    """A graph's edges, in the row order of its upper triangle, as a tree and its chords."""

    tails: Indices
    heads: Indices
    shares: Floats  # of the node weights
    order: Indices  # the root, then each node after its parent
    branches: Indices  # the edge that each of those hangs on
    chords: Indices

    def system(self) -> Any:
        """A branch carries what its node needs, and what the branches below it carry."""
        d, children = len(self.order), self.order[1:]
        places = np.empty_like(self.order)
        places[self.order] = np.arange(d)
        parents = self.tails[self.branches] + self.heads[self.branches] - children
        below = sparse.csr_array(
            (np.full(d - 1, -1.0), (places[parents], places[children])), (d, d)
        )
        return below + sparse.eye_array(d, format="csr")


@storable("tree flows")
@dataclass(frozen=True, eq=False, repr=False)
class TreeFlows:
    """For each landmark, its net flow along each edge from the lower node to the higher.

    The arrays are formed as they are asked for.
    """

    tree: SpanningTree
    sources: Indices
    cells: Indices
    scale: float
    along_chords: Rows  # a row for each landmark, for a scale of 1

    def __len__(self) -> int:
        return len(self.sources)

    def __getitem__(self, landmark: int | slice) -> Floats:
        rows = np.arange(len(self))[landmark]
        flows = self._formed(np.atleast_1d(rows), self.tree.system())
        return flows.reshape(*rows.shape, len(self.tree.tails))

    def __iter__(self) -> Iterator[Floats]:
        system = self.tree.system()
        for landmarks in short_runs(range(len(self)), len(self.tree.tails)):
            yield from self._formed(landmarks, system)

    def __repr__(self) -> str:
        return f"<{len(self):,} flows along {len(self.tree.tails):,} edges>"

    @cached_property
    def _cell_weights(self) -> Floats:
        # A plain running sum of a million shares would be off by more than the proof allows.
        by_cell = np.argsort(self.cells, kind="stable")
        parts = np.split(self.tree.shares[by_cell], np.cumsum(np.bincount(self.cells))[:-1])
        return np.array([part.sum() for part in parts])

    def _formed(self, landmarks: NDArray[Any], system: Any) -> Floats:
        tails, heads, shares, order, branches, chords = self.tree
        weights, columns = self._cell_weights[landmarks], np.arange(len(landmarks))
        needs = (weights[:, np.newaxis] + (self.cells == landmarks[:, np.newaxis])) * shares
        needs[columns, self.sources[landmarks]] -= 2 * weights
        flows = np.empty((len(landmarks), len(tails)))
        flows[:, chords] = along = self.along_chords[landmarks]
        for need, flow in zip(needs, along, strict=True):
            need += np.bincount(tails[chords], flow, len(order))
            need -= np.bincount(heads[chords], flow, len(order))
        carried = spsolve_triangular(system, needs.T[order], lower=False, unit_diagonal=True)
        flows[:, branches] = carried[1:].T * np.where(heads[branches] == order[1:], 1, -1)
        flows *= self.scale
        return flows
