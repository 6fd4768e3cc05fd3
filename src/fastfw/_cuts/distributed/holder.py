"""The Dask actor that holds one worker's share of the flows."""

import pickle
from collections.abc import Collection
from typing import Any

import numpy as np

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._base.interrupts import cancelled_when
from fastfw._base.row_file import Singles
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse
from fastfw._cuts.distributed.messages import News, Proposal, Report, Rise, Terms
from fastfw._cuts.flows.host import Prover
from fastfw._cuts.flows.tree_flows import Indices


class Holder:
    """Runs the client's requests on a `Share`, one at a time.

    Requests and replies are pickled whole. The core needs aligned arrays, which those that Dask
    cuts from a message are not, and a worker within the client's process must not share them.
    """

    def __init__(self, threads: int) -> None:
        self._threads, self._cancelled, self._share = threads, -1, Share()

    def run(self, number: int, news: bytes, request: bytes) -> bytes:
        share, (name, arguments) = self._share, pickle.loads(request)
        with core_threads(self._threads):
            if news:
                share.hear(pickle.loads(news))
            if number <= self._cancelled:
                return b""
            try:
                with cancelled_when(lambda: number <= self._cancelled):
                    reply = getattr(share, name)(*arguments)
            except _core.Cancelled:
                return b""
        return pickle.dumps(reply, pickle.HIGHEST_PROTOCOL)

    async def cancel(self, number: int) -> None:
        """End the requests up to this one. As a coroutine, it does not queue behind them."""
        self._cancelled = number


class Share:
    """A copy of the flow that holds some of the landmarks, and their rows of the kept proofs."""

    def __init__(self) -> None:
        self._before: dict[int, Floats] = {}  # the flows that the latest proposal changed
        self._proofs: dict[int, tuple[Indices, Singles]] = {}

    def start(self, kind: Any, adjacency: Any, *arguments: Any) -> None:
        """With the arguments of the client's own copy."""
        self._flow = kind(core_sparse(adjacency), *arguments)
        self._loads: Floats = self._flow.loads()
        self._before.clear()

    def hear(self, news: News) -> None:
        flow = self._flow
        while self._before:
            landmark, before = self._before.popitem()
            if news.step < 1 and len(before):
                flow.hold(landmark, before + news.step * (flow.flow_of(landmark) - before))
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
        rise = Rise.of(flow.loads() - loads)
        terms = self._terms()
        return Proposal(output, rise, flow.gained() if terms else 0.0, terms)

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
