"""Long kernels end when asked, and a run that is cut off anywhere still tells the truth."""

import time
from functools import partial
from itertools import count

import networkx as nx
import numpy as np
import pytest

import fastfw
from fastfw import _core
from fastfw._base.interrupts import cancelled_at
from fastfw._cuts.sparsest.model import Instance

import problems
import twins

GRAPH = nx.random_regular_graph(3, 30, seed=4)


def kernels():
    d = 300
    instance = Instance(nx.to_scipy_sparse_array(nx.cycle_graph(d), dtype=float), np.ones(d))
    x, out, rng = np.eye(d), np.zeros((d, d)), np.random.default_rng(0)
    every_node = np.arange(d, dtype=np.int32)
    flow, prover = (
        _core.Flow(instance.edges, instance.mass, 1.0, every_node),
        _core.FlowProver(instance.edges, instance.mass),
    )
    flow.take_cells(every_node, every_node, every_node // 20)
    blocks, cells = _core.Blocks(flow), every_node[:15]
    blocks.route(cells)
    terms, factor = [instance.objective.term], rng.random((d, 3))
    search = _core.BalancedSearch(instance.edges, instance.mass, 140.0)
    # The counts that can be are so large that only cancelling lets the test end.
    return {
        "tiles": lambda: _core.add_tile_penalty(out, x, 1.0, 64, 0, 10**12),
        "triples": lambda: _core.add_triple_penalty(out, x, 1.0, 0, 10**14),
        "violations": lambda: _core.triangle_violations(x),
        "adjoint": lambda: _core.triangle_adjoint(d, np.int32([[0, 1, 2]]), np.ones(1)),
        "cholesky": lambda: _core.cholesky_defect(x, np.ones(d)),
        "lanczos": lambda: instance.domain.lowest(x, rng),
        "descent": lambda: instance.domain.descend(terms, 1.0, factor, 10**12, True),
        "flow": lambda: blocks.update(cells, _core.Freedom.ROUTES),
        "electrical flows": blocks.electrify,
        "sources": lambda: flow.place(every_node < 9, 1.0, 16, 16, False, 0),
        "distances": lambda: flow.distances(4, 0),
        "balanced search": lambda: search.explore(10**15, 0),
        "enumeration": search.enumerate,
        "flow's proof": lambda: prover.sums(*[every_node] * 3, np.ones((d, 1), "f4"), []),
    }


@pytest.mark.parametrize("name", kernels())
@pytest.mark.parametrize(
    ("deadline", "error"), [(lambda: 0.0, _core.Cancelled), (lambda: 1 / 0, ZeroDivisionError)]
)
def test_a_kernel_heeds_the_alarm(name, deadline, error):
    kernel = kernels()[name]
    with cancelled_at(deadline), pytest.raises(error):
        time.sleep(0.06)  # the alarm is first asked after 50 ms
        kernel()
    assert _core.swap_alarm(None) is None


@pytest.fixture
def cut_off(monkeypatch):
    """Runs a solver whose long kernels are cancelled at some calls, with their output spoilt."""
    state = {"calls": count(), "doomed": ()}

    def spoilt(name, kernel, *arguments):
        alarm = _core.swap_alarm(None)
        _core.swap_alarm(alarm)
        if alarm and next(state["calls"]) in state["doomed"]:
            if name.startswith("add_"):
                arguments[0][:] += 1e3 * np.eye(len(arguments[0]))
            raise _core.Cancelled
        return kernel(*arguments)

    for name in (
        *("add_tile_penalty", "add_triple_penalty", "add_full_penalty", "triangle_violations"),
        *("triangle_adjoint", "cholesky_defect", "lanczos", "inverse_lanczos", "descend"),
    ):
        monkeypatch.setattr(_core, name, partial(spoilt, name, getattr(_core, name)))

    def results(solve):
        for first in range(45):
            for doomed in [first], range(first, 10**9):
                state.update(calls=count(), doomed=doomed)
                yield solve(tol=0, max_iter=25)

    return results


@pytest.mark.parametrize("method", ["auto", "h-1sfw", "h-spider-fw"])
def test_a_cut_off_cut_is_true(method, cut_off):
    best, statuses = fastfw.sparsest_cut(GRAPH, tol=1e-6), set()
    laplacian = twins.laplacian(nx.to_numpy_array(GRAPH))
    for cut in cut_off(partial(fastfw.sparsest_cut, GRAPH, method=method)):
        statuses.add(cut.status)
        assert 0 <= cut.lower_bound <= best.upper_bound and best.lower_bound <= cut.upper_bound
        assert cut.objective == pytest.approx(np.vdot(laplacian, cut.x))
        if method == "auto":
            fastfw.verify(GRAPH, cut)
    assert "time_limit" in statuses


@pytest.mark.parametrize("method", ["auto", "h-1sfw"])
def test_a_cut_off_program_is_true(method, cut_off):
    candidates = (problems.random_sdp(np.random.default_rng(seed)) for seed in count())
    problem, data = next(pair for pair in candidates if len(pair[0].constraints) == 3)
    optimum = problems.scs_optimum(*data)
    for result in cut_off(partial(fastfw.solve, problem, method=method)):
        assert result.lower_bound <= optimum + 1e-6 * abs(optimum)
        assert result.objective == pytest.approx(np.vdot(data[0], result.x), rel=1e-6)


def test_a_run_whose_time_is_up_does_not_measure_its_first_point(monkeypatch):
    def cancelled(*_):
        time.sleep(0.06)  # the alarm is first asked after 50 ms
        _core.check_alarm()
        raise AssertionError("the pass over all triangles was not cut short")

    monkeypatch.setattr("fastfw._run.termination._GRACE", 0.0)
    monkeypatch.setattr(_core, "triangle_violations", cancelled)
    part = fastfw.balanced_cut(GRAPH, method="h-1sfw", time_limit=0)
    assert (part.status, part.lower_bound, part.side.sum()) == ("time_limit", 0, 15)
