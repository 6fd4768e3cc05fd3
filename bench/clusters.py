"""k-means against its targets."""

from __future__ import annotations

from functools import partial

import numpy as np
from scipy.spatial.distance import cdist
from sklearn import cluster, datasets

import fastfw
import harness
from harness import header, row, timed, verdict

import problems


def clustered(points: np.ndarray, k: int) -> tuple[float, float, fastfw.KMeansResult]:
    seconds, result = timed(partial(fastfw.kmeans, points, k), patience=8)
    return seconds, harness.peak_gigabytes(), result


def kmeans() -> None:
    cases = {
        "MNIST features": (problems.mnist(harness.shared()), 10),
        "iris": (datasets.load_iris().data, 3),
        "wine": (datasets.load_wine().data, 3),
        "overlapping blobs": (
            datasets.make_blobs(5000, 10, centers=10, cluster_std=4, random_state=0)[0],
            10,
        ),
    }
    header(
        *("points", "number", "k", "status", "inertia", "best of 50 by scikit-learn"),
        *("proven bound", "time", "in eighs", "GB", "targets"),
    )
    for name, (points, k) in cases.items():
        seconds, gigabytes, result = harness.in_new_process(clustered, points, k)
        eigh, _ = timed(partial(np.linalg.eigh, cdist(points, points, "sqeuclidean")))
        lloyd = cluster.KMeans(k, n_init=50, random_state=0).fit(points).inertia_
        met = result.status in ("optimal", "converged") and gigabytes <= 3
        if name.startswith("MNIST"):
            close = abs(result.lower_bound / harness.MNIST_OPTIMUM - 1) <= 1e-3
            met = met and close and result.inertia <= 39.16 and seconds <= 100 * eigh
        inertias = (f"{value:.6g}" for value in (result.inertia, lloyd, result.inertia_bound))
        costs = f"{seconds:.3g} s", f"{seconds / eigh:.1f} E", f"{gigabytes:.2f}"
        row(name, f"{len(points):,}", k, result.status, *inertias, *costs, verdict(met))


if __name__ == "__main__":
    kmeans()
