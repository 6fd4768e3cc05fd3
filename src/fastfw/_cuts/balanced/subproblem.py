"""A leaf of the branch and bound: some nodes' sides are fixed, and a flow bounds those cuts."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fastfw._base.arrays import Bools
from fastfw._base.row_file import Rows
from fastfw._base.storable import storable
from fastfw._bounds.flow.certificate import CellFlows, Indices
from fastfw._cuts.certificate import Certificate
from fastfw._files.text.fields import counted


@storable("case")
class Subproblem(NamedTuple):
    """The cuts that put `nodes` on `sides`, and the flows that bound them.

    Each of the nodes is tied to the first on its side, by an edge that no such cut crosses. The
    flows have a column for each edge of the graph with those. If both sides have nodes, a last flow
    runs from the one's first to the other's.
    """

    nodes: Indices
    sides: Bools  # False for the first
    sources: Indices
    cells: Indices
    scale: float
    flows: Rows | CellFlows

    @property
    def ties(self) -> Indices:
        """A row for each, with its two ends."""
        pairs = np.column_stack([self.nodes[self.sides * self._first_opposite], self.nodes])
        ties: Indices = pairs[pairs[:, 0] != pairs[:, 1]]
        return ties

    @property
    def parted(self) -> Indices:
        """The ends of the last flow, or nothing."""
        return self.nodes[[0, self._first_opposite] if self.sides.any() else []]

    @property
    def _first_opposite(self) -> int:
        return int(self.sides.argmax()) if self.sides.any() else 0


@storable("certificate by cases")
@dataclass(frozen=True, eq=False, repr=False)
class BranchingCertificate(Certificate):
    """The least of the leaves' bounds holds for every cut. They are its `cases`.

    Their flows use a row that holds for balanced cuts, though not for all of the SDP's points: a
    source's extra demand within its cell is only 1 - 2 `min_side` times the usual one.
    """

    cases: tuple[Subproblem, ...] = ()

    def __repr__(self) -> str:
        return f"Certificate(flows for {counted(len(self.cases), 'subproblem')})"
