"""Sparsest cuts of large graphs against their targets, beside METIS, KaHIP and the spectral sweep.

Usage: python bench/large_cuts.py [table] [degrees] [threads] [limits] [generated] [GRAPH ...]

With no section named, all run. A part of a graph's name selects it. Times are in T: one SciPy
Dijkstra on the same graph. KaHIP comes with the `bench` extra.
"""

import os
import signal
import statistics
import sys
import threading
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

import fastfw
import harness
import peers
from harness import among, dijkstra_seconds, header, in_new_process, load, row, verdict

CHOSEN: list[str] = []
GENERATED = {
    "preferential attachment": lambda n: nx.barabasi_albert_graph(n, 2, seed=0),
    "triangular lattice": lambda n: nx.triangular_lattice_graph(
        round((n / 1.2) ** 0.5), round(2.4 * (n / 1.2) ** 0.5), with_positions=False
    ),
    "random regular": lambda n: nx.random_regular_graph(3, n, seed=0),
}
GENERATED_SECONDS = {"triangular lattice": 60}  # at 100,000 nodes; the others end by themselves


class Target(NamedTuple):
    file: str
    gap: float
    dijkstras: float
    gigabytes: float

    @property
    def name(self) -> str:
        return Path(self.file).name.split(".")[0]


def targets(*names: str) -> list[Target]:
    rows = harness.table("sparsest-targets.tsv")
    listed = [Target(r["file"], float(r["gap"]), float(r["T"]), float(r["GB"])) for r in rows]
    return [target for target in listed if among(target.name, names) and among(target.name, CHOSEN)]


def solve(graph: Any, options: dict[str, Any]) -> tuple[float, float, fastfw.CutResult]:
    """The seconds, the peak of the process, and the result."""
    graph = load(graph) if isinstance(graph, str) else graph
    start = time.perf_counter()
    cut = fastfw.sparsest_cut(graph, **options)
    return time.perf_counter() - start, harness.peak_gigabytes(), cut


def is_reproduced(adjacency: Any, cut: fastfw.CutResult) -> bool:
    """By `verify`, and a flow by the checker that comes with the public data as well."""
    fastfw.verify(adjacency, cut)
    if cut.certificate.sources is None:
        return True
    check = harness.independent_checker("check_flow")
    bound = check.sparsity_bound(adjacency, cut.certificate, cut.node_weights)
    return 0 <= bound / cut.sparsity_bound - 1 < 1e-6


def described(adjacency: Any, cut: fastfw.CutResult) -> list[str]:
    sources = cut.certificate.sources
    return [
        f"{len(cut.side):,}",
        f"{adjacency[cut.side][:, ~cut.side].nnz:,} / {cut.side.sum():,}",
        "none" if sources is None else f"{len(sources):,}",
        f"{cut.gap:.1e}",
    ]


def compared(adjacency: Any, cut: fastfw.CutResult, unit: float) -> list[str]:
    """Each peer's least sparsity over ours, and the processor time of all its tries."""
    cells = []
    for tries in peers.sparsest_tries().values():
        seconds, sides = in_new_process(peers.run, tries, adjacency)
        sparsity = min(adjacency[s][:, ~s].sum() / s.sum() / (~s).sum() for s in sides)
        cells.append(f"{sparsity / cut.sparsity:.2f}x, {seconds / unit:,.0f} T")
    return cells


def measure(target: Target, options: dict[str, Any], with_peers: bool) -> None:
    adjacency = load(target.file).adjacency
    unit = dijkstra_seconds(adjacency)
    seconds, peak, cut = in_new_process(solve, target.file, {"tol": target.gap, **options})
    met = cut.gap <= target.gap and seconds <= target.dijkstras * unit and peak <= target.gigabytes
    row(
        target.name,
        *described(adjacency, cut),
        f"{seconds:.2g} s",
        f"{seconds / unit:,.0f} of {target.dijkstras:,.0f}",
        f"{peak:.2f}",
        *(compared(adjacency, cut, unit) if with_peers else ()),
        verdict(met) if is_reproduced(adjacency, cut) else "NOT REPRODUCED",
    )


TITLES = "graph", "nodes", "cut: edges / side", "landmarks", "gap", "time", "in T", "GB"
PEERS = "METIS", "KaHIP", "spectral"


