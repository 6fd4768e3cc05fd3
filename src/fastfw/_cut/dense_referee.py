"""Cuts and bounds from the steps of the paper's methods."""

from __future__ import annotations

import math

import numpy as np
from numpy.random import Generator

from fastfw._arrays import EPSILON, Floats
from fastfw._cut.instance import ROUNDING_EFFECT, Instance
from fastfw._cut.repair import repair
from fastfw._cut.rounding import Rounding
from fastfw._driver import Standing
from fastfw._methods.step import DenseStep
from fastfw._model.gradient import Gradient
from fastfw._model.problem import Problem


class DenseReferee:
    """Reviews the iterate at growing intervals, since a review costs an epoch or two."""

    def __init__(
        self, instance: Instance, problem: Problem, rounding: Rounding, x: Floats, rng: Generator
    ) -> None:
        self._instance = instance
        self._problem = problem
        self._rounding = rounding
        self._x = x
        self._rng = rng
        self._lower = self._spectral_bound()
        self._upper = math.inf
        self._objective = self._infeasibility = math.nan
        self._step: DenseStep | None = None
        self._steps = 0
        self._reviewed = -1  # the number of steps at the latest review
        self._least_interval = 10 + instance.order // 10

    @property
    def standing(self) -> Standing:
        unit = self._instance.unit
        lower = max(self._lower, 0.0) * (1 - ROUNDING_EFFECT) * unit
        upper = min(self._upper * unit, self._rounding.best.value)
        return Standing(self._objective * unit, self._infeasibility, lower, upper)

    def observe(self, step: DenseStep) -> bool:
        self._step = step
        self._steps += 1
        due = self._steps - self._reviewed > max(self._least_interval, self._reviewed // 5)
        if due:
            self.conclude()
        return due

    def conclude(self) -> None:
        if self._reviewed == self._steps:
            return
        self._reviewed = self._steps
        instance, x = self._instance, self._x
        if self._step is not None:
            self._rounding.round_matrix(x, self._step.direction, self._rng)
            self._lower = max(self._lower, self._step.prove())
        # Forming x, and each update since, rounded every entry by a few units of its size.
        largest_trace = instance.total_mass / float(instance.mass.min())
        found = repair(instance, x, 2 * (self._steps + instance.order) * EPSILON * largest_trace)
        self._upper = min(self._upper, found.value)
        self._objective = self._problem.objective.value(x)
        others = (family.infeasibility(x) for family in self._problem.constraints[1:])
        self._infeasibility = math.hypot(found.violation, *others)

    def _spectral_bound(self) -> float:
        gradient = Gradient(np.zeros_like(self._x))
        self._instance.objective.add_gradient(gradient, 1.0, self._x, None)
        return self._instance.domain.proven_minimum(gradient.array, gradient.error, self._rng, None)
