"""The bisection SDP (Frieze and Jerrum, 1997) with triangles, and the proof of its bound.

A cut is a vector x of 1s and -1s. It weighs <L, x x^T> / 4, and keeps the balance if |m . x| <= b,
where b is the total node weight less twice a side's least. The SDP asks X = V V^T for a unit
diagonal, m^T X m <= b^2 and the triangle inequalities. Those hold among the nodes' mirror images
-v too, which adds the rows X_ij + X_jk + X_ik >= -1.

That one dense row would need a huge multiplier when b is small. So two slack variables, which are
further unit vectors, weigh b / 2 each, and the weighted sum of all vectors is zero: the slacks can
make up for any sum that is no longer than b. The domain holds that exactly.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.random import Generator
from scipy import sparse

from fastfw._base.arrays import UNDERFLOW, Floats, power_of_two, sum_above
from fastfw._base.storable import storable
from fastfw._bounds.flow.certificate import Indices
from fastfw._bounds.portfolio import Proof
from fastfw._bounds.relaxation import Iterate
from fastfw._bounds.sdp.program import Program
from fastfw._bounds.settings import CAUTION, FIRST_RANK
from fastfw._cuts.balanced.incumbent import Incumbent
from fastfw._cuts.balanced.model import Instance, are_whole
from fastfw._cuts.certificate import NO_PROOF, Certificate
from fastfw._cuts.sdp_dual import CutSdp
from fastfw._model.constraints.multipliers import Multipliers
from fastfw._model.constraints.rows import Rows
from fastfw._model.constraints.scaled_rows import ScaledRows
from fastfw._model.constraints.sets import Interval
from fastfw._model.constraints.working_set import ScaledWorkingSet
from fastfw._model.domains.spectrahedron import Spectrahedron
from fastfw._model.gradient import Gradient
from fastfw._model.interfaces import Atom
from fastfw._model.objectives.formulas import SparseLinear
from fastfw._model.problem import Model
from fastfw._model.roundoff import ROUNDOFF, roundoff

BYTES_PER_PAIR = 48  # of nodes: the separator's, and the dense matrices of a proof
SLACKS = 2  # rows of the factor, after the nodes'
_HEAVIEST = 16  # times the best cut: a heavier edge is not cut anyway, and would drown the others
_MOST_MIRRORED = 500  # nodes; mirror images make the search for rows eight times as long


@storable("bisection certificate")
@dataclass(frozen=True, eq=False, repr=False)
class BisectionCertificate(Certificate):
    """A dual solution of the bisection SDP, in the units of the edge weights.

    Let S = L / 4 + sum y A + diag(`diagonal`), for the rows of `triples` and `multipliers`. If
    x^T S x + `ballast` t^2 >= 0 whenever m . x + b t = 0, then no cut that keeps the balance weighs
    less than -sum(`diagonal`) - `ballast`.

    Attributes:
        triples: As for any cut, but node d + i stands for the mirror image of node i, at -x_i.
        heaviest: L is the Laplacian of the graph with each edge cut down to this weight.
    """

    diagonal: Floats = field(default_factory=lambda: np.empty(0))
    ballast: float = 0.0
    heaviest: float = math.inf

    def __repr__(self) -> str:
        return f"Certificate({len(self.multipliers):,} triangles and a diagonal)"


class _Triangles(ScaledWorkingSet):
    def __init__(self, d: int, order: int) -> None:
        copies = 2 if d <= _MOST_MIRRORED else 1
        rows = np.tile(np.arange(d, dtype=np.int32), copies)
        points = ScaledRows(rows, np.repeat([1.0, -1.0][:copies], d))
        super().__init__(d, order, points, len(rows))

    def _scanned(self, factor: Floats) -> Floats:
        return self.points.of(factor)

    def _named(self, triples: Indices) -> Indices:
        """A row is the same as its mirror image."""
        d = self._order
        return np.where(triples[:, [1]] < d, triples, (triples + d) % (2 * d)).astype(np.int32)


class Relaxation(CutSdp):
    """In a unit near the heaviest edge."""

    def __init__(
        self, instance: Instance, incumbent: Incumbent, tol: float, rng: Generator
    ) -> None:
        d = instance.order
        order = self._order = d + SLACKS
        self._heaviest = _HEAVIEST * incumbent.upper_bound or math.inf
        unit, laplacian = quarter_laplacian(instance, self._heaviest)
        laplacian.resize(order, order)
        self._objective, self._norm = SparseLinear(laplacian), float(np.linalg.norm(laplacian.data))
        self._mean_cut = float(laplacian.trace())  # the objective at X = I
        mass, spread = balance(instance)
        axis = np.append(mass, [spread / SLACKS] * SLACKS)
        self._domain = Spectrahedron(np.ones(order), order, centred=True, axis=axis)
        diagonal, self._triangles = unit_diagonal(order), _Triangles(d, order)
        self._families = diagonal.multipliers(order), self._triangles
        model = Model(self._objective, self._domain, (diagonal,), self._mean_cut, unit)
        super().__init__(model, d, incumbent, tol, rng)

    def program(self) -> Program:
        cost, rank = self._objective.term, min(FIRST_RANK, self._order)
        return Program(self._domain, cost, 0.0, self._norm, self._families, rank, self._order)

    @property
    def reach(self) -> float:
        return self._reach_from(self.iterate) if self.iterate else math.inf

    def error(self, iterate: Iterate, bound: float) -> float:
        """None is left if the bound is too close to the optimum to reach the next whole number."""
        unit, (top, unpriced) = self.model.unit, self._top(iterate)
        if (
            self._incumbent.rounded_up(bound * unit) >= self._reach_from(iterate) * unit
            and unpriced <= self.tol
        ):
            return 0.0
        return max(abs(top - bound) / (self.upper or 1.0), unpriced)

    def prove(
        self, families: Sequence[Multipliers], guess: Atom | None, estimate: float, rng: Generator
    ) -> float:
        diagonal, (triples, y) = (family.saved() for family in families)
        return self.keep(self._proof(diagonal, triples, y, guess))

    def prove_again(self, old: Certificate) -> None:
        if isinstance(old, BisectionCertificate):
            unit = self.model.unit
            diagonal = np.append(old.diagonal, [old.ballast / SLACKS] * SLACKS)
            with np.errstate(all="ignore"):  # those of far heavier edges prove nothing
                self.keep(self._proof(diagonal / unit, old.triples, old.multipliers / unit, None))

    def _top(self, iterate: Iterate) -> tuple[float, float]:
        """A guess at the optimum, and the share of a random cut that it may still be too low by.

        Violations that have no multiplier yet cost about their square.
        """
        worst = max(violation.worst for violation in iterate.violations)
        return iterate.objective + CAUTION * iterate.price, min(worst, 1.0) ** 2

    def _reach_from(self, iterate: Iterate) -> float:
        top, unpriced = self._top(iterate)
        return top + unpriced * max(self._mean_cut - top, top)

    def _proof(self, diagonal: Floats, triples: Indices, y: Floats, guess: Atom | None) -> Proof:
        d, order, unit = self._nodes, self._order, self.model.unit
        matrix, error = self._triangles.points.adjoint(order, triples, y)
        size = 4 * float(y.sum()) + float(np.abs(diagonal).sum()) + 2 * self._mean_cut
        # The error bound is at least twice epsilon times the norm, so doubling it covers the two
        # roundings to come.
        slack = Gradient(matrix, error=2 * error + UNDERFLOW)
        matrix[np.diag_indices(order)] += diagonal
        slack.record(1.0, float(np.abs(diagonal).max()), 1)
        self._objective.add_gradient(slack, 1.0, matrix, None)
        minimum = self._domain.proven_minimum(matrix, slack.error, self._rng, guess)
        if not math.isfinite(minimum):
            return NO_PROOF
        # Claim no more than a second factorization can confirm, whatever its order of summation.
        doubt = 8 * order * (roundoff(order) * (size + abs(minimum)) + error)
        shifted = diagonal - minimum / order
        of_slacks = max(float(shifted[d:].sum()), 0.0)
        bound = -sum_above(np.append(shifted[:d], [of_slacks, doubt])) * unit
        certificate = BisectionCertificate(
            triples,
            y * unit,
            diagonal=shifted[:d] * unit,
            ballast=of_slacks * unit,
            heaviest=self._heaviest,
        )
        return Proof(math.nextafter(bound, -math.inf), certificate)


def quarter_laplacian(instance: Instance, heaviest: float) -> tuple[float, sparse.csr_array]:
    """A power of two near the heaviest edge, and L / 4 in that unit."""
    edges = sparse.csr_array(instance.adjacency, copy=True)
    edges.data = np.minimum(edges.data, heaviest)
    unit = power_of_two(float(edges.data.max(initial=0.0)))
    edges.data = edges.data / unit / 4
    return unit, sparse.diags_array(edges.sum(axis=1), format="csr") - edges


def balance(instance: Instance) -> tuple[Floats, float]:
    """m and b, in a unit near the heaviest node. b is rounded up."""
    weights, total = instance.node_weights, instance.total
    rounding = 0.0 if are_whole(weights) else ROUNDOFF * total
    unit = power_of_two(float(weights.max()))
    return weights / unit, max(total - 2 * instance.least + rounding, 0.0) / unit


def unit_diagonal(order: int) -> Rows:
    """X_ii = 1."""
    places, ones = np.arange(order + 1), np.ones(order)
    picks = sparse.csr_array((ones, places[:-1] * (order + 1), places), (order, order**2))
    return Rows(picks, Interval(ones, ones))
