"""Two settings of a worker's process, which are changed only while it holds flows."""

import ctypes
import os
import signal
import socket
from contextlib import ExitStack, suppress

_TRIM_THRESHOLD, _MMAP_THRESHOLD = -1, -3  # glibc's names for `mallopt`
_USUAL_MMAP_BYTES = 2**17
_LARGEST_MMAP_BYTES = 2**25  # what glibc itself would raise it to, and twice that for trimming

ProcessGroup = tuple[str, int]


def process_group() -> ProcessGroup:
    """The processes that one Ctrl-C reaches."""
    return socket.gethostname(), os.getpgrp()


class _Settings:
    """For the worker's event loop to call, which runs on its main thread. Runs may overlap."""

    def __init__(self) -> None:
        self._holders = 0
        self._undo = ExitStack()

    def begin(self, client_group: ProcessGroup) -> None:
        self._holders += 1
        self._keep_freed_memory()
        if client_group == process_group():
            self._outlive_ctrl_c()

    def end(self) -> None:
        self._holders -= 1
        if not self._holders:
            self._undo.close()

    def _keep_freed_memory(self) -> None:
        """Dask has glibc return each freed array to the system, to be paged in again."""
        libc, trim = ctypes.CDLL(None), os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
        is_glibc = hasattr(libc, "mallopt") and hasattr(libc, "malloc_trim")
        if not is_glibc or not trim.isdecimal() or "MALLOC_MMAP_THRESHOLD_" in os.environ:
            return
        self._undo.callback(libc.malloc_trim, 0)
        for setting, before, wanted in (
            (_TRIM_THRESHOLD, min(int(trim), 2**31 - 1), 2 * _LARGEST_MMAP_BYTES),
            (_MMAP_THRESHOLD, _USUAL_MMAP_BYTES, _LARGEST_MMAP_BYTES),
        ):
            self._undo.callback(libc.mallopt, setting, before)
            libc.mallopt(setting, max(before, wanted))

    def _outlive_ctrl_c(self) -> None:
        """It reaches a local cluster's workers too, and they would take the proof with them."""
        with suppress(ValueError):  # a worker within the client's process has no main thread
            self._undo.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, _ignore))


def _ignore(*_: object) -> None:
    """Unlike SIG_IGN, this is not passed on to programs that the worker starts."""


settings = _Settings()
