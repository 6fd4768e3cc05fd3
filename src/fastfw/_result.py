"""The fields that every result has."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from fastfw._arrays import Floats
from fastfw._points import Point
from fastfw._status import Progress, Status


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """The outcome of a run, in the user's units.

    Attributes:
        status: Why it ended.
        objective: The objective at `x`.
        infeasibility: The Euclidean norm of the constraints' distances at `x`.
        lower_bound: The optimum is proven to be at least this,
        upper_bound: and at most this.
        gap: (upper_bound - lower_bound) / max(|upper_bound|, 1e-300).
        iterations: The steps taken.
        epochs: The method's constraint evaluations, over the number of constraints.
        seconds: The time of the whole call.
        history: The run at each review, and at its end.
    """

    status: Status
    objective: float
    infeasibility: float
    lower_bound: float
    upper_bound: float
    gap: float
    iterations: int
    epochs: float
    seconds: float
    history: tuple[Progress, ...]
    _point: Point

    @cached_property
    def x(self) -> Floats:
        """The solution. A matrix that the method held as a factor is formed on first use."""
        return self._point.matrix()
