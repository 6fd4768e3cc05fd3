"""The flags that every solving command shares."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from typing import Any

from fastfw._interrupts import Interrupted
from fastfw._methods import METHOD_NAMES

_KEYWORDS = ("method", "tol", "time_limit", "max_iter", "max_epochs", "seed", "threads")


def add_solver_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that mirror the solvers' keywords. The defaults stay with the solvers."""
    add = parser.add_argument_group("solving").add_argument
    add("--method", choices=METHOD_NAMES, help="default: auto")
    add("--tol", type=float, help="stop at this relative accuracy (default: 1e-3)")
    add("--time-limit", type=float, metavar="SECONDS", help="stop after this long")
    add("--max-iter", type=int, metavar="N", help="stop after this many steps")
    add("--max-epochs", type=float, metavar="N", help="stop after N passes' worth of constraints")
    add("--seed", type=int, help="default: 0")
    add("--threads", type=int, metavar="N", help="default: one for each core")
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="print one JSON object instead of the summary")
    add(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="draw a progress bar on standard error (default: if it is a terminal)",
    )


def run_solver(
    solver: Callable[..., Any], parsed: argparse.Namespace, report: Callable[[Any], None]
) -> None:
    """Solve as the flags say, and report the result, also after Ctrl-C."""
    given = {name: value for name in _KEYWORDS if (value := getattr(parsed, name)) is not None}
    progress = sys.stderr.isatty() if parsed.progress is None else parsed.progress
    try:
        result = solver(**given, progress=progress)
    except Interrupted as interruption:
        report(interruption.result)
        raise
    report(result)
