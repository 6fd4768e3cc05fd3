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
from fastfw._cuts.distributed.fitness import Means, examined
from fastfw._cuts.distributed.holder import Holder
from fastfw._cuts.distributed.messages import News, packed
from fastfw._cuts.distributed.patience import POLL_SECONDS, patiently
from fastfw._cuts.distributed.worker_process import process_group
from fastfw._cuts.flows.host import FlowsLost

Request = tuple[str, tuple[Any, ...]]  # the name of a method of `Share`, and its arguments

# What Dask raises when a worker or the scheduler has gone, or the client has closed.
_SILENCES = (OSError, RuntimeError)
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
    """

    def __init__(self, client: Any, fit: Mapping[str, Means]) -> None:
        self.losses = 0
        self._client, self._seen = client, set(fit)
        self._waiting = dict(fit)  # not yet asked to start a holder
        self._starting: dict[str, tuple[Any, int]] = {}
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

    def hire(self) -> None:
        """Start a holder on each fit worker that has joined, and take on those that have started.

        A worker starts one only when it has a free thread, so a busy one may come in later.
        """
        with suppress(*_SILENCES):
            if not self.is_connected:
                return
            if joined := set(patiently(self._client.nthreads)) - self._seen:
                self._seen |= joined
                found = examined(self._client, joined).items()
                self._waiting |= {at: means for at, means in found if isinstance(means, Means)}
            while self._waiting:
                address = min(self._waiting)
                threads, _, machine, _ = self._waiting.pop(address)
                self._go_direct(self._is_direct and machine == socket.gethostname())
                options = {"actor": True, "pure": False, "workers": [address]}
                future = self._client.submit(Holder, threads, process_group(), **options)
                self._starting[address] = future, threads
            for address in [at for at, (future, _) in self._starting.items() if future.done()]:
                self._take_on(address, *self._starting.pop(address))

    @property
    def are_starting(self) -> bool:
        return bool(self._starting)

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
                with suppress(KeyError, *_SILENCES):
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
                self._dismiss(self._alive.pop(number))
            raise FlowsLost
        return replies

    def close(self) -> None:
        """Leave nothing on the cluster."""
        self._cancel()
        for worker in self._alive.values():
            with suppress(*_SILENCES):
                worker.actor.close().result(_PARTING_SECONDS)
        futures = [worker.future for worker in self._alive.values()]
        futures += [future for future, _ in self._starting.values()]
        self._alive, self._starting, self._waiting = {}, {}, {}
        self._drop(futures)
        self._go_direct(False)

    @property
    def is_connected(self) -> bool:
        return bool(self._client.status == "running")

    def _go_direct(self, is_direct: bool) -> None:
        if is_direct != self._is_direct:
            self._is_direct, self._client.direct_to_workers = is_direct, is_direct or None

    def _take_on(self, address: str, future: Any, threads: int) -> None:
        if future.status == "finished":
            actor = patiently(future.result)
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
            with suppress(*_SILENCES):
                worker.actor.cancel(self._calls)

    def _dismiss(self, worker: _Worker) -> None:
        """If only its connection broke, it will be hired again."""
        self.losses += 1
        self._seen.discard(worker.address)
        self._drop([worker.future])

    def _drop(self, futures: list[Any]) -> None:
        """Releasing them would not do: a traceback may still hold their actors."""
        if futures and self.is_connected:
            with suppress(*_SILENCES), cancelled_at(None):
                patiently(lambda: self._client.cancel(futures))
