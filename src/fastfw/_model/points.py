"""A solution, kept in whichever form the method had it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fastfw._base.arrays import EPSILON, Floats, Positions
from fastfw._base.storable import storable


@storable("dense point")
@dataclass(frozen=True, eq=False)
class DensePoint:
    """The array itself. Only a semidefinite matrix has a factor."""

    x: Floats

    def matrix(self) -> Floats:
        return self.x

    def factor(self) -> Floats:
        """V with V V^T = X, widest direction first."""
        values, vectors = np.linalg.eigh(self.x)
        rank = max(1, int((values > len(values) * EPSILON * values[-1]).sum()))
        return np.ascontiguousarray((vectors * np.sqrt(np.abs(values)))[:, : -rank - 1 : -1])


@storable("factored point")
@dataclass(frozen=True, eq=False)
class FactoredPoint:
    """X = V V^T."""

    v: Floats

    def matrix(self) -> Floats:
        return self.v @ self.v.T

    def factor(self) -> Floats:
        return self.v


@storable("block point")
@dataclass(frozen=True, eq=False)
class BlockPoint:
    """The part of a matrix that lies in some blocks along its diagonal."""

    whole: Point
    block_of: Positions  # for each row

    def matrix(self) -> Floats:
        return np.where(self.block_of[:, np.newaxis] == self.block_of, self.whole.matrix(), 0.0)

    def factor(self) -> Floats:
        return DensePoint(self.matrix()).factor()


Point = DensePoint | FactoredPoint | BlockPoint


def stretched(point: Point, length: float) -> Point:
    """So many times the point."""
    if isinstance(point, FactoredPoint):
        return FactoredPoint(point.v * math.sqrt(length))
    return point if length == 1 else DensePoint(length * point.matrix())
