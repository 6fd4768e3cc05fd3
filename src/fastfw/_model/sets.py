"""The sets b(xi) that A(xi) x must lie in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

from fastfw import _core
from fastfw._arrays import Floats


class ConvexSet(Protocol):
    """A closed convex set, known through its Euclidean projection."""

    def project(self, z: Floats) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Interval:
    """lower <= z <= upper in each entry. Equal ends make a point, an infinite one a half-line."""

    lower: Floats
    upper: Floats

    def project(self, z: Floats) -> Floats:
        return _core.project_interval(z, self.lower, self.upper)


@dataclass(frozen=True, eq=False)
class Ball:
    """|z - centre| <= radius."""

    centre: Floats
    radius: float

    def project(self, z: Floats) -> Floats:
        return _core.project_ball(z, self.centre, self.radius)
