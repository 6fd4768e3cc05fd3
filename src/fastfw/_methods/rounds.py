"""An augmented Lagrangian on a low-rank factor, whose rank grows by Frank-Wolfe steps."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._arrays import Floats
from fastfw._model.factored import Effort, FactoredDomain, FactoredObjective, WorkingSet
from fastfw._model.interfaces import Spectrum

_EIGENVECTORS = 12
_MAX_RANK = 512
_DEAD = 1e-7  # a column with less than this share of the trace is dropped
_THRIVING = 0.02  # if even the least column has this much of an equal share, the rank is too low
_GROWTH = 0.4


class Round(NamedTuple):
    """The state after a round. The multipliers are in the working sets."""

    factor: Floats  # widest column first
    objective: float
    lagrangian: float  # the objective plus the price of the violations
    estimate: float  # of the bound that the multipliers prove; it errs upward
    averaged: bool  # whether that is for their running average, or for the latest ones
    directions: Floats  # the oracle's answers for them, best first
    effort: Effort


class Rounds:
    """Minimizes a linear objective over a spectrahedron, subject to <A, X> <= 0.

    Attributes:
        sigma: The weight of the penalty, and the length of the multipliers' step.
        gap: The least relative distance so far from an estimate to the ceiling.
        single: Whether to descend in single precision, which is twice as fast.
    """

    def __init__(
        self,
        objective: FactoredObjective,
        domain: FactoredDomain,
        working_sets: Sequence[WorkingSet],
        factor: Floats,
        sigma: float,
        rng: Generator,
    ) -> None:
        self.factor = domain.normalized(factor)
        self.sigma = sigma
        self.single = True
        self._objective, self._domain, self._sets, self._rng = objective, domain, working_sets, rng
        self._unsolved, self._remaining = 0.0, math.inf
        self._creeping = False  # then a round adds fewer rows, and solves for them more exactly
        self._gaps: list[float] = []
        self.gap = 1.0
        self._average_gap = math.inf
        self._efforts: list[Effort] = []

    def terms(self, averaged: bool = False) -> list[_core.Term]:
        """The Lagrangian, with the latest multipliers or with their average."""
        return [self._objective.term, *(s.average if averaged else s.term for s in self._sets)]

    def step(self, ceiling: float) -> Round:
        """Run one round, given the best upper bound on the optimum."""
        self._efforts = [s.grow(self.factor, self._creeping, self._rng) for s in self._sets]
        factor = self._descend()
        objective = self._objective.term.evaluate(factor, self.sigma)[0]
        # Where many points are optimal, X can circle, violating again each row that was dropped.
        circling = len(self._gaps) > 3 and self._gaps[-1] > 0.97 * self._gaps[-4]
        lagrangian = objective + sum(s.update(factor, self.sigma, circling) for s in self._sets)
        latest = self._lowest(_EIGENVECTORS)
        factor = self._frank_wolfe_step(factor, latest, lagrangian, abs(ceiling))
        unsolved, remaining = lagrangian - latest.values[0], abs(ceiling - lagrangian)
        self._balance(unsolved, remaining)

        average = self._average(latest, ceiling) if unsolved > 2 * remaining else None
        averaged = average is not None and average.values[0] > latest.values[0]
        values, directions, _, _ = average if averaged and average else latest
        self.gap = min(self.gap, (ceiling - values[0]) / abs(ceiling))
        self._gaps.append(self.gap)
        effort = Effort(*map(sum, zip(*self._efforts, strict=True)))
        return Round(factor, objective, lagrangian, float(values[0]), averaged, directions, effort)

    @property
    def _steps(self) -> int:
        """From 19 to 316: rough rounds are cheap progress at first, and only noise near the end."""
        return round((20 if self._creeping else 12) * math.pow(min(max(self.gap, 1e-4), 0.2), -0.3))

    def _descend(self) -> Floats:
        factor, evaluations = self._domain.descend(
            self.terms(), self.sigma, self.factor, self._steps, self.single
        )
        self._count(evaluations, factor.shape[1] * (1 if self.single else 2))
        if not 0 < np.abs(factor).max() < math.inf:  # weights far apart overflow a float
            self.single = False
            return self.factor
        return factor

    def _lowest(self, count: int, averaged: bool = False) -> Spectrum:
        """The oracle's answers, valued as the Lagrangian would be at them."""
        products = 40 + 2 * self._steps
        spectrum = self._domain.lowest(
            self.terms(averaged), self._rng, count=count, accuracy=1e-4, products=products
        )
        self._count(spectrum.products, 0)
        return spectrum._replace(values=spectrum.values * self._domain.trace)

    def _frank_wolfe_step(
        self, factor: Floats, spectrum: Spectrum, lagrangian: float, scale: float
    ) -> Floats:
        """Make a light column of each eigenvector that beats X. Returns V without dead columns."""
        shares, factor = self._domain.principal(factor)
        limit = min(_MAX_RANK, len(factor))
        rank = min(int((shares > _DEAD).sum()), max(limit - _EIGENVECTORS, limit // 2))
        better = spectrum.directions[spectrum.values < lagrangian].T
        gain = max(lagrangian - float(spectrum.values[0]), 0.0) / scale
        weight = min(0.01, gain / 10)
        columns = [factor[:, :rank], math.sqrt(weight * self._domain.trace) * better]
        # Lanczos finds a few directions a round. If hundreds are missing, random columns are
        # quicker: the descent turns them into the lowest eigenvectors all at once.
        more = min(int(_GROWTH * rank), limit - rank - better.shape[1])
        if more > 0 and gain > 0 and shares[rank - 1] * rank > _THRIVING:
            noise = self._domain.normalized(self._rng.standard_normal((len(factor), more)))
            columns.append(math.sqrt(weight / 10) * noise)
        self.factor = self._domain.normalized(np.hstack(columns))
        return columns[0]

    def _balance(self, unsolved: float, remaining: float) -> None:
        """A larger sigma closes what remains sooner, but leaves more of each round unsolved."""
        self._creeping = remaining > 0.85 * self._remaining
        low, high = (1.5, 5) if self._creeping else (1 / 3, 3)
        if unsolved < low * remaining:
            self.sigma *= 1.4
        elif min(unsolved, self._unsolved) > high * remaining:  # one bad round may be chance
            self.sigma /= 1.6
        self._unsolved, self._remaining = unsolved, remaining

    def _average(self, latest: Spectrum, ceiling: float) -> Spectrum:
        """Each round spoils other eigenvalues, and the lowest is concave, so averaging helps."""
        gap = max(ceiling - float(latest.values[0]), 1e-12 * abs(ceiling))
        weight = 1 / (1 + gap / self._average_gap)
        for rows in self._sets:
            rows.blend_average(max(weight, 0.05))
        average = latest if weight == 1 else self._lowest(2, averaged=True)
        self._average_gap = max(ceiling - float(average.values[0]), 1e-12 * abs(ceiling))
        return average

    def _count(self, passes: int, width: int) -> None:
        reads = sum(term.cost for term in self.terms()) + 10 * len(self.factor)
        rows = sum(map(len, self._sets))
        self._efforts.append(
            Effort(passes * rows, passes * (4e-5 + reads * (4e-9 + 3e-10 * width)))
        )
