import json
from itertools import product

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import cdist
from sklearn import cluster, datasets
from sklearn.utils.estimator_checks import parametrize_with_checks

import fastfw
from fastfw._cli import main
from fastfw.sklearn import SDPKMeans

import problems


def inertia(points, labels):
    return sum(points[labels == c].var(axis=0).sum() * (labels == c).sum() for c in set(labels))


def least_inertia(points, k):
    members = np.array(list(product(range(k), repeat=len(points))))[..., None] == np.arange(k)
    sums = np.einsum("npk,pf->nkf", members, points)
    explained = (np.square(sums).sum(axis=2) / np.maximum(members.sum(axis=1), 1)).sum(axis=1)
    return np.square(points).sum() - explained.max()


@pytest.mark.parametrize("seed", range(30))
def test_no_clustering_beats_the_bound_whenever_the_run_stops(seed):
    rng = np.random.default_rng(seed)
    k = int(rng.integers(2, 4))
    points = rng.standard_normal((rng.integers(k + 1, 10), rng.integers(1, 12)))
    points = points.round() if seed % 3 == 0 else points  # with ties and copies
    least = least_inertia(points, k)
    runs = [("auto", 0), ("auto", 1), ("h-1sfw", 60), ("h-spider-fw", 30), ("shcgm", 30)]
    for method, steps in [*runs, ("hcgm", 30), ("auto", None)]:
        result = fastfw.kmeans(points, k, method=method, max_iter=steps)
        assert 0 <= result.inertia_bound <= least + 1e-12
        assert result.inertia == pytest.approx(inertia(points, result.labels), abs=1e-12)
        assert set(result.labels) == set(range(k))
    assert result.status in ("optimal", "converged")
    assert result.inertia == pytest.approx(least, abs=1e-12)


def test_the_relaxation_agrees_with_scs(rng):
    points, d, k = rng.random((25, 2)), 25, 5
    rows = np.vstack([np.kron(np.eye(d), np.ones(d)), np.eye(d).reshape(1, -1), np.eye(d * d)])
    lower = np.r_[np.ones(d), k, np.zeros(d * d)]
    upper = np.r_[np.ones(d), k, np.full(d * d, np.inf)]
    symmetric = rows.reshape(-1, d, d) + rows.reshape(-1, d, d).transpose(0, 2, 1)
    cost = cdist(points, points, "sqeuclidean")
    optimum = problems.scs_optimum(cost, symmetric.reshape(rows.shape) / 2, lower, upper)
    result = fastfw.kmeans(points, k, formulation="basic")
    assert optimum * (1 - 1e-3) <= result.lower_bound <= optimum * (1 + 1e-6)
    assert result.objective == pytest.approx(np.vdot(cost, result.x))
    assert_allclose([*result.x.sum(axis=1), result.x.trace()], [1] * d + [k], atol=1e-6)


@pytest.mark.parametrize("load", [datasets.load_iris, datasets.load_wine])
def test_real_data_in_any_units(load):
    points = load().data
    best = cluster.KMeans(3, n_init=30, random_state=0).fit(points).inertia_
    result = fastfw.kmeans(points, 3)
    assert result.status == "optimal"
    assert 0.999 * best < result.inertia_bound <= result.inertia <= best * (1 + 1e-9)
    assert_array_equal(cdist(points, result.centers).argmin(axis=1), result.labels)
    moved = fastfw.kmeans(1e-7 * points + 3, 3)
    assert_array_equal(moved.labels, result.labels)
    assert moved.inertia_bound == pytest.approx(1e-14 * result.inertia_bound, rel=2e-3)
    assert fastfw.kmeans(points, 3, warm_start=result).iterations < result.iterations / 2
    assert fastfw.kmeans(points, 4, warm_start=result).inertia < result.inertia


def test_separated_clusters_are_proven_optimal():
    points, truth = datasets.make_blobs(200, centers=20 * np.eye(4), random_state=0)
    result = fastfw.kmeans(points, 4)
    assert (result.status, result.infeasibility) == ("optimal", 0)
    assert len(set(zip(truth, result.labels, strict=True))) == 4


@pytest.mark.parametrize(("k", "least"), [(1, 8), (3, 0), (4, 0), (5, 0)])
def test_the_ends_of_the_range_need_no_solver(k, least):
    result = fastfw.kmeans([[0.0], [2], [2], [2], [4]], k)
    assert (result.status, result.inertia, len(result.centers)) == ("optimal", least, k)
    assert least * (1 - 1e-12) <= result.inertia_bound <= least


@pytest.mark.parametrize(
    ("points", "k", "cause"),
    [
        (np.eye(3), 0, "k must be an integer of at least 1"),
        (np.eye(3), 2.5, "k must be an integer"),
        (np.eye(3), 4, "k is 4, but there are only 3 points"),
        ([[0, 1], [np.nan, 2]], 1, r"NaN at \[1, 0\]"),
        ([1, 2, 3], 2, "reshape"),
        ([["a"], ["b"]], 1, "real numbers"),
        (np.arange(1e6).reshape(-1, 1), 2, "1,000,000 points need about"),
    ],
)
def test_mistakes(points, k, cause):
    with pytest.raises(ValueError, match=cause):
        fastfw.kmeans(points, k)


def test_mnist(shared):
    result = fastfw.kmeans(problems.mnist(shared), 10, formulation="basic")
    assert result.status == "converged"
    assert 77.191 * (1 - 1e-3) <= result.lower_bound <= 77.1915
    assert result.inertia <= 39.16


def test_the_command(tmp_path, capsys):
    path = tmp_path / "towns.csv"
    path.write_text("name,x,y\na,0,0\nb,9,0\nc,0,1\nd,9,1\n")
    assert main(["cluster", str(path), "-k", "2", "--json"]) == 0
    report = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (report["labels"], report["names"], report["inertia"]) == ([0, 1, 0, 1], [*"abcd"], 1)
    assert main(["cluster", str(path), "-k", "2"]) == 0
    assert "clusters  2, of sizes 2, 2\ninertia   1\nbound     0.999" in capsys.readouterr().out
    assert main(["cluster", str(path), "-k", "5"]) == 2
    assert "only 4 points" in capsys.readouterr().err


@parametrize_with_checks([SDPKMeans(3)])
def test_the_estimator(estimator, check):
    check(estimator)


@pytest.mark.parametrize("far", [1e9, 1e18])
def test_a_far_outlier_does_no_harm(far):
    result = fastfw.kmeans([[0], [1], [3], [7], [far]], 3)
    assert (result.status, result.labels.tolist()) == ("optimal", [0, 0, 0, 1, 2])
    assert result.inertia_bound <= 14 / 3 == pytest.approx(result.inertia)
