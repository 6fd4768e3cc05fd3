"""H-1SFW: Algorithm 1 of Vladarean, Alacaoglu, Hsieh and Cevher (2020)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import count
from numbers import Integral

import numpy as np
from numpy.random import Generator

from fastfw._arrays import Floats
from fastfw._checks import check_number
from fastfw._methods.homotopy import Homotopy
from fastfw._methods.step import DenseStep
from fastfw._model.gradient import Gradient
from fastfw._model.problem import Problem


@dataclass(frozen=True, kw_only=True)
class H1SFW(Homotopy):
    """Frank-Wolfe on a running average of sampled gradients.

    Step k averages with weight rho = 3/(k+5)^(2/3), smooths by beta = beta0/(k+1)^(1/6) and moves
    by gamma = 2/(k+1).

    Attributes:
        beta0: The first smoothing, in the problem's own units; by default, from its scale.
        sampling: "tiles" of neighbouring constraints, which vectorize, or "independent" ones.
        batch: The constraints of a step: a share of them all (float) or a number (int).
    """

    batch: float = 0.05

    def __post_init__(self) -> None:
        super().__post_init__()
        check_number("batch", self.batch, positive=True)
        if not isinstance(self.batch, Integral) and self.batch > 1:
            raise ValueError(f"batch must be a share of at most 1 or an integer, not {self.batch}")

    def _steps(self, problem: Problem, x: Floats, rng: Generator, done: int) -> Iterator[DenseStep]:
        beta0 = self._beta0(problem, 0.008)
        whole = isinstance(self.batch, Integral)
        size = math.ceil(self.batch if whole else self.batch * problem.count)
        proof_rng = rng.spawn(1)[0]  # asking for a proof must not change the steps
        estimate, atom = Gradient(np.zeros_like(x)), None
        for k in count(done + 1):
            averaging, smoothing = 3 / (k + 5) ** (2 / 3), beta0 / (k + 1) ** (1 / 6)
            batch = problem.sample(size, rng, self.sampling)
            estimate.scale(1 - averaging)
            problem.add_smoothed_gradient(estimate, averaging, x, smoothing, batch)
            atom = problem.domain.lmo(estimate.array, rng, atom)
            problem.domain.move(x, atom, 2 / (k + 1))
            prove = partial(problem.lower_bound, estimate, proof_rng, atom)
            yield DenseStep(batch.epochs, x, atom.direction, prove)
