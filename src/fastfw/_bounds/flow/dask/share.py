"""One worker's part of a flow."""

from collections.abc import Collection
from typing import Any

import numpy as np

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._base.to_core import core_sparse
from fastfw._bounds.flow.blocks import Prover
from fastfw._bounds.flow.certificate import CellFlows, Indices
from fastfw._bounds.flow.dask.messages import News, Proposal, Report, Rise


class Share:
    """A copy of the flow with the blocks of some cells, and their rows of the kept proofs."""

    def __init__(self) -> None:
        self._before: dict[int, Floats] = {}  # the blocks that the latest proposal changed
        self._proofs: dict[int, tuple[Indices, CellFlows]] = {}

    def build(self, adjacency: Any, mass: Floats, floor: float, kept: Indices) -> None:
        """Like the client's own copy."""
        self._flow = _core.Flow(core_sparse(adjacency), mass, floor, kept)
        self._before.clear()

    def start(self, sources: Indices, zones: Indices, cells: Indices) -> None:
        self._flow.take_cells(sources, zones, cells)
        self._blocks, self._loads = _core.Blocks(self._flow), self._flow.loads()
        self._before.clear()

    def hear(self, news: News) -> None:
        while self._before:
            cell, before = self._before.popitem()
            if news.step < 1 and len(before):
                self._blocks.shorten(cell, before, news.step)
        if news.loads is not None:
            self._loads = news.loads
        if news.rise is not None:
            news.rise.add_to(self._loads)
        if news.terms is not None:
            self._flow.agree(*news.terms)
        self._flow.set_loads(self._loads)

    def rest(self) -> None:
        """For a worker that only has to hear the news."""

    def apply(self, name: str, *arguments: Any) -> Any:
        """One of the blocks' methods."""
        return getattr(self._blocks, name)(*arguments)

    def follow_split(self, sources: Indices, zones: Indices, cells: Indices) -> None:
        self._flow.take_cells(sources, zones, cells, is_split=True)
        self._blocks.follow_split()

    def report(self, name: str, *arguments: Any) -> Report:
        """One of these methods, and then the loads of the blocks that are held here."""
        output = getattr(self, name)(*arguments)
        self._blocks.sum_loads()
        return Report(output, self._flow.loads(), self._flow.terms())

    def propose(self, name: str, crowding: float, cells: Indices, *arguments: Any) -> Proposal:
        """Take steps, which the next news may shorten."""
        flow, blocks = self._flow, self._blocks
        self._before = {cell: blocks.block(cell) for cell in set(cells.tolist())}
        flow.set_loads(self._loads, crowding)
        loads = flow.loads()
        output = self.apply(name, cells, *arguments)
        rise = Rise.of(np.subtract(flow.loads(), loads, out=loads))
        return Proposal(output, rise, blocks.gained(), flow.terms())

    def release(self, cell: int) -> Floats:
        """Give a block up, for another worker to hold."""
        block = self._blocks.block(cell)
        self._blocks.hold(cell, np.empty(0))
        return block

    def learn(self, prover: Prover) -> None:
        self._prover = prover

    def keep_rows(self, proof: int, cells: Indices, wanted: Collection[int]) -> None:
        """For a new proof. Of the earlier ones, only those that are still wanted stay."""
        self._proofs = {number: rows for number, rows in self._proofs.items() if number in wanted}
        self._proofs[proof] = cells, self._prover.rows(self._blocks, cells)

    def sums(self, proof: int, demands: tuple[Any, ...]) -> Floats:
        return self._prover.sums(demands, *self._proofs[proof])

    def rows(self, proof: int, cells: Indices) -> CellFlows:
        held, rows = self._proofs[proof]
        return rows.part(np.searchsorted(held, cells))
