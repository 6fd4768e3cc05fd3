"""A graph in the solver's units, and its SDP.

With node weights m that sum to M, and D_ij = X_ii + X_jj - 2 X_ij, the SDP minimizes <L, X>
subject to sum m_i m_j D_ij = M^2 and the triangle inequalities. A cut is feasible, with the value
sparsity * M^2 / 2.
"""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from fastfw._base.arrays import EPSILON, Floats, are_equal, exact_total
from fastfw._base.to_core import core_sparse
from fastfw._bounds.flow.proof import FlowProver
from fastfw._model.constraints.block import Block
from fastfw._model.constraints.sets import Interval
from fastfw._model.constraints.triangles import Triangles
from fastfw._model.domains.spectrahedron import Spectrahedron
from fastfw._model.objectives.formulas import SparseLinear
from fastfw._model.problem import Model

FORMULATIONS = ("folded", "paper")

_SOFTNESS = 7.5
_KEPT_BITS = 32
# No weight moves by more than 2^-32 of itself in rounding, so the optimum moves by less than this.
ROUNDING_EFFECT = 2.0**-29
# Smaller relative weights are raised to this, which no product of a few of them underflows. The
# change is far below the rounding error that every lower bound already allows for.
_LEAST_WEIGHT = 1e-60
_LEAST_SEARCHED, _MOST_SEARCHED = 1e-290, 1e200  # the search for cuts only adds weights up
# A node this light, beside the lightest edge and the second heaviest node, counts for nothing.
_WEIGHTLESS, _LEAST_MASS = 1e-30, 1e-305
# Eigenvalues are divided by the node weights. So for them, each node weighs at least this share of
# what its degree would give it, which costs the bound about as much.
_LEAST_RAISED = 1e-6


class Instance:
    """A connected graph. Its edge weights are scaled to at most 1, and node weights to a mean of 1.

    If `rounded`, they also lose their last bits, where scaling leaves its mark: a graph then takes
    the very same steps in any unit.

    Attributes:
        unit: The heaviest edge's weight, or `heaviest` if that is less. Edges are cut down to it.
        mass: The node weights, made positive.
        raised_mass: Those of the SDP's domain. Bounds for heavier nodes hold for lighter ones.
    """

    def __init__(
        self,
        adjacency: Any,
        node_weights: Floats,
        *,
        rounded: bool = True,
        heaviest: float = math.inf,
    ) -> None:
        shorten = _shortened if rounded else np.asarray
        self.given = adjacency, node_weights
        self.order = len(node_weights)
        self.unit = min(largest := float(adjacency.data.max()), heaviest)
        self.is_cut_down = largest > heaviest
        weights = np.minimum(adjacency.data, self.unit) / self.unit
        self._lightest = max(float(weights.min()), _LEAST_SEARCHED)
        weights = shorten(np.maximum(weights, _LEAST_WEIGHT, out=weights))
        self.adjacency: Any = sparse.csr_array(
            (weights, adjacency.indices, adjacency.indptr), adjacency.shape
        )
        self.degrees: Floats = self.adjacency @ np.ones(self.order)
        self.mass: Floats = shorten(node_weights / node_weights.mean())
        if not are_equal(self.mass):
            least = _WEIGHTLESS * self._lightest * np.partition(self.mass, -2)[-2]
            self.mass = np.maximum(self.mass, max(least, _LEAST_MASS))
        self.total_mass = exact_total(self.mass)

    def unrounded(self) -> Instance:
        """The instance with all its digits; often this very one."""
        adjacency, weights = self.given
        edges = np.minimum(adjacency.data, self.unit) / self.unit
        same_edges = np.array_equal(self.adjacency.data, edges)
        same = same_edges and np.array_equal(self.mass, weights / weights.mean())
        return self if same else Instance(adjacency, weights, rounded=False, heaviest=self.unit)

    @cached_property
    def raised_mass(self) -> Floats:
        others = float(np.sort(self.mass)[:-1].sum())  # one node may have nearly all the weight
        least = others * (_LEAST_RAISED / self.degrees.sum() * self.degrees + _WEIGHTLESS)
        return self.mass if (self.mass >= least).all() else np.maximum(self.mass, least)

    @cached_property
    def domain(self) -> Spectrahedron:
        """Its points have sum m_i m_j D_ij = M^2 for the raised m, and the true M."""
        raised, trace = self.raised_mass, self.total_mass / 2
        if raised is not self.mass:
            trace *= self.total_mass / exact_total(raised) * (1 - 4 * EPSILON)
        return Spectrahedron(raised, trace, centred=True)

    @cached_property
    def objective(self) -> SparseLinear:
        """<L, X>."""
        places = np.arange(self.order + 1, dtype=self.adjacency.indptr.dtype)
        diagonal = sparse.csr_array((self.degrees, places[:-1], places), self.adjacency.shape)
        return SparseLinear(diagonal - self.adjacency)

    @cached_property
    def edges(self) -> Any:
        """The core's copy of the adjacency matrix, in which faint edges keep their weights."""
        if self._lightest >= _LEAST_WEIGHT and not self.is_cut_down:
            return core_sparse(self.adjacency)
        edges = self.given[0].copy()
        edges.data = np.minimum(edges.data, _MOST_SEARCHED * self.unit) / self.unit
        edges.data = _shortened(np.maximum(edges.data, _LEAST_SEARCHED))
        return core_sparse(edges)

    def problem(self, magnitude: float, formulation: str = "folded") -> Model:
        """The SDP, given roughly its optimum.

        Moving all points alike changes nothing, so "folded" takes X m = 0, and the equality becomes
        the domain's trace. "paper" penalizes the equality, over the domain trace <= M.
        """
        triangles, magnitude = Triangles(self.order), max(magnitude, _LEAST_WEIGHT)
        if formulation == "folded":
            return Model(self.objective, self.domain, (triangles,), magnitude, self.unit, _SOFTNESS)
        mass = self.raised_mass
        spread = exact_total(mass) * np.diag(mass) - np.outer(mass, mass)
        target = np.array([self.total_mass**2 / 2])
        equality = Block(spread.reshape(1, -1), Interval(target, target), scaled=False)
        domain = Spectrahedron(mass, self.total_mass, at_most=True)
        return Model(self.objective, domain, (triangles, equality), magnitude, self.unit, _SOFTNESS)


def heaviest_needed(adjacency: Any, node_weights: Floats) -> float:
    """A weight that no proof needs an edge to exceed, if the weights are too far apart as they are.

    The heaviest spanning tree alone proves a bound, and each of its cuts has few enough edges.
    """
    if adjacency.data.min() >= _LEAST_WEIGHT * adjacency.data.max():
        return math.inf
    by_tree = FlowProver(adjacency, node_weights).prove_tree().bound
    return 4 * adjacency.nnz * by_tree or math.inf


def _shortened(values: Floats) -> Floats:
    if values[0] == 1 and are_equal(values):
        return values
    fractions, exponents = np.frexp(values)
    shortened: Floats = np.ldexp(np.round(np.ldexp(fractions, _KEPT_BITS)), exponents - _KEPT_BITS)
    return shortened
