"""The solvers' states in files of versions 1 and 2, as those of today."""

from typing import Any

from fastfw._base.arrays import Floats
from fastfw._base.storable import superseded
from fastfw._bounds.flow.certificate import Indices
from fastfw._bounds.portfolio import Parts
from fastfw._bounds.sdp.memory import Family, SdpMemory
from fastfw._cuts.certificate import Certificate
from fastfw._cuts.relaxation import IterateMemory
from fastfw._model.points import DensePoint


@superseded("cut lanes")
def _sparsest(flow: Any = None, rounds: Any = None, repaired: Any = None) -> Parts:
    return flow, rounds, repaired


@superseded("cut rounds")
def _sparsest_sdp(factor: Floats, sigma: float, rows: Certificate, ceiling: float) -> SdpMemory:
    triangles = Family("triangles", sigma, (rows.triples, rows.multipliers))
    return SdpMemory(ceiling, (triangles,), factor)


@superseded("balanced memory")
def _balanced(
    flow: Any = None, rounds: Parts | None = None, cases: Any = None, components: Parts = ()
) -> Parts:
    return flow, *(rounds or ()), cases, *components


@superseded("bisection rounds")
def _balanced_sdp(
    factor: Floats,
    sigmas: Floats,
    diagonal: Floats,
    triples: Indices,
    multipliers: Floats,
    best: Certificate | None = None,
) -> Parts:
    first, second = sigmas.tolist()
    families = Family("rows", first, diagonal), Family("triangles", second, (triples, multipliers))
    return SdpMemory(None, families, factor), best


@superseded("bisection iterate")
def _balanced_iterate(iterate: DensePoint, done: int) -> IterateMemory:
    return IterateMemory(iterate, done)
