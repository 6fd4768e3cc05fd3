"""Checks on numeric arguments, with messages that name them."""

from __future__ import annotations

import math
from numbers import Integral, Real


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
