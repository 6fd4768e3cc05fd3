"""The flags and the output that every solving command shares."""

from __future__ import annotations

import argparse
import json
import math
import sys
from dataclasses import fields
from typing import Any

from fastfw._methods import METHOD_NAMES
from fastfw._result import Result
from fastfw._status import Progress

_KEYWORDS = ("method", "tol", "time_limit", "max_iter", "max_epochs", "seed", "threads")


def add_solver_flags(parser: argparse.ArgumentParser) -> None:
    """Add the flags that mirror the solvers' keywords. The defaults stay with the solvers."""
    add = parser.add_argument_group("solving").add_argument
    add("--method", choices=METHOD_NAMES, help="default: auto")
    add("--tol", type=float, help="stop at this proven relative gap (default: 1e-3)")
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


def solver_keywords(parsed: argparse.Namespace) -> dict[str, Any]:
    """The keywords that the flags stand for."""
    given = {name: value for name in _KEYWORDS if (value := getattr(parsed, name)) is not None}
    return given | {"progress": sys.stderr.isatty() if parsed.progress is None else parsed.progress}


def strict_json(result: Result, **more: Any) -> str:
    """The result's scalar fields and some more. JSON has no infinity or NaN: those become null."""
    scalars = {field.name: getattr(result, field.name) for field in fields(Progress)}
    entries = {"status": result.status, **scalars, **more}
    for name, value in entries.items():
        if isinstance(value, float) and not math.isfinite(value):
            entries[name] = None
    return json.dumps(entries, allow_nan=False)


def print_table(rows: list[tuple[str, str]]) -> None:
    """Print labelled lines, with escapes for what the terminal's encoding lacks."""
    text = "\n".join(f"{label:<10}{content}" for label, content in rows)
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "backslashreplace").decode(encoding))
