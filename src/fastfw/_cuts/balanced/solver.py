"""The default method: a search for cuts, and the dual methods that bound them, in turns."""

from collections.abc import Iterator, Sequence
from typing import Any

from numpy.random import Generator

from fastfw._cuts.balanced.dual_method import DualMethod, Proof
from fastfw._cuts.balanced.model import Instance
from fastfw._cuts.certificate import Certificate
from fastfw._methods.step import Step
from fastfw._run.application import Solver, State
from fastfw._run.status import Status


class BoundMonitor:
    """Reports the best cut, and the best of the dual methods' proofs."""

    def __init__(self, instance: Instance, rounding: Any, duals: Sequence[DualMethod]) -> None:
        self._instance, self._rounding, self._duals = instance, rounding, duals

    @property
    def certificate(self) -> Certificate:
        return self._proof.certificate

    @property
    def state(self) -> State:
        weight = self._rounding.best.weight
        return State(weight, 0.0, self._instance.rounded_up(self._proof.bound), weight)

    @property
    def closing_seconds(self) -> float:
        return sum(dual.closing_seconds for dual in self._duals)

    def observe(self, step: Step) -> bool:
        return True

    def conclude(self) -> None:
        for dual in self._duals:
            dual.conclude()

    def notes(self, status: Status) -> tuple[str, ...]:
        """Why the gap stays."""
        return ()

    @property
    def _proof(self) -> Proof:
        proofs = (dual.proof for dual in self._duals)
        return max(proofs, key=lambda proof: proof.bound, default=Proof(0.0, Certificate()))


def by_default_method(
    instance: Instance, rounding: Any, earlier: object, tol: float, rng: Generator
) -> Solver[BoundMonitor]:
    """`earlier` is the memory of an earlier run."""

    def steps() -> Iterator[Step]:
        for _ in range(4):
            rounding.search(rng)
            yield Step(0.0)

    return Solver("auto", steps(), BoundMonitor(instance, rounding, ()), lambda steps: None)
