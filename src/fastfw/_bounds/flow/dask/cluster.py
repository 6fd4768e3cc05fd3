"""A Dask cluster as the host of a run's flows."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import Any
from weakref import WeakValueDictionary

import numpy as np

from fastfw import _core
from fastfw._base.arrays import Floats
from fastfw._base.row_file import free_bytes
from fastfw._bounds.flow.blocks import Blocks, Prover
from fastfw._bounds.flow.certificate import CellFlows, Indices
from fastfw._bounds.flow.dask.assignment import NOBODY
from fastfw._bounds.flow.dask.blocks import ClusterBlocks
from fastfw._bounds.flow.dask.fitness import expects_workers, fit_workers, refuse_unfit
from fastfw._bounds.flow.dask.held_rows import HeldRows
from fastfw._bounds.flow.dask.patience import POLL_SECONDS
from fastfw._bounds.flow.dask.workers import Workers
from fastfw._bounds.flow.host import FlowsLost, Host
from fastfw._files.text.fields import counted
from fastfw._run.options import Options

_LOCAL_BYTES = 2**24
_GATHERING_SECONDS = 2  # for all workers to start, if some have
_WAITING_SECONDS = 15  # for any worker, such as one that Dask restarts
_QUEUEING_SECONDS = 600  # for the first worker of a cluster that is known to start some
_ASKING_SECONDS = 8  # for that of one that may not
_OVERFULL = 1.5  # times their room: survivors with more would be killed for their memory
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
        cluster.hire(options.time_limit)
        yield cluster
    finally:
        cluster.close()


class Cluster(Host):
    """If it loses all of its workers, this machine takes over."""

    def __init__(self, client: Any) -> None:
        self._client, self._workers = client, Workers(client, fit_workers(client))
        self._failure = ""  # why the cluster has been given up
        self._numbers = count()
        self._proofs: WeakValueDictionary[int, HeldRows] = WeakValueDictionary()
        self._provers: dict[int, Prover] = {}  # the one that each worker has
        self._size = max(len(self._workers.rooms.means), 1)  # at the start
        self.local_bytes = _LOCAL_BYTES
        self._count_threads()

    def hire(self, time_limit: float | None) -> None:
        """Have the workers start up. If there is none, wait for one, but leave half of the time.

        Raises:
            ValueError: None is to be expected, or the first ones are unfit.
        """
        workers, started = self._workers, time.perf_counter()
        workers.hire()
        is_expected = expects_workers(self._client)
        seconds = {True: _QUEUEING_SECONDS, None: _ASKING_SECONDS, False: 0}[is_expected]
        while not workers.rooms.means:
            refuse_unfit(workers.faults)
            waited = time.perf_counter() - started
            if waited >= seconds and not is_expected:
                raise ValueError(
                    "the cluster has no workers; start some, or call client.wait_for_workers"
                )
            is_late = time_limit is not None and waited > time_limit / 2
            if is_late or waited >= seconds or not workers.is_connected:
                self._abandon(f"the cluster started no worker in {waited:.0f} s")
                return
            time.sleep(2 * POLL_SECONDS)
            workers.hire()
        self._count_threads()

    def close(self) -> None:
        self._workers.close()

    @property
    def notes(self) -> tuple[str, ...]:
        losses, small = self._workers.losses, len(self._workers.rooms.too_small)
        idle = f"{counted(small, 'worker')} had too little memory for the graph, and took no part"
        lost = f"the cluster lost {counted(losses, 'worker')}, with a part of the flow"
        failed = f"{self._failure}, so the calling machine took over"
        return (idle,) * bool(small) + (lost,) * bool(losses) + (failed,) * bool(self._failure)

    def affordable_entries(self, fixed_bytes: int, entry_bytes: int) -> int:
        """What the workers have room for together. A proof must also fit the client's disk."""
        if self._failure:
            return super().affordable_entries(fixed_bytes, entry_bytes)
        self._workers.suit(fixed_bytes, entry_bytes)
        return int(min(self._workers.rooms.all_entries, free_bytes() / 4 / 2))

    def blocks(self, adjacency: Any, mass: Floats, floor: float, kept: Indices) -> Blocks:
        if not self._has_workers():
            return super().blocks(adjacency, mass, floor, kept)
        return ClusterBlocks(self._workers, self._keep_rows, (adjacency, mass, floor, kept))

    def sums(self, prover: Prover, demands: tuple[Any, ...], rows: CellFlows) -> Floats:
        if isinstance(rows.outer, HeldRows) and not rows.outer.are_fetched:
            return rows.outer.sums(demands)
        return super().sums(prover, demands, rows)

    def fetch(self, rows: CellFlows) -> None:
        if not isinstance(rows.outer, HeldRows):
            return
        try:
            rows.outer.fetch()
        except KeyboardInterrupt:  # the user would rather do without
            self._abandon("fetching the proof was interrupted")
            raise
        except OSError as error:
            self._abandon(f"the proof could not be written to a temporary file ({error})")
            raise FlowsLost from None

    def is_fetched(self, rows: CellFlows) -> bool:
        return not isinstance(rows.outer, HeldRows) or rows.outer.are_fetched

    def recover(self, blocks: Blocks | None) -> bool:
        if self._workers.losses > _LOSSES_PER_WORKER * self._size:
            self._abandon("workers kept dying")
        entries = blocks.entries / _OVERFULL if isinstance(blocks, ClusterBlocks) else 0
        if not self._has_workers(entries):
            return False
        self._count_threads()
        if not (
            isinstance(blocks, ClusterBlocks) and 0 < entries <= self._workers.rooms.all_entries
        ):
            return False
        blocks.regroup()
        return True

    def _keep_rows(self, blocks: ClusterBlocks, prover: Prover) -> CellFlows:
        # A cell without a flow still has demands, which any worker can count.
        holders = np.where(blocks.holders == NOBODY, max(blocks.workers), blocks.holders)
        held = {n: np.flatnonzero(holders == n).astype(np.int32) for n in set(holders.tolist())}
        untaught = [worker for worker in held if self._provers.get(worker) is not prover]
        self._workers.call(dict.fromkeys(untaught, ("learn", (prover,))))
        self._provers |= dict.fromkeys(untaught, prover)
        proof, has_inner = next(self._numbers), not blocks.flow.are_apart()
        wanted = [number for number, rows in self._proofs.items() if not rows.are_fetched]
        blocks.ask({worker: ("keep_rows", (proof, own, wanted)) for worker, own in held.items()})
        rows = self._proofs[proof] = HeldRows(self._workers, proof, held, prover.columns, has_inner)
        return CellFlows(rows, rows.inner)

    def _count_threads(self) -> None:
        threads = sum(means.threads for means in self._workers.rooms.means.values())
        self.speedup = max(1.0, threads / 2)

    def _has_workers(self, entries: float = 0) -> bool:
        """It waits a while for enough of them to have room for so many entries."""
        workers, started = self._workers, time.perf_counter()
        while not self._failure:
            workers.hire()
            waited = time.perf_counter() - started
            are_in = waited > _GATHERING_SECONDS or not workers.are_starting
            suffice = waited > _WAITING_SECONDS or workers.rooms.all_entries >= entries
            if workers.threads and are_in and suffice:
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
