"""Bounds from the low-rank rounds."""

from __future__ import annotations

from typing import NamedTuple

from numpy.random import Generator

from fastfw._arrays import Floats
from fastfw._cut.auto.ceiling import Ceiling
from fastfw._cut.auto.lane import Lane
from fastfw._cut.certificate import Certificate
from fastfw._cut.instance import Instance
from fastfw._methods.rounds import Round, Rounds
from fastfw._model.factored import Effort
from fastfw._model.triangles import Triangles

_FIRST_RANK = 16
_FIRST_SIGMA = 240.0  # times the eigenvalue to be proven, over the number of nodes


class RoundsMemory(NamedTuple):
    """The rounds' state, which fits any graph on the same nodes."""

    factor: Floats
    sigma: float
    rows: Certificate  # in the solver's units
    ceiling: float


class RoundsLane(Lane):
    """Solves the whole SDP, so it also closes the gap where no flow and no cut can."""

    usual_steps = 12
    patience = 60

    def __init__(
        self,
        instance: Instance,
        ceiling: Ceiling,
        tol: float,
        rng: Generator,
        earlier: RoundsMemory | None,
    ) -> None:
        d = instance.order
        super().__init__(3e-3 + 1.2e-4 * d + 1e-8 * d**2 + 5e-7 * instance.adjacency.nnz)
        self._instance, self._ceiling, self._tol, self._rng = instance, ceiling, tol, rng
        self._earlier = earlier
        self._rounds: Rounds | None = None
        self._best = Certificate()
        self._repaired_at = 0.0

    def step(self) -> Effort:
        rounds, ceiling = self._rounds or self._start(), self._ceiling
        state = rounds.step(ceiling.value, self._rng)
        self.step_seconds = state.effort.seconds
        self.seconds += state.effort.seconds
        ceiling.rounding.round_factor(state.factor, state.directions[:2], self._rng)
        self._keep_if_best(state)
        # Where V beats every cut but agrees with the bound, the relaxation may not be tight.
        slack = ceiling.rounding.value - state.objective
        due = self.seconds - self._repaired_at > 3 * ceiling.repair_seconds
        if due and slack > abs(state.objective - self.estimate):
            ceiling.offer(state.factor)
            self._repaired_at = self.seconds
        self.measure(ceiling.value)
        if self.estimate > (1 - 1e-5) * ceiling.value or self.stuck(self.patience // 4):
            rounds.single = False
        return state.effort

    def certificate(self) -> Certificate:
        return Certificate(self._best.triples, self._best.multipliers * self._instance.unit)

    def memory(self) -> RoundsMemory | None:
        if self._rounds is None:
            return self._earlier
        rows = Certificate(*self._rows.term.rows())
        return RoundsMemory(self._rounds.factor, self._rounds.sigma, rows, self._ceiling.value)

    def _start(self) -> Rounds:
        instance, earlier, upper = self._instance, self._earlier, self._ceiling.value
        domain = instance.domain
        self._rows = Triangles(instance.order).working_set()
        if earlier is None:
            lowest = domain.lowest(instance.objective.cost, self._rng, count=_FIRST_RANK)
            factor = lowest.directions.T
            sigma = _FIRST_SIGMA * upper / domain.trace / instance.order
        else:
            ratio = upper / earlier.ceiling
            factor, sigma = earlier.factor, ratio * earlier.sigma
            self._rows.term.insert(earlier.rows.triples, ratio * earlier.rows.multipliers)
        self._rounds = Rounds(instance.objective, domain, [self._rows], factor, sigma)
        return self._rounds

    def _keep_if_best(self, state: Round) -> None:
        estimate, direction = state.estimate, state.directions[0]
        if estimate > max(self.estimate, (1 - self._tol) * self._ceiling.value):
            # A short Lanczos run flatters, and a proof costs far more than a longer one.
            instance, terms = self._instance, [self._instance.objective.term, self._rows.term]
            values, directions, _, _ = instance.domain.lowest(
                terms, self._rng, start=direction, accuracy=self._tol / 10, products=400
            )
            estimate, direction = instance.domain.trace * float(values[0]), directions[0]
        if estimate > self.estimate:
            self.estimate, self.direction, self.untried = estimate, direction, True
            self._best = Certificate(*self._rows.term.rows())
