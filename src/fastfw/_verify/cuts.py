"""The claims of a sparsest cut. Its own figures are computed exactly, in linear time."""

import math
from collections.abc import Sized
from fractions import Fraction
from typing import Any, Protocol

import numpy as np

from fastfw._base.arrays import Bools, Floats
from fastfw._base.graph import Graph
from fastfw._files.graphs.given_weights import checked_node_weights
from fastfw._verify.claims import (
    AGREEMENT,
    Claim,
    Claims,
    Verification,
    VerificationError,
    boldest_bounds,
    check_gaps,
    exact_sum,
    figure,
    rounded_down,
)
from fastfw._verify.flows import Flows, flow_bound
from fastfw._verify.point import Price, priced
from fastfw._verify.triangles import Triangles, triangle_bound

STATUSES = ("optimal", "time_limit", "iteration_limit", "stalled", "stopped", "interrupted")
_OBJECTIVE_MARGIN = 1e-8  # the solver rounds an objective up, by less than this share
_TINY = 2e-323  # a few steps between the least doubles, where no digits are left to agree


class Sided(Claims, Protocol):
    """What is read of any kind of cut."""

    @property
    def side(self) -> Bools: ...
    @property
    def labels(self) -> Sized: ...
    @property
    def node_weights(self) -> Floats | None: ...


class CutClaims(Sided, Protocol):
    """What is read of a `CutResult`."""

    @property
    def sparsity(self) -> float: ...
    @property
    def sparsity_bound(self) -> float: ...
    @property
    def certificate(self) -> Triangles | Flows | None: ...
    @property
    def x(self) -> Floats: ...


def verify_sparsest_cut(graph: Graph, result: CutClaims, slack: float) -> Verification:
    """Recheck the cut's sparsity, its bounds, their gap and its history.

    The edges' weights are known only to within the share `slack`.
    """
    adjacency, (side, mass) = graph.adjacency, checked_nodes(result, graph)
    if result.certificate is None:
        raise VerificationError("the result has no certificate; only method='auto' makes one")

    inside, outside = exact_sum(mass[side]), exact_sum(mass[~side])
    if not (inside and outside):
        raise VerificationError("a side has no weight")
    sparsity = cut_weight(adjacency, side) / (inside * outside)
    pairs = (inside + outside) ** 2 / 2
    if not math.isclose(
        figure(result, "sparsity").value, sparsity, rel_tol=AGREEMENT, abs_tol=_TINY
    ):
        raise VerificationError(
            f"the cut's sparsity is {float(sparsity)!r}, not {result.sparsity!r}"
        )

    lower, upper = boldest_bounds(result)
    lower_sparsity = figure(result, "sparsity_bound")
    wanted = max(lower.value, lower_sparsity.value * float(pairs) * (1 + 2.0**-50))
    bound = _proven_bound(adjacency, mass, result.certificate, wanted) if sparsity else 0.0
    sparsity_bound = rounded_down(Fraction(bound) / pairs)
    for claim, proven in (lower, bound), (lower_sparsity, sparsity_bound):
        if claim.value > proven * (1 + slack):
            raise VerificationError(
                f"the certificate proves a {claim.name} of {proven!r}, not {claim.value!r}"
            )

    # With both bounds proven, neither can cross the other.
    _check_solution(adjacency, mass, result, sparsity * pairs * (1 - Fraction(slack)), upper)
    check_gaps(result)
    if result.status not in STATUSES or (result.status == "optimal" and math.isinf(result.gap)):
        raise VerificationError(f"no cut with this gap has the status '{result.status}'")
    return Verification(
        lower_bound=bound,
        upper_bound=upper.value,
        sparsity=float(sparsity),
        sparsity_bound=sparsity_bound,
    )


def cut_weight(adjacency: Any, side: Bools) -> Fraction:
    crossing = np.repeat(side, np.diff(adjacency.indptr)) & ~side[adjacency.indices]
    return exact_sum(adjacency.data[crossing])


def _proven_bound(adjacency: Any, mass: Floats, certificate: Any, wanted: float) -> float:
    """What a certificate of any kind proves of the SDP's optimum, in exact arithmetic."""
    if getattr(certificate, "sources", None) is None:
        return triangle_bound(adjacency, mass, certificate, wanted)
    bound = flow_bound(adjacency, mass, certificate)
    # A flow's own rows are formed only on use. Rows that were put beside it must hold as well.
    if np.size(getattr(certificate, "__dict__", {}).get("multipliers", ())):
        bound = min(bound, triangle_bound(adjacency, mass, certificate, wanted))
    return bound


def checked_nodes(result: Sided, graph: Graph) -> tuple[Bools, Floats]:
    """The result's side and node weights."""
    side = np.asarray(result.side)
    if side.ndim != 1 or side.dtype != bool or side.all() or not side.any():
        raise VerificationError("the side does not split the nodes in two")
    try:
        return side, checked_node_weights(result.node_weights, graph)
    except ValueError as error:
        raise VerificationError(str(error)) from None


def _check_solution(
    adjacency: Any, mass: Floats, result: CutClaims, cut: Fraction, upper: Claim
) -> None:
    """The upper bounds and the objective are the cut's, or else those of a feasible x."""
    objective = figure(result, "objective")
    if figure(result, "upper_bound").value >= cut:
        attained, price = cut, Price(float(cut), 0.0)
    else:
        price = priced(adjacency, mass, result.x)
        attained = min(cut, Fraction(price.value))
    if upper.value < attained:
        raise VerificationError(
            f"neither the cut nor x attains the {upper.name} of {upper.value!r}"
        )
    highest = price.value * (1 + _OBJECTIVE_MARGIN) + price.noise + _TINY
    if not price.value * (1 - AGREEMENT) <= objective.value <= highest:
        raise VerificationError(f"the objective is {price.value!r}, not {objective.value!r}")
    if figure(result, "infeasibility").value != 0:
        raise VerificationError(f"the infeasibility is 0, not {result.infeasibility!r}")
