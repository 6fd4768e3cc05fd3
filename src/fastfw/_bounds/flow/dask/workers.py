"""The client's line to one `Holder` on each worker. Dask carries the calls, and notices losses."""

import copy
import pickle
import socket
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from fastfw import _core
from fastfw._base.interrupts import cancelled_at
from fastfw._base.optional import is_instance
from fastfw._bounds.flow.dask.claim import claim
from fastfw._bounds.flow.dask.fitness import Means, examined
from fastfw._bounds.flow.dask.holder import Holder
from fastfw._bounds.flow.dask.messages import News, packed
from fastfw._bounds.flow.dask.patience import POLL_SECONDS, patiently
from fastfw._bounds.flow.dask.rooms import Rooms
from fastfw._bounds.flow.dask.worker_process import process_group
from fastfw._bounds.flow.host import FlowsLost

Request = tuple[str, tuple[Any, ...]]  # the name of a method of `Share`, and its arguments

# What Dask raises when a worker or the scheduler has gone, or the client has closed.
_SILENCES = (OSError, RuntimeError)
_LOST_ACTOR = (*_SILENCES, ValueError)  # the last is raised before Dask 2025.5
_PARTING_SECONDS = 0.1


class _Worker(NamedTuple):
    address: str
    future: Any  # the holder lives for as long as this is wanted
    actor: Any
    threads: int


