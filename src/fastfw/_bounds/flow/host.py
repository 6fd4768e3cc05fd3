"""Where the cells' flows are held. This is the calling machine; a `Cluster` is the other."""

import math
from functools import reduce
from typing import Any

import numpy as np

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._base.memory import memory_limit
from fastfw._base.row_file import short_runs
from fastfw._base.to_core import core_sparse
from fastfw._bounds.flow.blocks import Blocks, LocalBlocks, Prover
from fastfw._bounds.flow.certificate import CellFlows, Indices


class FlowsLost(Exception):
    """Some flows are gone, and with them any proof that had not been fetched."""


class Host:
    """Holds every flow in this process.

    Attributes:
        speedup: How many times more work than two threads it can do, given enough cells.
        local_bytes: The most flows that may be worked on in this process.
    """

    speedup = 1.0
    local_bytes = math.inf

    @property
    def is_cluster(self) -> bool:
        return self.local_bytes < math.inf

    @property
    def notes(self) -> tuple[str, ...]:
        """What the result should say of it."""
        return ()

    def affordable_entries(self, fixed_bytes: int, entry_bytes: int) -> int:
        """Numbers in all blocks: they may take half of the memory that all else leaves."""
        return (memory_limit() - fixed_bytes) // 2 // entry_bytes

    def blocks(self, adjacency: Any, mass: Floats, floor: float, kept: Indices) -> Blocks:
        """Of a flow that has no cells yet."""
        return LocalBlocks(_core.Flow(core_sparse(adjacency), mass, floor, kept))

    def sums(self, prover: Prover, demands: tuple[Any, ...], rows: CellFlows) -> Floats:
        """What they add up to."""
        if isinstance(rows.outer, np.ndarray):
            return prover.sums(demands, np.arange(len(rows.outer), dtype=np.int32), rows)
        runs = short_runs(range(len(rows.outer)), rows.outer.shape[1])
        return reduce(np.add, (prover.sums(demands, run, rows.part(run)) for run in runs))

    def fetch(self, rows: CellFlows) -> None:
        """Bring them to this machine."""

    def is_fetched(self, rows: CellFlows) -> bool:
        return True

    def recover(self, blocks: Blocks | None) -> bool:
        """Get ready to start, or to go on after `FlowsLost`.

        Returns whether there is a flow that can go on, once what it lacks is routed anew.
        """
        return False
