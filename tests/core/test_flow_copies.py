"""Copies of a flow that share its cells out do what one whole flow does."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from routed import ROUTES, Routed, new_flow
from scipy import sparse
from scipy.optimize import minimize_scalar

from fastfw import _core
from fastfw._base.threads import core_threads

import twins

both_ways = pytest.mark.parametrize("grouped", [False, True])


def cells_of(flow):
    return flow.sources(), flow.zones(), flow.cells()


def whole_and_halves(rng, **kind):
    adjacency, mass = twins.random_graph(60, rng, orders=1), rng.uniform(0.5, 2, 60)
    whole, halves = Routed(adjacency, mass, 14, rng, **kind), []
    for number in range(2):
        flow = new_flow(adjacency, mass)
        flow.take_cells(*cells_of(whole.flow))
        flow.agree(*whole.flow.terms())
        flow.set_loads(whole.flow.loads())
        halves.append((flow, blocks := _core.Blocks(flow)))
        for cell in whole.cells[number::2]:
            blocks.hold(cell, whole.blocks.block(cell))
    return whole, halves


def assert_follow_split(whole, halves):
    before = whole.flow.blocks()
    for flow, _ in halves:
        flow.set_loads(whole.flow.loads())
        flow.agree(*whole.flow.terms())
    whole.split(40, 0, samples=4)
    assert whole.flow.blocks() > before
    for flow, blocks in halves:
        flow.take_cells(*cells_of(whole.flow), is_split=True)
        blocks.follow_split()
        assert_allclose(flow.levels(), whole.flow.levels())
        for cell in blocks.held():
            assert_allclose(blocks.block(cell), whole.blocks.block(cell), atol=1e-14)
    assert_array_equal(np.sort(np.concatenate([own.held() for _, own in halves])), whole.cells)
    assert_allclose(sum(flow.loads() for flow, _ in halves), whole.flow.loads(), atol=1e-13)


@both_ways
def test_copies_follow_a_split(grouped, rng):
    whole, halves = whole_and_halves(rng, grouped=grouped)
    assert_allclose(sum(blocks.costs(10.0) for _, blocks in halves), whole.blocks.costs(10.0))
    whole.decompose_gap(3, 0)
    assert_follow_split(whole, halves)
    with pytest.raises(ValueError, match="keeps the old cells"):
        first = whole.flow.sources()[:1]
        halves[0][0].take_cells(first, np.zeros(60, np.int32), 0 * first, is_split=True)


@both_ways
def test_elastic_copies_agree_on_values_momentum_and_splits(grouped, rng):
    whole, halves = whole_and_halves(rng, grouped=grouped, least=0.4, scale=0.5)
    for name in "values", "overloads":
        parts = (getattr(blocks, name)() for _, blocks in halves)
        assert_allclose(sum(parts), getattr(whole.blocks, name)())
    for scale in 0.6, 0.7:
        for flow, blocks in halves:
            flow.set_loads(whole.flow.loads())
            blocks.extrapolate(0.5, scale)
        whole.blocks.extrapolate(0.5, scale)
    whole.flow.decompose_elastic_gap()
    assert_follow_split(whole, halves)


@both_ways
def test_a_crowded_copy_takes_a_shorter_step(grouped, rng):
    whole, ((flow, blocks), _) = whole_and_halves(rng, grouped=grouped)
    before, moved = blocks.block(0), []
    for crowding in 1.0, 30.0:
        blocks.hold(0, before)
        flow.set_loads(whole.flow.loads(), crowding)
        with core_threads(1):
            blocks.update(np.int32([0]), ROUTES)
        moved.append(np.abs(blocks.block(0) - before).sum())
    assert 0 < moved[1] < moved[0] / 2


def test_the_joint_step_nearly_minimizes_the_potential(rng):
    cycle = sparse.csr_array(np.roll(np.eye(9), 1, 0) + np.roll(np.eye(9), 1, 1))
    flow, steps = new_flow(cycle, np.ones(9), floor=1.0), []
    flow.place(np.arange(9) < 4, 1e9, 9, 9, False, 0)
    flow.sharpness = 20.0
    for _ in range(60):
        loads, gain = rng.uniform(0.7, 1, 9), rng.uniform(0, 0.05)
        rise = rng.uniform(0, 6) * (loads.mean() - loads) + rng.normal(0, 0.05, 9)
        flow.set_loads(loads)

        def potential(step, loads=loads, rise=rise, gain=gain):
            angles = np.arcsinh(20 * (loads + step * rise - 1) / 4)
            return (0.4 * np.exp(5 * angles) + np.exp(3 * angles) / 1.5).sum() / 20 - step * gain

        best = minimize_scalar(potential, bounds=(0, 1), options={"xatol": 1e-7})
        steps.append(flow.joint_step(rise, gain))
        assert potential(0) - potential(steps[-1]) >= 0.8 * (potential(0) - best.fun) - 1e-6
    assert 1 in steps and len(set(steps)) > 4
