"""What the paper's methods share: a smoothing that shrinks from beta0, and sampled constraints."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass

from numpy.random import Generator

from fastfw._arrays import Floats
from fastfw._checks import check_choice, check_number
from fastfw._methods.step import DenseStep
from fastfw._model.interfaces import Sampling
from fastfw._model.problem import Problem


@dataclass(frozen=True, kw_only=True)
class Homotopy(ABC):
    """Frank-Wolfe on f + sum dist(A x, b)^2 / (2 beta), as beta falls to zero."""

    beta0: float | None = None
    sampling: Sampling = "tiles"

    def __post_init__(self) -> None:
        if self.beta0 is not None:
            check_number("beta0", self.beta0, positive=True)
        check_choice("sampling", self.sampling, ("tiles", "independent"))

    @abstractmethod
    def _steps(self, problem: Problem, x: Floats, rng: Generator, done: int) -> Iterator[DenseStep]:
        """Improve x in place for ever, with the schedules where `done` steps left them."""

    def _beta0(self, problem: Problem, constant: float) -> float:
        """The given beta0 in the solver's units, or `constant` times the problem's own scale.

        Smoothing by beta costs about beta |y|^2 in the objective, for multipliers y, and lets
        Frank-Wolfe err by about diameter^2 |A|^2 / beta. They balance at diameter |A| / |y|, and
        |y| is about the optimum over the diameter.
        """
        if self.beta0 is not None:
            return self.beta0 * problem.unit
        curvature = sum(family.curvature for family in problem.constraints)
        return constant * problem.domain.diameter**2 * math.sqrt(curvature) / problem.magnitude
