"""Sparsest cuts of large graphs against their targets, beside METIS, KaHIP and the spectral sweep.

Usage: python bench/large_cuts.py [table] [degrees] [threads] [limits] [generated] [GRAPH ...]

With no section named, all run. A part of a graph's name selects it. Times are in T: one SciPy
Dijkstra on the same graph. KaHIP comes with the `bench` extra. FASTFW_PEERS=0 skips the peers.
"""

import math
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
GAPS = {
    "graphs/power.graph": 1e-3,
    "large/PGPgiantcompo.graph": 1e-3,
    "large/musae_facebook_edges.csv.gz": 1e-3,
    "large/email-Enron.txt.gz": 1e-3,
    "large/NY.gr.xz": 1e-3,
    "large/BAY.gr.xz": 1e-3,
    "large/FLA.gr.xz": 1e-3,
    "meshes/3elt.graph": 1e-3,
    "meshes/4elt.graph": 1e-2,
    "meshes/t60k.graph": 1e-2,
}
PEERS = "METIS", "KaHIP", "spectral"
LIMIT_DIJKSTRAS = 500  # for `limits`, on a graph without a target
GENERATED = {
    "preferential attachment": lambda n: nx.barabasi_albert_graph(n, 2, seed=0),
    "triangular lattice": lambda n: nx.triangular_lattice_graph(
        round((n / 1.2) ** 0.5), round(2.4 * (n / 1.2) ** 0.5), with_positions=False
    ),
    "random regular": lambda n: nx.random_regular_graph(3, n, seed=0),
}


class Target(NamedTuple):
    file: str
    gap: float
    dijkstras: float = math.inf
    gigabytes: float = math.inf

    @property
    def name(self) -> str:
        return Path(self.file).name.split(".")[0]


def targets(*names: str) -> list[Target]:
    listed = {file: Target(file, gap) for file, gap in GAPS.items()}
    for file, r in harness.table("sparsest-targets.tsv").items():
        listed[file] = Target(file, float(r["gap"]), float(r["T"]), float(r["GB"]))
    return [t for t in listed.values() if among(t.name, names) and among(t.name, CHOSEN)]


def solve(graph: Any, options: dict[str, Any]) -> tuple[float, float, fastfw.CutResult]:
    """The seconds, the peak of the process, and the result."""
    graph = load(graph) if isinstance(graph, str) else graph
    start = time.perf_counter()
    cut = fastfw.sparsest_cut(graph, **options)
    return time.perf_counter() - start, harness.peak_gigabytes(), cut


def is_reproduced(adjacency: Any, cut: fastfw.CutResult) -> bool:
    """By `verify`, and a flow by the checker beside the public data as well."""
    fastfw.verify(adjacency, cut)
    check = harness.independent_checker("check_flow")
    if check is None or cut.certificate.sources is None:
        return True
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


def costs(seconds: float, unit: float, peak: float) -> list[str]:
    return [f"{seconds:.3g} s", f"{1000 * unit:.3g} ms", f"{seconds / unit:,.0f}", f"{peak:.2f}"]


def compared(
    adjacency: Any, cut: fastfw.CutResult, unit: float, names: tuple[str, ...] = PEERS
) -> list[str]:
    """Each peer's least sparsity over ours, and the processor time of all its tries."""
    if not harness.WITH_PEERS:
        return [""] * len(names)
    cells = []
    for tries in map(peers.sparsest_tries().get, names):
        seconds, sides = in_new_process(peers.run, tries, adjacency)
        sparsity = min(adjacency[s][:, ~s].sum() / s.sum() / (~s).sum() for s in sides)
        cells.append(f"{sparsity / cut.sparsity:.2f}x, {seconds / unit:,.0f} T")
    return cells


def measure(target: Target, options: dict[str, Any], with_peers: bool) -> None:
    adjacency = load(target.file).adjacency
    unit = dijkstra_seconds(adjacency)
    seconds, peak, cut = in_new_process(solve, target.file, {"tol": target.gap, **options})
    met = cut.gap <= target.gap and seconds <= target.dijkstras * unit and peak <= target.gigabytes
    outcome = f"{target.dijkstras:,.0f} T: " * (target.dijkstras < math.inf) + verdict(met)
    row(
        target.name,
        *described(adjacency, cut),
        *costs(seconds, unit, peak),
        *(compared(adjacency, cut, unit) if with_peers else ()),
        outcome if is_reproduced(adjacency, cut) else "NOT REPRODUCED",
    )


TITLES = "graph", "nodes", "cut: edges / side", "sources", "gap", "time", "T", "in T", "GB"


def table() -> None:
    header(*TITLES, *PEERS, "targets")
    for target in targets():
        measure(target, {}, with_peers=True)


def generated() -> None:
    header(*TITLES, *PEERS, "status")
    for name, family in GENERATED.items():
        sizes = (1000,) if "lattice" in name else (1000, 100_000)  # heavy_cuts.py has a large one
        for nodes in sizes if among(name, CHOSEN) else ():
            adjacency = nx.to_scipy_sparse_array(family(nodes), dtype=float)
            unit, options = (
                dijkstra_seconds(adjacency),
                {"time_limit": None if nodes > 1000 else 60},
            )
            seconds, peak, cut = in_new_process(solve, adjacency, options)
            row(
                name,
                *described(adjacency, cut),
                *costs(seconds, unit, peak),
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
        dijkstras = target.dijkstras / 2 if target.dijkstras < math.inf else LIMIT_DIJKSTRAS
        half = dijkstras * dijkstra_seconds(graph.adjacency)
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