class Workers:
    """They are known by numbers, which are never used again.

    Attributes:
        losses: How many have been lost.
        faults: What is wrong with those that have joined and are unfit.
    """

    def __init__(self, client: Any, fit: Mapping[str, Means]) -> None:
        self.losses, self.rooms = 0, Rooms(fit)
        self.faults: list[str] = []
        self._client, self._seen = client, set(fit)
        self._tasks: dict[str, tuple[Any, Any]] = {}  # by address: its holder and its claim
        self._demand: Any = None  # a claim on any worker, for which an adaptive cluster starts one
        self._alive: dict[int, _Worker] = {}
        self._hired = self._calls = 0
        # Dask's default route is through the scheduler, since a client may not reach the workers.
        self._is_direct = False
        if is_instance(getattr(client, "cluster", None), "distributed", "LocalCluster"):
            self._go_direct(client.direct_to_workers is None)

    @property
    def threads(self) -> dict[int, int]:
        """Of each worker that is at hand."""
        return {number: worker.threads for number, worker in self._alive.items()}

    def room(self, number: int) -> float:
        """The numbers in blocks that this worker has memory for."""
        worker = self._alive.get(number)
        return self.rooms.entries(worker.address) if worker else 0.0

    def suit(self, fixed_bytes: int, entry_bytes: int) -> None:
        """Let go of the workers that are too small for the graph. That is before they get it."""
        self.rooms.suit(fixed_bytes, entry_bytes)
        for address in self.rooms.too_small & self._tasks.keys():
            self._release(address)

    def hire(self) -> None:
        """Start a holder on each fit worker that has joined, and take on those that have started.

        A worker starts one only when it has a free thread, so a busy one may come in later.
        """
        with suppress(*_SILENCES):
            if not self.is_connected:
                return
            if self._demand is None:
                self._demand = claim(self._client)
            present = set(patiently(self._client.nthreads))
            for address in self.rooms.means.keys() - present - self._addresses():
                self._release(address)  # it left before it held anything
            if joined := present - self._seen:
                self._seen |= joined
                found = examined(self._client, joined)
                self.faults += [fault for fault in found.values() if isinstance(fault, str)]
                self.rooms.admit({at: own for at, own in found.items() if isinstance(own, Means)})
            for address in sorted(self.rooms.means.keys() - self._tasks.keys()):
                self._start(address)
            for address in sorted(self._tasks.keys() - self._addresses()):
                self._take_on(address)

    @property
    def are_starting(self) -> bool:
        return any(not holder.done() for holder, _ in self._tasks.values())

    def call(
        self, requests: Mapping[int, Request], news: News | None = None, grace: float | None = None
    ) -> dict[int, Any]:
        """The replies. The workers run side by side, and all that are left have done so.

        With a `grace`, the alarm cancels nothing. But once it has gone off, a worker that takes
        more than so many seconds counts as lost.

        Raises:
            FlowsLost: One of them is gone.
        """
        self._calls += 1
        told = packed(news) if news else b""
        distinct = {id(request): request for request in requests.values()}
        asked = {key: packed(one) for key, one in distinct.items()}
        calls, replies = {}, {}
        try:
            for number, request in requests.items():
                with suppress(KeyError, *_LOST_ACTOR):
                    actor = self._alive[number].actor
                    calls[number] = actor.run(self._calls, told, asked[id(request)])
            for number, call in calls.items():
                if (reply := self._reply(self._alive[number], call, grace)) is not None:
                    replies[number] = pickle.loads(reply)
        except BaseException:
            self._cancel()
            raise
        if lost := requests.keys() - replies.keys():
            for number in lost & self._alive.keys():
                self.losses += 1
                self._release(self._alive[number].address)
            raise FlowsLost
        return replies

    def close(self) -> None:
        """Leave nothing on the cluster."""
        self._cancel()
        for worker in self._alive.values():
            with suppress(*_LOST_ACTOR):
                worker.actor.close().result(_PARTING_SECONDS)
        futures = [future for tasks in self._tasks.values() for future in tasks]
        futures += [] if self._demand is None else [self._demand]
        self._alive, self._tasks, self._demand = {}, {}, None
        self._drop(futures)
        self._go_direct(False)

    @property
    def is_connected(self) -> bool:
        return bool(self._client.status == "running")

    def _go_direct(self, is_direct: bool) -> None:
        if is_direct != self._is_direct:
            self._is_direct, self._client.direct_to_workers = is_direct, is_direct or None

    def _addresses(self) -> set[str]:
        return {worker.address for worker in self._alive.values()}

    def _start(self, address: str) -> None:
        means, options = self.rooms.means[address], {"pure": False, "workers": [address]}
        self._go_direct(self._is_direct and means.machine == socket.gethostname())
        holder = self._client.submit(Holder, means.threads, process_group(), actor=True, **options)
        self._tasks[address] = holder, claim(self._client, address)

    def _take_on(self, address: str) -> None:
        if (future := self._tasks[address][0]).status == "finished":
            actor, threads = patiently(future.result), self.rooms.means[address].threads
            with self._client.as_current():  # or the handle would call through the default client
                self._alive[self._hired] = _Worker(address, future, copy.copy(actor), threads)
            self._hired += 1

    def _reply(self, worker: _Worker, call: Any, grace: float | None) -> bytes | None:
        started = time.perf_counter()
        while worker.future.status == "finished" and self.is_connected:
            was_done = call.done()
            try:
                return bytes(call.result(POLL_SECONDS))
            except TimeoutError:
                if was_done:  # so it is the call's own error
                    break
            except _SILENCES:
                break
            try:
                _core.check_alarm()
            except _core.Cancelled:
                if grace is None:
                    raise
                if time.perf_counter() - started > grace:
                    break
        return None

    def _cancel(self) -> None:
        for worker in self._alive.values():
            with suppress(*_LOST_ACTOR):
                worker.actor.cancel(self._calls)

    def _release(self, address: str) -> None:
        """If only its connection broke, it will be hired again."""
        self._alive = {n: worker for n, worker in self._alive.items() if worker.address != address}
        self._seen -= {address} - self.rooms.too_small
        self.rooms.means.pop(address, None)
        self._drop(list(self._tasks.pop(address, ())))

    def _drop(self, futures: list[Any]) -> None:
        """Releasing them would not do: a traceback may still hold their actors."""
        if futures and self.is_connected:
            with suppress(*_SILENCES), cancelled_at(None):
                patiently(lambda: self._client.cancel(futures))
