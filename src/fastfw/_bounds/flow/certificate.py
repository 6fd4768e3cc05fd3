"""The flows of a certificate, which are stored cell by cell and read source by source.

A source's flow is its inner flow, plus its share of its cell's outer flow. Where there are no inner
flows, each source is a cell by itself.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spsolve_triangular

from fastfw._base.arrays import Floats, Positions
from fastfw._base.row_file import Rows, short_runs
from fastfw._base.storable import storable

Indices = NDArray[np.int32]


@storable("inner flows")
class InnerFlows(NamedTuple):
    """A cell's: in compressed rows, with a row for each member and a column for each edge."""

    members: Indices  # places among the sources
    shares: Floats  # of the outer flow
    starts: Indices
    edges: Indices
    amounts: Floats

    def moved(self, places: Positions, signs: Any = 1.0) -> "InnerFlows":
        """Each edge gets a new place, or -1 to be left out, and its flows get its sign."""
        kept = places[self.edges] >= 0
        amounts = self.amounts * np.take(signs, self.edges, mode="clip")
        starts = np.r_[0, np.cumsum(kept)][self.starts].astype(np.int32)
        edges = places[self.edges][kept].astype(np.int32)
        return self._replace(starts=starts, edges=edges, amounts=amounts[kept])


class SourceFlows(ABC):
    """For each source, its net flow along each edge from the lower node to the higher.

    The arrays are formed as they are asked for.
    """

    inner: Sequence[InnerFlows]

    @property
    @abstractmethod
    def shape(self) -> tuple[int, int]:
        """The numbers of sources and of edges."""

    @abstractmethod
    def outer_flows(self, cells: Indices) -> Floats:
        """A row for each of them, in the stored unit."""

    @property
    def _unit(self) -> float:
        """Of the stored numbers."""
        return 1.0

    def grouping(self) -> Indices:
        """The cell of each source."""
        cells = np.arange(len(self), dtype=np.int32)
        for number, cell in enumerate(self.inner):
            cells[cell.members] = number
        return cells

    def by_cell(self) -> Iterator[tuple[Floats, InnerFlows | None]]:
        """Each outer flow, with its inner flows."""
        for run in short_runs(range(len(self.inner) or len(self)), self.shape[1]):
            for cell, outer in zip(run, self.outer_flows(run), strict=True):
                inner = self.inner[cell] if self.inner else None
                inner = inner and inner._replace(amounts=self._unit * inner.amounts)
                yield self._unit * outer, inner

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, source: int | slice) -> Floats:
        rows = np.arange(len(self))[source]
        return self._formed(np.atleast_1d(rows)).reshape(*rows.shape, self.shape[1])

    def __iter__(self) -> Iterator[Floats]:
        for sources in short_runs(range(len(self)), self.shape[1]):
            yield from self._formed(sources)

    def __repr__(self) -> str:
        return f"<{len(self):,} flows along {self.shape[1]:,} edges>"

    def _formed(self, sources: NDArray[Any]) -> Floats:
        cells = self.grouping()[sources]
        flows = self.outer_flows(cells)
        for flow, source, cell in zip(flows, sources, cells, strict=True):
            if self.inner:
                members, shares, starts, edges, amounts = self.inner[cell]
                [[row]] = np.nonzero(members == source)
                own = slice(starts[row], starts[row + 1])
                flow *= shares[row]
                flow[edges[own]] += amounts[own]
        flows *= self._unit
        return flows


@storable("cell flows")
@dataclass(frozen=True, eq=False, repr=False)
class CellFlows(SourceFlows):
    """The outer flows have a row each, in single precision."""

    outer: Rows
    inner: Sequence[InnerFlows] = ()

    @classmethod
    def of(cls, flows: "Rows | CellFlows") -> "CellFlows":
        return flows if isinstance(flows, CellFlows) else cls(flows)

    def part(self, cells: NDArray[Any]) -> "CellFlows":
        """A copy of some."""
        return CellFlows(self.outer[cells], self.inner and [self.inner[cell] for cell in cells])

    @property
    def plain(self) -> "Rows | CellFlows":
        """The rows themselves, if they are those of the sources."""
        return self if self.inner else self.outer

    @property
    def shape(self) -> tuple[int, int]:
        sources = sum(len(cell.members) for cell in self.inner)
        return sources or len(self.outer), self.outer.shape[1]

    def outer_flows(self, cells: Indices) -> Floats:
        return self.outer[cells].astype(float)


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
class TreeFlows(SourceFlows):
    """The outer flows are stored along the chords alone: the edges outside a spanning tree.

    The tree carries whatever else the demands need. That saves most of the memory on a road map,
    and flows that were rounded to single precision still meet every demand to double precision.
    """

    tree: SpanningTree
    sources: Indices
    cells: Indices  # the zone of each node, under the name that certificates give it
    scale: float
    along_chords: Rows  # this and the inner flows are for a scale of 1
    inner: Sequence[InnerFlows] = ()

    @property
    def stored(self) -> CellFlows:
        return CellFlows(self.along_chords, self.inner)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.sources), len(self.tree.tails)

    @property
    def _unit(self) -> float:
        return self.scale

    @cached_property
    def _weights(self) -> Floats:
        # A plain running sum of a million shares would be off by more than the proof allows.
        by_zone = np.argsort(self.cells, kind="stable")
        parts = np.split(self.tree.shares[by_zone], np.cumsum(np.bincount(self.cells))[:-1])
        return np.array([part.sum() for part in parts])

    @cached_property
    def _system(self) -> Any:
        return self.tree.system()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def outer_flows(self, cells: Indices) -> Floats:
        tails, heads, shares, order, branches, chords = self.tree
        d, flows = len(order), np.empty((len(cells), len(tails)))
        flows[:, chords] = along = self.along_chords[cells]
        needs, ends = np.empty((len(cells), d)), (tails[chords], heads[chords])
        for need, cell, flow in zip(needs, cells, along, strict=True):
            members = self.inner[cell].members if self.inner else np.array([cell])
            need[:] = (self._weights[members].sum() + np.isin(self.cells, members)) * shares
            need[self.sources[members]] -= 2 * self._weights[members]
            need += np.bincount(ends[0], flow, d) - np.bincount(ends[1], flow, d)
            if self.inner:
                *_, edges, amounts = self.inner[cell]
                need += np.bincount(tails[edges], amounts, d) - np.bincount(
                    heads[edges], amounts, d
                )
        carried = spsolve_triangular(self._system, needs.T[order], lower=False, unit_diagonal=True)
        flows[:, branches] = carried[1:].T * np.where(heads[branches] == order[1:], 1, -1)
        return flows
