"""Ctrl-C and deadlines, which take effect only where the solver's state is whole."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from contextvars import ContextVar
from typing import Any

from fastfw import _core


class Interrupted(KeyboardInterrupt):
    """Ctrl-C ended a run. `result` holds the best that it had found, with proven bounds."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result


class CtrlC:
    """When it was pressed, by `time.perf_counter`."""

    at = math.inf

    @property
    def pressed(self) -> bool:
        return self.at < math.inf


@contextmanager
def deferred_interrupt() -> Iterator[CtrlC]:
    """Only note the first Ctrl-C; a second one raises as usual.

    An exception at any line of a step would leave buffers half updated, and nothing could be
    proven from them. A program's own handler is left alone.
    """
    ctrl_c = CtrlC()
    in_main_thread = threading.current_thread() is threading.main_thread()
    if not in_main_thread or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
        yield ctrl_c
        return

    def note(*_: object) -> None:
        signal.signal(signal.SIGINT, signal.default_int_handler)
        ctrl_c.at = time.perf_counter()

    signal.signal(signal.SIGINT, note)
    try:
        yield ctrl_c
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def cancelled_when(alarm: Callable[[], bool] | None) -> Iterator[None]:
    """Have this thread's long kernels raise `_core.Cancelled` once the alarm says so."""
    before = _core.swap_alarm(alarm)
    try:
        yield
    finally:
        _core.swap_alarm(before)


def cancelled_at(deadline: Callable[[], float] | None) -> AbstractContextManager[None]:
    """Likewise, once the clock passes a deadline."""
    return cancelled_when(deadline and (lambda: time.perf_counter() >= deadline()))


_start_deadline: ContextVar[Callable[[], float] | None] = ContextVar("deadline", default=None)


@contextmanager
def starting_by(deadline: Callable[[], float]) -> Iterator[None]:
    """For the start of a run, in which only the work marked `while_time_lasts` is cancelled."""
    token = _start_deadline.set(deadline)
    try:
        yield
    finally:
        _start_deadline.reset(token)


@contextmanager
def while_time_lasts() -> Iterator[None]:
    """A part of a run's start that a result can do without. It ends quietly if it is cancelled."""
    deadline = _start_deadline.get()
    with suppress(_core.Cancelled), cancelled_at(deadline) if deadline else nullcontext():
        yield
