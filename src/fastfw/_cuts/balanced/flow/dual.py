"""Bounds from the elastic flow, and the cuts that it reveals."""

import math
from collections.abc import Generator as Pieces
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from fastfw._base.arrays import Positions
from fastfw._base.interrupts import while_time_lasts
from fastfw._base.storable import storable
from fastfw._base.work import Work
from fastfw._bounds.flow.certificate import CellFlows
from fastfw._bounds.flow.dual import FlowDual
from fastfw._bounds.flow.elastic import ElasticSchedule
from fastfw._bounds.flow.host import Host
from fastfw._bounds.flow.schedule import Target
from fastfw._bounds.portfolio import Parts, Proof, recalled
from fastfw._cuts.balanced.flow.network import Network, ProvenSubproblem
from fastfw._cuts.balanced.flow.proof import on_edges
from fastfw._cuts.balanced.flow.sources import SourcePlan
from fastfw._cuts.balanced.heuristics import Heuristics
from fastfw._cuts.balanced.model import Instance
from fastfw._cuts.balanced.subproblem import Subproblem
from fastfw._cuts.certificate import NO_PROOF, Certificate

_NO_NODES, _NO_SIDES = np.empty(0, np.int32), np.empty(0, bool)

_FINEST = 3e-4  # no smaller share of the bound is worth a pass
_SWEEPS = 6
_SWEEP_SHARE = 0.05  # of the flow's work
_GROWTH, _SMOOTHING = 1.4, 4  # of the sources and of the prices, once the bound has settled
_SHARP = 0.008  # the smoothing error from which branch and bound may take over,
_BRANCHING_PASSES = 24  # and what that needs
_FIRST_GAIN = 0.005  # the share of the first settled bound that further sources are expected to add


@storable("balanced flow")
class FlowMemory(NamedTuple):
    """The best flows, and the edges that they run along."""

    case: Subproblem
    edges: Positions
    sharpness: float


