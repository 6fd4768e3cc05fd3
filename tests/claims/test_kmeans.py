"""What `kmeans` claims on a few badly scaled points, against every clustering in exact arithmetic.

FASTFW_DRAWS is the number of draws. A failure names its seed, and `check_draw(seed)` repeats it.
"""

from fractions import Fraction
from functools import cache
from itertools import combinations

import numpy as np
import pytest

import fastfw

from exact_programs import DRAWS, draw_options, each_draw, exact, scales


def draw_points(rng, count):
    """Clouds of any widths at any distances, with features in any units; at times with copies."""
    features, groups = rng.integers(1, 4), rng.integers(3, size=count)
    points = rng.standard_normal((count, features))
    points = points.round() if rng.random() < 0.2 else points
    kind = rng.integers(7)
    if kind > 4:  # a ring, on which the relaxation is seldom tight
        ring = np.exp(2j * np.pi * np.arange(count) / count) + 0.02 * points[:, 0]
        return np.column_stack([ring.real, ring.imag]) * scales(rng)
    if kind == 0:
        return points * scales(rng, features)
    if kind == 1:
        return points * scales(rng, (count, 1))
    if kind == 2:  # one outlier
        points[0] *= 10 ** rng.uniform(0, 12)
        return points * 10 ** rng.uniform(-12, 0)
    if kind == 3:  # far from the origin
        return points * scales(rng) + scales(rng, features)
    widths, distances = scales(rng, (2, 3, 1))
    return points * widths[groups] + (rng.standard_normal((3, features)) * distances)[groups]


def draw_weights(rng, count):
    """None, counts with zeros among them, or numbers of any sizes."""
    kind = rng.integers(5)
    if kind == 0:
        return np.r_[1, rng.integers(4, size=count - 1)] * 1.0
    if kind == 1:
        return rng.uniform(0.1, 3, count) * scales(rng, count if rng.integers(2) else ())
    return None


class Truth:
    def __init__(self, points, weights):
        differences = exact(points)[:, np.newaxis] - exact(points)
        self.weights = exact(np.ones(len(points)) if weights is None else weights)
        self.squares = (differences**2).sum(axis=2) * np.outer(self.weights, self.weights)
        self.least = cache(self.least)

    def inertia(self, members):
        total = sum(self.squares[pair] for pair in combinations(members, 2))
        return Fraction(total, sum(self.weights[list(members)]) or 1)

    def least(self, members, k):
        """The first point joins some of the others, and the rest form k - 1 clusters."""
        if k == 1:
            return self.inertia(members)
        first, *others = members
        return min(
            self.least((first, *mates), 1) + self.least(tuple(sorted({*others} - {*mates})), k - 1)
            for size in range(len(others) - k + 2)
            for mates in combinations(others, size)
        )


def check_draw(seed):
    rng = np.random.default_rng([9, seed])
    count = int(rng.integers(3, 8))
    points, k = draw_points(rng, count), int(rng.integers(2, count))
    k = int(rng.choice([1, count])) if rng.random() < 0.05 else k
    warm = None
    if rng.random() < 0.3:
        other = (
            (points, k) if rng.integers(2) else (draw_points(rng, count), rng.integers(1, count))
        )
        warm = fastfw.kmeans(*other, **draw_options(rng) | {"max_iter": int(rng.integers(8))})
    options, weights = draw_options(rng), draw_weights(rng, count)
    forms = ["tight", "basic", "tight" if options["method"] == "auto" else "paper"]
    given = {"sample_weight": weights, "formulation": str(rng.choice(forms))}
    result, tol = fastfw.kmeans(points, k, warm_start=warm, **given, **options), options["tol"]

    truth = Truth(points, weights)
    least = truth.least(tuple(range(count)), k)
    own = sum(truth.inertia(np.flatnonzero(result.labels == label)) for label in range(k))
    assert result.inertia == pytest.approx(float(own), rel=1e-12, abs=0)
    assert 0 <= result.inertia_bound <= least and 2 * own <= result.upper_bound
    assert all(now.lower_bound <= 2 * least <= now.upper_bound for now in result.history)
    if options["method"] == "auto":
        assert result.lower_bound <= fastfw.verify(points, result).lower_bound <= 2 * least
    assert result.status != "infeasible"
    assert result.status != "iteration_limit" or result.iterations == options["max_iter"]
    assert result.status != "precision_limit" or "double precision" in result.notes[0]
    if result.status == "optimal":
        assert own - least <= Fraction(tol) * own
        assert result.objective == 2 * result.inertia
    if result.status == "converged":
        # The SDP's entries off the diagonal add up to count - k, which is tight for k = count - 1.
        nearest = min(truth.squares[pair] for pair in combinations(range(count), 2))
        nearest *= weights is None
        same = given | ({} if options["method"] == "auto" else {"formulation": "basic"})
        sharper = fastfw.kmeans(
            points, k, warm_start=result, tol=1e-7, max_iter=30, threads=1, **same
        )
        reach = 1.25 * tol * result.objective
        assert max((count - k) * nearest, sharper.lower_bound) - reach <= result.objective
        assert result.objective <= 2 * least + reach
        assert abs((truth.squares * exact(result.x)).sum() - result.objective) <= reach
    return result.status


def test_bounds_and_statuses_are_true():
    statuses = each_draw(check_draw)
    assert DRAWS < 120 or {"optimal", "converged", "iteration_limit"} <= set(statuses)
