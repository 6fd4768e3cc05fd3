"""A result says which of its figures were only sampled."""

import numpy as np

import fastfw
from fastfw.constraints import Stream
from fastfw.domains import Box
from fastfw.objectives import Expectation, Linear
from fastfw.sets import AtMost

BOX = Box(0, 1, 1)


def test_an_unseen_constraint_is_warned_of():
    """x <= 0.5 is drawn once in a billion times."""
    rare = Stream(
        lambda size, rng: (np.ones((size, 1)), AtMost(2 - 1.5 * (rng.random(size) < 1e-9)))
    )
    result = fastfw.solve(fastfw.Problem(Linear([-1]), BOX, rare), max_iter=20)
    assert result.x[0] > 0.9 and result.infeasibility == 0
    assert len(result.notes) == 1 and "seldom drawn" in result.notes[0]


def test_a_sampled_objective_and_a_run_without_a_step_are_noted():
    mean = Expectation(
        lambda size, rng: rng.random(size),
        lambda x, batch: x - batch.mean(),
        lambda x, batch: np.mean((x - batch) ** 2) / 2,
    )
    for beta0, stepless in (1.0, False), (1e-4, True):
        method = fastfw.HSpiderFW(beta0=beta0)
        result = fastfw.solve(fastfw.Problem(mean, BOX), method=method, max_epochs=20)
        assert (result.iterations == 0) == stepless == ("no step" in result.notes[0])
        assert "the objective is an estimate" in result.notes[-1]
