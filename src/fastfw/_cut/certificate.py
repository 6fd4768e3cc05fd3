"""The multipliers that prove a bound, and the one way from them to a reported bound."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from fastfw import _core
from fastfw._arrays import EPSILON, Floats
from fastfw._cut.instance import Instance
from fastfw._model.gradient import Gradient
from fastfw._model.interfaces import Atom


@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """Multipliers y >= 0 on triangle inequalities, in the units of the edge weights.

    Row (i, j, k) of `triples` stands for <A, X> = X_ij + X_jk - X_ik - X_jj <= 0. The SDP's optimum
    is at least d/2 times the lowest eigenvalue of L + sum y A on the complement of the ones vector.
    """

    triples: NDArray[np.int32] = field(default_factory=lambda: np.empty((0, 3), np.int32))
    multipliers: Floats = field(default_factory=lambda: np.empty(0))

    def __repr__(self) -> str:
        return f"Certificate({len(self.multipliers):,} triangles)"


class Prover:
    """Works from the weights as they were given, and trusts nothing about the multipliers."""

    def __init__(self, instance: Instance, rng: Generator) -> None:
        self._exact = instance.unrounded()
        self._rng = rng

    def prove(
        self, certificate: Certificate, direction: Floats | None = None, expected: float = -math.inf
    ) -> float:
        """The bound, in the user's units. Guesses at the eigenvector and the bound save time."""
        exact = self._exact
        adjoint, error = _core.triangle_adjoint(
            exact.order, certificate.triples, certificate.multipliers
        )
        _core.scale(adjoint, 1 / exact.unit)
        # The adjoint's error bound is over twice epsilon times its norm: two more roundings fit.
        slack = Gradient(adjoint, error=2 * error / exact.unit)
        exact.objective.add_gradient(slack, 1.0, adjoint, None)
        guess = None if direction is None else Atom(direction, 1.0)
        bound = exact.domain.proven_minimum(
            slack.array, slack.error, self._rng, guess, expected / exact.unit
        )
        # L is semidefinite, so zero needs no proof. Scaling the node weights rounded them once.
        return max(0.0, bound * exact.unit * (1 - 8 * EPSILON))
