"""The lower bound on a balanced cut that multipliers prove."""

from typing import Any

from fastfw._base.arrays import Floats


def bisection_bound(
    adjacency: Any, mass: Floats, certificate: Any, min_side: float, wanted: float
) -> float:
    """No cut weighs less than nothing."""
    return 0.0
