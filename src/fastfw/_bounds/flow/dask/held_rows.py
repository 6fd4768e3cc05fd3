"""The flows of a proof, which stay on the workers until the run needs them."""

from functools import reduce
from itertools import zip_longest
from typing import Any

import numpy as np

from fastfw._base.arrays import Floats
from fastfw._base.row_file import RowFile, short_runs
from fastfw._bounds.flow.certificate import Indices
from fastfw._bounds.flow.dask.patience import USUAL_SECONDS
from fastfw._bounds.flow.dask.workers import Workers


class HeldRows(RowFile):
    """Once fetched, they are in the file and owe nothing to the cluster.

    Attributes:
        inner: A place for each cell's inner flows, if it has any. Fetching fills them.
    """

    def __init__(
        self, workers: Workers, proof: int, cells: dict[int, Indices], columns: int, has_inner: bool
    ) -> None:
        """`proof` is the number that the workers know them by, and `cells` are each one's."""
        super().__init__(sum(map(len, cells.values())), columns)
        self._workers: Workers | None = workers
        self._proof, self._cells = proof, cells
        self.inner: list[Any] = [None] * len(self) * has_inner

    @property
    def are_fetched(self) -> bool:
        return self._workers is None

    def sums(self, demands: tuple[Any, ...]) -> Floats:
        """What they add up to, in the prover that the workers have."""
        assert self._workers is not None
        requests = dict.fromkeys(self._cells, ("sums", (self._proof, demands)))
        sums: Floats = reduce(np.add, self._workers.call(requests).values())
        return sums

    def fetch(self) -> None:
        """A few rows at a time from each worker. No time limit cuts that short."""
        if self._workers is None:
            return
        runs = [short_runs(held, self.shape[1]) for held in self._cells.values()]
        for batch in zip_longest(*runs):
            due = {n: run for n, run in zip(self._cells, batch, strict=True) if run is not None}
            requests = {worker: ("rows", (self._proof, run)) for worker, run in due.items()}
            for worker, rows in self._workers.call(requests, grace=USUAL_SECONDS).items():
                self.write(due[worker], rows.outer)
                for cell, inner in zip(due[worker], rows.inner, strict=False):
                    self.inner[cell] = inner
        self._workers = None
