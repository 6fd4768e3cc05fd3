"""A resumed run holds at least what its checkpoint did, whatever its method and its limits."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fastfw._run.application import AnyResult, Application, Monitor, Run, Solver, State
from fastfw._run.result import Result
from fastfw._run.status import Status


def resumed(
    application: Application[AnyResult],
    solver: Solver[Monitor],
    result_of: Callable[[Run], AnyResult],
    kept: AnyResult,
) -> tuple[Solver[Monitor], Callable[[Run], AnyResult]]:
    """The solver and its results, with the checkpoint's bounds wherever those are better."""

    def result(run: Run) -> AnyResult:
        return application.upheld(result_of(run), kept, solver.monitor.state)

    return replace(solver, monitor=_Resumed(solver.monitor, kept)), result


class _Resumed:
    def __init__(self, own: Monitor, kept: Result) -> None:
        self._own, self._kept = own, kept

    @property
    def state(self) -> State:
        own, kept = self._own.state, self._kept
        lower = max(own.lower_bound, kept.lower_bound)
        upper = min(own.upper_bound, kept.upper_bound)
        if lower > upper:  # the run has disproven the file
            return own
        status = Status.INFEASIBLE if kept.status is Status.INFEASIBLE else own.status
        return own._replace(lower_bound=lower, upper_bound=upper, status=status)

    @property
    def closing_seconds(self) -> float:
        return self._own.closing_seconds

    def observe(self, step: Any) -> bool:
        return self._own.observe(step)

    def conclude(self) -> None:
        self._own.conclude()
