"""A Dask cluster as the host of a run's flows."""

import math
import time
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._base.row_file import Rows, free_bytes
from fastfw._cuts.distributed.assignment import NOBODY
from fastfw._cuts.distributed.fitness import fit_workers
from fastfw._cuts.distributed.held_rows import HeldRows
from fastfw._cuts.distributed.shared_flow import Shared, SharedElasticFlow, SharedFlow
from fastfw._cuts.distributed.workers import Workers
from fastfw._cuts.flows.host import AnyFlow, FlowsLost, Host, Prover
from fastfw._cuts.flows.tree_flows import Indices
from fastfw._files.text.fields import counted
from fastfw._run.options import Options

_LOCAL_BYTES = 2**24
_GATHERING_SECONDS = 2  # for all workers to start, if some have
_WAITING_SECONDS = 15  # for any worker, such as one that Dask restarts
_LOSSES_PER_WORKER = 4  # beyond which it is the run itself that kills them


@contextmanager
def host_for(client: Any, options: Options) -> Iterator[Host]:
    """This machine if there is no client."""
    if client is None:
        yield Host()
        return
    if options.method is not None:
        raise ValueError("only the default method can run on a cluster")
    cluster = Cluster(client)
    try:
        cluster.hire()
        yield cluster
    finally:
        cluster.close()


class Cluster(Host):
    """If it loses all of its workers, this machine takes over."""

    def __init__(self, client: Any) -> None:
        self._fit = fit_workers(client)
        self._workers = Workers(client, self._fit)
        self._failure = ""  # why the cluster has been given up
        self._numbers = count()
        self._proofs: WeakValueDictionary[int, HeldRows] = WeakValueDictionary()
        self._provers: dict[int, Prover] = {}  # the one that each worker has
        self.speedup = max(1.0, sum(means.threads for means in self._fit.values()) / 2)
        self.local_bytes = _LOCAL_BYTES

    def hire(self) -> None:
        """Have the workers start up, without waiting for them."""
        self._workers.hire()

    def close(self) -> None:
        self._workers.close()

    @property
    def notes(self) -> tuple[str, ...]:
        losses = self._workers.losses
        lost = f"the cluster lost {counted(losses, 'worker')}, with a part of the flow"
        failed = f"{self._failure}, so the calling machine took over"
        return (lost,) * bool(losses) + (failed,) * bool(self._failure)

    def affordable_entries(self, fixed_bytes: int, entry_bytes: int) -> int:
        """Each worker's share goes by its threads. A proof must also fit the client's disk."""
        if self._failure:
            return super().affordable_entries(fixed_bytes, entry_bytes)
        neighbours, for_each_thread = Counter(one.machine for one in self._fit.values()), math.inf
        for address, (threads, own, machine, whole) in self._fit.items():
            if (limit := min(own or math.inf, whole / neighbours[machine])) < fixed_bytes:
                raise ValueError(
                    f"each worker needs about {fixed_bytes / 1e9:,.2f} GB of memory for the graph, "
                    f"and {address} has {limit / 1e9:,.2f} GB"
                )
            for_each_thread = min(for_each_thread, (limit - fixed_bytes) / threads)
        in_memory = for_each_thread * sum(one.threads for one in self._fit.values()) / entry_bytes
        return int(min(in_memory, free_bytes() / 4) / 2)

    def flow(
        self, kind: type[AnyFlow], adjacency: Any, mass: Floats, floor: float, kept: Indices
    ) -> AnyFlow:
        if not self._has_workers():
            return super().flow(kind, adjacency, mass, floor, kept)
        shared: Any = SharedFlow if kind is _core.Flow else SharedElasticFlow
        flow: AnyFlow = shared(self._workers, adjacency, mass, floor, kept)
        return flow

    def pieces(self, flow: Any, landmarks: Indices, size: int) -> Iterator[Indices]:
        if isinstance(flow, Shared):
            return flow.rounds(landmarks)
        return super().pieces(flow, landmarks, size)

    def rows(self, prover: Prover, flow: Any) -> Rows:
        if not isinstance(flow, Shared):
            return super().rows(prover, flow)
        flow.require_whole()
        # A landmark without a flow still has demands, which any worker can count.
        holders = np.where(flow.holders == NOBODY, max(flow.workers), flow.holders)
        held = {n: np.flatnonzero(holders == n).astype(np.int32) for n in set(holders.tolist())}
        untaught = [worker for worker in held if self._provers.get(worker) is not prover]
        self._workers.call(dict.fromkeys(untaught, ("learn", (prover,))))
        self._provers |= dict.fromkeys(untaught, prover)
        proof = next(self._numbers)
        wanted = [number for number, rows in self._proofs.items() if not rows.are_fetched]
        flow.ask({worker: ("keep_rows", (proof, own, wanted)) for worker, own in held.items()})
        rows = self._proofs[proof] = HeldRows(self._workers, proof, held, prover.columns)
        return rows

    def sums(self, prover: Prover, demands: tuple[Any, ...], rows: Rows) -> Floats:
        if isinstance(rows, HeldRows) and not rows.are_fetched:
            return rows.sums(demands)
        return super().sums(prover, demands, rows)

    def fetch(self, rows: Rows) -> None:
        if not isinstance(rows, HeldRows):
            return
        try:
            rows.fetch()
        except KeyboardInterrupt:  # the user would rather do without
            self._abandon("fetching the proof was interrupted")
            raise
        except OSError as error:
            self._abandon(f"the proof could not be written to a temporary file ({error})")
            raise FlowsLost from None

    def is_fetched(self, rows: Rows) -> bool:
        return not isinstance(rows, HeldRows) or rows.are_fetched

    def recover(self, flow: Any) -> bool:
        if self._workers.losses > _LOSSES_PER_WORKER * len(self._fit):
            self._abandon("workers kept dying")
        if not (self._has_workers() and isinstance(flow, Shared) and flow.rows()):
            return False
        flow.regroup()
        return True

    def _has_workers(self) -> bool:
        workers, started = self._workers, time.perf_counter()
        while not self._failure:
            workers.hire()
            waited = time.perf_counter() - started
            if workers.threads and (waited > _GATHERING_SECONDS or not workers.are_starting):
                return True
            if not workers.is_connected:
                self._abandon("the client lost its scheduler")
            elif waited > _WAITING_SECONDS:
                self._abandon("no worker was free")
            time.sleep(min(waited / 4, 0.05))
            _core.check_alarm()
        return False

    def _abandon(self, cause: str) -> None:
        self._failure, self.speedup, self.local_bytes = cause, Host.speedup, Host.local_bytes
        self.close()
