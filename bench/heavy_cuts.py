"""Cuts of meshes in three dimensions, and of a large lattice, beside METIS and KaHIP.

Usage: python bench/heavy_cuts.py [table] [balanced] [early] [longer] [scaling] [threads] [cluster]
                                  [picture] [GRAPH ...]

With no section named, all run. A part of a graph's name selects it. Times are in T: one SciPy
Dijkstra on the same graph. FASTFW_PEERS=0 skips the peers.
"""

import os
import sys
import time
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import balanced_cuts
import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay

import fastfw
import harness
import large_cuts
from harness import among, dijkstra_seconds, header, in_new_process, row, verdict

sys.path.append(str(harness.ROOT / "examples"))
from solid_mesh import nodal_graph, solid_mesh

CHOSEN: list[str] = []
FILES = (
    *("meshes/copter2.graph.xz", "meshes/wing.graph.xz", "meshes/fe_tooth.graph.xz"),
    *("meshes/mdual.graph.xz", "lattice(316)"),
)
SPARSEST_DIJKSTRAS, BALANCED_DIJKSTRAS, EARLY_DIJKSTRAS = 4000, 5000, 600
IMBALANCE, SCALING_GAP, SHARED_GAP = 0.05, 0.15, 0.04


class Run(NamedTuple):
    result: Any  # without its certificate
    unit: float
    seconds: float
    gigabytes: float
    sources: int
    cells: int
    verify_seconds: float
    verify_gigabytes: float  # the peak of the same process, after that


def name_of(file: str) -> str:
    return Path(file).name.split(".")[0]


def files(*names: str) -> list[str]:
    return [file for file in FILES if among(file, names) and among(file, CHOSEN)]


def graph_of(file: str) -> Any:
    """`lattice(side)` is triangular, and `box(nodes)` meshes so many random points."""
    kind, _, size = file.removesuffix(")").partition("(")
    if kind == "box":
        return nodal_graph(Delaunay(np.random.default_rng(0).random((int(size), 3))).simplices)
    if kind == "lattice":
        step, same = sparse.eye_array(int(size), k=1), sparse.eye_array(int(size))
        upper = sparse.kron(same, step) + sparse.kron(step, same + step)
        return sparse.csr_array(upper + upper.T)
    return harness.load(file).adjacency


def measured(adjacency: Any, dijkstras: float | None, options: dict[str, Any]) -> Run:
    solve = fastfw.balanced_cut if "imbalance" in options else fastfw.sparsest_cut
    unit, start = dijkstra_seconds(adjacency), time.perf_counter()
    cut = solve(adjacency, time_limit=dijkstras and dijkstras * unit, **options)
    seconds, peak, start = (
        time.perf_counter() - start,
        harness.peak_gigabytes(),
        time.perf_counter(),
    )
    fastfw.verify(adjacency, cut)
    checked = time.perf_counter() - start, harness.peak_gigabytes()
    flows = cut.certificate.flows or ()
    bare = replace(cut, certificate=None, _memory=None)
    return Run(bare, unit, seconds, peak, len(flows), len(getattr(flows, "inner", flows)), *checked)


def run(adjacency: Any, dijkstras: float | None, **options: Any) -> Run:
    return in_new_process(measured, adjacency, dijkstras, options)


def costs(one: Run) -> list[str]:
    verify = f"{one.verify_seconds:.1f} s, {one.verify_gigabytes:.2f} GB"
    return [
        f"{one.sources:,} / {one.cells}",
        *large_cuts.costs(one.seconds, one.unit, one.gigabytes),
        verify,
    ]


COSTS = "sources / cells", "time", "T", "in T", "GB", "verify"


def first_within(one: Run, gap: float) -> str:
    times = [entry.seconds for entry in one.result.history if entry.gap <= gap]
    return f"{times[0] / one.unit:,.0f} T" if times else "not reached"


def table(dijkstras: float = SPARSEST_DIJKSTRAS) -> None:
    peers = balanced_cuts.PEERS if dijkstras == SPARSEST_DIJKSTRAS else ()
    header("graph", "nodes", "cut: edges / side", "gap", "0.05 after", *COSTS, *peers, "targets")
    for file in files():
        adjacency, target = graph_of(file), harness.table("heavy-targets.tsv").get(file)
        one = run(adjacency, dijkstras)
        cut, outcome = one.result, "none"
        if target and peers:
            met = cut.gap <= float(target["gap"]) and one.gigabytes <= float(target["GB"])
            outcome = f"{target['gap']} in {target['GB']} GB: {verdict(met)}"
        row(
            *(name_of(file), f"{len(cut.side):,}"),
            f"{adjacency[cut.side][:, ~cut.side].nnz:,} / {cut.side.sum():,}",
            *(f"{cut.gap:.4f}", first_within(one, 0.05), *costs(one)),
            *large_cuts.compared(adjacency, cut, one.unit, peers),
            outcome,
        )


def longer() -> None:
    table(10 * SPARSEST_DIJKSTRAS)


