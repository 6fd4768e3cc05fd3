"""A semidefinite matrix, kept in whichever form the method had it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fastfw._arrays import EPSILON, Floats


@dataclass(frozen=True, eq=False)
class DensePoint:
    """X itself."""

    x: Floats

    def matrix(self) -> Floats:
        return self.x

    def factor(self) -> Floats:
        """V with V V^T = X, widest direction first."""
        values, vectors = np.linalg.eigh(self.x)
        rank = max(1, int((values > len(values) * EPSILON * values[-1]).sum()))
        return np.ascontiguousarray((vectors * np.sqrt(np.abs(values)))[:, : -rank - 1 : -1])


@dataclass(frozen=True, eq=False)
class FactoredPoint:
    """X = V V^T."""

    v: Floats

    def matrix(self) -> Floats:
        return self.v @ self.v.T

    def factor(self) -> Floats:
        return self.v


Point = DensePoint | FactoredPoint
