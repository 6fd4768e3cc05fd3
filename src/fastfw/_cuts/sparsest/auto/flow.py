"""Bounds from the landmark flow, and the cuts that its lengths reveal."""

import math
from collections.abc import Generator as Pieces
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property, partial

import numpy as np
from numpy.random import Generator

from fastfw import _core
from fastfw._base.interrupts import cancelled_at
from fastfw._base.side_by_side import side_by_side
from fastfw._base.to_core import draw_seed
from fastfw._base.work import Work, seconds_for
from fastfw._cuts.certificate import Certificate, flow_certificate
from fastfw._cuts.flows.best_proof import BestProof
from fastfw._cuts.flows.budget import landmark_budget, turn_seconds
from fastfw._cuts.flows.host import FlowsLost, Host
from fastfw._cuts.flows.multipliers import row_count
from fastfw._cuts.flows.proof import FlowProof, FlowProver
from fastfw._cuts.flows.routing import Routing, Target
from fastfw._cuts.flows.tree_flows import Indices, TreeFlows
from fastfw._cuts.sparsest.auto.dual_method import FRESH_SECONDS, DualMethod
from fastfw._cuts.sparsest.auto.flow_memory import FlowMemory, UsableFlows, usable_flows
from fastfw._cuts.sparsest.incumbent import Incumbent
from fastfw._cuts.sparsest.model import Instance

_MULTILEVEL_NODES = 2000  # on fewer, sweeps find the cut before a partitioner has started
_SPLIT = 0.3  # the share of the gap that the cells' detours may make up
_SETTLED = 0.05  # of the gap: if no more than this can be gained, the flow has done what it can
_SLOW, _STUCK = 0.8, 0.97  # a pass that leaves more than these shares of the gap
_DOUBT = 1.5  # a survey may miss a third of what can be gained
_STALE_SECONDS, _STALE_GAP = 2.0, 10  # a proof so old, or with so many times the gap, is renewed
_NEAR = 30  # times tol: from such a gap, a part of a pass may be enough
_LAST_SEARCHES = 3  # for a better cut, before it gives up


