"""What `solve` claims on small, badly scaled problems, against exact truth.

FASTFW_DRAWS is the number of draws. A failure names its seed, and `check_draw(seed)` repeats it.
"""

import math
import warnings
from fractions import Fraction
from functools import partial

import numpy as np

import fastfw
from fastfw import Problem, domains, objectives
from fastfw.constraints import Stream

from exact_programs import (
    DRAWS,
    METHODS,
    draw_exact,
    draw_options,
    each_draw,
    exact,
    numbers,
    scales,
    vertex_minimum,
)

SOLVED = "optimal", "converged"


def draw_warm_start(rng, problem, options):
    """From the same problem, or from another with the same shape and quite other sizes."""
    shape = problem.domain.shape
    if rng.integers(2):
        domain = domains.L2Ball(shape, float(scales(rng)))
        if isinstance(problem.domain, domains.Spectrahedron) and rng.integers(2):
            domain = domains.Spectrahedron(shape[0], float(scales(rng)))
        constraints = problem.constraints if isinstance(domain, domains.Spectrahedron) else ()
        problem = Problem(objectives.Linear(numbers(rng, shape)), domain, constraints)
    return fastfw.solve(problem, **options | {"max_iter": int(rng.integers(8))})


def reach_of(known):
    """At least the objective's smallest term, where x is as large as the domain allows."""
    domain = known.domain
    sizes = [getattr(domain, name, 0) for name in ("trace", "total", "radius", "lower", "upper")]
    radius = max(np.abs(size).max() for size in sizes)
    if isinstance(known.objective, objectives.Linear):
        return np.abs(known.objective.cost).max() * (radius or math.inf)
    return known.value(np.zeros(domain.shape)) or known.value(np.full(domain.shape, radius))


def check_status(known, result, objective, options):
    tol, status = options["tol"], result.status
    assert status != "optimal" or result.gap <= tol
    assert status != "iteration_limit" or result.iterations == options["max_iter"]
    assert status != "precision_limit" or "double precision" in result.notes[0]
    assert status != "infeasible" or known.compare(Fraction(10**300)) > 0
    if status not in SOLVED:
        return
    x = exact(result.x.ravel())
    for a, lower, upper in known.rows:
        value, noise = exact(a) @ x, 1e-14 * np.abs(a) @ np.abs(result.x.ravel())
        assert lower == 0 or value >= lower - tol * abs(lower) - noise
        assert upper == 0 or value <= upper + tol * abs(upper) + noise
    if known.compare(Fraction(10**300)) > 0:
        assert known.nearly_feasible(tol + 1e-14)
        return
    # An optimum of zero has no relative error; then it is about the objective's own size.
    zero = known.compare(Fraction(0)) == 0 and abs(objective) <= 1e-3 * tol * reach_of(known)
    reach = Fraction(1.25 * tol * abs(objective) + 1e-300)
    assert zero or known.compare(Fraction(objective) - reach) >= 0
    assert zero or known.compare(Fraction(objective) + reach) <= 0


def check_certificate(known, problem, result):
    """`verify` accepts what the default method proves, and what it finds is true too."""
    proven = -result.upper_bound if problem.maximize else result.lower_bound
    owed = result.method == "auto" and problem._provable and proven > -math.inf
    assert (result.certificate is not None) == owed
    if result.certificate is None:
        return
    found = fastfw.verify(problem, result)
    lower, upper = found.lower_bound, found.upper_bound
    lower, upper = (-upper, -lower) if problem.maximize else (lower, upper)
    assert known.compare(Fraction(min(lower, 10**300))) >= 0
    assert upper == math.inf or known.compare(Fraction(upper)) <= 0


def check_draw(seed):
    rng = np.random.default_rng([8, seed])
    known = draw_exact(rng)
    maximize = isinstance(known.objective, objectives.Linear) and rng.random() < 0.25
    problem, sign = known.problem(maximize), -1 if maximize else 1
    methods = METHODS[:3] if any(isinstance(c, Stream) for c in known.constraints) else METHODS
    warm = draw_warm_start(rng, problem, draw_options(rng, methods)) if rng.random() < 0.3 else None
    options = draw_options(rng, methods)
    result = fastfw.solve(problem, warm_start=warm, **options)

    for now in result.history:
        lower, upper = (
            (-now.upper_bound, -now.lower_bound) if maximize else (now.lower_bound, now.upper_bound)
        )
        assert lower == -math.inf or known.compare(Fraction(min(lower, 10**300))) >= 0
        assert upper == math.inf or known.compare(Fraction(upper)) <= 0
    objective = sign * result.objective
    if isinstance(known.objective, objectives.Linear):
        noise = 1e-13 * np.abs(known.objective.cost).max() * np.abs(result.x).max() + 1e-300
        assert abs(known.value(result.x) - Fraction(objective)) <= noise
    check_status(known, result, objective, options)
    check_certificate(known, problem, result)
    return result.status


def test_bounds_and_statuses_are_true():
    statuses = each_draw(check_draw)
    assert DRAWS < 120 or {*SOLVED, "infeasible", "iteration_limit"} <= set(statuses)


def check_trace_bound(folder, seed):
    """Maximize cost . y over y >= 0 with an equality, as one diagonal block."""
    rng = np.random.default_rng([11, seed])
    cost, row, point = numbers(rng, 3), numbers(rng, 3), scales(rng, 3)
    row[:2] = abs(row[0]) or 1, -abs(row[1])  # so that the trace is free
    value, bound = float(row @ point), float(point.sum() * rng.choice([1.001, 3, 1e3]))
    entries = [(m, i, v) for m, values in enumerate([cost, row]) for i, v in enumerate(values, 1)]
    lines = [f"{m} 1 {i} {i} {float(v)!r}" for m, i, v in entries if v]
    (path := folder / "problem.dat-s").write_text("\n".join(["1", "1", "-3", repr(value), *lines]))
    problem, options = fastfw.read_sdpa(path, trace_bound=bound), draw_options(rng)
    with warnings.catch_warnings(record=True, action="always") as warned:
        result = fastfw.solve(problem, **options)
    assert all("trace bound" in str(warning.message) for warning in warned)

    def maximum(trace):
        rows = [(row, value, value), (np.ones(3), 0, trace), *((e, 0, math.inf) for e in np.eye(3))]
        return -vertex_minimum(-cost, rows)

    assert maximum(bound) <= result.upper_bound
    if result.certificate is not None:
        found = fastfw.verify(problem, result)
        assert maximum(bound if found.assumptions else 1e200) <= found.upper_bound
    if result.status in SOLVED and not warned:
        allowed = options["tol"] * max(
            abs(result.objective), 1e-3 * abs(cost).max() * bound * (maximum(bound) == 0)
        )
        assert maximum(1e200) <= result.upper_bound + 1.001 * allowed
    return "warned" if warned else result.status


def test_a_trace_bound_that_matters_is_never_passed_over(tmp_path):
    statuses = each_draw(partial(check_trace_bound, tmp_path), DRAWS // 2)
    assert DRAWS < 120 or {"converged", "warned"} <= statuses
