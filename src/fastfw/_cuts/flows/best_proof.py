"""A flow's best proof, which a lost worker can spoil until it has been fetched."""

from collections.abc import Callable, Iterator
from typing import Generic, Protocol, TypeVar

from fastfw._base.row_file import Rows
from fastfw._base.work import Work, seconds_for
from fastfw._cuts.flows.host import FlowsLost, Host


class _Proof(Protocol):
    @property
    def bound(self) -> float: ...
    @property
    def rows(self) -> Rows: ...


AnyProof = TypeVar("AnyProof", bound=_Proof)


class BestProof(Generic[AnyProof]):
    """Also keeps the best that is on this machine, to fall back on."""

    def __init__(self, host: Host) -> None:
        self.proof: AnyProof | None = None
        self._host = host
        self._fetched: AnyProof | None = None

    def offer(self, proof: AnyProof) -> bool:
        """Keep it if it is the best, and say whether it was."""
        if better := self.proof is None or proof.bound > self.proof.bound:
            self.proof = proof
            if self._host.is_fetched(proof.rows):
                self._fetched = proof
        return better

    def next_piece(self, pieces: Iterator[Work], on_loss: Callable[[], None]) -> Work | None:
        """Of the flow's work, or None at its end. After a loss, the proof is the fetched one."""
        try:
            return next(pieces, None)
        except FlowsLost:
            self._fall_back(on_loss)
            return Work(0.0, 0.0)

    def fetch(self, on_loss: Callable[[], None]) -> bool:
        """Bring the proof to this machine, and say whether it came."""
        try:
            if self.proof is not None:
                self._host.fetch(self.proof.rows)
        except FlowsLost:
            self._fall_back(on_loss)
            return False
        self._fetched = self.proof
        return True

    @property
    def fetch_seconds(self) -> float:
        if self.proof is None or self.proof is self._fetched:
            return 0.0
        return seconds_for(fetched_bytes=self.proof.rows.nbytes)

    def _fall_back(self, on_loss: Callable[[], None]) -> None:
        self.proof = self._fetched
        on_loss()