def balanced() -> None:
    header("graph", "cut", "proven bound", *COSTS, *balanced_cuts.PEERS, "targets")
    for file in files("copter2", "wing", "fe_tooth"):
        adjacency, target = graph_of(file), harness.table("heavy-targets.tsv").get(file)
        one = run(adjacency, BALANCED_DIJKSTRAS, imbalance=IMBALANCE)
        part, outcome = one.result, "none"
        if target:
            met = part.weight <= int(target["cut"]) and part.lower_bound >= int(target["bound"])
            outcome = f"{target['cut']} and {target['bound']}: {verdict(met)}"
        peers = balanced_cuts.compared(adjacency, balanced_cuts.Instance(file), part.min_side)
        row(
            name_of(file),
            f"{part.weight:,.0f}",
            f"{part.lower_bound:,.0f}",
            *costs(one),
            *peers,
            outcome,
        )


def early() -> None:
    header("graph", "proven, of the cut", "late by", *COSTS)
    for file in files("fe_tooth"):
        one = run(graph_of(file), EARLY_DIJKSTRAS)
        late = one.seconds - EARLY_DIJKSTRAS * one.unit
        row(name_of(file), f"{1 - one.result.gap:.2f}", f"{late:+.1f} s", *costs(one))


def scaling() -> None:
    header("points", "edges", "gap", *COSTS, "bytes for each edge")
    for nodes in 20_000, 200_000:
        adjacency = graph_of(f"box({nodes})")
        one, edges = run(adjacency, None, tol=SCALING_GAP), adjacency.nnz // 2
        row(
            f"{nodes:,}",
            f"{edges:,}",
            f"{one.result.gap:.3f}",
            *costs(one),
            f"{1e9 * one.gigabytes / edges:,.0f}",
        )


def threads() -> None:
    """The two take different steps, so both make the same number of evaluations."""
    header("graph", "one thread", "its gap", "two threads", "their gap", "ratio")
    for file in files("copter2"):
        adjacency = graph_of(file)
        two = run(adjacency, None, tol=SHARED_GAP, threads=2)
        one = run(adjacency, None, tol=0, max_epochs=two.result.epochs, threads=1)
        cells = [
            cell for own in (one, two) for cell in (f"{own.seconds:.1f} s", f"{own.result.gap:.3f}")
        ]
        row(name_of(file), *cells, f"{one.seconds / two.seconds:.2f}")


def cluster() -> None:
    """One worker is killed as soon as half of the cut is proven."""
    from dask.distributed import Client

    def kill_one(progress: fastfw.Progress) -> None:
        if progress.gap < 0.5 and doomed:
            os.kill(doomed.pop(), 9)

    header("graph", "two workers", "gap", "time", "notes")
    for file in files("copter2"):
        adjacency = graph_of(file)
        for losses in 0, 1:
            with Client(n_workers=2, threads_per_worker=1, dashboard_address=None) as client:
                doomed = list(client.run(os.getpid).values())[:losses]
                cut = fastfw.sparsest_cut(
                    adjacency, tol=SHARED_GAP, client=client, callback=kill_one
                )
            fastfw.verify(adjacency, cut)
            cells = f"{cut.gap:.3f}", f"{cut.seconds:.1f} s", "; ".join(cut.notes)
            row(name_of(file), "one is killed" if losses else "both stay", *cells)


def picture() -> None:
    """The README's: the example mesh, with its sides drawn apart."""
    from matplotlib import pyplot
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    points, elements = solid_mesh(30_000)
    cut = fastfw.sparsest_cut(adjacency := nodal_graph(elements), tol=0.02)
    fastfw.verify(adjacency, cut)
    header("nodes", "edges", "cut", "gap", "time")
    crossing = adjacency[cut.side][:, ~cut.side].nnz
    row(
        f"{len(points):,}",
        f"{adjacency.nnz // 2:,}",
        f"{crossing:,}",
        f"{cut.gap:.3f}",
        f"{cut.seconds:.1f} s",
    )

    axes = pyplot.figure(figsize=(8, 3.6)).add_axes((-0.1, -0.78, 1.2, 2.4), projection="3d")
    for side, colour in (cut.side, "#e8853a"), (~cut.side, "#4a8fc7"):
        own = elements[side[elements].all(axis=1)]
        faces = np.sort(own[:, [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]]].reshape(-1, 3))
        faces, counts = np.unique(faces, axis=0, return_counts=True)
        shift = [0.35 * np.sign(points[side, 0].mean() - points[:, 0].mean()), 0, 0]
        surface = points[faces[counts == 1]] + shift
        axes.add_collection(
            Poly3DCollection(surface, facecolors=colour, edgecolors="k", linewidths=0.12)
        )
    axes.set(xlim=(-2.4, 2.4), ylim=(-1.2, 1.2), zlim=(-1.2, 1.2), box_aspect=(2, 1, 1))
    axes.view_init(15, -68)
    axes.set_axis_off()
    axes.figure.savefig(harness.ROOT / "docs/figures/solid.png", dpi=110)


def main() -> None:
    listed = table, balanced, early, longer, scaling, threads, cluster, picture
    sections = {section.__name__: section for section in listed}
    CHOSEN.extend(word for word in sys.argv[1:] if word not in sections)
    for name in [word for word in sys.argv[1:] if word in sections] or sections:
        sections[name]()


if __name__ == "__main__":
    main()
