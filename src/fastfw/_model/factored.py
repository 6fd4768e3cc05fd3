"""What the three interfaces add for a method that holds X as V V^T."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Protocol

from numpy.random import Generator

from fastfw import _core
from fastfw._arrays import Floats
from fastfw._model.interfaces import Spectrum


class Effort(NamedTuple):
    """What some work cost. Both figures are counted, not timed, so a seed repeats its run."""

    evaluations: float  # of constraints
    seconds: float  # on one reference core


class FactoredObjective(Protocol):
    """An objective that the core can evaluate at a factor."""

    @property
    def term(self) -> _core.Term: ...


class FactoredDomain(Protocol):
    """A set of semidefinite matrices whose factors form a sphere; see `Spectrahedron`."""

    @property
    def trace(self) -> float: ...

    def normalized(self, factor: Floats) -> Floats: ...

    def principal(self, factor: Floats) -> tuple[Floats, Floats]: ...

    def descend(
        self, terms: Sequence[_core.Term], sigma: float, factor: Floats, steps: int, single: bool
    ) -> tuple[Floats, int]: ...

    def lowest(
        self,
        gradient: Sequence[_core.Term],
        rng: Generator,
        *,
        count: int = 1,
        start: Floats | None = None,
        accuracy: float | None = None,
        products: int | None = None,
    ) -> Spectrum: ...


class WorkingSet(Protocol):
    """Some of a family's constraints, with multipliers; `term` is their augmented Lagrangian."""

    @property
    def term(self) -> _core.Term: ...

    @property
    def average(self) -> _core.Term: ...

    def __len__(self) -> int: ...

    def grow(self, factor: Floats, sparingly: bool, rng: Generator) -> Effort:
        """Add a sample of the constraints that V V^T violates."""

    def update(self, factor: Floats, sigma: float, keep_idle: bool) -> float:
        """Step the multipliers y and return <y, A X>. Rows left without one may be dropped."""

    def blend_average(self, weight: float) -> None:
        """Move the multipliers of `average` this share of the way to the latest ones."""
