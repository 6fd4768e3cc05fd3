"""SDPLIB beside SCS, against its targets."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import scs
from scipy import sparse

import fastfw
import harness
from fastfw._files.sdpa import parse_sdpa
from harness import header, row, timed, verdict

import problems

RACED = "theta3.dat-s", "mcp500-1.dat-s", "maxG11.dat-s"
SCS_SECONDS = 60


def scs_seconds(path: Path, optimum: float) -> float:
    """At the loosest eps that brings SCS within 0.1%, or infinity if its time runs out first."""
    file = parse_sdpa(path.read_text())
    i, k = np.triu_indices(file.order)
    stretch = sparse.diags_array(np.where(i == k, 1, 2**0.5))
    triangles = file.matrices[:, i * file.order + k] @ stretch
    data = {
        "A": sparse.csc_matrix(-triangles[1:].T),
        "b": -triangles[[0]].toarray().ravel(),
        "c": file.values,
    }
    for eps in 1e-3, 1e-4, 1e-5, 1e-6:
        settings = {"eps_abs": eps, "eps_rel": eps, "time_limit_secs": SCS_SECONDS}
        info = scs.solve(data, {"s": [file.order]}, verbose=False, **settings)["info"]
        if info["status"] != "solved":
            break
        if abs(info["pobj"] / optimum - 1) <= 1e-3:
            return (info["setup_time"] + info["solve_time"]) / 1000
    return np.inf


def sdplib() -> None:
    header("problem", "order", "status", "error", "bound above by", "time", "SCS", "targets")
    for name, known in problems.sdplib(harness.shared()).items():
        if known["trace"] == "free":
            continue
        path, optimum = harness.shared() / "data/sdplib" / name, float(known["optimum"])
        seconds, result = timed(lambda path=path: fastfw.solve(fastfw.read_sdpa(path)))
        error, margin = abs(result.objective / optimum - 1), result.upper_bound - optimum
        met, rival = error <= 1e-3 and margin >= -problems.last_digit(known["optimum"]) / 2, ""
        if name in RACED:
            theirs = scs_seconds(path, optimum)
            more, theirs = "over " * (theirs == np.inf), min(theirs, SCS_SECONDS)
            met, rival = (
                met and 5 * seconds <= theirs,
                f"{more}{theirs:.1f} s, {theirs / seconds:.0f}x",
            )
        figures = f"{error:.0e}", f"{margin / abs(optimum):.0e}", f"{seconds:.2g} s"
        row(
            name.removesuffix(".dat-s"), len(result.x), result.status, *figures, rival, verdict(met)
        )


if __name__ == "__main__":
    sdplib()
