"""A way to raise the lower bound on a balanced cut."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from fastfw._base.work import Work
from fastfw._cuts.certificate import Certificate


class Proof(NamedTuple):
    """No cut that keeps the balance weighs less than the bound. It is not yet rounded up."""

    bound: float
    certificate: Certificate


class DualMethod(ABC):
    """It proves its own bounds as it goes, and counts its time as `Work` does.

    Attributes:
        proof: The best so far.
        reach: More than this it is not expected to prove, however long it runs.
        step_seconds: The time that its next measurable progress will take.
        alive: Whether more steps could help.
        converged: Whether it has solved its relaxation to within `tol`.
    """

    def __init__(self, step_seconds: float) -> None:
        self.proof = Proof(0.0, Certificate())
        self.reach = float("inf")
        self.step_seconds = step_seconds
        self.alive = True
        self.converged = False

    @abstractmethod
    def step(self) -> Work:
        """Work for a short while."""

    @abstractmethod
    def conclude(self) -> None:
        """Prove what the steps so far have reached, even if the last one was cut off."""

    @abstractmethod
    def memory(self) -> Any:
        """What a later run needs to carry on, as storable classes, arrays and numbers."""

    @property
    def closing_seconds(self) -> float:
        """About how long `conclude` would take on one core."""
        return 0.0

    def keep(self, proof: Proof) -> None:
        """If it is the best."""
        if proof.bound > self.proof.bound:
            self.proof = proof
