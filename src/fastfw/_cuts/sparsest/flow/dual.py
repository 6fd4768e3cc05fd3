"""Bounds from the concurrent flow, and the cuts that its lengths reveal."""

import math
from collections.abc import Generator as Pieces
from collections.abc import Iterator
from concurrent.futures import Future
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from fastfw._base.background import background_threads
from fastfw._base.interrupts import cancelled_at, while_time_lasts
from fastfw._base.work import Work
from fastfw._bounds.flow.budget import hubs_budget, source_budget, update_seconds
from fastfw._bounds.flow.certificate import Indices, TreeFlows
from fastfw._bounds.flow.concurrent import ConcurrentSchedule
from fastfw._bounds.flow.dual import FlowDual
from fastfw._bounds.flow.host import Host
from fastfw._bounds.flow.proof import FlowProof, FlowProver
from fastfw._bounds.flow.schedule import Target
from fastfw._bounds.portfolio import Parts, Proof, recalled
from fastfw._bounds.settings import FRESH_SECONDS
from fastfw._bounds.stall import Stall
from fastfw._cuts.certificate import NO_PROOF, flow_certificate
from fastfw._cuts.sparsest.flow.memory import AllPairsFlow, FlowMemory, UsableFlows, usable_flows
from fastfw._cuts.sparsest.flow.search import FlowSearch
from fastfw._cuts.sparsest.incumbent import Incumbent
from fastfw._cuts.sparsest.model import Instance

_SPLIT = 0.3  # the share of the gap that the aggregation error may make up
_SETTLED = 0.05  # of the gap: if no more than this can be gained, the flow has done what it can
_SLOW, _FUTILE = 0.8, 0.97  # a pass that leaves more than these shares of the gap
_DOUBTFUL = 0.1  # a gap after the first pass that casts doubt on the cut
_DOUBT = 1.5  # a sample may miss a third of what can be gained
_METIS_SHARE = 0.2  # of the time, while the flow still gains
_PATIENCE = 12  # passes without progress
_ENTRY = 3  # passes, before which its bound says little
_LAST_SEARCHES = 3  # for a better cut, before it gives up
_STALE_SECONDS, _STALE_GAP = 2.0, 10  # a proof so old, or with so many times the gap, is renewed


