"""H-SPIDER-FW: Algorithm 2 of Vladarean, Alacaoglu, Hsieh and Cevher (2020), for finite sums."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count

import numpy as np
from numpy.random import Generator

from fastfw._arrays import Floats
from fastfw._methods.homotopy import Homotopy
from fastfw._methods.step import DenseStep
from fastfw._model.gradient import Gradient
from fastfw._model.interfaces import Atom, Sampling
from fastfw._model.problem import Problem


@dataclass(frozen=True, kw_only=True)
class HSpiderFW(Homotopy):
    """Frank-Wolfe on an exact gradient that is kept up to date by sampled differences.

    Outer round t takes K = 2^(t-1) steps with batches of K constraints. Its step k smooths by
    beta = beta0/sqrt(K+k) and moves by gamma = 2/(K+k).

    Attributes:
        beta0: The first smoothing, in the problem's own units; by default, from its scale.
        sampling: "independent" constraints, or "tiles" of neighbouring ones. Tiles are noisier,
            and batches this small take little time either way.
    """

    sampling: Sampling = "independent"

    def _steps(self, problem: Problem, x: Floats, rng: Generator, done: int) -> Iterator[DenseStep]:
        beta0 = self._beta0(problem, 0.75)
        proof_rng = rng.spawn(1)[0]  # asking for a proof must not change the steps
        estimate, previous, atom = Gradient(np.zeros_like(x)), np.empty_like(x), None
        for length in (2**t for t in count(done.bit_length())):
            for k in range(1, length + 1):
                smoothing = beta0 / math.sqrt(length + k)
                if k == 1:
                    batch = problem.everything()
                    estimate.scale(0)
                else:
                    batch = problem.sample(length, rng, self.sampling)
                    before = beta0 / math.sqrt(length + k - 1)
                    problem.add_smoothed_gradient(estimate, -1, previous, before, batch)
                problem.add_smoothed_gradient(estimate, 1, x, smoothing, batch)
                atom = problem.domain.lmo(estimate.array, rng, atom)
                np.copyto(previous, x)
                problem.domain.move(x, atom, 2 / (length + k))
                prove = partial(_prove, problem, x, smoothing, proof_rng, atom)
                yield DenseStep(batch.epochs * (1 if k == 1 else 2), x, atom.direction, prove)


def _prove(problem: Problem, x: Floats, smoothing: float, rng: Generator, guess: Atom) -> float:
    """A difference of gradients may hide negative multipliers, so the proof takes a fresh one."""
    exact = Gradient(np.zeros_like(x))
    problem.add_smoothed_gradient(exact, 1, x, smoothing, problem.everything())
    return problem.lower_bound(exact, rng, guess)
