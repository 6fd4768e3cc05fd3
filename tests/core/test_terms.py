"""The terms of a general augmented Lagrangian, against dense NumPy."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from fastfw import _core
from fastfw._base.to_core import compressed_rows

import twins

pytestmark = pytest.mark.usefixtures("isa")
SIZES = [2, 3, 17, 65, 150]
SIGMA = 0.7


def symmetric(d, rng):
    noise = rng.standard_normal((d, d))
    return noise + noise.T


def stepped(y, values, lower, upper):
    shifted = values + y / SIGMA
    return SIGMA * (shifted - np.clip(shifted, lower, upper))


def check(term, factor, value, gradient, held):
    """`gradient` is in X, at the factor; `held` is the one of the present multipliers."""
    computed, slope = term.evaluate(factor, SIGMA)
    assert computed == pytest.approx(value, rel=1e-9, abs=1e-9)
    assert_allclose(slope, 2 * gradient @ factor, atol=1e-9)
    assert_allclose(term.multiply(factor[:, 0].copy()), held @ factor[:, 0], atol=1e-9)
    # Several threads, and single precision, are reached through the descent.
    size = float(np.vdot(factor, factor))
    for single, tolerance in ((False, 1e-9), (True, 1e-3)):
        start = _core.descend([term], SIGMA, np.ones(len(factor)), size, False, factor, 0, single)
        assert start[1] == pytest.approx(value, rel=tolerance, abs=tolerance)


@pytest.mark.parametrize("d", SIZES)
def test_costs(d, rng):
    factor, cost, features = rng.standard_normal((d, 19)), symmetric(d, rng), rng.random((5, d))
    gram = -features.T @ features
    for term, matrix in ((_core.DenseCost(cost), cost), (_core.GramCost(features), gram)):
        check(term, factor, np.vdot(matrix, factor @ factor.T), matrix, matrix)


@pytest.mark.parametrize("d", SIZES)
def test_rows(d, rng):
    factor, count = rng.standard_normal((d + 1, 5)), 40
    rows = sparse.random_array((count, d * d), density=0.1, random_state=rng)
    lower = rng.choice([-np.inf, -1, 0], count)
    upper = rng.choice([np.inf, 1, 0], count)
    term = _core.RowPenalty(d + 1, d, *compressed_rows(rows), lower, upper)
    values = rows @ (factor[:d] @ factor[:d].T).ravel()
    y = stepped(0, rng.standard_normal(count), lower, upper)
    term.set_multipliers(y)
    after = stepped(y, values, lower, upper)

    def adjoint(weights):
        half = np.pad((weights @ rows).reshape(d, d), (0, 1)) / 2
        return half + half.T

    assert_allclose(term.values(factor), values, atol=1e-10)
    check(term, factor, (after @ after - y @ y) / (2 * SIGMA), adjoint(after), adjoint(y))


@pytest.mark.parametrize("each", [False, True])
@pytest.mark.parametrize("d", [*SIZES, 270])
def test_entries(d, each, rng):
    earlier, factor = rng.standard_normal((2, d + 1, 3))
    lower = -np.abs(symmetric(d, rng)) if each else np.array([-0.1])
    upper = np.where(symmetric(d, rng) > 0, 0.5, np.inf) if each else np.array([np.inf])
    term, y, x = (
        _core.EntryPenalty(d + 1, d, lower, upper),
        np.zeros((d, d)),
        twins.outer(earlier[:d]),
    )
    sums = term.update(earlier, SIGMA)
    support = term.add_to(y).support
    assert_allclose(y, stepped(0, x, lower, upper), rtol=1e-6, atol=1e-12)
    assert (y == y.T).all()
    excess, ends = x - np.clip(x, lower, upper), np.where(y > 0, upper, lower)
    expected = np.vdot(y, ends), np.vdot(y, x - ends), np.vdot(excess, excess), abs(excess).max()
    assert_allclose((support, sums.price, sums.squares, sums.worst), expected, atol=1e-9)
    passed = np.where(excess > 0, upper, lower)
    assert sums.relative == pytest.approx(abs(excess / passed).max()) and sums.at_zero == 0
    at_zero = _core.add_entry_penalty(None, x, np.zeros(1), np.full(1, np.inf), 0, None, True)
    assert (at_zero.relative, at_zero.at_zero) == (0, max(0, -x.min()))
    after = stepped(y, twins.outer(factor[:d]), lower, upper)
    value = (np.vdot(after, after) - np.vdot(y, y)) / (2 * SIGMA)
    check(term, factor, value, np.pad(after, (0, 1)), np.pad(y, (0, 1)))


def test_multipliers_cannot_press_on_an_absent_bound():
    term, y = _core.EntryPenalty(2, 2, np.zeros(1), np.array([np.inf])), np.zeros((2, 2))
    term.set_multipliers(np.float32([1, -2, -2, np.nan]))
    term.add_to(y)
    assert y.tolist() == [[0, -2], [-2, 0]]


def test_a_centred_descent_finds_the_lowest_centred_eigenvalue(rng):
    cost, start = symmetric(30, rng) + 5, rng.standard_normal((30, 3))
    _, value, _ = _core.descend(
        [_core.DenseCost(cost)], 1, np.ones(30), 1, True, start, 300, False, 9
    )
    assert value == pytest.approx(twins.lowest_centred(cost)[0])
