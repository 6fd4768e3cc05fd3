"""Multilevel cuts from METIS, in child processes: it prints, may crash, and cannot be stopped."""

import fcntl
import marshal
import os
import selectors
import signal
import subprocess
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fastfw import _core
from fastfw._base.arrays import Bools, Floats, are_equal
from fastfw._cuts import multilevel_child
from fastfw._cuts.multilevel_child import NUMBER_BYTES

DEFAULT_SEED = 4321  # what METIS takes if it is given none
# METIS may be built with 32-bit integers, and doubles some of its sums.
_LARGEST_SUM = 2**29
_PIPE_BYTES = 1 << 20
_POLL_SECONDS = 0.02
_PARTING_SECONDS = 0.5
# A try that takes this long has hung: METIS needs a hundredth of it.
_PATIENCE_SECONDS, _PATIENCE_PER_ARC = 60, 1e-4
# A third of METIS's time goes to page faults, unless malloc keeps its memory, and in huge pages.
_TUNABLES = "glibc.malloc.hugetlb=1:glibc.malloc.mmap_max=0:glibc.malloc.trim_threshold=4000000000"

_spare: ContextVar[subprocess.Popen[bytes] | None] = ContextVar("spare child", default=None)


class Request(NamedTuple):
    """One try at a cut.

    Attributes:
        share: Of the node weight, for the side that comes back True. Between 0 and 1.
        imbalance: Each side may outweigh its share by this fraction of it. METIS treats that as
            an aim, and misses it at times.
        seed: The same request gives the same cut.
        recursive: By recursive bisection. Otherwise by the k-way routine, as in `gpmetis`, whose
            cuts of roads can be a hundred times heavier.
    """

    share: float
    imbalance: float
    seed: int
    recursive: bool = True


def multilevel_cuts(
    adjacency: Any,
    node_weights: Floats,
    requests: Sequence[Request],
    found: Callable[[int, Bools], object],
) -> None:
    """Call `found(number, side)` as each request's cut arrives, in any order.

    As many run at a time as the core has threads. A request gets no cut if METIS fails on it or
    leaves a side empty, if the graph has no edge, or if no process can be started.

    Raises:
        _core.Cancelled: The deadline of `cancelled_at` has passed.
    """
    for request in requests:
        if not (0 < request.share < 1 and 0 <= request.imbalance < np.inf):
            raise ValueError(f"the share must lie in (0, 1), and the imbalance from 0: {request}")
    _core.check_alarm()
    if not requests or adjacency.nnz == 0:
        return
    size = NUMBER_BYTES + len(node_weights)
    unread = bytearray()
    with _child() as child:
        if child is None:
            return
        for piece in _exchange(child, _job(adjacency, node_weights, requests)):
            unread += piece
            while len(unread) >= size:
                number = int.from_bytes(unread[:NUMBER_BYTES])
                side = np.frombuffer(unread[NUMBER_BYTES:size], np.uint8) != 0
                del unread[:size]
                if side.any() and not side.all():
                    found(number, side)


@contextmanager
def head_start() -> Iterator[None]:
    """Have the child for the block's first cuts start now, if the core may use a second thread."""
    token = _spare.set(_new_child() if _core.thread_count() > 1 else None)
    try:
        yield
    finally:
        unused = _spare.get()
        _spare.reset(token)
        if unused is not None:
            _kill(unused)


def integer_weights(weights: Floats) -> NDArray[np.int64]:
    """Positive integers in nearly the same ratios, whose sum METIS can hold.

    Whole numbers, and whole multiples of the least weight, stay exact if they fit.
    """
    if weights.sum() <= _LARGEST_SUM and (weights == np.rint(weights)).all():
        return weights.astype(np.int64)
    shares = weights / weights.max()
    least = max(float(shares.min()), 1 / _LARGEST_SUM)
    scale = _LARGEST_SUM / float(shares.sum())
    if scale * least >= 1:
        multiples = shares / least
        if np.abs(multiples - np.rint(multiples)).max() < 1e-6:
            scale = 1 / least
    whole: NDArray[np.int64] = np.maximum(np.rint(shares * scale), 1).astype(np.int64)
    return whole


