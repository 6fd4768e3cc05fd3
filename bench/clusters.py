"""k-means against its targets: `python bench/clusters.py [optimal] [scs] [mnist] [large]`."""

from __future__ import annotations

import csv
import sys
import time
from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy.spatial.distance import cdist
from sklearn import cluster, datasets

import fastfw
import harness
from harness import header, row, timed, verdict

import problems
from scs_reference import kmeans_by_scs

RACED = "iris", "seeds", "wine"
SCS_EPS, SCS_SECONDS = 1e-4, 300


def public_sets() -> Iterator[tuple[str, np.ndarray, int, float]]:
    """Each with its k, and the least inertia known."""
    data = harness.shared() / "data"
    lines = (line for line in (data / "points.tsv").read_text().splitlines() if line[0] != "#")
    for known in csv.DictReader(lines, delimiter="\t"):
        points = np.loadtxt(data / "points" / known["file"], delimiter=",")
        yield known["file"].removesuffix(".csv"), points, int(known["k"]), float(known["inertia"])


def eigh_seconds(points: np.ndarray) -> float:
    return timed(partial(np.linalg.eigh, cdist(points, points, "sqeuclidean")))[0]


def optimal() -> None:
    header(
        *("points", "number", "k", "status", "inertia", "best of 50 by scikit-learn"),
        *("proven bound", "time", "basic gap", "basic time", "targets"),
    )
    for name, points, k, least in public_sets():
        seconds, result = timed(partial(fastfw.kmeans, points, k))
        basic_seconds, basic = timed(partial(fastfw.kmeans, points, k, formulation="basic"))
        fastfw.verify(points, result)
        lloyd = cluster.KMeans(k, n_init=50, random_state=0).fit(points).inertia_
        close = np.allclose([result.inertia, result.inertia_bound], least, 1e-3, 0)
        inertias = (f"{value:.6g}" for value in (result.inertia, lloyd, result.inertia_bound))
        costs = f"{seconds:.2g} s", f"{basic.gap:.1e}", f"{basic_seconds:.2g} s"
        met = close and result.status == "optimal"
        row(name, len(points), k, result.status, *inertias, *costs, verdict(met))


def scs() -> None:
    """SCS gets the same rows in rounds, until its value is within 0.1% of the least inertia."""
    header("points", "time", "SCS", "its rounds of rows", "its gap", "ratio", "target")
    for name, points, k, least in public_sets():
        if name not in RACED:
            continue
        seconds, result = timed(partial(fastfw.kmeans, points, k))
        start, gaps = time.perf_counter(), []
        for value in kmeans_by_scs(points, k, SCS_EPS, time_limit_secs=SCS_SECONDS):
            gaps.append(1 - value / 2 / least)
            if (theirs := time.perf_counter() - start) > SCS_SECONDS or gaps[-1] <= 1e-3:
                break
        figures = f"{seconds:.2g} s", f"{theirs:.0f} s", len(gaps) - 1, f"{gaps[-1]:.0e}"
        met = result.status == "optimal" and 20 * seconds <= theirs
        row(name, *figures, f"{theirs / seconds:.0f}x", verdict(met))


def mnist() -> None:
    points = problems.mnist(harness.shared())
    eigh = eigh_seconds(points)
    header("MNIST features, k = 10", "status", "inertia", "gap", "time", "in eighs", "targets")
    for name, keywords, gap, eighs in (
        ("basic", {"formulation": "basic"}, 1.5e-2, 100),
        ("tol=5e-3", {"tol": 5e-3}, 5e-3, 1000),
        ("defaults", {}, 5e-3, 1000),
    ):
        seconds, result = timed(partial(fastfw.kmeans, points, 10, **keywords))
        met = result.gap <= gap and result.inertia <= 39.16 and seconds <= eighs * eigh
        costs = f"{result.gap:.1e}", f"{seconds:.3g} s", f"{seconds / eigh:.0f} E"
        row(name, result.status, f"{result.inertia:.6g}", *costs, verdict(met))


def clustered(points: np.ndarray, k: int) -> tuple[str, float, float, float]:
    result = fastfw.kmeans(points, k)
    return result.status, result.gap, result.seconds, harness.peak_gigabytes()


def large() -> None:
    """Default runs that cannot close their gap, and must end by themselves."""
    blobs = datasets.make_blobs(5000, 10, centers=10, cluster_std=4, random_state=0)[0]
    cases = {"uniform": np.random.default_rng(0).random((1000, 10)), "overlapping blobs": blobs}
    header("points", "number", "k", "status", "gap", "time", "GB", "target")
    for name, points in cases.items():
        status, gap, seconds, gigabytes = harness.in_new_process(clustered, points, 10)
        costs = f"{gap:.1e}", f"{seconds:.3g} s", f"{gigabytes:.2f}"
        row(name, f"{len(points):,}", 10, status, *costs, verdict(gigabytes <= 3))


if __name__ == "__main__":
    tables = {table.__name__: table for table in (optimal, scs, mnist, large)}
    if unknown := set(sys.argv[1:]) - set(tables):
        sys.exit(f"There is no table {min(unknown)!r}; choose from {', '.join(tables)}.")
    for chosen in sys.argv[1:] or tables:
        tables[chosen]()
