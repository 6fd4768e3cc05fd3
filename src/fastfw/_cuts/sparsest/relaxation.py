"""The sparsest-cut SDP with triangles (Arora, Rao and Vazirani, 2009), and its bounds."""

import math
from collections.abc import Sequence

from numpy.random import Generator

from fastfw._base.arrays import Floats
from fastfw._bounds.flow.multipliers import row_count
from fastfw._bounds.portfolio import DualMethod
from fastfw._bounds.relaxation import Iterate
from fastfw._bounds.sdp.memory import Family, SdpMemory
from fastfw._bounds.sdp.program import Program
from fastfw._bounds.settings import CLOSE_FLOW, FIRST_RANK, PENALTY_AFTER_FLOW
from fastfw._cuts.certificate import Certificate
from fastfw._cuts.sdp_dual import CutSdp
from fastfw._cuts.sparsest.eigenvalue_bound import Prover
from fastfw._cuts.sparsest.incumbent import Incumbent
from fastfw._cuts.sparsest.model import ROUNDING_EFFECT, Instance
from fastfw._model.constraints.multipliers import Multipliers
from fastfw._model.constraints.working_set import MAX_ROWS, TriangleWorkingSet
from fastfw._model.interfaces import Atom
from fastfw._model.points import DensePoint, Point
from fastfw._run.application import State


class Relaxation(CutSdp):
    """Where it lies below every cut, the repaired iterates close the gap from above."""

    _incumbent: Incumbent

    def __init__(
        self,
        instance: Instance,
        incumbent: Incumbent,
        tol: float,
        rng: Generator,
        formulation: str = "folded",
    ) -> None:
        model = instance.problem(incumbent.value, formulation)
        super().__init__(model, instance.order, incumbent, tol, rng)
        self._instance, self._prover = instance, Prover(instance, rng)

    def program(self) -> Program:
        """The best cut stands in for the cost's norm, which heavy uncut edges would inflate."""
        instance, domain = self._instance, self._instance.domain
        rows = TriangleWorkingSet(instance.order, instance.order)
        cost, size = instance.objective.term, self.model.magnitude
        return Program(domain, cost, 0.0, size, [rows], FIRST_RANK, domain.trace)

    def _round(self, iterate: Iterate) -> None:
        # A repair raises each diagonal entry by up to the worst violation, and takes a pass.
        lift = iterate.violations[0].worst
        repaired = (iterate.objective + lift * self._instance.degrees.sum()) / (1 + 2 * lift)
        if repaired < self._incumbent.heuristics.value:
            self._incumbent.offer(iterate.point, iterate.updates)
        super()._round(iterate)

    def error(self, iterate: Iterate, bound: float) -> float:
        return 1 - bound / self.upper

    def converged(self, iterate: Iterate) -> bool:
        return False

    def prove(
        self, families: Sequence[Multipliers], guess: Atom | None, estimate: float, rng: Generator
    ) -> float:
        triples, y = families[0].saved()
        unit = self.model.unit
        return self.keep(self._prover.proof(Certificate(triples, y * unit), guess, estimate * unit))

    def prove_again(self, old: Certificate) -> None:
        self.keep(self._prover.proof(old))


class PaperRelaxation(Relaxation):
    """The answer is the latest iterate, unless the bounds have met or none could be measured."""

    _is_measuring = False

    def admitted(self, point: Point) -> Floats:
        """All points of the published form's iterate can lie in one place, which is no start."""
        domain = self._instance.domain
        if isinstance(point, DensePoint):
            x = point.x - point.x[0]
            return domain.admit(x - x[:, :1]) if x.any() else domain.start()
        spread = (factor := point.factor()) - factor[0]
        return (factor := domain.normalized(spread)) @ factor.T if spread.any() else domain.start()

    def measure(self, point: Point) -> Iterate:
        self._is_measuring = True
        return super().measure(point)

    def raise_lower(self, bound: float) -> None:
        super().raise_lower(bound * (1 - ROUNDING_EFFECT))

    @property
    def state(self) -> State:
        now, iterate = super().state, self.iterate
        if now.gap <= self.tol or (iterate is None and self._is_measuring):
            return now
        objective = iterate.objective * self.model.unit if iterate else math.nan
        return now._replace(
            objective=objective, infeasibility=iterate.distance if iterate else math.nan
        )

    def solution(self) -> Point:
        is_far = self.iterate is not None and self.state.gap > self.tol
        return self.point if is_far else self._incumbent.point()


def start_from_flow(flow: DualMethod, instance: Instance, incumbent: Incumbent) -> SdpMemory | None:
    """A flow is a dual solution of the SDP, so the Burer-Monteiro method can go on from one."""
    d, upper, (bound, proof) = instance.order, incumbent.upper_bound, flow.proof
    if bound <= (1 - CLOSE_FLOW) * upper:
        return None
    if row_count(d, instance.adjacency.nnz // 2, len(proof.sources)) > MAX_ROWS or not flow.fetch():
        return None
    sigma = PENALTY_AFTER_FLOW * upper / instance.domain.trace / d
    return SdpMemory(None, (Family("triangles", sigma, (proof.triples, proof.multipliers)),))
