"""The one loop that runs every method: limits, status, history, callbacks and interrupts."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from threading import Event
from typing import NamedTuple, Protocol, TypeVar

from fastfw._interrupts import deferred_interrupt
from fastfw._methods.step import Step
from fastfw._options import Options
from fastfw._progress_bar import progress_bar
from fastfw._status import Progress, Status

AnyStep = TypeVar("AnyStep", bound=Step, contravariant=True)

_GAP_FLOOR = 1e-300  # stands in for an upper bound of zero


class Standing(NamedTuple):
    """What is known of a run, in the user's units. Both bounds are proven or infinite."""

    objective: float
    infeasibility: float
    lower_bound: float
    upper_bound: float

    @property
    def gap(self) -> float:
        if math.isinf(self.upper_bound):
            return math.inf
        return (self.upper_bound - self.lower_bound) / max(abs(self.upper_bound), _GAP_FLOOR)


class Referee(Protocol[AnyStep]):
    """An application's judge of a method's steps. It rounds them and keeps the bounds."""

    @property
    def standing(self) -> Standing: ...

    def observe(self, step: AnyStep) -> bool:
        """Review the step if that is worth its cost, and say whether it was."""

    def conclude(self) -> None:
        """Prove what can be proven from the last step observed, if any."""


class Run(NamedTuple):
    """How a run went. The last entry of `history` is its end."""

    status: Status
    history: tuple[Progress, ...]


class _Log:
    def __init__(self, started: float) -> None:
        self.iterations = 0
        self.epochs = 0.0
        self.history: list[Progress] = []
        self._started = started

    def now(self, standing: Standing) -> Progress:
        return Progress(
            iterations=self.iterations,
            epochs=self.epochs,
            seconds=time.perf_counter() - self._started,
            gap=standing.gap,
            **standing._asdict(),
        )

    def close(self, standing: Standing) -> tuple[Progress, ...]:
        earlier = [entry for entry in self.history if entry.iterations < self.iterations]
        return (*earlier, self.now(standing))


def drive(
    steps: Iterator[AnyStep], referee: Referee[AnyStep], options: Options, started: float
) -> Run:
    """Take steps until there is a reason to stop. `started` is a `time.perf_counter()`."""
    log = _Log(started)
    with deferred_interrupt() as ctrl_c, progress_bar(options) as show:
        try:
            now = log.now(referee.standing)
            status = Status.OPTIMAL if now.gap <= options.tol else options.limit_reached(now)
            while status is None:
                if (step := next(steps, None)) is None:
                    status = Status.STALLED
                    break
                log.iterations += 1
                log.epochs += step.epochs
                reviewed = referee.observe(step)
                now = log.now(referee.standing)
                if reviewed:
                    log.history.append(now)
                show(now)
                status = _verdict(now, options, ctrl_c)
            if status is not Status.OPTIMAL:
                referee.conclude()
        except KeyboardInterrupt:  # in mid-step: what was proven before it stands
            status = Status.INTERRUPTED
        if ctrl_c.is_set():
            status = Status.INTERRUPTED
    if status not in (Status.STOPPED, Status.INTERRUPTED) and referee.standing.gap <= options.tol:
        status = Status.OPTIMAL
    return Run(status, log.close(referee.standing))


def _verdict(now: Progress, options: Options, ctrl_c: Event) -> Status | None:
    try:
        stop = options.callback is not None and options.callback(now)
    except KeyboardInterrupt:
        return Status.INTERRUPTED
    if ctrl_c.is_set():
        return Status.INTERRUPTED
    if now.gap <= options.tol:
        return Status.OPTIMAL
    return Status.STOPPED if stop else options.limit_reached(now)
