"""A flow as a method of the portfolio. A lost worker can spoil its proof until that is fetched."""

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import suppress
from typing import Generic, Protocol, TypeVar

from fastfw._base.work import Work, seconds_for
from fastfw._bounds.flow.certificate import CellFlows
from fastfw._bounds.flow.host import FlowsLost, Host
from fastfw._bounds.flow.schedule import Schedule
from fastfw._bounds.portfolio import DualMethod, Proof


class _Proven(Protocol):
    @property
    def bound(self) -> float: ...
    @property
    def rows(self) -> CellFlows: ...


Proven = TypeVar("Proven", bound=_Proven)
AnySchedule = TypeVar("AnySchedule", bound=Schedule)


class FlowDual(DualMethod, Generic[AnySchedule, Proven]):
    """Strong where proofs run along long paths: meshes, roads, circuits and social graphs.

    Attributes:
        best: The flows of its proof. They are kept, since a split sets a flow back for a while.
    """

    def __init__(self, nothing: Proof, host: Host) -> None:
        super().__init__(nothing)
        self.best: Proven | None = None
        self._fetched: Proven | None = None  # the best on this machine
        self._schedule: AnySchedule | None = None
        self._nothing, self._host, self._pieces = nothing, host, self._passes()

    @abstractmethod
    def _passes(self) -> Iterator[Work]:
        """All of its work. After a loss, it is begun again."""

    @abstractmethod
    def _prove(self, schedule: AnySchedule) -> None:
        """The flow as it stands."""

    @abstractmethod
    def _proof_by(self, proven: Proven) -> Proof: ...

    @abstractmethod
    def _start_afresh(self) -> None:
        """Forget what the flow was expected to do."""

    def step(self) -> Work:
        try:
            work = next(self._pieces, None)
        except FlowsLost:
            self._fall_back()
            return Work(0.0, 0.0)
        if (work is None or not self.alive) and self.fetch():
            self.alive, self._schedule = False, None
            self._pieces = iter(())
        return work or Work(0.0, 0.0)

    def conclude(self) -> None:
        if self._schedule is not None and self._schedule.is_ready:
            with suppress(FlowsLost):
                self._prove(self._schedule)

    def fetch(self) -> bool:
        try:
            if self.best is not None:
                self._host.fetch(self.best.rows)
        except FlowsLost:
            self._fall_back()
            return False
        self._fetched = self.best
        return True

    @property
    def closing_seconds(self) -> float:
        proving = self._schedule.proof_seconds if self._schedule else 0.0
        if self.best is None or self.best is self._fetched:
            return proving
        return proving + seconds_for(fetched_bytes=self.best.rows.outer.nbytes)

    def _offer(self, proven: Proven) -> bool:
        """Keep it if it is the best, and say whether it was."""
        if is_better := self.best is None or proven.bound > self.best.bound:
            self.best = proven
            self._fetched = proven if self._host.is_fetched(proven.rows) else self._fetched
            if proven.bound >= self.proof.bound:
                self.proof = self._proof_by(proven)
        return is_better

    def _fall_back(self) -> None:
        self.best = self._fetched
        self.proof = self._proof_by(self.best) if self.best else self._nothing
        self.alive, self.converged, self._pieces = True, False, self._passes()
        self._start_afresh()
