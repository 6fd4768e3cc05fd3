"""A second try at a small SDP on which the rounds have stalled.

They give all rows of a family one penalty. Corrective steps give each row its own, which is what
entries of very different sizes need, but they are slower.
"""

from collections.abc import Callable, Iterator

from fastfw._methods.step import Step
from fastfw._programs.bounds import ProgramBounds
from fastfw._run.application import Monitor, Solver, State

LARGEST_ORDER = 100
_MOST_EPOCHS = 4000  # of the second try


def with_handover(
    first: Solver[Monitor], bounds: ProgramBounds, second: Callable[[], Solver[Monitor]]
) -> Solver[Monitor]:
    """Both keep the same bounds. The second does not start if rounding stopped the first."""
    monitor = _Monitor(first)

    def steps() -> Iterator[Step]:
        yield from first.steps
        first.monitor.conclude()
        hopeless = bounds.iterate is None or bounds.imprecision(bounds.iterate, bounds.tol)
        if not hopeless and bounds.state.status is None and bounds.state.gap > bounds.tol:
            monitor.solver = second()
            epochs = 0.0
            for step in monitor.solver.steps:
                yield step
                if (epochs := epochs + step.epochs) > _MOST_EPOCHS:
                    return

    return Solver(first.method, steps(), monitor, lambda taken: monitor.solver.memory(taken))


class _Monitor:
    def __init__(self, solver: Solver[Monitor]) -> None:
        self.solver = solver

    @property
    def state(self) -> State:
        return self.solver.monitor.state

    @property
    def closing_seconds(self) -> float:
        return self.solver.monitor.closing_seconds

    def observe(self, step: Step) -> bool:
        return self.solver.monitor.observe(step)

    def conclude(self) -> None:
        self.solver.monitor.conclude()
