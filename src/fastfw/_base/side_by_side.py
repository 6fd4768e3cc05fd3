"""Work for one thread that fills the gaps in other work."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from threading import Event
from typing import TypeVar

from fastfw import _core
from fastfw._base.interrupts import cancelled_when

Main = TypeVar("Main")
Side = TypeVar("Side")


def side_by_side(main: Callable[[], Main], side: Callable[[], Side]) -> tuple[Main, Side]:
    """Both results. If the core may use several threads, `side` gets one more, of its own.

    It is cancelled as this thread's kernels are, and also if `main` fails.
    """
    if _core.thread_count() == 1:
        return main(), side()
    alarm, failed = _core.swap_alarm(None), Event()
    _core.swap_alarm(alarm)

    def alone() -> Side:
        _core.set_thread_count(1)
        with cancelled_when(lambda: failed.is_set() or bool(alarm and alarm())):
            return side()

    with ThreadPoolExecutor(1) as helper:
        pending = helper.submit(alone)
        try:
            return main(), pending.result()
        finally:
            failed.set()
