"""Sparsest cut by the paper's methods: their start, and cuts and bounds from their steps."""

from __future__ import annotations

import math

from numpy.random import Generator

from fastfw._arrays import EPSILON, Floats
from fastfw._cut.certificate import Certificate
from fastfw._cut.instance import ROUNDING_EFFECT, Instance
from fastfw._cut.prover import Prover
from fastfw._cut.repair import repair
from fastfw._cut.result import CutResult, Outcome
from fastfw._cut.rounding import Rounding
from fastfw._driver import Driver, Standing
from fastfw._methods import Homotopy
from fastfw._methods.step import DenseStep
from fastfw._model.problem import Problem
from fastfw._points import DensePoint


def by_homotopy(
    method: Homotopy,
    formulation: str,
    instance: Instance,
    earlier: CutResult | None,
    driver: Driver,
) -> Outcome:
    """Run H-1SFW or H-SPIDER-FW. A warm start resumes the schedules of an earlier such run."""
    domain, rng, rounding = instance.domain, driver.rng, Rounding(instance)
    rounding.sweep(domain.lowest(instance.objective.cost, rng, count=3, products=300).directions)
    if earlier is None:
        x, done = domain.start(), 0
    else:
        rounding.sweep(earlier.side)
        factor = domain.normalized(earlier.embedding)
        x, done = factor @ factor.T, earlier._memory if isinstance(earlier._memory, int) else 0
    problem = instance.problem(rounding.value, formulation)
    referee = _Referee(instance, problem, rounding, x, rng.spawn(1)[0])
    run = driver.run(method._steps(problem, x, rng, done), referee)
    return Outcome(run, rounding.best, DensePoint(x), None, done + run.history[-1].iterations)


class _Referee:
    """Reviews the iterate at growing intervals, since a review costs an epoch or two."""

    def __init__(
        self, instance: Instance, problem: Problem, rounding: Rounding, x: Floats, rng: Generator
    ) -> None:
        self._instance = instance
        self._problem = problem
        self._rounding = rounding
        self._x = x
        self._rng = rng
        self._lower = Prover(instance, rng).prove(Certificate())
        self._upper = math.inf
        self._objective = self._infeasibility = math.nan
        self._step: DenseStep | None = None
        self._steps = 0
        self._reviewed = -1  # the number of steps at the latest review
        self._least_interval = 10 + instance.order // 10

    @property
    def standing(self) -> Standing:
        unit = self._instance.unit
        upper = min(self._upper * unit, self._rounding.best.value)
        return Standing(self._objective * unit, self._infeasibility, self._lower, upper)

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
            proven = self._step.prove() * (1 - ROUNDING_EFFECT) * instance.unit
            self._lower = max(self._lower, proven)
        # Forming x, and each update since, rounded every entry by a few units of its size.
        largest_trace = instance.total_mass / float(instance.mass.min())
        found = repair(instance, x, 2 * (self._steps + instance.order) * EPSILON * largest_trace)
        self._upper = min(self._upper, found.value)
        self._objective = self._problem.objective.value(x)
        others = (family.infeasibility(x) for family in self._problem.constraints[1:])
        self._infeasibility = math.hypot(found.violation, *others)
