"""What any result claims: the fields that are read, and the checks that need no problem."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from numbers import Real
from typing import NamedTuple, Protocol, Self

from fastfw._base.arrays import Floats

AGREEMENT = 1e-12  # between two ways to compute a figure that is not a bound
_GAP_FLOOR = 1e-300  # stands in for an upper bound of zero


class VerificationError(ValueError):
    """A result's claim does not follow from the input."""


@dataclass(frozen=True, kw_only=True)
class Verification:
    """A result's figures, recomputed.

    Attributes:
        sparsity: Of a sparsest cut, and otherwise None.
        sparsity_bound: Likewise. It is proven, and at least the result's.
        lower_bound: What the certificate proves, which is at least the result's.
        upper_bound: The optimum is confirmed to be at most this.
    """

    sparsity: float | None
    sparsity_bound: float | None
    lower_bound: float
    upper_bound: float = math.inf

    @classmethod
    def _of_bounds(cls, lower: float, upper: float) -> Self:
        return cls(sparsity=None, sparsity_bound=None, lower_bound=lower, upper_bound=upper)


class Bounded(Protocol):
    """A result, or an entry of its history."""

    @property
    def lower_bound(self) -> float: ...
    @property
    def upper_bound(self) -> float: ...
    @property
    def gap(self) -> float: ...


class Claims(Bounded, Protocol):
    """The fields of every result."""

    @property
    def status(self) -> str: ...
    @property
    def objective(self) -> float: ...
    @property
    def infeasibility(self) -> float: ...
    @property
    def history(self) -> Sequence[Bounded]: ...


class Claim(NamedTuple):
    """A figure, and what a message calls it."""

    value: float
    name: str


def figure(holder: object, field: str, place: str = "") -> Claim:
    """A field that a double holds exactly, so that comparisons with it are exact too."""
    value = getattr(holder, field)
    with suppress(OverflowError):
        if isinstance(value, Real) and float(value) == value:
            return Claim(float(value), place + field)
    raise VerificationError(f"{place}{field} is {value!r}, which is not a double-precision number")


def boldest_bounds(result: Claims) -> tuple[Claim, Claim]:
    """The highest lower bound and the lowest upper bound, in the result or its history."""
    lowers, uppers, _ = zip(*_bounds_and_gaps(result), strict=True)
    return max(lowers), min(uppers)


def check_gaps(result: Claims) -> None:
    """Each gap must be that of the bounds beside it."""
    for (lower, _), (upper, _), gap in _bounds_and_gaps(result):
        infinite = math.isinf(lower) or math.isinf(upper)
        actual = math.inf if infinite else (upper - lower) / (abs(upper) or _GAP_FLOOR)
        if not math.isclose(gap.value, actual, rel_tol=AGREEMENT):
            raise VerificationError(
                f"the bounds give a {gap.name} of {actual!r}, not {gap.value!r}"
            )


def exact_sum(terms: Floats) -> Fraction:
    """`fsum` rounds only its result, so each pass finds the next 53 bits."""
    rest, total = terms.tolist(), Fraction(0)
    while part := math.fsum(rest):
        rest.append(-part)
        total += Fraction(part)
    return total


def rounded_down(exact: Fraction) -> float:
    nearest = float(exact)
    return nearest if nearest <= exact else math.nextafter(nearest, -math.inf)


def _bounds_and_gaps(result: Claims) -> Iterator[tuple[Claim, ...]]:
    entries = [(entry, f"history[{n}].") for n, entry in enumerate(result.history)]
    for entry, place in [*entries, (result, "")]:
        yield tuple(figure(entry, field, place) for field in ("lower_bound", "upper_bound", "gap"))
