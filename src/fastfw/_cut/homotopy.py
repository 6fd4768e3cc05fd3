"""Sparsest cut by the paper's methods: their start, and cuts and bounds from their steps."""

from __future__ import annotations

import math

from fastfw._cut.ceiling import Ceiling
from fastfw._cut.certificate import Certificate
from fastfw._cut.instance import ROUNDING_EFFECT, Instance
from fastfw._cut.prover import Prover
from fastfw._cut.result import CutResult, Outcome
from fastfw._driver import Driver, Standing
from fastfw._methods import Homotopy
from fastfw._methods.step import DenseStep
from fastfw._model.problem import Model
from fastfw._points import DensePoint, Point

_EPOCHS = 1000  # without any limit


def by_homotopy(
    method: Homotopy,
    formulation: str,
    instance: Instance,
    earlier: CutResult | None,
    driver: Driver,
) -> Outcome:
    """Run the method. A warm start resumes the schedules of an earlier such run."""
    domain, rng, ceiling = instance.domain, driver.rng, Ceiling(instance)
    rounding = ceiling.rounding
    rounding.sweep(domain.lowest(instance.objective.cost, rng, count=3, products=300).directions)
    if earlier is None:
        x, done = domain.start(), 0
    else:
        rounding.sweep(earlier.side)
        factor = domain.normalized(earlier.embedding)
        x, done = factor @ factor.T, earlier._memory if isinstance(earlier._memory, int) else 0
    problem = instance.problem(rounding.value, formulation)
    referee = _Referee(instance, problem, ceiling, DensePoint(x), driver)
    driver.limit_by_default(None, _EPOCHS)
    run = driver.run(method._steps(problem, x, rng, done), referee)
    return Outcome(run, rounding.best, referee.point(), None, done + run.history[-1].iterations)


class _Referee:
    """Reviews the iterate at growing intervals, since a review costs an epoch or two.

    The bounds often meet while the iterate is still far off. The answer is then the feasible point
    that they prove optimal, and the iterate only otherwise.
    """

    def __init__(
        self, instance: Instance, problem: Model, ceiling: Ceiling, x: DensePoint, driver: Driver
    ) -> None:
        self._instance, self._problem, self._ceiling, self._iterate = instance, problem, ceiling, x
        self._rng, self._tol = driver.rng.spawn(1)[0], driver.options.tol
        self._lower = Prover(instance, self._rng).prove(Certificate())
        self._objective = self._infeasibility = math.nan
        self._step: DenseStep | None = None
        self._steps = 0
        self._reviewed = -1  # the number of steps at the latest review

    @property
    def standing(self) -> Standing:
        upper = self._ceiling.upper_bound
        now = Standing(self._objective, self._infeasibility, self._lower, upper)
        return now._replace(objective=upper, infeasibility=0.0) if now.gap <= self._tol else now

    def point(self) -> Point:
        """The point that `standing` describes."""
        return self._ceiling.point() if self.standing.gap <= self._tol else self._iterate

    def observe(self, step: DenseStep) -> bool:
        self._step = step
        self._steps += 1
        interval = max(10 + self._instance.order // 10, self._reviewed // 5)
        if due := self._steps - self._reviewed > interval:
            self.conclude()
        return due

    def conclude(self) -> None:
        if self._reviewed == self._steps:
            return
        self._reviewed = self._steps
        unit, x = self._instance.unit, self._iterate.x
        if self._step is not None:
            self._ceiling.rounding.round_matrix(x, self._step.direction, self._rng)
            self._lower = max(self._lower, self._step.prove() * (1 - ROUNDING_EFFECT) * unit)
        triangles = self._ceiling.offer(self._iterate, self._steps).violation
        others = (family.violation(x).distance for family in self._problem.constraints[1:])
        self._objective = self._problem.objective.value(x) * unit
        self._infeasibility = math.hypot(triangles, *others)
