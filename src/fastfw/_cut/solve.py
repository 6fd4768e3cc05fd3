"""The entry point for sparsest cut."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.sparse.csgraph import connected_components

from fastfw._arrays import Floats
from fastfw._checks import check_choice
from fastfw._cut.certificate import Certificate
from fastfw._cut.dense_referee import DenseReferee
from fastfw._cut.inputs import checked_graph, checked_node_weights
from fastfw._cut.instance import FORMULATIONS, Instance
from fastfw._cut.result import CutResult
from fastfw._cut.rounding import Cut, Rounding
from fastfw._driver import Run, Standing, drive
from fastfw._graph import Graph
from fastfw._interrupts import Interrupted
from fastfw._methods import H1SFW, Homotopy, HSpiderFW, named_method
from fastfw._options import Options
from fastfw._points import DensePoint, Point
from fastfw._runtime import core_threads
from fastfw._status import Progress, Status

_DEFAULT_EPOCHS = 1000


def sparsest_cut(
    graph: Any,
    *,
    method: str | H1SFW | HSpiderFW = "auto",
    tol: float = 1e-3,
    time_limit: float | None = None,
    max_iter: int | None = None,
    max_epochs: float | None = None,
    seed: int | None = 0,
    threads: int | None = None,
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    warm_start: CutResult | None = None,
    node_weights: Any = None,
    formulation: str = "folded",
) -> CutResult:
    """Find a sparse cut, and prove how far it can be from the sparsest.

    Args:
        graph: A `Graph`, a file's path, a networkx graph, or a symmetric array or scipy.sparse
            matrix of non-negative weights. Self-loops are ignored.
        method: "auto", "h-1sfw" or "h-spider-fw", or an `H1SFW` or `HSpiderFW`.
        tol: Stop when the proven relative gap is this small.
        time_limit: Stop after this many seconds. Proving the last bound comes on top.
        max_iter: Stop after this many steps.
        max_epochs: Stop after this many times as many evaluations as there are constraints.
            The paper's methods stop after 1,000 if no limit is given.
        seed: The same seed and number of threads give the same result. None draws a seed.
        threads: By default, as many as OpenMP would use.
        callback: Called with a `Progress` after each step. A true return stops the run.
        progress: Draw a progress bar on standard error.
        warm_start: An earlier result for the same nodes. The weights may have changed.
        node_weights: What a node adds to the size of its side: 1 by default, "degree" for the
            normalized cut, or a positive number for each node, in order or in a mapping by label.
        formulation: "paper" makes the paper's methods penalize the SDP's equality as it is
            published, instead of meeting it exactly.

    Raises:
        ValueError: An argument is not valid.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.
    """
    started = time.perf_counter()
    options = Options(
        tol=tol,
        time_limit=time_limit,
        max_iter=max_iter,
        max_epochs=max_epochs,
        seed=seed,
        threads=threads,
        callback=callback,
        progress=progress,
    )
    chosen = named_method(method) or H1SFW()
    check_choice("formulation", formulation, FORMULATIONS)
    checked = checked_graph(graph)
    weights = checked_node_weights(node_weights, checked)
    _check_warm_start(warm_start, checked)

    components, component = connected_components(checked.adjacency, directed=False)
    if components > 1:
        outcome = _zero_cut(checked, weights, component, started)
    else:
        with core_threads(options.threads):
            rng = np.random.default_rng(options.seed)
            instance = Instance(checked.adjacency, weights)
            rounding = Rounding(instance, checked.adjacency, weights)
            outcome = _by_homotopy(
                chosen, formulation, instance, rounding, warm_start, options, rng, started
            )
    result = _result(checked, outcome)
    if result.status is Status.INTERRUPTED:
        raise Interrupted(result)
    return result


class _Outcome(NamedTuple):
    run: Run
    cut: Cut
    point: Point
    certificate: Certificate | None
    memory: Any


def _check_warm_start(earlier: object, graph: Graph) -> None:
    if earlier is None:
        return
    if not isinstance(earlier, CutResult):
        raise ValueError(f"warm_start must be a result of sparsest_cut, not {earlier!r}")
    if len(earlier.side) != graph.nodes:
        raise ValueError(f"warm_start has {len(earlier.side)} nodes, and the graph {graph.nodes}")


def _zero_cut(graph: Graph, weights: Floats, component: Any, started: float) -> _Outcome:
    cut = Cut(graph.adjacency, weights, component == np.bincount(component).argmax())
    seconds = time.perf_counter() - started
    zeros = Standing(0.0, 0.0, 0.0, 0.0)._asdict()
    end = Progress(iterations=0, epochs=0.0, seconds=seconds, gap=0.0, **zeros)
    return _Outcome(Run(Status.OPTIMAL, (end,)), cut, cut.point(), Certificate(), None)


def _by_homotopy(
    method: Homotopy,
    formulation: str,
    instance: Instance,
    rounding: Rounding,
    earlier: CutResult | None,
    options: Options,
    rng: Generator,
    started: float,
) -> _Outcome:
    rounding.sweep(instance.domain.lowest(instance.objective.cost, rng, count=3, products=300)[1])
    if earlier is None:
        x, done = instance.domain.start(), 0
    else:
        rounding.sweep(earlier.side)
        factor = instance.domain.normalized(earlier.embedding)
        x, done = factor @ factor.T, earlier._memory if isinstance(earlier._memory, int) else 0
    problem = instance.problem(rounding.value, formulation)
    referee = DenseReferee(instance, problem, rounding, x, rng.spawn(1)[0])
    if not options.limited:
        options = replace(options, max_epochs=_DEFAULT_EPOCHS)
    run = drive(method._steps(problem, x, rng, done), referee, options, started)
    return _Outcome(run, rounding.best, DensePoint(x), None, done + run.history[-1].iterations)


def _result(graph: Graph, outcome: _Outcome) -> CutResult:
    end = outcome.run.history[-1]
    return CutResult(
        status=outcome.run.status,
        history=outcome.run.history,
        **asdict(end),
        side=outcome.cut.side,
        labels=graph.labels,
        sparsity=outcome.cut.sparsity,
        sparsity_bound=end.lower_bound / outcome.cut.pairs,
        certificate=outcome.certificate,
        _point=outcome.point,
        _memory=outcome.memory,
    )
