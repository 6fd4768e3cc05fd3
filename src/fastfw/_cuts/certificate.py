"""What proves a bound on a cut: a flow, or multipliers on triangle inequalities."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastfw._base.arrays import Floats
from fastfw._base.storable import storable
from fastfw._bounds.flow.certificate import TreeFlows
from fastfw._bounds.flow.multipliers import triangle_rows
from fastfw._bounds.portfolio import Proof


@storable("certificate")
@dataclass(frozen=True, eq=False, repr=False)
class Certificate:
    """A dual solution of the sparsest-cut SDP, in the units of the edge weights.

    Attributes:
        triples: Row (i, j, k) stands for <A, X> = X_ij + X_jk - X_ik - X_jj <= 0.
        multipliers: y >= 0 for each row. The SDP's optimum is at least d/2 times the lowest
            eigenvalue of L + sum y A on the complement of the ones vector. A flow forms these two
            on first use, in about 48 d^2 bytes, and raises ValueError if that does not fit.
        sources: The sources, or None if no flow made the proof.
        flows: Yields each source's net flow along each edge, from the lower node to the higher,
            with the edges in the row order of the upper triangle.
        cells: Node v belongs to `sources[cells[v]]`.
        scale: A source sends v this times v's share of the node weights, times the share of its
            cell plus 1 if v is in it. The optimum is at least `scale` over the congestion.
    """

    triples: NDArray[np.int32] = field(default_factory=lambda: np.empty((0, 3), np.int32))
    multipliers: Floats = field(default_factory=lambda: np.empty(0))
    sources: NDArray[np.int32] | None = None
    flows: Any = None
    cells: NDArray[np.int32] | None = None
    scale: float = 0.0

    @cached_property
    def _rows(self) -> tuple[NDArray[np.int32], Floats]:
        given = vars(self)["triples"], vars(self)["multipliers"]
        is_flow = isinstance(self.flows, TreeFlows) and not any(map(np.size, given))
        return triangle_rows(self.flows) if is_flow else given

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_rows"}

    def __repr__(self) -> str:
        if self.sources is None:
            return f"Certificate({len(self.multipliers):,} triangles)"
        return f"Certificate(flows from {len(self.sources):,} sources)"


NO_PROOF = Proof(0.0, Certificate())  # no cut weighs less than nothing


@storable("certificate for raised weights")
@dataclass(frozen=True, eq=False, repr=False)
class RaisedCertificate(Certificate):
    """Its eigenvalue is taken for these node weights, of which none is below the given one.

    Heavier nodes make every cut sparser, so the bound on the sparsity holds for the given weights.
    """

    node_weights: Floats = field(default_factory=lambda: np.empty(0))


def flow_certificate(flows: TreeFlows) -> Certificate:
    """Its rows are left to be formed."""
    return Certificate(sources=flows.sources, flows=flows, cells=flows.cells, scale=flows.scale)


def _formed_on_use(name: str, place: int) -> None:
    """The field stays a field, for `dataclasses.replace`, but is read through `_rows`."""

    def store(certificate: Certificate, value: object) -> None:
        vars(certificate)[name] = value

    setattr(Certificate, name, property(lambda certificate: certificate._rows[place], store))


_formed_on_use("triples", 0)
_formed_on_use("multipliers", 1)
