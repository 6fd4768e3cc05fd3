"""The one loop that runs every method: limits, status, history, callbacks and interrupts."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from dataclasses import asdict, replace
from typing import Any, NamedTuple, Protocol, TypeVar, cast

import numpy as np

from fastfw._interrupts import deferred_interrupt
from fastfw._methods.step import Pause, Step
from fastfw._options import Options
from fastfw._progress_bar import progress_bar
from fastfw._runtime import core_threads
from fastfw._status import Progress, Status

AnyStep = TypeVar("AnyStep", bound=Step, contravariant=True)

_GAP_FLOOR = 1e-300  # stands in for an upper bound of zero


class Standing(NamedTuple):
    """What is known of a run, in the user's units. Both bounds are proven or infinite."""

    objective: float
    infeasibility: float
    lower_bound: float
    upper_bound: float
    settled: Status | None = None  # converged or infeasible

    @property
    def gap(self) -> float:
        if math.isinf(self.upper_bound) or math.isinf(self.lower_bound):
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

    def fields(self) -> dict[str, Any]:
        """Those of a result."""
        return {"status": self.status, "history": self.history, **asdict(self.history[-1])}


class Driver:
    """Runs one solve. Its clock starts when it is made, and inside `with` it holds Ctrl-C back."""

    def __init__(self, options: Options) -> None:
        self.options = options
        self.rng = np.random.default_rng(options.seed)
        self._started = time.perf_counter()
        self._iterations = 0
        self._epochs = 0.0
        self._history: list[Progress] = []
        self._exits = ExitStack()

    def __enter__(self) -> Driver:
        self._exits.enter_context(core_threads(self.options.threads))
        self._ctrl_c = self._exits.enter_context(deferred_interrupt())
        return self

    def __exit__(self, *_: object) -> None:
        self._exits.close()

    def limit_by_default(self, max_iter: int | None, max_epochs: float | None) -> None:
        """Set limits, unless the user gave any."""
        if not self.options.limited:
            self.options = replace(self.options, max_iter=max_iter, max_epochs=max_epochs)

    def run(self, steps: Iterator[Step], referee: Referee[AnyStep]) -> Run:
        """Take steps until there is a reason to stop."""
        try:
            with progress_bar(self.options) as show:
                status = self._iterate(steps, referee, show)
                if self._finished(referee.standing) is None:
                    referee.conclude()
        except KeyboardInterrupt:  # in mid-step: what was proven before it stands
            status = Status.INTERRUPTED
        if self._ctrl_c.is_set():
            status = Status.INTERRUPTED
        if status not in (Status.STOPPED, Status.INTERRUPTED):
            status = self._finished(referee.standing) or status
        return self.end(status, referee.standing)

    def end(self, status: Status, standing: Standing) -> Run:
        """Close the history."""
        earlier = [entry for entry in self._history if entry.iterations < self._iterations]
        return Run(status, (*earlier, self._now(standing)))

    def _iterate(
        self, steps: Iterator[Step], referee: Referee[AnyStep], show: Callable[[Progress], None]
    ) -> Status:
        now, stop = self._now(referee.standing), False
        while (status := self._verdict(now, referee.standing, stop)) is None:
            if (step := next(steps, None)) is None:
                return Status.STALLED
            self._epochs += step.epochs
            if isinstance(step, Pause):
                now = self._now(referee.standing)
                continue
            self._iterations += 1
            reviewed = referee.observe(cast(AnyStep, step))
            now = self._now(referee.standing)
            if reviewed:
                self._history.append(now)
            show(now)
            try:
                stop = self.options.callback is not None and bool(self.options.callback(now))
            except KeyboardInterrupt:  # between steps, so there is still something to conclude
                return Status.INTERRUPTED
        return status

    def _verdict(self, now: Progress, standing: Standing, stop: bool) -> Status | None:
        if self._ctrl_c.is_set():
            return Status.INTERRUPTED
        ended = Status.STOPPED if stop else self.options.limit_reached(now)
        return self._finished(standing) or ended

    def _finished(self, standing: Standing) -> Status | None:
        return Status.OPTIMAL if standing.gap <= self.options.tol else standing.settled

    def _now(self, standing: Standing) -> Progress:
        return Progress(
            iterations=self._iterations,
            epochs=self._epochs,
            seconds=time.perf_counter() - self._started,
            objective=standing.objective,
            infeasibility=standing.infeasibility,
            lower_bound=standing.lower_bound,
            upper_bound=standing.upper_bound,
            gap=standing.gap,
        )
