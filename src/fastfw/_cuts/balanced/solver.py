"""The default method: a search for cuts, and the dual methods that bound them, in turns."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from numpy.random import Generator

from fastfw._base.storable import storable
from fastfw._base.work import Work
from fastfw._cuts.balanced.branching import Branching, CasesMemory
from fastfw._cuts.balanced.dual_method import DualMethod
from fastfw._cuts.balanced.flow import FlowDual, FlowMemory
from fastfw._cuts.balanced.model import Instance
from fastfw._cuts.balanced.rounding import Rounding
from fastfw._cuts.balanced.rounds import RoundsDual, RoundsMemory
from fastfw._cuts.certificate import Certificate
from fastfw._cuts.flows.budget import turn_seconds
from fastfw._cuts.flows.host import Host
from fastfw._methods.step import Step
from fastfw._model.triangles import Triangles
from fastfw._run.application import Solver, State
from fastfw._run.options import Options
from fastfw._run.status import Status

# The work of a run that has no limit: so many of the flow's plainest turns, within these seconds.
_EFFORT_TURNS, _LEAST_EFFORT, _MOST_EFFORT = 15_000, 26.0, 900.0
# Of the work, for the search: while its latest gain is recent, and afterwards.
_EAGER_SHARE, _PATIENT_SHARE = 0.25, 0.05
_LAST_SEARCHES = 4  # that must fail before the run ends
_LEAD = 5  # the method with the best bound gets this many times another's time


@storable("balanced memory")
class _Memory(NamedTuple):
    flow: FlowMemory | None = None
    rounds: RoundsMemory | None = None
    cases: CasesMemory | None = None


class DefaultMethod:
    """Takes the steps, and reports the best cut and the best proof."""

    def __init__(
        self,
        instance: Instance,
        rounding: Rounding,
        earlier: _Memory,
        options: Options,
        rng: Generator,
        host: Host,
    ) -> None:
        self._instance, self._rounding, self._rng = instance, rounding, rng
        turn = turn_seconds(instance.order, instance.adjacency.nnz // 2)
        effort = min(max(_EFFORT_TURNS * turn, _LEAST_EFFORT), _MOST_EFFORT)
        self._planned, self._allowed = effort, math.inf if options.has_limit else effort
        self._flow = FlowDual(instance, rounding, options.tol, effort, rng, earlier.flow, host)
        self._rounds = RoundsDual(instance, rounding, options.tol, rng, earlier.rounds)
        self._branching = Branching(instance, rounding, self._flow, rng, earlier.cases)
        # In a tie the first one's proof is reported, which is the simplest.
        self._seconds = dict.fromkeys((self._flow, self._rounds, self._branching), 0.0)
        self._searched, self._eager_until = 0.0, effort / 25
        self._status: Status | None = None

    @property
    def certificate(self) -> Certificate:
        return self._leader.proof.certificate

    @property
    def state(self) -> State:
        weight = self._rounding.best.weight
        return State(weight, 0.0, self._bound(self._leader), weight, self._status)

    @property
    def closing_seconds(self) -> float:
        return sum(dual.closing_seconds for dual in self._seconds)

    def observe(self, step: Step) -> bool:
        return True

    def conclude(self) -> None:
        for dual in self._seconds:
            dual.conclude()

    def fetch(self) -> bool:
        return self._flow.fetch()

    def memory(self, steps: int) -> _Memory:
        return _Memory(self._flow.memory(), self._rounds.memory(), self._branching.memory())

    def notes(self, status: Status) -> tuple[str, ...]:
        """Why the gap stays."""
        if status not in (Status.CONVERGED, Status.STALLED):
            return ()
        if self._flow.obstacle and not self._rounds.proof.bound:
            return (f"the gap stays because {self._flow.obstacle}",)
        if self._hopeful():
            return ("the bound may rise further: with a time limit, the run goes on until then",)
        return ("the gap stays because the relaxations lie below the best cut that was found",)

    def steps(self) -> Iterator[Step]:
        constraints = max(1, Triangles(self._instance.order).count)
        is_fetched = False
        while not is_fetched:
            for work in self._works():
                yield Step(work.evaluations / constraints)
            self.conclude()
            is_fetched = self.fetch()
        if any(dual.converged for dual in self._seconds):
            self._status = Status.CONVERGED

    def _works(self) -> Iterator[Work]:
        while (dual := self._next_dual()) is not None:
            share = _EAGER_SHARE if self._searched < self._eager_until else _PATIENT_SHARE
            if self._searched <= share * self._spent and not self._rounding.exhausted:
                yield self._search()
                continue
            work = dual.step()
            self._seconds[dual] += work.seconds
            yield work
        failures = 0
        while failures < _LAST_SEARCHES and self._spent < self._effort:
            before = self._rounding.best.weight
            yield self._search()
            failures = failures + 1 if self._rounding.best.weight == before else 0

    def _search(self) -> Work:
        before, work = self._rounding.best.weight, self._rounding.search(self._rng)
        self._searched += work.seconds
        if self._rounding.best.weight < before:
            self._eager_until = max(self._eager_until, 2 * self._searched)
        return work

    def _next_dual(self) -> DualMethod | None:
        duals = self._hopeful()
        if self._rounds in duals and not self._seconds[self._rounds] and not self._rounds_are_due:
            duals.remove(self._rounds)
        if not duals or self._spent >= self._effort:
            return None
        leader = max(duals, key=lambda dual: dual.proof.bound)
        return min(duals, key=lambda dual: self._seconds[dual] / (_LEAD if dual is leader else 1))

    def _hopeful(self) -> list[DualMethod]:
        bound = self._bound(self._leader)
        duals = (self._flow if self._flow.alive else self._branching, self._rounds)
        return [dual for dual in duals if dual.alive and (dual.reach > bound or dual is duals[0])]

    @property
    def _rounds_are_due(self) -> bool:
        """They cost more, and are worth more where the flows leave a wider gap."""
        cost = self._rounds.step_seconds
        if not (self._flow.alive or self._branching.alive):
            return 2 * cost < min(max(self._planned, self._spent), self._effort - self._spent)
        gap = 1.0 if self._flow.is_crowded else 1 - self._flow.reach / self._rounding.best.weight
        return cost < self._spent * max(8 * max(gap, 0) ** 2, 0.1)

    @property
    def _effort(self) -> float:
        return self._allowed + self._flow.lost_seconds

    @property
    def _spent(self) -> float:
        return self._searched + sum(self._seconds.values())

    @property
    def _leader(self) -> DualMethod:
        return max(self._seconds, key=self._bound)

    def _bound(self, dual: DualMethod) -> float:
        return self._instance.rounded_up(dual.proof.bound)


def by_default_method(
    instance: Instance,
    rounding: Rounding,
    earlier: object,
    options: Options,
    rng: Generator,
    host: Host,
) -> Solver[DefaultMethod]:
    """The bound of an earlier run counts once it is proven again, for this graph and balance."""
    memory = earlier if isinstance(earlier, _Memory) else _Memory()
    method = DefaultMethod(instance, rounding, memory, options, rng, host)
    return Solver("auto", method.steps(), method, method.memory, fetch=method.fetch)
