"""The lower bound on a balanced cut that flows prove, case by case."""

import math
from collections.abc import Sequence
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fastfw._base.arrays import Floats
from fastfw._verify.claims import VerificationError
from fastfw._verify.flows import Flows, are_indices, balanced_flow_bound


class Case(Flows, Protocol):
    """The cuts that put some nodes on given sides, and the flows that bound them."""

    @property
    def nodes(self) -> NDArray[Any]: ...
    @property
    def sides(self) -> NDArray[Any]: ...


def bound_by_cases(adjacency: Any, mass: Floats, cases: Sequence[Case], min_side: float) -> float:
    """The least that any case proves, if every cut or its mirror image falls under one of them."""
    paths = [_path(case, len(mass)) for case in cases]
    if len({path[0] for path in paths}) != 1 or not _cover(paths, 1):
        raise VerificationError("the certificate's cases leave out some cuts")
    bounds = []
    for case, path in zip(cases, paths, strict=True):
        firsts = {side: node for node, side in reversed(path)}
        ties = np.array([(firsts[side], node) for node, side in path if node != firsts[side]], int)
        uncut = sparse.csr_array(
            (np.full(len(ties), math.inf), ties.reshape(-1, 2).T), adjacency.shape
        )
        parted = (firsts[False], firsts[True]) if len(firsts) == 2 else None
        tied = adjacency + uncut + uncut.T
        bounds.append(balanced_flow_bound(tied, mass, case, min_side, by_cases=True, parted=parted))
    return min(bounds)


def _path(case: Case, d: int) -> list[tuple[int, bool]]:
    nodes, sides = np.asarray(case.nodes), np.asarray(case.sides)
    if not (nodes.ndim == 1 and are_indices(nodes, d) and 0 < len(nodes) == len(np.unique(nodes))):
        raise VerificationError("a case must fix distinct nodes of the graph")
    if sides.shape != nodes.shape or sides.dtype != bool or sides[0]:
        raise VerificationError("a case must give each of its nodes a side, and the first False")
    return list(zip(nodes.tolist(), sides.tolist(), strict=True))


def _cover(paths: list[list[tuple[int, bool]]], depth: int) -> bool:
    """Whether paths that agree up to this depth take in all ways to go on."""
    if any(len(path) == depth for path in paths):
        return True
    if len({path[depth][0] for path in paths}) != 1:
        return False
    halves = ([path for path in paths if path[depth][1] == side] for side in (False, True))
    return all(_cover(half, depth + 1) for half in halves)