class ElasticDual(FlowDual[ElasticSchedule, ProvenSubproblem]):
    def __init__(
        self,
        instance: Instance,
        heuristics: Heuristics,
        tol: float,
        effort: float,
        rng: Generator,
        earlier: Parts,
        host: Host,
    ) -> None:
        """`effort` is the seconds of work that the number of sources should suit."""
        super().__init__(NO_PROOF, host)
        self.sharpness = math.inf
        self._reach, self.step_seconds = math.inf, 0.0
        self._instance, self._heuristics, self._rng = instance, heuristics, rng
        self._tol, self._fine = tol, max(tol, _FINEST)
        self._effort, self._sweep_credit = effort, 0.0
        if (old := recalled(earlier, FlowMemory)) and len(old.case.cells) == instance.order:
            flows = on_edges(CellFlows.of(old.case.flows), old.edges, self._network.edges).plain
            with while_time_lasts():
                self._keep(self._network.prove(old.case._replace(flows=flows)))
            self.sharpness = old.sharpness

    @property
    def fits_here(self) -> bool:
        """Whether branch and bound can take its flows over. That holds many, in this process."""
        if self.best is None:
            return True
        rows = self.best.rows.outer
        fits = rows.nbytes <= self._host.local_bytes and len(rows) <= self._plan.budget.fitting
        return fits and not self.best.rows.inner

    def may_reach(self, target: float) -> bool:
        """Branch and bound goes on from it, unless many of the nodes must be sources."""
        return not (self.seconds and self._plan.is_crowded)

    def memory(self) -> tuple[FlowMemory, ...]:
        best = self.best
        return (FlowMemory(best.subproblem, self._network.edges, self.sharpness),) if best else ()

    def _passes(self) -> Iterator[Work]:
        if (star := self._network.prove_star()).bound > self.proof.bound:
            self.proof = self._proof_by(star)
            yield Work(0.0, 0.0)
        fresh = self.best is None
        schedule = yield from self._start()
        self._plan.base, gain = max(schedule.sources if fresh else 0, self._plan.base), None
        while True:
            before = self.proof.bound
            yield from self._anneal(schedule)
            self._prove(schedule)
            gain = _FIRST_GAIN * self.proof.bound if gain is None else self.proof.bound - before
            self._plan.base = schedule.sources
            could_grow = self._can_grow(schedule) and not self._should_branch(schedule)
            if not (could_grow and self._is_worth(gain / 2)):
                break
            yield from self._split(schedule, _GROWTH)
            schedule.smooth(schedule.flow.sharpness / _SMOOTHING)
        self.converged = could_grow or schedule.has_every_node

    def _anneal(self, schedule: ElasticSchedule) -> Iterator[Work]:
        """Sharpen the prices, with more sources on the way, until passes gain too little."""
        bounds, since_split, finest = [0.0], 0, 0.0
        while True:
            yield from schedule.one_pass(finest, self._can_grow(schedule))
            self.step_seconds = schedule.work(schedule.cells).seconds
            bound, (smoothing, aggregation, _) = schedule.bound * self._network.unit, schedule.gap
            bounds.append(max(bound, bounds[-1]))
            if self._is_news(bound):
                self._prove(schedule)
                yield Work(0.0, self.step_seconds / 20)
            yield from self._sweep(schedule)

            recent = bounds[-1] - bounds[max(len(bounds) - 7, 0)]
            lost = 2 * aggregation * schedule.evenness / self._network.congestion
            hope = 3 * recent + (smoothing + lost) * bound
            self._reach = bounds[-1] + 2 * hope
            if not self._is_worth(hope / 2, bounds[-1]) or (recent == 0 and len(bounds) > 12):
                return
            if self._should_branch(schedule):
                return
            # Sharper prices would slow the levels down before they have arrived.
            creep = 2 * recent / bound if bound and smoothing < 0.02 else 0.0
            finest = max(self._fine / 2, 0.0 if schedule.is_even else creep)
            since_split += 1
            is_due = since_split >= (2 if schedule.is_even else 4) and schedule.may_grow
            pays = lost + smoothing > 4 * self._fine and 2 * lost >= schedule.is_wide * smoothing
            if is_due and pays and self._can_grow(schedule):
                step = 1.15 if schedule.is_even else 1.2
                yield from self._split(schedule, _GROWTH if schedule.is_wide else step)
                since_split = 0

    def _start_afresh(self) -> None:
        self._reach, self.seconds = math.inf, 0.0  # the work that was lost is owed again

    def _start(self) -> Pieces[Work, None, ElasticSchedule]:
        schedule = self._schedule
        if not (is_recovered := self._host.recover(schedule.blocks if schedule else None)):
            vars(self).pop("_plan", None)  # the host may afford less by now
        network, plan = self._network, self._plan
        if schedule is not None and is_recovered:
            yield from schedule.complete()
        elif self.best is not None and plan.budget.fits(self.best.rows):
            schedule = self._schedule = network.resumed(self.best, self._rng)
            self._plan = SourcePlan(network, self._effort, schedule.is_wide)
            schedule.flow.sharpness = self.sharpness
            schedule.smooth(self.sharpness / 2)
        elif plan.needs_hubs:
            demands = plan.hubs(self._rng)
            schedule = self._schedule = network.schedule(demands.sources, self._rng)
            yield from schedule.start_from(demands)
        else:
            schedule = self._schedule = network.schedule(_NO_NODES, self._rng)
            yield from schedule.start_evenly(self._target(plan.most_at_first), plan.budget)
        self._prove(schedule)
        yield schedule.work(schedule.cells / 10)
        return schedule

    def _split(self, schedule: ElasticSchedule, growth: float) -> Iterator[Work]:
        most = min(math.ceil(growth * schedule.sources) + 2, self._most(schedule))
        yield from schedule.split(self._target(most))

    def _sweep(self, schedule: ElasticSchedule) -> Iterator[Work]:
        self._sweep_credit += _SWEEP_SHARE * self.step_seconds
        if self._sweep_credit > 0:
            distances = schedule.distances(_SWEEPS)
            seconds = self._heuristics.sweep(distances).seconds + schedule.work(_SWEEPS / 4).seconds
            self._sweep_credit -= seconds
            yield Work(0.0, seconds)

    def _is_news(self, bound: float) -> bool:
        """Whether a proof of it would end the run, or close a part of the gap."""
        new, old = map(self._instance.rounded_up, (bound * (1 - 1e-6), self.proof.bound))
        upper = self._heuristics.best.weight
        return new > old and (new >= (1 - self._tol) * upper or new - old > (upper - old) / 50)

    def _is_worth(self, gain: float, bound: float = 0.0) -> bool:
        bound, rounded_up = max(bound, self.proof.bound), self._instance.rounded_up
        return gain > self._fine * bound and rounded_up(bound + 2 * gain) > rounded_up(bound)

    def _should_branch(self, schedule: ElasticSchedule) -> bool:
        """Branching smooths the prices again, and so makes up for much of what is left here."""
        affordable = self.seconds + _BRANCHING_PASSES * self.step_seconds < self._effort
        falls_short = self._instance.rounded_up(self._reach) < self._heuristics.best.weight
        # Even levels gain more from more sources, and those of hubs are too slow to move again.
        suits = not (schedule.is_even or self._plan.needs_hubs)
        is_sharp = schedule.gap.smoothing < _SHARP
        return affordable and self.fits_here and falls_short and suits and is_sharp

    def _most(self, schedule: ElasticSchedule) -> int:
        return self._plan.most(schedule, self.seconds)

    def _can_grow(self, schedule: ElasticSchedule) -> bool:
        has_room = 1.03 * schedule.sources < self._most(schedule) and not schedule.has_every_node
        return has_room and self._plan.budget.grants(math.ceil(_GROWTH * schedule.sources) + 2)

    def _prove(self, schedule: ElasticSchedule) -> None:
        if self._keep(self._network.prove(self._network.case_of(schedule, _NO_NODES, _NO_SIDES))):
            self.sharpness = schedule.flow.sharpness

    def _keep(self, proven: ProvenSubproblem) -> bool:
        return proven.bound > self.proof.bound and self._offer(proven)

    def _proof_by(self, proven: ProvenSubproblem) -> Proof:
        _, _, sources, zones, scale, flows = proven.subproblem
        return Proof(
            proven.bound, Certificate(sources=sources, flows=flows, cells=zones, scale=scale)
        )

    def _target(self, most: int) -> Target:
        return Target(self._heuristics.best.side, self._network.congestion, most)

    @cached_property
    def _network(self) -> Network:
        return Network(
            self._instance, self._heuristics.best, np.empty((0, 2), np.int32), 1.0, self._host
        )

    @cached_property
    def _plan(self) -> SourcePlan:
        return SourcePlan(self._network, self._effort)
