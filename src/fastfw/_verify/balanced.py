"""The claims of a balanced cut. Its own figures are computed exactly, in linear time."""

import math
from fractions import Fraction
from functools import partial
from typing import Any, Protocol

import numpy as np

from fastfw._base.arrays import Bools, Floats
from fastfw._base.graph import Graph
from fastfw._verify.bisection import bisection_bound
from fastfw._verify.cases import bound_by_cases
from fastfw._verify.claims import (
    AGREEMENT,
    Verification,
    VerificationError,
    boldest_bounds,
    check_gaps,
    exact_sum,
    figure,
)
from fastfw._verify.components import bound_by_components
from fastfw._verify.cuts import STATUSES, Sided, checked_nodes, cut_weight
from fastfw._verify.enumeration import bound_by_enumeration
from fastfw._verify.flows import balanced_flow_bound

# A side may lack 1e-12 of its share, since 0.1 is no exact tenth; and that limit is rounded too.
_LEAST_PART_OF_SHARE = 1 - Fraction(1001, 10**15)


class BalancedClaims(Sided, Protocol):
    """What is read of a `BalancedCutResult`."""

    @property
    def min_side(self) -> float: ...
    @property
    def certificate(self) -> Any: ...
    @property
    def start_weight(self) -> float | None: ...
    @property
    def start_gap(self) -> float | None: ...


def verify_balanced_cut(graph: Graph, result: BalancedClaims, slack: float) -> Verification:
    """Recheck the cut's balance and weight, its bounds, their gap and its history.

    The edges' weights are known only to within the share `slack`.
    """
    adjacency, (side, mass) = graph.adjacency, checked_nodes(result, graph)
    if result.certificate is None:
        raise VerificationError("the result has no certificate; only method='auto' makes one")
    min_side = _checked_balance(result, side, mass)

    cut, (lower, upper) = cut_weight(adjacency, side), boldest_bounds(result)
    for claim in (figure(result, field) for field in ("weight", "objective", "upper_bound")):
        if not math.isclose(claim.value, cut, rel_tol=AGREEMENT):
            raise VerificationError(
                f"the cut gives a {claim.name} of {float(cut)!r}, not {claim.value!r}"
            )
    if upper.value * (1 + slack) < cut:
        raise VerificationError(f"the cut does not attain the {upper.name} of {upper.value!r}")
    if figure(result, "infeasibility").value != 0:
        raise VerificationError(f"the infeasibility is 0, not {result.infeasibility!r}")

    bound = (
        _proven_bound(adjacency, mass, result.certificate, min_side, lower.value) if cut else 0.0
    )
    if lower.value > bound * (1 + slack):
        raise VerificationError(
            f"the certificate proves a {lower.name} of {bound!r}, not {lower.value!r}"
        )
    check_gaps(result)
    _check_start(result)
    known = result.status in (*STATUSES, "converged")
    if not known or (result.status == "optimal" and math.isinf(result.gap)):
        raise VerificationError(f"no cut with this gap has the status '{result.status}'")
    return Verification._of_bounds(bound, upper.value)


def _checked_balance(result: BalancedClaims, side: Bools, mass: Floats) -> float:
    if not 0 < (min_side := figure(result, "min_side").value) <= 0.5:
        raise VerificationError(f"min_side is {min_side!r}, which is no share of a lighter side")
    inside, outside = exact_sum(mass[side]), exact_sum(mass[~side])
    share = min(inside, outside) / (inside + outside)
    if share < Fraction(min_side) * _LEAST_PART_OF_SHARE:
        raise VerificationError(
            f"the cut is out of balance: a side has the share {float(share)!r}, "
            f"and min_side is {min_side!r}"
        )
    return min_side


def _proven_bound(
    adjacency: Any, mass: Floats, certificate: Any, min_side: float, claimed: float
) -> float:
    """With whole-number edge weights, every cut weighs a whole number."""
    whole = bool((adjacency.data == np.rint(adjacency.data)).all())
    if getattr(certificate, "sources", None) is not None:
        bound = balanced_flow_bound(adjacency, mass, certificate, min_side)
    elif getattr(certificate, "enumerated", False):
        bound = bound_by_enumeration(adjacency, mass, min_side)
    elif components := getattr(certificate, "components", None):
        proven = partial(_proven_bound, claimed=claimed)
        bound = bound_by_components(adjacency, mass, components, min_side, proven)
    elif cases := getattr(certificate, "cases", None):
        bound = bound_by_cases(adjacency, mass, cases, min_side)
    else:
        rounds_up = whole and 0 < claimed < 2.0**53
        wanted = math.nextafter(math.ceil(claimed) - 1, math.inf) if rounds_up else claimed
        bound = bisection_bound(adjacency, mass, certificate, min_side, wanted)
    return float(math.ceil(bound)) if whole and bound < math.inf else bound


def _check_start(result: BalancedClaims) -> None:
    """The start itself is not in the result, so its weight is taken as given."""
    if result.start_weight is None and result.start_gap is None:
        return
    weight, gap = figure(result, "start_weight").value, figure(result, "start_gap").value
    if weight < result.upper_bound:
        raise VerificationError(f"the cut weighs more than the start_weight of {weight!r}")
    actual = weight and (weight - result.lower_bound) / weight
    if not math.isclose(gap, actual, rel_tol=AGREEMENT):
        raise VerificationError(f"the bound gives a start_gap of {actual!r}, not {gap!r}")
