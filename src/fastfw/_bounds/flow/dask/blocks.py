"""Blocks that a cluster's workers hold. The client places the cells and keeps the loads."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from functools import reduce
from typing import Any

import numpy as np

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse
from fastfw._bounds.flow.blocks import Blocks, Change, Measure, Prover
from fastfw._bounds.flow.certificate import CellFlows, Indices, InnerFlows
from fastfw._bounds.flow.dask import assignment
from fastfw._bounds.flow.dask.assignment import NOBODY, Capacity
from fastfw._bounds.flow.dask.messages import News, Proposal, Report, Rise
from fastfw._bounds.flow.dask.workers import Request, Workers
from fastfw._bounds.flow.host import FlowsLost

# A worker reckons that this share of the others will want the same edges as it does.
_CROWDING = 0.25


class ClusterBlocks(Blocks):
    """Each worker has a copy of the flow, with the blocks of some cells.

    Attributes:
        holders: The worker that holds each block, or NOBODY.
    """

    def __init__(
        self,
        workers: Workers,
        keep_rows: Callable[["ClusterBlocks", Prover], CellFlows],
        network: tuple[Any, Floats, float, Indices],
    ) -> None:
        self.flow = _core.Flow(core_sparse(network[0]), *network[1:])
        self.holders: Indices = np.empty(0, np.int32)
        self._workers, self._keep_rows, self._network = workers, keep_rows, network
        self._built: set[int] = set()  # the workers that have a copy
        self._threads: dict[int, int] = {}  # of those that have its cells too
        self._news, self._is_torn = News(), False  # whether they may have other cells
        self._build(workers.threads)

    @property
    def workers(self) -> list[int]:
        return list(self._threads)

    @property
    def entries(self) -> float:
        """Memory is reckoned by the whole graph's edges."""
        return float(self.flow.entries() * (self._network[0].nnz / 2) / self.flow.size()[1])

    def begin(self) -> None:
        self._threads = {}
        self.regroup()

    def regroup(self) -> None:
        """Give a copy to each worker that has none, and find out what all of them hold."""
        threads = self._workers.threads
        if self._is_torn or not threads:
            raise FlowsLost
        self._threads = {worker: threads[worker] for worker in self._threads.keys() & threads}
        if joined := threads.keys() - self._threads.keys():
            self._build(joined - self._built)
            self._workers.call(dict.fromkeys(joined, ("start", self._cells)))
        self._threads, self.holders = threads, np.full(self.flow.blocks(), NOBODY, np.int32)
        for worker, report in self._renew_loads("apply", "held").items():
            self.holders[report.output] = worker

    def held(self) -> Indices:
        return np.flatnonzero(self.holders != NOBODY).astype(np.int32)

    def batches(self, cells: Indices, size: int) -> Iterator[Indices]:
        """Between two of them, each worker hears of the others' steps."""
        return assignment.rounds(cells, self.holders, self._threads) if len(cells) else iter(())

    def route(self, cells: Indices) -> None:
        self.holders[cells] = assignment.new_holders(self.holders, len(cells), self._capacities())
        self._accept(self._summed(self._proposals("route", 1.0, cells)), 1.0)

    def resume(self, cell: int, outer: Floats, inner: InnerFlows | None) -> None:
        [worker] = assignment.new_holders(self.holders, 1, self._capacities())
        self.holders[cell] = worker
        self.ask({worker: ("apply", ("resume", cell, outer, inner))})
        if NOBODY not in self.holders:
            self._renew_loads("rest")

    def update(self, cells: Indices, freedom: _core.Freedom, goal: float = 0.0) -> Floats:
        """The workers' steps get one line search. No worker knows when the goal is reached."""
        crowding = 1 + _CROWDING * (len(set(self.holders[cells])) - 1)
        proposals = self._proposals("update", crowding, cells, freedom)
        rise, gain = self._summed(proposals), sum(one.gain for one in proposals.values())
        with _sparing_the_workers():
            step = 1.0 if len(proposals) == 1 else self.flow.joint_step(rise, gain)
        self._accept(rise, step)
        self._take_terms(proposals, step)
        outputs = np.empty(len(cells))
        for worker, proposal in proposals.items():
            outputs[self.holders[cells] == worker] = proposal.output
        return outputs

    def change(self, name: Change, *arguments: float) -> None:
        reports = self._renew_loads("apply", name, *arguments)
        self.flow.agree(next(iter(reports.values())).terms[0], self.flow.terms()[1])
        self._take_terms(reports, 1.0)

    def split(self, *arguments: Any) -> None:
        flow, self._is_torn = self.flow, True
        self._news.terms, parents = flow.terms(), flow.cells()[flow.zones()]
        flow.split(*arguments)
        firsts = np.unique(flow.cells(), return_index=True)[1]
        self.holders = self.holders[parents[flow.sources()[firsts]]]
        try:
            self._renew_loads("follow_split", *self._cells)
        except FlowsLost:  # but those that are left have followed
            self._is_torn = False
            raise
        self._is_torn = False
        self._even_out()

    def measure(self, name: Measure, *arguments: Any) -> Floats:
        return _total(
            self.ask(dict.fromkeys(self._threads, ("apply", (name, *arguments)))).values()
        )

    def take_summed_lengths(self) -> Floats:
        """The loads also lose the errors of the pass's steps, and new workers come in."""
        sums = _total(
            one.output for one in self._renew_loads("apply", "take_summed_lengths").values()
        )
        self._workers.hire()
        if self._workers.threads.keys() != self._threads.keys():
            self.regroup()
            self._even_out()
        return sums

    def rows(self, prover: Prover) -> CellFlows:
        """They may be asked for after any interruption."""
        if self._is_torn or len(self.holders) != self.flow.blocks() or not self._threads:
            raise FlowsLost
        return self._keep_rows(self, prover)

    def ask(self, requests: dict[int, Request]) -> dict[int, Any]:
        """The news go with it, and so to the other workers too."""
        news, self._news = self._news, News()
        news.terms = news.terms or self.flow.terms()
        return self._workers.call(dict.fromkeys(self._threads, ("rest", ())) | requests, news)

    @property
    def _cells(self) -> tuple[Indices, Indices, Indices]:
        return self.flow.sources(), self.flow.zones(), self.flow.cells()

    def _build(self, workers: Collection[int]) -> None:
        """Their copies. That needs no cells, so it can go on while the client finds a cut."""
        self._workers.call(dict.fromkeys(workers, ("build", self._network)))
        self._built.update(workers)

    def _capacities(self) -> dict[int, Capacity]:
        each = self.entries / self.flow.blocks()
        return {n: Capacity(own, self._workers.room(n) / each) for n, own in self._threads.items()}

    def _take_terms(self, replies: Mapping[int, Proposal | Report], step: float) -> None:
        """Each block's, from its holder."""
        common, own = self.flow.terms()
        for worker, reply in replies.items():
            held = self.holders[: own.shape[1]] == worker
            own[:, held] = (1 - step) * own[:, held] + step * reply.terms[1][:, held]
        self.flow.agree(common, own)

    def _proposals(
        self, name: str, crowding: float, cells: Indices, *arguments: Any
    ) -> dict[int, Proposal]:
        holders = self.holders[cells]
        requests: dict[int, Request] = {
            worker: ("propose", (name, crowding, cells[holders == worker], *arguments))
            for worker in np.unique(holders).tolist()
        }
        replies = self.ask(requests)
        return {worker: replies[worker] for worker in requests}

    def _summed(self, proposals: dict[int, Proposal]) -> Floats:
        rise = np.zeros(self.flow.size()[1])
        for proposal in proposals.values():
            proposal.rise.add_to(rise)
        return rise

    def _accept(self, rise: Floats, step: float) -> None:
        taken, loads = Rise.of(rise if step == 1 else step * rise), self.flow.loads()
        self._news = News(step, rise=taken)
        taken.add_to(loads)
        self.flow.set_loads(loads)

    def _renew_loads(self, name: str, *arguments: Any) -> dict[int, Report]:
        """Ask this of every worker's share, and then add up the loads anew."""
        reports = self.ask(dict.fromkeys(self._threads, ("report", (name, *arguments))))
        loads = self._news.loads = _total(report.loads for report in reports.values())
        self.flow.set_loads(loads)
        return reports

    def _even_out(self) -> None:
        """A new cell starts where its parent is, and a new worker with nothing."""
        capacities = self._capacities()
        while (move := assignment.next_move(self.holders, capacities)) is not None:
            cell, worker = move
            giver, self.holders[cell] = int(self.holders[cell]), worker
            block = self.ask({giver: ("release", (cell,))})[giver]
            self.ask({worker: ("apply", ("hold", cell, block))})


def _sparing_the_workers() -> AbstractContextManager[None]:
    """After a short task, further threads would spin on cores that a local cluster needs."""
    return core_threads(1)


def _total(parts: Iterable[Floats]) -> Floats:
    return reduce(np.add, parts)
