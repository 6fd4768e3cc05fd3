"""A few dense constraints that are always evaluated together."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator

from fastfw._arrays import Floats
from fastfw._model.gradient import Gradient
from fastfw._model.interfaces import Sample, Sampling
from fastfw._model.sets import ConvexSet


class Block:
    """(<A_1, X>, ..., <A_n, X>) in a set. It counts as one constraint."""

    count = 1
    # A few stiff directions do not slow Frank-Wolfe much, and a smoothing large enough to soften
    # them would let every other constraint go.
    curvature = 0.0

    def __init__(self, matrices: Floats, target: ConvexSet) -> None:
        self._rows = matrices.reshape(len(matrices), -1)
        self._norms = np.linalg.norm(self._rows, axis=1)
        self._target = target

    def sample(self, size: int, rng: Generator, sampling: Sampling) -> Sample:
        return Sample(None, 1, 1.0)

    def add_penalty_gradient(
        self, gradient: Gradient, weight: float, x: Floats, draw: None
    ) -> None:
        image = self._rows @ x.ravel()
        nearest = self._target.project(image)
        multipliers = image - nearest
        gradient.array += (weight * multipliers @ self._rows).reshape(x.shape)
        # The multipliers are normal to the set at `nearest`, so that is where its support lies.
        magnitude = float(np.abs(multipliers) @ self._norms)
        gradient.record(weight, magnitude, len(image), support=float(multipliers @ nearest))

    def infeasibility(self, x: Floats) -> float:
        image = self._rows @ x.ravel()
        return float(np.linalg.norm(image - self._target.project(image)))
