"""An augmented Lagrangian on a low-rank factor, whose rank grows by Frank-Wolfe steps."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw._arrays import Floats
from fastfw._model.factored import Effort, FactoredDomain, FactoredObjective, WorkingSet

_DESCENT_STEPS = 40
_NEW_COLUMNS = 12
_PRODUCTS = 100
_MAX_RANK = 192
_DEAD = 1e-6  # a column with less than this share of the trace is dropped
_SIGMA_UP, _SIGMA_DOWN = 1.3, 1.6
_SIGMA_LO, _SIGMA_HI = 0.2, 4.0


class Round(NamedTuple):
    """The state after a round. The multipliers are in the working sets."""

    factor: Floats  # widest column first
    objective: float
    estimate: float  # of the bound that the multipliers prove; it errs upward
    directions: Floats  # the oracle's answers, best first
    effort: Effort


class Rounds:
    """Minimizes a linear objective over a spectrahedron, subject to <A, X> <= 0.

    Attributes:
        sigma: The weight of the penalty, and the length of the multipliers' step.
        single: Whether to descend in single precision, which is twice as fast.
    """

    def __init__(
        self,
        objective: FactoredObjective,
        domain: FactoredDomain,
        working_sets: Sequence[WorkingSet],
        factor: Floats,
        sigma: float,
    ) -> None:
        self.factor = domain.normalized(factor)
        self.sigma = sigma
        self.single = True
        self._objective = objective
        self._domain = domain
        self._working_sets = working_sets
        self._terms = [objective.term, *(rows.term for rows in working_sets)]

    def step(self, ceiling: float, rng: Generator) -> Round:
        """Run one round, given the best upper bound on the optimum."""
        domain, sets, terms = self._domain, self._working_sets, self._terms
        efforts = [rows.grow(self.factor, rng) for rows in sets]
        factor, evaluations = domain.descend(
            terms, self.sigma, self.factor, _DESCENT_STEPS, self.single
        )
        efforts.append(self._effort(evaluations, factor.shape[1] * (1 if self.single else 2)))
        objective = self._objective.term.evaluate(factor, self.sigma)[0]
        lagrangian = objective + sum(rows.update(factor, self.sigma) for rows in sets)

        spectrum = domain.lowest(terms, rng, count=_NEW_COLUMNS, accuracy=1e-4, products=_PRODUCTS)
        efforts.append(self._effort(spectrum.products, 0))
        values = spectrum.values * domain.trace
        shares, factor = domain.principal(factor)
        factor = factor[:, : min(int((shares > _DEAD).sum()), _MAX_RANK - _NEW_COLUMNS)]
        self._frank_wolfe_step(factor, spectrum.directions, (lagrangian - values) / abs(ceiling))
        self._balance(lagrangian - values[0], abs(ceiling - lagrangian))
        effort = Effort(*map(sum, zip(*efforts, strict=True)))
        return Round(factor, objective, float(values[0]), spectrum.directions, effort)

    def _frank_wolfe_step(self, factor: Floats, directions: Floats, gains: Floats) -> None:
        """Each eigenvector that beats X becomes a column, of a weight that the descent will mend."""
        weight = min(0.01, 0.1 * max(float(gains[0]), 0.0)) * self._domain.trace
        columns = np.sqrt(weight) * directions[gains > 0].T
        self.factor = self._domain.normalized(np.hstack([factor, columns]))

    def _balance(self, unsolved: float, remaining: float) -> None:
        """A larger sigma closes what remains sooner, but leaves more of each round unsolved."""
        if unsolved < _SIGMA_LO * remaining:
            self.sigma *= _SIGMA_UP
        elif unsolved > _SIGMA_HI * remaining:
            self.sigma /= _SIGMA_DOWN

    def _effort(self, passes: int, width: int) -> Effort:
        reads = sum(term.cost for term in self._terms) + 10 * len(self.factor)
        rows = sum(map(len, self._working_sets))
        return Effort(passes * rows, passes * (2e-5 + reads * (3e-9 + 2e-10 * width)))
