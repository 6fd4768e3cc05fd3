"""A solution, kept in whichever form the method had it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from fastfw._base.arrays import EPSILON, Floats, Positions
from fastfw._base.memory import check_fits
from fastfw._base.storable import storable

_SMALL = 1000  # rows; forming so small a matrix is quicker than asking for the memory


@storable("dense point")
@dataclass(frozen=True, eq=False)
class DensePoint:
    """The array itself. Only a semidefinite matrix has a factor."""

    x: Floats

    def matrix(self) -> Floats:
        return self.x

    @property
    def shape(self) -> tuple[int, ...]:
        return self.x.shape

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
        if len(self.v) > _SMALL:
            check_fits(len(self.v), "rows of x", 8)
        return self.v @ self.v.T

    @property
    def shape(self) -> tuple[int, ...]:
        return len(self.v), len(self.v)

    def factor(self) -> Floats:
        return self.v


@storable("block point")
@dataclass(frozen=True, eq=False)
class BlockPoint:
    """The part of a matrix that lies in some blocks along its diagonal."""

    whole: Point
    block_of: Positions  # for each row

    def matrix(self) -> Floats:
        check_fits(len(self.block_of), "rows of x", 17)
        return np.where(self.block_of[:, np.newaxis] == self.block_of, self.whole.matrix(), 0.0)

    def factor(self) -> Floats:
        if self.has_blocks_of_rank_one:
            members = self.block_of[:, np.newaxis] == np.unique(self.block_of)
            return np.where(members, self.whole.factor(), 0.0)
        return DensePoint(self.matrix()).factor()

    @property
    def has_blocks_of_rank_one(self) -> bool:
        return isinstance(self.whole, FactoredPoint) and self.whole.v.shape[1] == 1

    @property
    def shape(self) -> tuple[int, ...]:
        return self.whole.shape


Point = DensePoint | FactoredPoint | BlockPoint


def stretched(point: Point, length: float) -> Point:
    """So many times the point."""
    if isinstance(point, FactoredPoint):
        return FactoredPoint(point.v * math.sqrt(length))
    return point if length == 1 else DensePoint(length * point.matrix())
