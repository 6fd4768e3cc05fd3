"""Balanced cuts and their bounds against their targets, beside METIS and KaHIP.

Usage: python bench/balanced_cuts.py [GRAPH ...]

A part of a graph's name selects it. A run gets no limit, and must end by itself within 20,000 T or
20 s, whichever is longer. T is one SciPy Dijkstra on the same graph. The two graphs without targets
get a minute. METIS and KaHIP (strong) get the best of ten seeds, and the processor time of all ten.
KaHIP comes with the `bench` extra.
"""

import math
import sys
from pathlib import Path
from typing import Any, NamedTuple

import fastfw
import harness
import peers
from harness import among, dijkstra_seconds, header, in_new_process, load, row, verdict

IMBALANCE = 0.05
DIJKSTRAS, LEAST_SECONDS, UNTARGETED_SECONDS = 20_000, 20, 60
PEERS = "METIS", "KaHIP"


class Case(NamedTuple):
    file: str
    cut: int | None = None  # at most
    bound: int | None = None  # at least
    min_side: float | None = None  # in place of the imbalance

    @property
    def name(self) -> str:
        name = Path(self.file).name.split(".")[0]
        return name if self.min_side is None else f"{name}, min_side={self.min_side}"


def cases() -> list[Case]:
    rows = harness.table("balanced-targets.tsv")
    return [
        *(Case(r["file"], int(r["cut"]), int(r["bound"])) for r in rows),
        Case("large/PGPgiantcompo.graph", 33, 33, min_side=0.1),
        Case("large/email-Enron.txt.gz"),
        Case("large/NY.gr.xz"),
    ]


def solve(case: Case) -> fastfw.BalancedCutResult:
    balance = {"imbalance": IMBALANCE} if case.min_side is None else {"min_side": case.min_side}
    limit = UNTARGETED_SECONDS if case.cut is None else None
    return fastfw.balanced_cut(load(case.file), time_limit=limit, **balance)


def reproduced_by(adjacency: Any, part: fastfw.BalancedCutResult) -> str:
    """`verify`, and for a flow the checker that comes with the public data as well."""
    try:
        fastfw.verify(adjacency, part)
    except fastfw.VerificationError as error:
        return f"NOT by verify: {error}"
    if part.certificate.sources is None:
        return "verify"
    check = harness.independent_checker("check_flow")
    bound = check.cut_bound(adjacency, part.certificate, part.min_side)
    return "both" if math.ceil(bound) >= part.lower_bound else f"NOT by check_flow: {bound:.6g}"


def compared(adjacency: Any, case: Case, min_side: float) -> list[str]:
    """Each peer's lightest cut among those that keep the balance, and its time."""
    balance = (IMBALANCE,) if case.min_side is None else (1 - 2 * case.min_side, case.min_side)
    cells = []
    for tries in peers.balanced_tries(*balance).values():
        seconds, sides = in_new_process(peers.run, tries, adjacency)
        weights = [
            adjacency[side][:, ~side].sum()
            for side in sides
            if min(side.mean(), 1 - side.mean()) >= min_side - 1e-12
        ]
        weight = f"{min(weights):,.0f}" if weights else "out of balance"
        cells.append(f"{weight}, {seconds:.2g} s")
    return cells


def measure(case: Case) -> None:
    adjacency = load(case.file).adjacency
    limit = max(DIJKSTRAS * dijkstra_seconds(adjacency), LEAST_SECONDS)
    limit = UNTARGETED_SECONDS if case.cut is None else limit
    part = in_new_process(solve, case)
    targets = "none"
    if case.cut is not None:
        met = part.weight <= case.cut and part.lower_bound >= case.bound and part.seconds <= limit
        targets = f"{case.cut} and {case.bound}: {verdict(met)}"
        if part.weight < case.bound:
            targets += ", since this cut is below the bound's target"
    row(
        *(case.name, f"{len(part.side):,}", f"{part.weight:,.0f}", f"{part.lower_bound:,.0f}"),
        *(f"{part.seconds:.3g} of {limit:,.0f} s", part.status, reproduced_by(adjacency, part)),
        *compared(adjacency, case, part.min_side),
        targets,
    )


def main() -> None:
    if not (chosen := [case for case in cases() if among(case.name, sys.argv[1:])]):
        sys.exit(f"No such graph; choose from {'; '.join(case.name for case in cases())}.")
    header("graph", "nodes", "cut", "bound", "time", "status", "reproduced by", *PEERS, "targets")
    for case in chosen:
        measure(case)


if __name__ == "__main__":
    main()
