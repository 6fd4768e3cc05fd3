"""All that a method may know of a problem's objective, domain and constraints."""

from __future__ import annotations

from typing import Any, Literal, NamedTuple, Protocol

from numpy.random import Generator

from fastfw._arrays import Floats
from fastfw._model.gradient import Gradient

Sampling = Literal["tiles", "independent"]


class Sample(NamedTuple):
    """Some constraints, drawn so that `factor` times a sum over them estimates the sum over all."""

    draw: Any  # means something only to the constraints that drew it; None is all of them
    size: float  # how many constraints that is, on average
    factor: float


class Atom(NamedTuple):
    """An extreme point of a domain, as a direction and a size that only the domain can expand."""

    direction: Floats
    size: float


class Spectrum(NamedTuple):
    """The lowest Ritz pairs of a gradient on a spectrahedron. The values prove nothing."""

    values: Floats
    directions: Floats  # rows u, for which trace * u u^T is in the domain
    residuals: Floats
    products: int


class Objective(Protocol):
    """f, convex and smooth."""

    def value(self, x: Floats) -> float: ...

    def sample(self, size: int, rng: Generator) -> Any:
        """A draw of xi for `add_gradient`; None stands for the exact gradient."""

    def add_gradient(self, gradient: Gradient, weight: float, x: Floats, draw: Any) -> None: ...


class Domain(Protocol):
    """A compact convex set, known through its linear minimization oracle."""

    @property
    def diameter(self) -> float: ...

    def start(self) -> Floats:
        """A new array that holds a point of the set."""

    def lmo(self, gradient: Floats, rng: Generator, guess: Atom | None) -> Atom:
        """A point that nearly minimizes <gradient, x>, given the answer to a similar question."""

    def move(self, x: Floats, atom: Atom, step: float) -> None:
        """x += step * (atom - x), in place."""

    def proven_minimum(
        self, gradient: Floats, error: float, rng: Generator, guess: Atom | None
    ) -> float:
        """A lower bound on <G, x> over the set, for every G within `error` of the gradient."""


class Constraints(Protocol):
    """A family A(xi) x in b(xi). Its penalty is half the sum of the squared distances."""

    @property
    def count(self) -> int: ...

    @property
    def curvature(self) -> float:
        """The norm of the penalty's Hessian, roughly."""

    def sample(self, size: int, rng: Generator, sampling: Sampling) -> Sample:
        """About `size` constraints, fewer than `count`."""

    def add_penalty_gradient(self, gradient: Gradient, weight: float, x: Floats, draw: Any) -> None:
        """Add weight * A^T (A x - projection onto b), summed over the draw."""

    def infeasibility(self, x: Floats) -> float:
        """The Euclidean norm of all the constraints' distances."""
