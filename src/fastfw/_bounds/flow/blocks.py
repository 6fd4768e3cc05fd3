"""The cells' flows, wherever they are held. These are on this machine, and `dask` has others."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any, Literal, Protocol

import numpy as np

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._bounds.flow.certificate import CellFlows, Indices, InnerFlows

Change = Literal["conserve", "electrify", "extrapolate"]
Measure = Literal["costs", "costs_under", "overloads", "values"]


class Prover(Protocol):
    """A proof whose sums can be formed wherever the flows are. It pickles as what they need."""

    @property
    def columns(self) -> int:
        """Of an outer flow's row."""

    def rows(self, blocks: _core.Blocks, cells: Indices) -> CellFlows:
        """These cells' flows as they stand, in the form that is proven and kept."""

    def sums(self, demands: tuple[Any, ...], cells: Indices, rows: CellFlows) -> Floats:
        """What those add to the proof."""


def rows_along(edges: Indices, blocks: _core.Blocks, cells: Indices) -> CellFlows:
    """The outer flows get a column for each of these edges, and the inner ones for every edge."""
    inner = [InnerFlows(*arrays) for arrays in blocks.inner_rows(cells)]
    return CellFlows(blocks.outer_rows(cells, edges), inner)


class Blocks(ABC):
    """All that a schedule needs the flows for. The methods are those of `_core.Blocks`.

    Attributes:
        flow: The cells, the demands and the loads. It has no way to reach a flow.
    """

    flow: _core.Flow

    @abstractmethod
    def begin(self) -> None:
        """With none held, once the flow has its cells."""

    @abstractmethod
    def held(self) -> Indices: ...

    @abstractmethod
    def batches(self, cells: Indices, size: int) -> Iterator[Indices]:
        """The groups in which to route or update these. A cluster chooses their size itself."""

    @abstractmethod
    def route(self, cells: Indices) -> None: ...

    @abstractmethod
    def resume(self, cell: int, outer: Floats, inner: InnerFlows | None) -> None: ...

    @abstractmethod
    def update(self, cells: Indices, freedom: _core.Freedom, goal: float = 0.0) -> Floats: ...

    @abstractmethod
    def change(self, name: Change, *arguments: float) -> None:
        """All blocks at once."""

    @abstractmethod
    def split(self, *arguments: Any) -> None:
        """Split the flow's cells, and follow that."""

    @abstractmethod
    def measure(self, name: Measure, *arguments: Any) -> Floats:
        """A number for each block."""

    @abstractmethod
    def take_summed_lengths(self) -> Floats:
        """This ends a pass."""

    @abstractmethod
    def rows(self, prover: Prover) -> CellFlows:
        """All flows as they stand. The host can prove them at once, and fetch them to be read."""


class LocalBlocks(Blocks):
    def __init__(self, flow: _core.Flow) -> None:
        self.flow = flow

    def begin(self) -> None:
        self._core = _core.Blocks(self.flow)

    def held(self) -> Indices:
        return self._core.held()

    def batches(self, cells: Indices, size: int) -> Iterator[Indices]:
        return (cells[first : first + size] for first in range(0, len(cells), size))

    def route(self, cells: Indices) -> None:
        self._core.route(cells)

    def resume(self, cell: int, outer: Floats, inner: InnerFlows | None) -> None:
        self._core.resume(cell, outer, inner)

    def update(self, cells: Indices, freedom: _core.Freedom, goal: float = 0.0) -> Floats:
        return self._core.update(cells, freedom, goal)

    def change(self, name: Change, *arguments: float) -> None:
        getattr(self._core, name)(*arguments)

    def split(self, *arguments: Any) -> None:
        self.flow.split(*arguments)
        self._core.follow_split()

    def measure(self, name: Measure, *arguments: Any) -> Floats:
        numbers: Floats = getattr(self._core, name)(*arguments)
        return numbers

    def take_summed_lengths(self) -> Floats:
        return self._core.take_summed_lengths()

    def rows(self, prover: Prover) -> CellFlows:
        return prover.rows(self._core, np.arange(self.flow.blocks(), dtype=np.int32))
