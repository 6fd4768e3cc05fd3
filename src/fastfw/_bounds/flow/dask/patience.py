"""Dask would wait for ever on a peer that hangs, and deaf to time limits."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import TypeVar

from fastfw import _core

POLL_SECONDS = 0.05
USUAL_SECONDS = 5.0

Answer = TypeVar("Answer")


def patiently(question: Callable[[], Answer], seconds: float = USUAL_SECONDS) -> Answer:
    """Its answer, or a TimeoutError after so long."""
    answer: Future[Answer] = Future()

    def ask() -> None:
        try:
            answer.set_result(question())
        except BaseException as error:
            answer.set_exception(error)

    threading.Thread(target=ask, daemon=True).start()
    for _ in range(round(seconds / POLL_SECONDS)):
        if wait([answer], POLL_SECONDS).done:
            return answer.result()
        _core.check_alarm()
    raise TimeoutError(f"no answer within {seconds:g} s")
