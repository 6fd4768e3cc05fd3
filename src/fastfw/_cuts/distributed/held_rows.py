"""The flows of a proof, which stay on the workers until the run needs them."""

from functools import reduce
from itertools import zip_longest
from typing import Any

import numpy as np

from fastfw._base.arrays import Floats
from fastfw._base.row_file import RowFile, short_runs
from fastfw._cuts.distributed.patience import USUAL_SECONDS
from fastfw._cuts.distributed.workers import Workers
from fastfw._cuts.flows.tree_flows import Indices


class HeldRows(RowFile):
    """Once fetched, they are in the file and owe nothing to the cluster."""

    def __init__(
        self, workers: Workers, proof: int, landmarks: dict[int, Indices], columns: int
    ) -> None:
        """`proof` is the number that the workers know them by, and `landmarks` are each one's."""
        super().__init__(sum(map(len, landmarks.values())), columns)
        self._workers: Workers | None = workers
        self._proof, self._landmarks = proof, landmarks

    @property
    def are_fetched(self) -> bool:
        return self._workers is None

    def sums(self, demands: tuple[Any, ...]) -> Floats:
        """What they add up to, in the prover that the workers have."""
        assert self._workers is not None
        requests = dict.fromkeys(self._landmarks, ("sums", (self._proof, demands)))
        sums: Floats = reduce(np.add, self._workers.call(requests).values())
        return sums

    def fetch(self) -> None:
        """A few rows at a time from each worker. No time limit cuts that short."""
        if self._workers is None:
            return
        runs = [short_runs(held, self.shape[1]) for held in self._landmarks.values()]
        for batch in zip_longest(*runs):
            due = {n: run for n, run in zip(self._landmarks, batch, strict=True) if run is not None}
            requests = {worker: ("rows", (self._proof, run)) for worker, run in due.items()}
            for worker, block in self._workers.call(requests, grace=USUAL_SECONDS).items():
                self.write(due[worker], block)
        self._workers = None