def table() -> None:
    header(*TITLES, *PEERS, "targets")
    for target in targets():
        measure(target, {}, with_peers=True)


def generated() -> None:
    header(*TITLES, *PEERS, "status")
    for name, family in GENERATED.items():
        for nodes in (1000, 100_000) if among(name, CHOSEN) else ():
            adjacency = nx.to_scipy_sparse_array(family(nodes), dtype=float)
            unit, limit = dijkstra_seconds(adjacency), GENERATED_SECONDS.get(name)
            options = {"time_limit": limit if nodes > 1000 else 60}
            seconds, peak, cut = in_new_process(solve, adjacency, options)
            row(
                name,
                *described(adjacency, cut),
                *(f"{seconds:.3g} s", f"{seconds / unit:,.0f}", f"{peak:.2f}"),
                *compared(adjacency, cut, unit),
                " ".join([cut.status, *cut.notes])
                if is_reproduced(adjacency, cut)
                else "NOT REPRODUCED",
            )


def degrees() -> None:
    header(*TITLES, "targets")
    for target in targets("Enron", "facebook", "NY"):
        relaxed = target._replace(gap=1e-2, dijkstras=3 * target.dijkstras)
        measure(relaxed, {"node_weights": "degree"}, with_peers=False)


def seconds_of(graph: fastfw.Graph, threads: int, seed: int) -> float:
    return solve(graph, {"threads": threads, "seed": seed})[0]


def threads() -> None:
    """The two take different steps, and single times vary by a fifth, so many seeds are compared.

    The yardstick is what the second core gives to work that shares nothing: two processes make
    the one-thread run at the same time.
    """
    header(
        "graph", "one thread", "two threads", "ratio, by seed", "of the sums", "yardstick", "target"
    )
    for target in targets("NY"):
        graph, runs = load(target.file), []
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            for seed in range(30):
                together = statistics.mean(pool.map(seconds_of, [graph] * 2, [1, 1], [seed] * 2))
                runs.append([seconds_of(graph, 1, seed), seconds_of(graph, 2, seed), together])
        one, two, together = np.mean(runs, axis=0)
        ratios = [a / b for a, b, _ in runs]
        row(
            *(target.name, f"{one:.1f} s", f"{two:.1f} s"),
            f"{min(ratios):.2f} to {max(ratios):.2f}",
            *(f"{one / two:.2f}", f"{2 * one / together:.2f}", verdict(one >= 1.7 * two)),
        )


def interrupted(graph: fastfw.Graph, after: float) -> tuple[float, fastfw.CutResult]:
    """With tol=0, so that there is still a run to end."""
    timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    start = time.perf_counter()
    timer.start()
    try:
        cut = fastfw.sparsest_cut(graph, tol=0)
    except fastfw.Interrupted as interruption:
        cut = interruption.result
    timer.cancel()
    return time.perf_counter() - start, cut


def limits() -> None:
    """Half of the budget is enough for most graphs, so these runs ask for tol=0."""
    header("graph", "ended by", "at", "late by", "status", "gap", "target")
    for target in targets():
        graph = load(target.file)
        half = target.dijkstras * dijkstra_seconds(graph.adjacency) / 2
        seconds, _, cut = solve(graph, {"tol": 0, "time_limit": half})
        runs = [("time limit", half, seconds, cut)]
        if target.name == "FLA":
            runs.append(("Ctrl-C", 30, *interrupted(graph, 30)))
        for cause, at, seconds, cut in runs:
            met = seconds - at <= 2 and cut.lower_bound > 0
            row(
                *(target.name, cause, f"{at:.3g} s", f"{seconds - at:+.1f} s"),
                *(cut.status, f"{cut.gap:.1e}"),
                verdict(met) if is_reproduced(graph.adjacency, cut) else "NOT REPRODUCED",
            )


def main() -> None:
    sections = {
        section.__name__: section for section in (table, degrees, threads, limits, generated)
    }
    CHOSEN.extend(word for word in sys.argv[1:] if word not in sections)
    for name in [word for word in sys.argv[1:] if word in sections] or sections:
        sections[name]()


if __name__ == "__main__":
    main()
