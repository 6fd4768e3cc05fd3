"""Objectives."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._arrays import Floats, core_sparse
from fastfw._model.gradient import Gradient


class LinearObjective:
    """<C, X> for a sparse symmetric C."""

    def __init__(self, cost: Any) -> None:
        self.cost = core_sparse(cost)
        self.term = _core.SparseCost(self.cost)
        self._longest_row = int(np.diff(cost.tocsr().indptr).max())
        self._norm = float(abs(cost).sum(axis=1).max())

    def value(self, x: Floats) -> float:
        return _core.inner_product(x, self.cost)

    def sample(self, size: int, rng: Generator) -> None:
        return None

    def add_gradient(self, gradient: Gradient, weight: float, x: Floats, draw: None) -> None:
        _core.add_sparse(gradient.array, weight, self.cost)
        gradient.objective_weight += weight
        # A whole row's worth of roundings: C's diagonal may itself be a sum, as a Laplacian's is.
        gradient.record(weight, self._norm, terms=self._longest_row)
