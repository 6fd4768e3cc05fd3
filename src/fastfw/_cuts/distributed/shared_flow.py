"""The client's copy of a flow. It holds no landmark, and asks the workers for what needs one.

All else is the core's own code: the client places and splits the cells, and keeps the loads and
the mean lengths. The schedules cannot tell it from a flow on one machine.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager
from functools import reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse
from fastfw._cuts.distributed import assignment
from fastfw._cuts.distributed.assignment import NOBODY, Capacity
from fastfw._cuts.distributed.messages import News, Proposal, Report, Rise, Terms
from fastfw._cuts.distributed.workers import Request, Workers
from fastfw._cuts.flows.host import FlowsLost
from fastfw._cuts.flows.tree_flows import Indices

if TYPE_CHECKING:
    _Copy = _core.LandmarkFlow
else:  # a class can have only one base from the core
    _Copy = object

# A worker reckons that this share of the others will want the same edges as it does.
_CROWDING = 0.25


class Shared(_Copy):
    """What both kinds of flow do alike.

    Attributes:
        holders: The worker that holds each landmark's flow, or NOBODY.
        edges: Of the whole graph, by which a landmark's memory is reckoned.
    """

    kind: type

    def __init__(
        self, workers: Workers, adjacency: Any, mass: Floats, floor: float, kept: Indices
    ) -> None:
        super().__init__(core_sparse(adjacency), mass, floor, kept)
        self.holders: Indices = np.empty(0, np.int32)
        self.edges: int = max(adjacency.nnz // 2, 1)
        self._workers, self._network = workers, (adjacency, mass, floor, kept)
        self._built: set[int] = set()  # the workers that have a copy
        self._threads: dict[int, int] = {}  # of those that have its cells too
        self._news = News()
        self._is_torn = False  # whether they may have other cells
        self._build(workers.threads)

    def regroup(self) -> None:
        """Give a copy to each worker that has none, and find out what all of them hold."""
        threads = self._workers.threads
        if self._is_torn or not threads:
            raise FlowsLost
        self._threads = {worker: threads[worker] for worker in self._threads.keys() & threads}
        if joined := threads.keys() - self._threads.keys():
            self._build(joined - self._built)
            self._workers.call(dict.fromkeys(joined, ("start", (self.sources(), self.cells()))))
        self._threads, self.holders = threads, np.full(self.rows(), NOBODY, np.int32)
        for worker, report in self._renew_loads("held").items():
            self.holders[report.output] = worker

    @property
    def workers(self) -> list[int]:
        return list(self._threads)

    def held(self) -> Indices:
        return np.flatnonzero(self.holders != NOBODY).astype(np.int32)

    def congestion(self) -> float:
        with _sparing_the_workers():
            return super().congestion()

    def rounds(self, turns: Indices) -> Iterator[Indices]:
        """The groups to ask for. Between two of them, each worker hears of the others' steps."""
        self._begin()
        return assignment.rounds(turns, self.holders, self._threads) if len(turns) else iter(())

    def route(self, landmarks: Indices, sharpness: float) -> None:
        self.holders[landmarks] = assignment.new_holders(
            self.holders, len(landmarks), self._capacities()
        )
        self._accept(self._summed(self._proposals("route", 1.0, landmarks, sharpness)), 1.0)

    def resume_flow(self, landmark: int, flow: Any) -> None:
        self._begin()
        [worker] = assignment.new_holders(self.holders, 1, self._capacities())
        self.holders[landmark] = worker
        self.ask({worker: ("apply", ("resume_flow", landmark, flow))})
        if NOBODY not in self.holders:
            self._renew_loads("held")

    def take_summed_lengths(self) -> Floats:
        """This ends a pass. So the loads lose the errors of its steps, and new workers come in."""
        sums = _total(one.output for one in self._renew_loads("take_summed_lengths").values())
        self._workers.hire()
        if self._workers.threads.keys() != self._threads.keys():
            self.regroup()
            self._even_out()
        return sums

    def flow_lengths(self, lengths: Floats) -> Floats:
        return self._sum_of("flow_lengths", lengths)

    def split(self, *arguments: Any) -> None:
        terms, parents = self._terms(), self.cells()
        self._is_torn = True
        super().split(*arguments)  # type: ignore[misc]
        sources, self._news.terms = self.sources(), terms
        self.holders = self.holders[parents[sources]]
        try:
            self._renew_loads("follow_split", sources, self.cells())
        except FlowsLost:  # but those that are left have followed
            self._is_torn = False
            raise
        self._is_torn = False
        self._even_out()

    def ask(self, requests: dict[int, Request]) -> dict[int, Any]:
        """The news go with it, and so to the other workers too."""
        news, self._news = self._news, News()
        news.terms = news.terms or self._terms()
        return self._workers.call(dict.fromkeys(self._threads, ("rest", ())) | requests, news)

    def require_whole(self) -> None:
        """For a proof, which may be asked for after any interruption."""
        if self._is_torn or len(self.holders) != self.rows() or not self._threads:
            raise FlowsLost

    def _build(self, workers: Collection[int]) -> None:
        """Their copies. That needs no landmarks, so it can go on while the client finds a cut."""
        self._workers.call(dict.fromkeys(workers, ("build", (self.kind, self._network))))
        self._built.update(workers)

    def _capacities(self) -> dict[int, Capacity]:
        return {
            worker: Capacity(threads, self._workers.room(worker) / self.edges)
            for worker, threads in self._threads.items()
        }

    def _begin(self) -> None:
        if len(self.holders) != self.rows():
            self.regroup()

    def _terms(self) -> Terms | None:
        return None

    def _turns(self, landmarks: Indices, sharpness: float, *arguments: Any) -> Floats:
        """One round of `improve`."""
        crowding = _crowding(len(set(self.holders[landmarks])))
        proposals = self._proposals("improve", crowding, landmarks, *arguments)
        self._step(proposals, sharpness)
        outputs = np.empty(len(landmarks))
        for worker, proposal in proposals.items():
            outputs[self.holders[landmarks] == worker] = proposal.output
        return outputs

    def _step(self, proposals: dict[int, Proposal], sharpness: float) -> None:
        """Take all workers' turns, shortened by one step length."""
        rise, gain = self._summed(proposals), sum(one.gain for one in proposals.values())
        with _sparing_the_workers():
            alone = len(proposals) == 1
            step = 1.0 if alone else self.joint_step(rise, gain, sharpness, self.reference())
        self._accept(rise, step)
        self._take_terms(proposals, step)

    def _take_terms(self, replies: Mapping[int, Proposal | Report], step: float) -> None:
        pass

    def _proposals(
        self, name: str, crowding: float, landmarks: Indices, *arguments: Any
    ) -> dict[int, Proposal]:
        holders = self.holders[landmarks]
        requests: dict[int, Request] = {
            worker: ("propose", (name, crowding, landmarks[holders == worker], *arguments))
            for worker in np.unique(holders).tolist()
        }
        replies = self.ask(requests)
        return {worker: replies[worker] for worker in requests}

    def _summed(self, proposals: dict[int, Proposal]) -> Floats:
        rise = np.zeros(self.size()[1])
        for proposal in proposals.values():
            proposal.rise.add_to(rise)
        return rise

    def _accept(self, rise: Floats, step: float) -> None:
        taken, loads = Rise.of(rise if step == 1 else step * rise), self.loads()
        self._news = News(step, rise=taken)
        taken.add_to(loads)
        self.set_loads(loads, 1.0)

    def _sum_of(self, name: str, *arguments: Any) -> Floats:
        """Of a method that gives a number for each landmark, and 0 for those held elsewhere."""
        return _total(
            self.ask(dict.fromkeys(self._threads, ("apply", (name, *arguments)))).values()
        )

    def _renew_loads(self, name: str, *arguments: Any) -> dict[int, Report]:
        """Call a method on every copy, and then add up the loads anew."""
        reports = self.ask(dict.fromkeys(self._threads, ("report", (name, *arguments))))
        loads = self._news.loads = _total(report.loads for report in reports.values())
        self.set_loads(loads, 1.0)
        return reports

    def _even_out(self) -> None:
        """An heir starts where its parent is, and a new worker with nothing."""
        capacities = self._capacities()
        while (move := assignment.next_move(self.holders, capacities)) is not None:
            landmark, worker = move
            giver, self.holders[landmark] = int(self.holders[landmark]), worker
            flow = self.ask({giver: ("release", (landmark,))})[giver]
            self.ask({worker: ("apply", ("hold", landmark, flow))})


