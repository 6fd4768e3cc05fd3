"""Runs that end during their set-up, and points that are sparse or too large."""

from itertools import count

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.spatial.distance import cdist
from sklearn.exceptions import ConvergenceWarning

import fastfw
from fastfw import _core
from fastfw._base import memory
from fastfw._kmeans import distances
from fastfw.sklearn import SDPKMeans


def inertia_of(points, labels):
    return sum((own := points[labels == n]).var(axis=0).sum() * len(own) for n in set(labels))


@pytest.mark.parametrize("method", ["auto", "hcgm"])
def test_a_run_can_end_at_any_look_at_the_clock(method, rng, monkeypatch):
    points, inertias = rng.standard_normal((30, 20)), []
    for last in range(0, 60, 2):

        def alarm(looks=count(), last=last):  # noqa: B008
            if next(looks) >= last:
                raise _core.Cancelled

        monkeypatch.setattr(_core, "check_alarm", alarm)
        result = fastfw.kmeans(points, 4, method=method, max_iter=2, threads=1)
        assert result.inertia == pytest.approx(inertia_of(points, result.labels))
        assert len(set(result.labels)) == 4 and result.upper_bound >= 2 * result.inertia
        if result.certificate is not None:
            fastfw.verify(points, result)
        assert last or (result.status, result.lower_bound) == ("time_limit", 0)
        inertias.append(result.inertia)
    assert inertias[-1] < inertias[0]


def test_no_tol_is_so_loose_that_the_points_are_not_clustered():
    points = [[0.0], [10], [1], [11], [0.5]]
    assert fastfw.kmeans(points, 2, tol=2.0).labels.tolist() == [0, 1, 0, 1, 0]


def test_distances_in_blocks_are_scipys(rng, monkeypatch):
    monkeypatch.setattr(distances, "_BLOCK", 1000)
    points, others = rng.standard_normal((2, 23, 4))
    assert_array_equal(distances.squared_distances(points), cdist(points, points, "sqeuclidean"))
    assert_array_equal(
        distances.squared_distances(points, others), cdist(points, others, "sqeuclidean")
    )


@pytest.fixture
def small_machine(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 200_000_000)


def test_sparse_points_cost_only_their_used_columns(rng, small_machine):
    few = rng.random((200, 3)) + np.repeat(4 * np.eye(3)[:2], 100, axis=0)
    columns, rows = [5, 70_000, 299_999], sparse.coo_array(few)
    wide = sparse.csr_array((rows.data, (rows.row, np.take(columns, rows.col))), (200, 300_000))
    result = fastfw.kmeans(wide, 2, threads=1)
    assert result.status == "optimal" and result.labels.tolist() == [0] * 100 + [1] * 100
    assert_allclose(result.centers[:, columns], few.reshape(2, 100, 3).mean(axis=1))
    assert np.count_nonzero(result.centers) == 6
    fastfw.verify(wide, result)
    result.centers[0, 9] = 1.0
    with pytest.raises(fastfw.VerificationError, match="center"):
        fastfw.verify(wide, result)


def test_a_checkpoint_takes_the_same_points_dense_or_sparse(rng, tmp_path):
    points = rng.random((12, 4)) * [1, 0, 1, 1]
    for form in points, sparse.csc_array(points), points:
        result = fastfw.kmeans(form, 3, threads=1, checkpoint=tmp_path / "run.npz")
        fastfw.verify(points, result)
    assert "resumed" in result.notes[-1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: fastfw.kmeans(sparse.eye_array(2500), 2),
        lambda: fastfw.kmeans(sparse.eye_array(5, 10**9, format="coo"), 2),
        lambda: fastfw.kmeans(np.broadcast_to(1.0, (10**6, 10**6)), 2),
        lambda: fastfw.kmeans(np.arange(200_000)[:, np.newaxis] % 500, 400),
        lambda: fastfw.kmeans(np.arange(6000)[:, np.newaxis], 6000).x,
        lambda: SDPKMeans(2).fit(sparse.eye_array(2500)),
    ],
)
def test_what_would_not_fit_is_refused_with_an_estimate(call, small_machine):
    with pytest.raises(ValueError, match="GB of memory"):
        call()


def test_a_table_too_large_for_the_memory_is_refused(tmp_path, small_machine):
    (path := tmp_path / "points.csv").write_text("1,2,3,4\n" * 200_000)
    with pytest.raises(ValueError, match="memory"):
        fastfw.kmeans(path, 2)


@pytest.mark.parametrize(("weights", "places"), [(None, 3), ([1, 1, 1, 0, 1, 1], 2)])
def test_more_clusters_than_places_are_noted(weights, places):
    points = [[1.0], [1], [2], [5], [1], [2]]
    result = fastfw.kmeans(points, 5, sample_weight=weights)
    assert result.inertia == 0 and len(set(result.labels)) == 5
    assert f"only {places} distinct points" in result.notes[0]
    assert not fastfw.kmeans(points, places, sample_weight=weights).notes
    with pytest.warns(ConvergenceWarning, match="too few distinct points"):
        SDPKMeans(5).fit(points, sample_weight=weights)


@pytest.mark.parametrize("form", [sparse.csr_matrix, sparse.csc_array, sparse.coo_array])
def test_the_estimator_takes_sparse_rows(form, rng):
    points, new = rng.integers(3, size=(2, 14, 5)) * [1, 0, 2, 5, 1]
    dense, thin = (SDPKMeans(3, threads=1).fit(x) for x in (points, form(points)))
    assert_array_equal(thin.labels_, dense.labels_)
    truth = cdist(new + np.eye(14, 5), dense.cluster_centers_)
    rows = form(new + np.eye(14, 5))
    assert_allclose(thin.transform(rows), truth, atol=1e-6)
    assert_array_equal(thin.predict(rows), truth.argmin(axis=1))
    assert thin.score(rows) == pytest.approx(-np.square(truth.min(axis=1)).sum())


@pytest.mark.parametrize("formulation", ["basic", "paper"])
def test_a_dense_warm_start_is_taken_as_it_is(formulation, rng):
    points, weights = rng.standard_normal((15, 2)), 30 * rng.random(15) + 1
    keywords = {"method": "hcgm", "formulation": formulation, "sample_weight": weights, "tol": 0}
    first = fastfw.kmeans(points, 3, max_iter=30, threads=1, **keywords)
    again = fastfw.kmeans(points, 3, max_iter=0, warm_start=first, threads=1, **keywords)
    assert_allclose(again.x, first.x, atol=1e-12)
