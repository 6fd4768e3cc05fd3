"""A flow's best proof, which a lost worker can spoil until it has been fetched."""

from typing import Generic, Protocol, TypeVar

from fastfw._base.row_file import Rows
from fastfw._base.work import seconds_for
from fastfw._cuts.flows.host import Host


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

    def fetch(self) -> None:
        """It raises `FlowsLost` if that fails."""
        if self.proof is not None:
            self._host.fetch(self.proof.rows)
            self._fetched = self.proof

    @property
    def fetch_seconds(self) -> float:
        if self.proof is None or self.proof is self._fetched:
            return 0.0
        return seconds_for(fetched_bytes=self.proof.rows.nbytes)

    def fall_back(self) -> None:
        """After `FlowsLost`."""
        self.proof = self._fetched
