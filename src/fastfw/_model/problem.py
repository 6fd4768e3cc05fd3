"""An objective, a domain and constraints, and the smoothed function that they make together."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

from numpy.random import Generator

from fastfw._arrays import EPSILON, Floats
from fastfw._model.gradient import Gradient
from fastfw._model.interfaces import Atom, Constraints, Domain, Objective, Sample, Sampling


class Batch(NamedTuple):
    """One xi: a draw for the objective and a sample of each family of constraints."""

    objective: Any
    samples: list[Sample]
    epochs: float


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimize the objective over the domain, subject to the constraints.

    Attributes:
        magnitude: Roughly the size of the optimum.
        unit: The user's objective is this many times `objective`.
    """

    objective: Objective
    domain: Domain
    constraints: tuple[Constraints, ...]
    magnitude: float
    unit: float = 1.0

    @property
    def count(self) -> int:
        """The constraint evaluations in an epoch."""
        return max(1, sum(family.count for family in self.constraints))

    def everything(self) -> Batch:
        """The batch that gives the exact gradient."""
        return Batch(None, [Sample(None, family.count, 1.0) for family in self.constraints], 1.0)

    def sample(self, size: int, rng: Generator, sampling: Sampling) -> Batch:
        """About `size` constraints, the same share of each family."""
        samples = []
        for family in self.constraints:
            share = -(-size * family.count // self.count)
            whole = Sample(None, family.count, 1.0)
            samples.append(family.sample(share, rng, sampling) if share < family.count else whole)
        evaluations = max(1, sum(sample.size for sample in samples))
        return Batch(self.objective.sample(size, rng), samples, evaluations / self.count)

    def add_smoothed_gradient(
        self, gradient: Gradient, weight: float, x: Floats, smoothing: float, batch: Batch
    ) -> None:
        """Add `weight` times an unbiased gradient of f + sum dist^2 / (2 smoothing)."""
        self.objective.add_gradient(gradient, weight, x, batch.objective)
        for family, sample in zip(self.constraints, batch.samples, strict=True):
            family.add_penalty_gradient(
                gradient, weight * sample.factor / smoothing, x, sample.draw
            )

    def lower_bound(self, gradient: Gradient, rng: Generator, guess: Atom | None) -> float:
        """What the multipliers inside a gradient prove about the optimum, by weak duality."""
        if not gradient.proves or gradient.objective_weight <= 0:
            return -math.inf
        minimum = self.domain.proven_minimum(gradient.array, gradient.error, rng, guess)
        bound = (minimum - gradient.support) / gradient.objective_weight
        return bound - 4 * EPSILON * abs(bound)
