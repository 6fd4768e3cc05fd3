"""Copies of a flow that share its landmarks out do what one whole flow does."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse
from scipy.optimize import minimize_scalar

from fastfw import _core
from fastfw._base.threads import core_threads
from fastfw._base.to_core import core_sparse

import twins

NONE = np.empty(0, np.int32)
NODES = 60
SIDE = np.arange(NODES) < NODES // 2


def whole_and_halves(kind, rng):
    graph = core_sparse(sparse.csr_array(twins.random_graph(NODES, rng, orders=1)))
    mass = rng.uniform(0.5, 2, NODES)
    whole, *halves = (kind(graph, mass, 1e-9, NONE) for _ in range(3))
    whole.place(SIDE, 1e9, 8, 8, 0)
    if kind is _core.ElasticFlow:
        whole.offer(0.4, 0.6, 1.0, 0.5, whole.weights())
    whole.route(np.arange(whole.rows(), dtype=np.int32), 10.0)
    for number, half in enumerate(halves):
        half.resume(whole.sources(), whole.cells())
        for landmark in range(number, whole.rows(), 2):
            half.hold(landmark, whole.flow_of(landmark))
        half.set_loads(whole.loads(), 1.0)
    return whole, halves


def assert_add_up(whole, halves):
    assert_array_equal(np.sort(np.concatenate([half.held() for half in halves])), whole.held())
    for half in halves:
        half.sum_loads()
        for landmark in half.held():
            assert_allclose(half.flow_of(landmark), whole.flow_of(landmark), atol=1e-14)
    assert_allclose(sum(half.loads() for half in halves), whole.loads(), atol=1e-13)


def test_copies_follow_a_split(rng):
    whole, halves = whole_and_halves(_core.Flow, rng)
    assert_allclose(sum(half.costs(10.0) for half in halves), whole.costs(10.0))
    whole.survey(whole.flow_lengths(whole.mean_lengths()), 3, 0)
    whole.split(SIDE, 1e9, NODES, 0)
    assert whole.rows() > halves[0].rows()
    for half in halves:
        half.follow_split(whole.sources(), whole.cells())
    assert_add_up(whole, halves)
    with pytest.raises(ValueError, match="keeps the old landmarks"):
        halves[0].follow_split(whole.sources()[:1], np.zeros(NODES, np.int32))


def test_elastic_copies_agree_on_values_momentum_and_splits(rng):
    whole, halves = whole_and_halves(_core.ElasticFlow, rng)
    whole.assess(whole.values(), 50.0)
    for half in halves:
        half.agree(*whole.terms())
    for name in "values", "overcharges":
        assert_allclose(sum(getattr(half, name)() for half in halves), getattr(whole, name)())
    for scale in 0.6, 0.7:
        for flow in whole, *halves:
            flow.extrapolate(0.5, scale)
    whole.survey()
    whole.split(SIDE, 20, 1.0, 4, 0)
    for half in halves:
        half.follow_split(whole.sources(), whole.cells())
        assert_allclose(half.levels(), whole.levels())
    assert_add_up(whole, halves)


def test_a_crowded_copy_takes_a_shorter_step(rng):
    whole, (half, _) = whole_and_halves(_core.Flow, rng)
    before, moved = half.flow_of(0), []
    for crowding in 1.0, 30.0:
        half.hold(0, before)
        half.set_loads(whole.loads(), crowding)
        assert half.reference() * crowding == pytest.approx(whole.reference())
        with core_threads(1):
            half.improve(np.int32([0]), 10.0)
        moved.append(np.abs(half.flow_of(0) - before).sum())
    assert 0 < moved[1] < moved[0] / 2


def test_the_joint_step_nearly_minimizes_the_potential(rng):
    cycle = sparse.csr_array(np.roll(np.eye(9), 1, 0) + np.roll(np.eye(9), 1, 1))
    flow, steps = _core.Flow(core_sparse(cycle), np.ones(9), 1e-9, NONE), []
    for _ in range(60):
        loads, gain = rng.uniform(0.7, 1, 9), rng.uniform(0, 0.05)
        rise = rng.uniform(0, 6) * (loads.mean() - loads) + rng.normal(0, 0.05, 9)
        flow.set_loads(loads, 1.0)

        def potential(step, loads=loads, rise=rise, gain=gain):
            angles = np.arcsinh(20 * (loads + step * rise - 1) / 4)
            return (0.4 * np.exp(5 * angles) + np.exp(3 * angles) / 1.5).sum() / 20 - step * gain

        best = minimize_scalar(potential, bounds=(0, 1), options={"xatol": 1e-7}).x
        steps.append(flow.joint_step(rise, gain, 20.0, 1.0))
        assert 0.8 * best - 1e-3 <= steps[-1] <= best + 1e-5
    assert 1 in steps and len(set(steps)) > 6