class SharedFlow(Shared, _core.Flow):
    kind = _core.Flow

    def improve(self, landmarks: Indices, sharpness: float, goal: float = 0.0) -> Floats:
        """A round is always taken whole, since no worker knows when the goal is reached."""
        return self._turns(landmarks, sharpness, sharpness)

    def relieve(self, turns: int, sharpness: float, goal: float) -> int:
        """One round, in which each worker picks the dearest of its own. Returns the turns taken."""
        self._begin()
        busy = {worker: own for worker, own in self._threads.items() if worker in self.holders}
        crowding, each = _crowding(min(len(busy), turns)), turns / sum(busy.values())
        replies = self.ask(
            {
                worker: ("relieve", (crowding, math.ceil(each * threads), sharpness))
                for worker, threads in busy.items()
            }
        )
        self._step({worker: replies[worker] for worker in busy}, sharpness)
        return sum(len(replies[worker].output) for worker in busy)

    def costs(self, sharpness: float) -> Floats:
        return self._sum_of("costs", sharpness)


class SharedElasticFlow(Shared, _core.ElasticFlow):
    kind = _core.ElasticFlow

    def improve(self, landmarks: Indices, freedom: _core.Freedom, rounding: float) -> Floats:
        return self._turns(landmarks, self.sharpness(), freedom, rounding)

    def values(self) -> Floats:
        return self._sum_of("values")

    def overcharges(self) -> Floats:
        return self._sum_of("overcharges")

    def extrapolate(self, momentum: float, scale: float) -> None:
        self._news.terms = self.terms()
        super().extrapolate(momentum, scale)
        self._take_terms(self._renew_loads("extrapolate", momentum, scale), 1.0)

    def _terms(self) -> Terms:
        return self.terms()

    def _take_terms(self, replies: Mapping[int, Proposal | Report], step: float) -> None:
        """Each landmark's, from its holder."""
        common, own = self.terms()
        for worker, reply in replies.items():
            assert reply.terms is not None
            held = self.holders == worker
            own[held] = (1 - step) * own[held] + step * reply.terms[1][held]
        self.agree(common, own)


def _crowding(workers: int) -> float:
    return 1 + _CROWDING * (workers - 1)


def _sparing_the_workers() -> AbstractContextManager[None]:
    """After a short task, further threads would spin on cores that a local cluster needs."""
    return core_threads(1)


def _total(parts: Iterable[Floats]) -> Floats:
    return reduce(np.add, parts)