class FlowDual(DualMethod):
    """Strong where proofs run along long paths: meshes, roads, trees, and whiskers."""

    usual_steps = 6
    patience = 12

    def __init__(
        self,
        instance: Instance,
        incumbent: Incumbent,
        tol: float,
        rng: Generator,
        earlier: FlowMemory | None,
        host: Host,
    ) -> None:
        super().__init__(0.0)
        self._instance, self._rounding, self._tol = instance, incumbent.rounding, tol
        self._rng, self._earlier, self._host = rng, earlier, host
        self._best = BestProof[FlowProof](host)
        self._edges = instance.adjacency.nnz // 2
        self._is_large = instance.order >= _MULTILEVEL_NODES
        self._routing: Routing | None = None
        self._pieces = self._passes()
        self._search_seconds = self._proved_at = 0.0
        self._plan()

    @property
    def proof(self) -> FlowProof | None:
        """The best so far, since a split sets a flow back for a while."""
        return self._best.proof

    def step(self) -> Work:
        work = self._best.next_piece(self._pieces, self._start_again)
        self.alive = self.alive and work is not None
        self.seconds += work.seconds if work else 0.0
        if not self.alive:
            self.fetch()
        return work or Work(0.0, 0.0)

    def fetch(self) -> bool:
        """Bring the proof to this machine. If it is lost, the flow has more work to do."""
        return self._best.fetch(self._start_again)

    @property
    def fetch_seconds(self) -> float:
        return self._best.fetch_seconds

    def forecast(self, tol: float) -> float:
        # Its gap falls in leaps, when cells split, so a few slow passes foretell little.
        patient = max(self.usual_steps * self.step_seconds, 2 * self.seconds)
        return min(super().forecast(tol), patient)

    def certificate(self) -> Certificate:
        self.fetch()
        return flow_certificate(self.proof.flows) if self.proof else Certificate()

    @property
    def certificate_rows(self) -> float:
        landmarks = len(self.proof.flows) if self.proof else 0
        return row_count(self._instance.order, self._edges, landmarks)

    def memory(self) -> FlowMemory | None:
        was_routed = self.proof is not None and len(self.proof.flows) > 1
        return self.proof.flows if self.proof and was_routed else self._earlier

    def reprove(self) -> None:
        """Prove the earlier flow as it is, if it has this graph's chords."""
        if isinstance(old := self._earlier, TreeFlows):
            tree = self._prover.tree
            if usable_flows(old, tree) and np.array_equal(old.tree.chords, tree.chords):
                self._keep(self._prover.prove(old.sources, old.cells, old.along_chords, self._host))

    def conclude(self) -> None:
        """Prove the flow as it stands, in mid-pass or before any."""
        if self.proof is None:
            self._keep(self._prover.prove_tree())
        if self._routing is not None and self._routing.landmarks:
            with suppress(FlowsLost):
                self._prove(self._routing)

    @property
    def obstacle(self) -> str:
        """Why it has stopped short of the cut."""
        needed, most = self._budget.needed, self._budget.most
        if needed > most:
            return (
                f"every cut found is heavy, as on an expander: a flow would need at least "
                f"{needed:,} landmarks to prove it, and only {most:,} are affordable"
            )
        if self._routing is not None and self._routing.landmarks >= most:
            return f"the flow has all of the {most:,} landmarks that are affordable"
        return "no flow found comes closer to this cut, and no sparser cut was found"

    def _passes(self) -> Iterator[Work]:
        routing = yield from self._start()
        gap = self._gap(routing.flow.congestion())
        since_split, failed_searches, reaches = 0, 0, [math.inf]
        while failed_searches < self._searches_owed:
            yield from routing.one_pass(self._goal if gap < _NEAR * self._tol else None)
            since_split += 1
            congestion = routing.flow.congestion()
            before, gap = gap, self._gap(congestion)
            self.estimate = max(self.estimate, 1 / congestion)
            slow = gap > _SLOW * before
            if slow or self._proof_is_due(gap):
                self._prove(routing)
            self.step_seconds = routing.work(routing.landmarks).seconds
            self.measure(self._rounding.value)
            yield from self._report()

            survey = routing.survey()
            can_split = routing.landmarks < self._budget.most and not routing.has_every_node
            detours = survey.detours if can_split else 0.0
            gain = survey.blur + survey.excess + detours
            sampled = survey.excess + survey.detours
            reaches.append(1 / (congestion * max(1 - survey.blur - _DOUBT * sampled, 1e-9)))
            # It is the detours that one survey is apt to miss.
            self.reach = reaches[-1] if routing.has_every_node else max(reaches[-2:])

            settled = gain < _SETTLED * gap
            split_is_due = can_split and gap > before / 2 and (slow or since_split > 1)

            # What the survey does not explain, no flow can prove. Perhaps the cut is at fault.
            stuck = self.stuck(self.patience // 3)
            if stuck or ((slow or gain < gap) and not survey.blames_blur(gap)):
                unexplained = stuck or survey.blur + detours < gap
                found = yield from self._search(routing, widely=unexplained, insist=settled)
                failed_searches = failed_searches + 1 if settled and not found else 0
                if (gap := self._gap(congestion)) <= self._tol:
                    self._prove(routing)

            closable = min(gap, gain)
            routing.sharpen(closable, survey, stuck=gap > _STUCK * before)
            if split_is_due and survey.detours > _SPLIT * closable:
                self._prove(routing)
                yield from routing.split(self._target, self._budget.most)
                since_split = 0

    def _start(self) -> Pieces[Work, None, Routing]:
        routing = self._routing
        if self._host.recover(routing and routing.flow) and routing is not None:
            yield from routing.complete(self._target)
            self._prove(routing)
            return routing
        self._plan()
        earlier = self._earlier and usable_flows(self._earlier, self._prover.tree)
        if earlier and len(earlier[0]) > self._budget.fitting:
            earlier = None
        routing = yield from self._resume(earlier) if earlier else self._route()
        routing.suit_sharpness(self._gap(routing.flow.congestion()))
        yield from self._report()
        return routing

    def _route(self) -> Pieces[Work, None, Routing]:
        new_routing = partial(self._new_routing, self._floor, np.empty(0, np.int32))
        if self._is_large:
            # METIS can only raise the floor. The lower one leaves a few more trees unfolded.
            work, routing = side_by_side(self._partition, new_routing)
            yield work
            side_by_side(partial(self._place, routing), lambda: self._prover)
        else:
            self._place(routing := new_routing())
        yield from routing.complete(self._target)
        if self._is_large or self._gap(routing.flow.congestion()) <= self._tol:
            self._prove(routing)
        return routing

    def _resume(self, earlier: UsableFlows) -> Pieces[Work, None, Routing]:
        routing = self._routing = self._new_routing(self._floor, earlier[0])
        yield from routing.resume(*earlier)
        self._prove(routing)
        return routing

    def _new_routing(self, floor: float, kept: Indices) -> Routing:
        instance, host = self._instance, self._host
        flow = host.flow(_core.Flow, instance.adjacency, instance.mass, floor, kept)
        return Routing(flow, host, self._rng)

    def _place(self, routing: Routing) -> None:
        self._plan()
        self._routing = routing
        routing.place(self._target, self._budget)

    def _start_again(self) -> None:
        """From the proof that a loss has left. The next step mends the flow."""
        self.reach, self.alive = math.inf, True
        with cancelled_at(None):
            self._keep(self.proof or self._prover.prove_tree())
        self.forget()
        self._pieces = self._passes()

    def _search(self, routing: Routing, widely: bool, insist: bool) -> Pieces[Work, None, bool]:
        """Look for a sparser cut, in the cheapest ways first, and say whether there was one."""
        value, count = self._rounding.value, min(max(4, routing.landmarks // 8), 16)
        self._rounding.sweep(routing.flow.distances(count, draw_seed(self._rng)))
        yield Work(0.0, routing.work(2 * count).seconds)
        if widely and self._rounding.value == value:
            self._rounding.widen()
            affordable = insist or self._search_seconds < self.seconds / 5
            if self._is_large and affordable and self._rounding.value == value:
                yield self._partition()
                self._rounding.widen()
        if found := self._rounding.value < value:
            self.forget()
            self.measure(self._rounding.value)
            self._plan()
        return found

    def _partition(self) -> Work:
        self._rounding.partition(self._rng)
        seconds = seconds_for(multilevel_batches=1, multilevel_arcs=2 * self._edges)
        self._search_seconds += seconds
        return Work(0.0, seconds)

    def _plan(self) -> None:
        degrees, value = self._instance.degrees, self._rounding.value
        self._budget = landmark_budget(degrees, self._edges, value, self._host)
        landmarks = min(self._budget.needed, self._budget.most)
        self.step_seconds = landmarks * turn_seconds(self._instance.order, self._edges)

    @property
    def _searches_owed(self) -> int:
        """Before giving up. A slightly better cut is no help if the landmarks are far too few."""
        return _LAST_SEARCHES if self._is_large and self._budget.needed <= self._budget.most else 1

    @property
    def _floor(self) -> float:
        """No flow need be less congested."""
        return (1 + min(self._tol, 0.01) / 2) / self._rounding.value

    @property
    def _goal(self) -> float:
        """The congestion that ends the run, with some to spare for the proof's rounding."""
        return 1 / (self._rounding.value * (1 - min(0.99 * self._tol, 0.99)))

    @property
    def _target(self) -> Target:
        return Target(self._rounding.best.side, 1 / self._rounding.value)

    def _gap(self, congestion: float) -> float:
        return 1 - 1 / (congestion * self._rounding.value)

    def _report(self) -> Iterator[Work]:
        """End the step if the bound may end the run."""
        if self.estimate >= (1 - self._tol) * self._rounding.value:
            yield Work(0.0, 0.0)

    @cached_property
    def _prover(self) -> FlowProver:
        return FlowProver(*self._instance.given)

    def _proof_is_due(self, gap: float) -> bool:
        """While short passes gain fast, each would only replace the proof of the last."""
        waited, bound = self.seconds - self._proved_at, self.proof.bound if self.proof else 0.0
        is_weak = 1 - bound / self._instance.unit / self._rounding.value > _STALE_GAP * gap
        return gap <= self._tol or waited > (FRESH_SECONDS if is_weak else _STALE_SECONDS)

    def _prove(self, routing: Routing) -> None:
        flow, proof, self._proved_at = routing.flow, self.proof, self.seconds
        if proof is None or proof.bound / self._instance.unit * flow.congestion() < 1 - 1e-8:
            along_chords = self._host.rows(self._prover, flow)
            self._keep(self._prover.prove(flow.sources(), flow.cells(), along_chords, self._host))

    def _keep(self, proof: FlowProof) -> None:
        self._best.offer(proof)
        self.estimate = (self.proof or proof).bound / self._instance.unit
