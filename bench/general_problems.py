"""Large problems that are not linear SDPs: the default method beside H-SPIDER-FW.

An answer is useful once its objective is within 1% of the default method's last, and its
infeasibility within 1% of the rows' size. Times are the processor's. Arguments name problems.
"""

from __future__ import annotations

import math
import sys
import time

import numpy as np
from numpy.random import Generator
from scipy import sparse, special

import fastfw
from fastfw import Problem
from fastfw.constraints import Rows
from fastfw.domains import Box, L1Ball, L2Ball, NuclearBall, Oracle, Simplex, Spectrahedron
from fastfw.objectives import FiniteSum, LeastSquares, Linear
from fastfw.sets import AtMost, Point
from harness import header, row, verdict

SECONDS = 60
RIVAL_SECONDS = 5  # or as long as the default method took

Case = tuple[Problem, float]  # with the size of its rows


def lasso(rng: Generator) -> Case:
    matrix, truth = rng.standard_normal((1000, 4000)), np.repeat([1.0, 0], [40, 3960])
    return Problem(
        LeastSquares(matrix, matrix @ truth + rng.normal(0, 1, 1000)), L1Ball(4000, 36)
    ), 1


def tall_mixture(rng: Generator) -> Case:
    matrix = rng.random((50_000, 100))
    target = matrix @ rng.dirichlet(np.full(100, 0.2)) + rng.normal(0, 0.02, 50_000)
    return Problem(LeastSquares(matrix, target), Simplex(100)), 1


def logistic(rng: Generator) -> Case:
    matrix = rng.standard_normal((50_000, 100))
    matrix *= np.sign(matrix[:, :10].sum(axis=1) + rng.standard_normal(50_000))[:, np.newaxis]
    loss = FiniteSum(
        len(matrix),
        lambda x, terms: -special.expit(-(some := matrix[terms]) @ x) @ some / len(terms),
        lambda x, terms: np.logaddexp(0, -matrix[terms] @ x).mean(),
    )
    return Problem(loss, L1Ball(100, 10)), 1


def completion(rng: Generator) -> Case:
    truth = rng.standard_normal((500, 5)) @ rng.standard_normal((5, 400))
    seen = sparse.eye_array(truth.size, format="csr")[rng.random(truth.size) < 0.1]
    objective = LeastSquares(seen, seen @ truth.ravel() + rng.normal(0, 0.1, seen.shape[0]))
    return Problem(objective, NuclearBall(truth.shape, 0.9 * np.linalg.norm(truth, "nuc"))), 1


def correlation(rng: Generator) -> Case:
    target = np.corrcoef(rng.standard_normal((200, 10))) + rng.normal(0, 0.2, (200, 200))
    entries = sparse.eye_array(target.size, format="csr")
    unit_diagonal = Rows(entries[::201], Point(1))
    objective = LeastSquares(entries, (target + target.T).ravel() / 2)
    return Problem(objective, Spectrahedron(200, 200), unit_diagonal), 200**0.5


def transport(rng: Generator) -> Case:
    here, there = rng.random((2, 150, 2))
    eye, ones = sparse.eye_array(150), np.ones((1, 150))
    margins = Rows(sparse.vstack([sparse.kron(eye, ones), sparse.kron(ones, eye)]), Point(1))
    cost = Linear(np.linalg.norm(here[:, np.newaxis] - there, axis=2))
    return Problem(cost, Simplex((150, 150), 150), margins), 300**0.5


def deblurring(rng: Generator) -> Case:
    size = 200_000
    blur = sparse.diags_array([0.1, 0.2, 0.4, 0.2, 0.1], offsets=range(-2, 3), shape=(size, size))
    target = blur @ np.repeat(rng.integers(2, size=size // 20), 20) + rng.normal(0, 0.1, size)
    return Problem(LeastSquares(blur, target), Box(0, 1, size)), 1


def many_rows(rng: Generator) -> Case:
    rows = Rows(rng.standard_normal((50_000, 50)), AtMost(1))
    return Problem(Linear(rng.standard_normal(50)), L2Ball(50), rows), 1


def wide_lasso(rng: Generator) -> Case:
    size = 1_000_000
    places = rng.integers(50_000, size=4 * size), np.repeat(np.arange(size), 4)
    matrix = sparse.csr_array((rng.standard_normal(4 * size), places), (50_000, size))
    target = matrix[:, :20].sum(axis=1) + rng.normal(0, 0.01, 50_000)
    return Problem(LeastSquares(matrix, target), L1Ball(size, 15)), 1


def wide_mixture(rng: Generator) -> Case:
    rows = Rows(rng.standard_normal((3, 1_000_000)), Point(0.5))
    return Problem(Linear(rng.standard_normal(1_000_000)), Simplex(1_000_000), rows), 1


def own_set(rng: Generator) -> Case:
    cube = Oracle(1000, lambda gradient: -np.sign(gradient))
    matrix = rng.standard_normal((1000, 1000))
    return Problem(LeastSquares(matrix, matrix @ rng.normal(0, 2, 1000)), cube), 1


CASES = (
    *(lasso, tall_mixture, logistic, completion, correlation),
    *(transport, deblurring, many_rows, wide_lasso, wide_mixture, own_set),
)


def run(
    problem: Problem, method: str, seconds: float
) -> tuple[fastfw.Result, list[tuple[float, fastfw.Progress]]]:
    """The result, and the processor time at each step."""
    steps, start = [], time.process_time()

    def note(now: fastfw.Progress) -> bool:
        steps.append((time.process_time() - start, now))
        return steps[-1][0] > seconds

    return fastfw.solve(problem, method=method, callback=note, threads=1), steps


def useful_after(steps: list[tuple[float, fastfw.Progress]], optimum: float, size: float) -> float:
    good = (
        seconds
        for seconds, now in steps
        if abs(now.objective / optimum - 1) <= 0.01 and now.infeasibility <= 0.01 * size
    )
    return next(good, math.inf)


def main() -> None:
    header("problem", "status", "time", "useful after", "H-SPIDER-FW useful after", "target")
    for case in CASES:
        if sys.argv[1:] and case.__name__ not in sys.argv:
            continue
        problem, size = case(np.random.default_rng(0))
        result, steps = run(problem, "auto", SECONDS)
        seconds = steps[-1][0]
        rival = run(problem, "h-spider-fw", max(seconds, RIVAL_SECONDS))[1]
        ours, theirs = (useful_after(each, result.objective, size) for each in (steps, rival))
        met = result.status in ("optimal", "converged") and ours <= theirs
        later = f"{theirs:.2g} s" if theirs < math.inf else f"over {rival[-1][0]:.2g} s"
        times = f"{seconds:.2g} s", f"{ours:.2g} s", later
        row(case.__name__.replace("_", " "), result.status, *times, verdict(met))


if __name__ == "__main__":
    main()
