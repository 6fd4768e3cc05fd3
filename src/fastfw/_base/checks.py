"""Checks on arguments, with messages that name them."""

import math
from numbers import Integral, Real
from typing import Any

import numpy as np
from scipy import sparse

from fastfw._base.arrays import Floats
from fastfw._base.memory import check_bytes

SMALLEST, LARGEST = 1e-60, 1e60  # a product of four such numbers is still in range
BYTES_PER_ENTRY = 56  # of x or of the points: a solver holds about seven arrays of their size
_BYTES_TO_COPY = 16
_FEW = 1_000_000  # entries, which are copied sooner than the memory is asked for


def check_number(name: str, value: object, *, positive: bool = False, finite: bool = True) -> None:
    """Require a real number that is at least zero, or above it."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if (number > 0 if positive else number >= 0) and not (finite and math.isinf(number)):
            return
    wanted = f"a {'finite ' if finite else ''}number {'above' if positive else 'of at least'} 0"
    raise ValueError(f"{name} must be {wanted}, not {value!r}")


def check_integer(name: str, value: object, least: int) -> None:
    """Require a whole number that is at least `least`."""
    if not isinstance(value, Integral) or isinstance(value, bool) or int(value) < least:
        raise ValueError(f"{name} must be an integer of at least {least}, not {value!r}")


def check_choice(name: str, value: object, choices: tuple[str, ...]) -> None:
    """Require one of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")


def check_callable(name: str, value: object) -> None:
    """Require a function."""
    if not callable(value):
        raise ValueError(f"{name} must be callable, not {value!r}")


def checked_size(name: str, value: float) -> float:
    """A positive number whose square is in range."""
    check_number(name, value, positive=True)
    if not SMALLEST <= value <= LARGEST:
        raise ValueError(f"{name} must lie between {SMALLEST:g} and {LARGEST:g}, not {value:g}")
    return float(value)


def check_copy(name: str, shape: object, *, thin: bool = False) -> None:
    """Require room for a dense copy. A `thin` array, which is sparse, needs a solver's room."""
    if isinstance(shape, tuple) and (size := math.prod(map(int, shape))) > _FEW:
        each = BYTES_PER_ENTRY if thin else _BYTES_TO_COPY
        check_bytes(each * size, f"the {size:,} entries of {name}{', made dense,' * thin}")


def checked_array(name: str, values: Any, *, infinite: bool = False) -> Floats:
    """A dense copy of real numbers, which are finite unless `infinite` allows otherwise."""
    if any(map(np.ma.is_masked, values if isinstance(values, list | tuple) else [values])):
        raise ValueError(f"{name} has masked entries")
    thin = sparse.issparse(values)
    check_copy(name, getattr(values, "shape", ()), thin=thin)
    try:
        given = np.asarray(values.toarray() if thin else values)
        if given.dtype.kind not in "biufO" or values is None:
            raise TypeError(f"it holds {'None' if values is None else given.dtype.name}")
        array = np.array(given, dtype=np.float64, order="C", copy=None if thin else True)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}") from None
    if array.size and not (array.max() <= LARGEST and array.min() >= -LARGEST):
        faulty = ~(np.abs(array) <= LARGEST) & ~(np.isinf(array) & infinite)
        if faulty.any():
            value = float(array[faulty][0])
            kind = "NaN" if math.isnan(value) else f"{value:g}, which is beyond {LARGEST:g}"
            place = f" at {np.argwhere(faulty)[0].tolist()}" if array.ndim else ""
            raise ValueError(f"{name} holds {'infinity' if math.isinf(value) else kind}{place}")
    return array


def check_ordered(name: str, lower: Floats, upper: Floats) -> None:
    """Require ends that match in shape, with a number between them."""
    try:
        lower, upper = np.broadcast_arrays(lower, upper)
    except ValueError:
        shapes = f"{lower.shape} and {upper.shape}"
        raise ValueError(f"{name}: the shapes of lower and upper, {shapes}, differ") from None
    if (empty := (lower > upper) | (lower == math.inf) | (upper == -math.inf)).any():
        ends = f"{lower[empty][0]:g} and {upper[empty][0]:g}"
        raise ValueError(f"{name}: no number lies between lower and upper where they are {ends}")
