"""The entry point for rechecking a result of any kind."""

from typing import Any

from fastfw._verify.balanced import verify_balanced_cut
from fastfw._verify.claims import Verification
from fastfw._verify.clusters import verify_clusters
from fastfw._verify.cuts import verify_sparsest_cut
from fastfw._verify.programs import verify_solution


def verify(graph: Any, result: Any, *, weight: str | bool | None = None) -> Verification:
    """Recheck a result's answer, its bounds, their gap and its history, without the solver.

    Args:
        graph: The input: the graph of a cut, the points of `kmeans`, or a `Problem`.
        result: What was returned for that input.
        weight: As it was given with a graph.

    Raises:
        VerificationError: A claim is false or unproven, or the result has no certificate.
    """
    if _has(result, "side", "sparsity", "certificate"):
        return verify_sparsest_cut(graph, result, weight)
    if _has(result, "side", "min_side", "certificate"):
        return verify_balanced_cut(graph, result, weight)
    if not _has(result, "lower_bound", "upper_bound", "history"):
        raise ValueError(f"result must be a result of one of fastfw's solvers, not {type(result)}")
    if weight is not None:
        raise ValueError("weight names a graph's edge weights, and this result is not of a graph")
    if _has(result, "inertia"):
        return verify_clusters(graph, result)
    return verify_solution(graph, result)


def _has(result: object, *fields: str) -> bool:
    return all(hasattr(result, field) for field in fields)
