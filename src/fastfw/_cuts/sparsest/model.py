"""A graph in the solver's units, and its SDP.

With node weights m that sum to M, and D_ij = X_ii + X_jj - 2 X_ij, the SDP minimizes <L, X>
subject to sum m_i m_j D_ij = M^2 and the triangle inequalities. A cut is feasible, with the value
sparsity * M^2 / 2.
"""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from fastfw._base.arrays import Floats, are_equal, exact_total
from fastfw._base.to_core import core_sparse
from fastfw._model.block import Block
from fastfw._model.objectives import SparseLinear
from fastfw._model.problem import Model
from fastfw._model.sets import Interval
from fastfw._model.spectrahedron import Spectrahedron
from fastfw._model.triangles import Triangles

FORMULATIONS = ("folded", "paper")

_SOFTNESS = 7.5
_KEPT_BITS = 32
# No weight moves by more than 2^-32 of itself in rounding, so the optimum moves by less than this.
ROUNDING_EFFECT = 2.0**-29
# Smaller relative weights are raised to this, which no product of a few of them underflows. The
# change is far below the rounding error that every lower bound already allows for.
_LEAST_WEIGHT = 1e-60


class Instance:
    """A connected graph. Its edge weights are scaled to at most 1, and node weights to a mean of 1.

    If `rounded`, they also lose their last bits, where scaling leaves its mark: a graph then takes
    the very same steps in any unit.
    """

    def __init__(self, adjacency: Any, node_weights: Floats, *, rounded: bool = True) -> None:
        shorten = _shortened if rounded else np.asarray
        self.given = adjacency, node_weights
        self.order = len(node_weights)
        self.unit = float(adjacency.data.max())
        weights = adjacency.data / self.unit
        weights = shorten(np.maximum(weights, _LEAST_WEIGHT, out=weights))
        self.adjacency: Any = sparse.csr_array(
            (weights, adjacency.indices, adjacency.indptr), adjacency.shape
        )
        self.degrees: Floats = self.adjacency @ np.ones(self.order)
        self.mass: Floats = shorten(node_weights / node_weights.mean())
        self.total_mass = exact_total(self.mass)

    def unrounded(self) -> Instance:
        """The instance with all its digits; often this very one."""
        adjacency, weights = self.given
        same_edges = np.array_equal(self.adjacency.data, adjacency.data / self.unit)
        same = same_edges and np.array_equal(self.mass, weights / weights.mean())
        return self if same else Instance(adjacency, weights, rounded=False)

    @cached_property
    def domain(self) -> Spectrahedron:
        return Spectrahedron(self.mass, self.total_mass / 2, centred=True)

    @cached_property
    def objective(self) -> SparseLinear:
        """<L, X>."""
        places = np.arange(self.order + 1, dtype=self.adjacency.indptr.dtype)
        diagonal = sparse.csr_array((self.degrees, places[:-1], places), self.adjacency.shape)
        return SparseLinear(diagonal - self.adjacency)

    @cached_property
    def edges(self) -> Any:
        """The core's copy of the adjacency matrix."""
        return core_sparse(self.adjacency)

    def problem(self, magnitude: float, formulation: str = "folded") -> Model:
        """The SDP, given roughly its optimum.

        Moving all points alike changes nothing, so "folded" takes X m = 0, and the equality becomes
        the domain's trace. "paper" penalizes the equality, over the domain trace <= M.
        """
        triangles = Triangles(self.order)
        if formulation == "folded":
            return Model(self.objective, self.domain, (triangles,), magnitude, self.unit, _SOFTNESS)
        spread = self.total_mass * np.diag(self.mass) - np.outer(self.mass, self.mass)
        target = np.array([self.total_mass**2 / 2])
        equality = Block(spread.reshape(1, -1), Interval(target, target), scaled=False)
        domain = Spectrahedron(self.mass, self.total_mass, at_most=True)
        return Model(self.objective, domain, (triangles, equality), magnitude, self.unit, _SOFTNESS)


def _shortened(values: Floats) -> Floats:
    if values[0] == 1 and are_equal(values):
        return values
    fractions, exponents = np.frexp(values)
    shortened: Floats = np.ldexp(np.round(np.ldexp(fractions, _KEPT_BITS)), exponents - _KEPT_BITS)
    return shortened