def _none_if_ones(weights: Floats) -> NDArray[np.int64]:
    are_ones = weights[0] == 1 and are_equal(weights)
    return np.empty(0, np.int64) if are_ones else integer_weights(weights)


def _job(adjacency: Any, node_weights: Floats, requests: Sequence[Request]) -> list[memoryview]:
    graph = [
        np.ascontiguousarray(adjacency.indptr, np.int64),
        np.ascontiguousarray(adjacency.indices, np.int64),
        *(_none_if_ones(weights) for weights in (adjacency.data, node_weights)),
    ]
    header = {
        "parent": os.getpid(),
        "workers": _core.thread_count(),
        "patience": int(_PATIENCE_SECONDS + _PATIENCE_PER_ARC * adjacency.nnz),
        "lengths": [len(values) for values in graph],
        "requests": [
            (float(r.share), float(r.imbalance), int(r.seed) % 2**31, bool(r.recursive))
            for r in requests
        ],
    }
    return [memoryview(marshal.dumps(header)), *(values.data.cast("B") for values in graph)]


def _new_child() -> subprocess.Popen[bytes] | None:
    """In a session of its own, so that the terminal's Ctrl-C reaches only us."""
    if not sys.executable or getattr(sys, "frozen", False):  # or it would start the user's program
        return None
    path = [entry for entry in sys.path if isinstance(entry, str)]
    tunables = _TUNABLES + ":" + os.environ.get("GLIBC_TUNABLES", "")  # the last setting wins
    try:
        return subprocess.Popen(
            [sys.executable, "-S", "-P", multilevel_child.__file__, *path],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env={**os.environ, "GLIBC_TUNABLES": tunables},
            start_new_session=True,
        )
    except (OSError, ValueError):
        return None


@contextmanager
def _child() -> Iterator[subprocess.Popen[bytes] | None]:
    child = _spare.get() or _new_child()
    try:
        _spare.set(None)
        yield child
    finally:
        if child is not None:
            _dismiss(child)


def _dismiss(child: subprocess.Popen[bytes]) -> None:
    """Closed pipes tell the child to kill and reap its workers. What is left then is killed."""
    assert child.stdin and child.stdout
    try:
        child.stdin.close()
        with selectors.DefaultSelector() as selector:
            selector.register(child.stdout, selectors.EVENT_READ)
            while selector.select(_PARTING_SECONDS) and child.stdout.read(1 << 20):
                pass
    finally:
        _kill(child)


def _kill(child: subprocess.Popen[bytes]) -> None:
    # The child has not been waited for, so the group's number is still its own.
    with child, suppress(ProcessLookupError, PermissionError):
        os.killpg(child.pid, signal.SIGKILL)


def _exchange(child: subprocess.Popen[bytes], job: list[memoryview]) -> Iterator[bytes]:
    """Send the job and yield what comes back, without ever blocking for long."""
    assert child.stdin and child.stdout
    os.set_blocking(child.stdin.fileno(), False)
    with suppress(AttributeError, OSError):  # in a small pipe, the two would mostly take turns
        fcntl.fcntl(child.stdin, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
    with selectors.DefaultSelector() as selector:
        selector.register(child.stdin, selectors.EVENT_WRITE)
        selector.register(child.stdout, selectors.EVENT_READ)
        while True:
            _core.check_alarm()
            for key, _ in selector.select(_POLL_SECONDS):
                if key.fileobj is child.stdout:
                    if not (piece := os.read(key.fd, 1 << 20)):
                        return
                    yield piece
                    continue
                try:
                    job[0] = job[0][os.write(key.fd, job[0]) :]
                except BlockingIOError:
                    continue
                except BrokenPipeError:
                    return
                if not job[0]:
                    del job[0]
                if not job:
                    selector.unregister(child.stdin)
