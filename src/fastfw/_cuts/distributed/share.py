"""One worker's part of a flow."""

from collections.abc import Collection
from typing import Any

import numpy as np

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._base.row_file import Singles
from fastfw._base.to_core import core_sparse
from fastfw._cuts.distributed.messages import News, Proposal, Report, Rise, Terms
from fastfw._cuts.flows.host import Prover
from fastfw._cuts.flows.tree_flows import Indices


class Share:
    """A copy of the flow that holds some of the landmarks, and their rows of the kept proofs."""

    def __init__(self) -> None:
        self._before: dict[int, Floats] = {}  # the flows that the latest proposal changed
        self._proofs: dict[int, tuple[Indices, Singles]] = {}

    def build(self, kind: Any, network: tuple[Any, ...]) -> None:
        """Like the client's own copy."""
        adjacency, *others = network
        self._flow = kind(core_sparse(adjacency), *others)
        self._before.clear()

    def start(self, sources: Indices, cells: Indices) -> None:
        self._flow.resume(sources, cells)
        self._loads: Floats = self._flow.loads()
        self._before.clear()

    def hear(self, news: News) -> None:
        flow = self._flow
        while self._before:
            landmark, before = self._before.popitem()
            if news.step < 1 and len(before):
                flow.shorten(landmark, before, news.step)
        if news.loads is not None:
            self._loads = news.loads
        if news.rise is not None:
            news.rise.add_to(self._loads)
        if news.terms is not None:
            flow.agree(*news.terms)

    def rest(self) -> None:
        """For a worker that only has to hear the news."""

    def apply(self, name: str, *arguments: Any) -> Any:
        """One of the flow's methods, under the loads of all."""
        self._flow.set_loads(self._loads, 1.0)
        return getattr(self._flow, name)(*arguments)

    def report(self, name: str, *arguments: Any) -> Report:
        """Likewise, and then the loads of the flows that are held here."""
        output = self.apply(name, *arguments)
        self._flow.sum_loads()
        return Report(output, self._flow.loads(), self._terms())

    def propose(self, name: str, crowding: float, landmarks: Indices, *arguments: Any) -> Proposal:
        """Take turns, which the next news may shorten."""
        flow = self._flow
        self._before = {landmark: flow.flow_of(landmark) for landmark in set(landmarks.tolist())}
        flow.set_loads(self._loads, crowding)
        loads = flow.loads()
        output = getattr(flow, name)(landmarks, *arguments)
        rise = Rise.of(np.subtract(flow.loads(), loads, out=loads))
        terms = self._terms()
        return Proposal(output, rise, flow.gained() if terms else 0.0, terms)

    def relieve(self, crowding: float, turns: int, sharpness: float) -> Proposal:
        """Likewise, for the dearest landmarks here."""
        self._flow.set_loads(self._loads, 1.0)
        return self.propose("improve", crowding, self._flow.dearest(turns, sharpness), sharpness)

    def release(self, landmark: int) -> Floats:
        """Give a flow up, for another worker to hold."""
        along: Floats = self._flow.flow_of(landmark)
        self._flow.hold(landmark, np.empty(0))
        return along

    def learn(self, prover: Prover) -> None:
        self._prover = prover

    def keep_rows(self, proof: int, landmarks: Indices, wanted: Collection[int]) -> None:
        """For a new proof. Of the earlier ones, only those that are still wanted stay."""
        self._proofs = {number: rows for number, rows in self._proofs.items() if number in wanted}
        self._flow.set_loads(self._loads, 1.0)
        self._proofs[proof] = landmarks, self._prover.rows(self._flow, landmarks)

    def sums(self, proof: int, demands: tuple[Any, ...]) -> Floats:
        return self._prover.sums(demands, *self._proofs[proof])

    def rows(self, proof: int, landmarks: Indices) -> Singles:
        held, rows = self._proofs[proof]
        return rows[np.searchsorted(held, landmarks)]

    def _terms(self) -> Terms | None:
        return self._flow.terms() if isinstance(self._flow, _core.ElasticFlow) else None