class ConcurrentDual(FlowDual[ConcurrentSchedule, FlowProof]):
    def __init__(
        self,
        instance: Instance,
        incumbent: Incumbent,
        tol: float,
        rng: Generator,
        earlier: Parts,
        host: Host,
    ) -> None:
        super().__init__(NO_PROOF, host)
        self._instance, self._heuristics, self._tol = instance, incumbent.heuristics, tol
        self._rng, self._stall, self._proved_at = rng, Stall(), 0.0
        old = self._earlier = recalled(earlier, TreeFlows) or recalled(earlier, AllPairsFlow)
        self._edges = instance.adjacency.nnz // 2
        self._search = FlowSearch(instance, incumbent.heuristics, rng)
        self._may_try_hubs, self._tries_hubs, self._sources = True, False, 0
        self._plan()
        if isinstance(old, TreeFlows):
            with while_time_lasts():  # as it is, if it has this graph's chords
                tree = self._prover.tree
                if usable_flows(old, tree) and np.array_equal(old.tree.chords, tree.chords):
                    self._offer(self._prover.prove(old.sources, old.cells, old.stored, host))

    def memory(self) -> tuple[FlowMemory | None]:
        return (self.best.flows if self.best and len(self.best.flows) > 1 else self._earlier,)

    def conclude(self) -> None:
        self._prove_something()
        super().conclude()

    @property
    def obstacle(self) -> str:
        """Why it has stopped short of the cut."""
        needed, most = self._budget.needed, self._budget.most
        if needed > most:
            return (
                f"every cut found is heavy, as on an expander: a flow would need at least "
                f"{needed:,} sources to prove it, and only {most:,} are affordable"
            )
        if self._sources >= most:
            return f"the flow has all of the {most:,} sources that are affordable"
        return "no flow found comes closer to this cut, and no sparser cut was found"

    def _passes(self) -> Iterator[Work]:
        yield from self._planned_passes()
        if self._tries_hubs:
            self._may_try_hubs, self._schedule, self._earlier = False, None, None
            self._start_afresh()
            self._plan()
            yield Work(0.0, 0.0)
            yield from self._planned_passes()

    def _planned_passes(self) -> Iterator[Work]:
        schedule = yield from self._start()
        gap = self._gap(schedule.flow.congestion())
        since_split, failed_searches, reaches = 0, 0, [math.inf]
        is_first_pass = True  # so no lengths have been swept yet
        while failed_searches < self._searches_owed:
            before, congestion = gap, (yield from self._one_pass(schedule, gap))
            gap, since_split = self._gap(congestion), since_split + 1

            parts = schedule.decompose_gap()
            can_split = schedule.sources < self._budget.most and not schedule.has_every_node
            can_split = can_split and self._budget.grants(schedule.sources * 3 // 2 + 2)
            aggregation = parts.aggregation if can_split else 0.0
            gain = parts.smoothing + parts.excess + aggregation
            sampled = parts.excess + parts.aggregation
            reaches.append(
                self._instance.unit
                / (congestion * max(1 - parts.smoothing - _DOUBT * sampled, 1e-9))
            )
            # It is the aggregation error that one sample is apt to miss.
            self.reach = reaches[-1] if schedule.has_every_node else max(reaches[-2:])

            if self._hubs_have_failed:
                self._prove(schedule)
                return

            slow, settled = gap > _SLOW * before, gain < _SETTLED * gap
            split_is_due = can_split and gap > before / 2 and (slow or since_split > 1)

            # What its parts do not explain, no flow can prove. Perhaps the cut is at fault.
            stuck = self._stall.idle >= _PATIENCE // 3
            is_untested, is_first_pass = is_first_pass and gap > _DOUBTFUL, False
            if stuck or is_untested or ((slow or gain < gap) and not parts.blames_smoothing(gap)):
                unexplained = stuck or parts.smoothing + aggregation < gap
                found = yield from self._look_for_cut(schedule, widely=unexplained, insist=settled)
                failed_searches = failed_searches + 1 if settled and not found else 0
                gap = self._gap(congestion)

            closable = min(gap, gain)
            schedule.sharpen(closable, parts, futile=gap > _FUTILE * before)
            is_early = not schedule.may_grow or (schedule.is_wide and parts.blames_smoothing(gap))
            if split_is_due and (stuck or not is_early) and parts.aggregation > _SPLIT * closable:
                self._prove(schedule)
                yield from schedule.split(self._target)
                since_split = 0

    def _one_pass(self, schedule: ConcurrentSchedule, before: float) -> Pieces[Work, None, float]:
        """From this gap. Returns the congestion."""
        yield from schedule.one_pass(self._goal)
        gap = self._gap(congestion := schedule.flow.congestion())
        # While short passes gain fast, each would only replace the proof of the last.
        if gap <= self._tol or gap > _SLOW * before or self._is_stale(gap):
            self._prove(schedule)
        self._measure(congestion)
        self._sources = schedule.sources
        yield from self._report()
        return congestion

    def _look_for_cut(
        self, schedule: ConcurrentSchedule, widely: bool, insist: bool
    ) -> Pieces[Work, None, bool]:
        metis_seconds = math.inf if insist else _METIS_SHARE * self.seconds
        if found := (yield from self._search.run(schedule, widely, metis_seconds)):
            congestion = schedule.flow.congestion()
            if self._gap(congestion) <= self._tol:
                self._prove(schedule)
            self._stall = Stall()
            self._measure(congestion)
            self._plan()
        return found

    def _start(self) -> Pieces[Work, None, ConcurrentSchedule]:
        schedule = self._schedule
        if self._host.recover(schedule.blocks if schedule else None) and schedule is not None:
            yield from schedule.complete(self._target)
            self._prove(schedule)
            return schedule
        self._schedule = None
        earlier = self._fitting_flows()
        schedule = yield from self._resume(earlier) if earlier else self._route()
        schedule.suit_sharpness(self._gap(schedule.flow.congestion()))
        yield from self._report()
        return schedule

    def _fitting_flows(self) -> UsableFlows | None:
        if self._earlier is None:
            return None
        self._plan()
        earlier = usable_flows(self._earlier, self._prover.tree)
        return earlier if earlier and self._budget.fits(earlier[2]) else None

    def _route(self) -> Pieces[Work, None, ConcurrentSchedule]:
        new_schedule = partial(self._new_schedule, self._floor, np.empty(0, np.int32))
        if self._search.is_large:
            with background_threads(1) as start:
                # METIS can only raise the floor. The lower one leaves a few more trees unfolded.
                pending: Future[ConcurrentSchedule] = start(new_schedule)
                work = self._search.partition(when_idle=partial(start, lambda: self._prover))
                self._place(schedule := pending.result())
            yield work
        else:
            self._place(schedule := new_schedule())
        yield from schedule.complete(self._target)
        if self._search.is_large or self._gap(schedule.flow.congestion()) <= self._tol:
            self._prove(schedule)
        return schedule

    def _resume(self, earlier: UsableFlows) -> Pieces[Work, None, ConcurrentSchedule]:
        schedule = self._schedule = self._new_schedule(self._floor, earlier[0])
        yield from schedule.resume(*earlier)
        self._plan()
        self._prove(schedule)
        return schedule

    def _new_schedule(self, floor: float, kept: Indices) -> ConcurrentSchedule:
        blocks = self._host.blocks(self._instance.adjacency, self._instance.mass, floor, kept)
        return ConcurrentSchedule(blocks, self._host.speedup, self._rng)

    def _place(self, schedule: ConcurrentSchedule) -> None:
        self._plan()
        self._schedule = schedule
        schedule.place(self._target, self._budget)

    def _start_afresh(self) -> None:
        self.reach, self.estimate, self.alive, self._stall = math.inf, 0.0, True, Stall()
        with cancelled_at(None):
            self._prove_something()

    def _measure(self, congestion: float) -> None:
        """Note the gap, and give up if it has stopped closing."""
        self.estimate = self._instance.unit / congestion
        self._stall.note(self._gap(congestion))
        self.alive = self.alive and self._stall.idle < _PATIENCE

    def _plan(self) -> None:
        degrees, value = self._instance.degrees, self._heuristics.value
        is_grouped = self._schedule.is_wide if self._schedule and self._schedule.cells else None
        plain = source_budget(degrees, self._edges, value, self._host, is_grouped=is_grouped)
        hubs = hubs_budget(plain, degrees, self._instance.mass, self._edges, value)
        self._tries_hubs = self._may_try_hubs and (self._tries_hubs or hubs is not None)
        self._budget = hubs if hubs and self._tries_hubs else plain
        flows = self._budget.flows(min(self._budget.needed, self._budget.most))
        self.entry_seconds = _ENTRY * flows * update_seconds(self._instance.order, self._edges)

    @property
    def _hubs_have_failed(self) -> bool:
        """They cannot reach the goal, or have had the time of one pass from every node."""
        d = self._instance.order
        goal = (1 - self._tol) * self._heuristics.value * self._instance.unit
        is_short = self.reach < goal or not self.alive
        is_late = self.seconds > d * update_seconds(d, self._edges)
        return self._tries_hubs and (is_short or is_late)

    @property
    def _searches_owed(self) -> int:
        """Before giving up. A slightly better cut is no help if the sources are far too few."""
        has_enough = self._budget.needed <= self._budget.most
        return _LAST_SEARCHES if self._search.is_large and has_enough else 1

    @property
    def _floor(self) -> float:
        """No flow need be less congested."""
        return (1 + min(self._tol, 0.01) / 2) / self._heuristics.value

    @property
    def _goal(self) -> float:
        """The congestion that ends the run, with some to spare for the proof's rounding."""
        return 1 / (self._heuristics.value * (1 - min(0.99 * self._tol, 0.99)))

    @property
    def _target(self) -> Target:
        return Target(self._heuristics.best.side, 1 / self._heuristics.value, self._budget.most)

    def _gap(self, congestion: float) -> float:
        return 1 - 1 / (congestion * self._heuristics.value)

    def _report(self) -> Iterator[Work]:
        """End the step if the bound may end the run."""
        if self._bound >= (1 - self._tol) * self._heuristics.value:
            yield Work(0.0, 0.0)

    @cached_property
    def _prover(self) -> FlowProver:
        return FlowProver(*self._instance.given)

    @property
    def _bound(self) -> float:
        """In the solver's units."""
        return self.proof.bound / self._instance.unit

    def _is_stale(self, gap: float) -> bool:
        """Whether the proof is, beside a flow with this gap."""
        is_weak = 1 - self._bound / self._heuristics.value > _STALE_GAP * gap
        waited = self.seconds - self._proved_at
        return self.best is None or waited > (FRESH_SECONDS if is_weak else _STALE_SECONDS)

    def _prove(self, schedule: ConcurrentSchedule) -> None:
        """Unless it can prove no more than the best."""
        flow, self._proved_at = schedule.flow, self.seconds
        if self._bound * flow.congestion() < 1 - 1e-8:
            rows = schedule.blocks.rows(self._prover)
            self._offer(self._prover.prove(flow.sources(), flow.zones(), rows, self._host))

    def _prove_something(self) -> None:
        """If there is no proof yet, the one that needs no flow."""
        if self.best is None:
            self._offer(self._prover.prove_tree())

    def _proof_by(self, proven: FlowProof) -> Proof:
        return Proof(proven.bound, flow_certificate(proven.flows))
