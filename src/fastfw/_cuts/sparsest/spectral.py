"""The bound that needs no multiplier: the Laplacian's second eigenvalue (Fiedler, 1973)."""

from numpy.random import Generator

from fastfw._base.memory import BYTES_PER_PAIR
from fastfw._base.work import Work, proof_seconds, seconds_for
from fastfw._bounds.flow.schedule import PIECE_SECONDS
from fastfw._cuts.certificate import Certificate
from fastfw._cuts.sdp_dual import DenseDual
from fastfw._cuts.sparsest.eigenvalue_bound import Prover
from fastfw._cuts.sparsest.incumbent import Incumbent
from fastfw._cuts.sparsest.model import Instance
from fastfw._model.interfaces import Atom


class SpectralDual(DenseDual):
    """One step sweeps the lowest eigenvectors, and a second proves their eigenvalue."""

    def __init__(self, instance: Instance, incumbent: Incumbent, rng: Generator) -> None:
        super().__init__(
            seconds_for(lanczos_nodes=instance.order), BYTES_PER_PAIR * instance.order**2
        )
        self._instance, self._incumbent, self._rng = instance, incumbent, rng
        self._guess: Atom | None = None

    def step(self) -> Work:
        seconds = self.entry_seconds
        if self._guess is None:
            self._guess, value = self._incumbent.sweep_eigenvectors(self._rng)
            self.estimate = self.reach = value * self._instance.unit
            self.entry_seconds = self.closing_seconds
        else:
            self.conclude()
        return Work(0.0, seconds)

    def may_beat(self, bound: float) -> bool:
        """Without an estimate, the proof is tried only where it takes next to no time."""
        is_cheap = self.closing_seconds < PIECE_SECONDS
        return self.alive and (self.estimate >= bound if self._guess else is_cheap)

    def conclude(self) -> None:
        if self.claim():
            prover = Prover(self._instance, self._rng)
            self.keep(prover.proof(Certificate(), self._guess, self.estimate))
        self.alive = False

    @property
    def closing_seconds(self) -> float:
        return proof_seconds(self._instance.order)
