"""A gradient estimate that remembers what it is a sum of."""

from __future__ import annotations

from dataclasses import dataclass

from fastfw import _core
from fastfw._arrays import EPSILON, Floats


@dataclass(eq=False)
class Gradient:
    """`array` = `objective_weight` * C + A^T y, to within `error` in the spectral norm.

    As long as nothing was subtracted, y is a valid multiplier: every feasible x has
    <y, A x> <= `support`. The array then proves a lower bound, though y itself is never stored.
    """

    array: Floats
    objective_weight: float = 0.0
    support: float = 0.0
    magnitude: float = 0.0  # bounds the norm of the sum of all terms' absolute values
    error: float = 0.0
    proves: bool = True

    def scale(self, factor: float) -> None:
        """Multiply by a factor from 0 to 1."""
        _core.scale(self.array, factor)
        self.objective_weight *= factor
        self.support *= factor
        self.magnitude *= factor
        self.error *= factor
        self.proves = self.proves or factor == 0
        self.record(1.0, 0.0, terms=1)

    def record(self, weight: float, magnitude: float, terms: int, support: float = 0.0) -> None:
        """Account for `weight` times a sum that was added to `array`, `terms` at most an entry."""
        self.proves = self.proves and weight >= 0
        self.magnitude += abs(weight) * magnitude
        self.error += (terms + 4) * EPSILON * self.magnitude
        added = weight * support
        self.support += added + 4 * EPSILON * (abs(self.support) + abs(added))
