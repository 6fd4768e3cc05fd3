"""The entry point for k-means."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from fastfw._base.arrays import Floats
from fastfw._base.checks import SMALLEST, check_choice, check_integer
from fastfw._base.memory import check_fits, memory_limit, need_and_limit
from fastfw._files.atomic import FilePath
from fastfw._files.points.given import checked_sample_weight, given_points
from fastfw._kmeans.bounds import FoldedBounds, KMeansBounds, PaperBounds
from fastfw._kmeans.certificate import ClustersCertificate
from fastfw._kmeans.clustering import evident_clustering
from fastfw._kmeans.model import Relaxation
from fastfw._kmeans.paper import paper_model
from fastfw._kmeans.result import KMeansResult, kmeans_result
from fastfw._kmeans.rounding import Rounding
from fastfw._kmeans.sites import Sites
from fastfw._kmeans.tightening import Tightening, by_basic_rounds
from fastfw._methods import Method
from fastfw._model.points import BlockPoint
from fastfw._relaxation.by_homotopy import by_homotopy
from fastfw._run.application import Application, Monitor, Run, Solver, solved
from fastfw._run.driver import run
from fastfw._run.options import Options
from fastfw._run.status import Progress

FORMULATIONS = ("tight", "basic", "paper")

_BYTES_PER_PAIR, _BYTES_FOR_ROWS, _BYTES_FOR_WEIGHTS = 40, 32, 24


def kmeans(
    points: Any,
    k: int,
    *,
    method: Method = "auto",
    tol: float = 1e-3,
    time_limit: float | None = None,
    max_iter: int | None = None,
    max_epochs: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    warm_start: KMeansResult | None = None,
    checkpoint: FilePath | None = None,
    sample_weight: Any = None,
    formulation: str = "tight",
) -> KMeansResult:
    """Cluster points, and prove how far the inertia can be from the least.

    Args:
        points: An array with a row for each point, or the path of a table or a .npy file.
        k: The number of clusters, from 1 to the number of points.
        tol: Stop when the clustering is proven this close to the best, or else when the
            relaxation is solved this accurately.
        warm_start: An earlier result for as many points. They may have moved, and k may differ.
        sample_weight: A weight of at least 0 for each point: one of 3 counts as three copies.
        formulation: "basic" is Peng and Wei's SDP. "tight" solves that, and then adds pair and
            triangle rows; the paper's methods stay with the first part. "paper" is for those
            methods only, which then penalize the row sums and sample the objective, as published.

    The other keywords are those of `solve`.

    Raises:
        ValueError: An argument is not valid.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.
    """
    options = Options.among(locals())
    check_choice("formulation", formulation, FORMULATIONS)
    if options.method is None and formulation == "paper":
        raise ValueError("formulation='paper' needs one of the paper's methods")
    return run(_KMeans(points, k, sample_weight, formulation), options)


class _KMeans(Application[KMeansResult]):
    def __init__(self, points: Any, k: int, sample_weight: Any, formulation: str) -> None:
        given = given_points(points)
        _check_shape(given.values, k)
        self._weights = checked_sample_weight(sample_weight, len(given.values))
        self._sites = Sites(given.values, self._weights)
        if 0 < (spread := float(np.ptp(self._sites.points, axis=0).max())) < SMALLEST:
            raise ValueError(f"the points lie within {spread:g}; scale them beyond {SMALLEST:g}")
        self._k, self._formulation, self._notes = int(k), formulation, given.notes

    @property
    def identity(self) -> tuple[str, object]:
        weights = () if self._weights is None else (self._weights,)
        return "k, or of other points", (self._sites.given, self._k, *weights)

    def check_warm_start(self, earlier: object) -> None:
        if not isinstance(earlier, KMeansResult):
            raise ValueError(f"warm_start must be a result of kmeans, not {type(earlier).__name__}")
        if len(earlier.labels) != (count := len(self._sites.given)):
            raise ValueError(f"warm_start has {len(earlier.labels)} points, not {count}")

    def reported(self, result: KMeansResult) -> KMeansResult:
        return replace(result, notes=(*self._notes, *result.notes))

    def start(
        self, options: Options, rng: Generator, earlier: KMeansResult | None
    ) -> tuple[Solver[Monitor], Callable[[Run], KMeansResult]]:
        sites, k, weights = self._sites, self._k, self._weights
        if best := evident_clustering(sites, k):
            solver = solved(options, 2 * best.inertia, best.lower_bound, best.upper_bound)
            empty = ClustersCertificate()
            return solver, lambda run: kmeans_result(
                best, best.point(), weights, empty, run.fields()
            )
        noun = "points" if len(sites) == len(sites.given) else "distinct points"
        check_fits(len(sites), noun, self._bytes_per_pair)
        labels = factor = memory = None
        if earlier is not None and len(earlier.centers) > 1:
            labels, factor = (earlier.labels[sites.first] % k).astype(np.int32), _factor_of(earlier)
            memory = earlier._memory if len(earlier.centers) == k else None
        rounding = Rounding(sites, k, labels, rng.spawn(1)[0])
        solver, bounds = self._solver(options, rounding, factor, memory, rng)
        return solver, lambda run: kmeans_result(
            bounds.clustering, bounds.solution(), weights, bounds.certificate, bounds.fields(run)
        )

    def _solver(
        self,
        options: Options,
        rounding: Rounding,
        factor: Floats | None,
        memory: object,
        rng: Generator,
    ) -> tuple[Solver[Monitor], KMeansBounds]:
        """`factor` is of an earlier X, with a row for each given point."""
        sites, method = self._sites, options.method
        bounds: KMeansBounds
        if self._formulation == "paper":
            model = paper_model(sites.points, self._k, rounding.length, sites.weights * sites.unit)
            bounds = PaperBounds(model, sites, rounding, options.tol)
            start = None if factor is None else factor[sites.first] * math.sqrt(sites.unit)
        else:
            relaxation = Relaxation(sites, self._k, rounding.best)
            bounds = FoldedBounds(relaxation, rounding, options.tol)
            start = None if factor is None else relaxation.variable(factor)
            needed = (self._bytes_per_pair + _BYTES_FOR_ROWS) * len(sites) ** 2
            tight = self._formulation == "tight" and method is None
            if tight and needed > memory_limit():
                bounds.unfinished = (
                    f"the pair and triangle rows were left out: they {need_and_limit(needed)}"
                )
                tight = False
            if method is None and not tight:
                return by_basic_rounds(relaxation.program(), bounds, start, memory, rng), bounds
            if method is None:
                limited = options.has_limit
                return Tightening(relaxation, bounds, start, memory, limited, rng).solver, bounds
        assert method is not None
        domain = bounds.model.domain
        x = domain.start() if start is None else domain.admit(start @ start.T)
        return by_homotopy(method, bounds, x, memory, rng), bounds

    @property
    def _bytes_per_pair(self) -> int:
        return _BYTES_PER_PAIR + bool(np.ptp(self._sites.weights)) * _BYTES_FOR_WEIGHTS


def _factor_of(earlier: KMeansResult) -> Floats:
    point = earlier._point
    return (point.whole if isinstance(point, BlockPoint) else point).factor()


def _check_shape(points: Floats, k: int) -> None:
    if points.ndim != 2 or points.size == 0:
        raise ValueError(
            f"points must have the shape (points, features), with at least one of each, not "
            f"{points.shape}{'; for one feature, use reshape(-1, 1)' if points.ndim == 1 else ''}"
        )
    check_integer("k", k, 1)
    if k > len(points):
        raise ValueError(f"k is {k}, but there are only {len(points)} points")
