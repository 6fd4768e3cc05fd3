"""`verify` accepts what `solve` proved, and refuses each claim once it is altered."""

import math
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import fastfw
from fastfw import Problem, VerificationError, solve, verify
from fastfw.constraints import Bounds, Rows, Triangles
from fastfw.domains import Box, L1Ball, L2Ball, NuclearBall, Oracle, Simplex, Spectrahedron
from fastfw.objectives import LeastSquares, Linear
from fastfw.sets import AtLeast, AtMost, Ball, Point

import problems

FIVE_CYCLE = Path(__file__).parents[2] / "examples/five-cycle.dat-s"
COST = np.cos(np.arange(36.0) ** 2).reshape(6, 6)
FIT = LeastSquares(np.sin(np.arange(360.0) ** 2).reshape(10, 36), np.arange(10.0))
CORNER = np.where(np.eye(6, k=5), 0.05, -np.inf)
SUM = Rows(np.ones((6, 6)), AtMost(0.5))


def mixture(cost=COST, trace=3.0, value=0.4, least=-0.1, triangles=True):
    families = [Rows(np.eye(6, k=1), Point(value)), Bounds(least), Bounds(), Bounds(CORNER)]
    return Problem(Linear(cost), Spectrahedron(6, trace), [*families, *[Triangles()] * triangles])


PROBLEMS = {
    "mixture": mixture,
    "eigenvalue": lambda: Problem(Linear(COST), Spectrahedron(6, at_most=True), maximize=True),
    "sdpa": lambda: fastfw.read_sdpa(FIVE_CYCLE),
    "fit": lambda: Problem(FIT, Spectrahedron(6), [Triangles(), SUM]),
    "box": lambda: Problem(FIT, Box(-0.1, 0.2, (6, 6)), Rows(np.eye(36), Ball(0, 0.5))),
    "simplex": lambda: Problem(FIT, Simplex((6, 6))),
    "l1": lambda: Problem(Linear(COST), L1Ball((6, 6)), Bounds(-0.2, 0.3), maximize=True),
    "l2": lambda: Problem(FIT, L2Ball((6, 6)), Bounds(upper=5)),
    "nuclear": lambda: Problem(FIT, NuclearBall((6, 6))),
}


@cache
def solved(name):
    problem = PROBLEMS[name]()
    return problem, solve(problem, threads=1)


def moved(result, **bounds):
    """With a gap to match, so that only the proof can tell."""
    result = replace(result, **bounds)
    lower, upper = result.lower_bound, result.upper_bound
    finite = math.isfinite(lower) and math.isfinite(upper)
    return replace(result, gap=(upper - lower) / abs(upper) if finite else math.inf)


def assert_refused(problem, result, cause):
    with pytest.raises(VerificationError, match=cause):
        verify(problem, result)


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_bounds_are_confirmed_and_cannot_be_moved(name, tmp_path):
    problem, result = solved(name)
    result.save(tmp_path / "result")
    found = verify(problem, fastfw.load(tmp_path / "result"))
    assert found.assumptions == ()
    for field, inward in ("lower_bound", math.inf), ("upper_bound", -math.inf):
        if math.isinf(proven := getattr(found, field)):
            assert_refused(problem, moved(result, **{field: result.objective}), "point")
            continue
        assert proven == pytest.approx(getattr(result, field), rel=1e-6)
        verify(problem, moved(result, **{field: proven}))
        bolder = {field: math.nextafter(proven, inward)}
        assert_refused(problem, moved(result, **bolder), f"proves .* not the {field}")
        history = (moved(result.history[0], **bolder), *result.history[1:])
        assert_refused(problem, replace(result, history=history), r"history\[0\]")


@pytest.mark.parametrize("name", PROBLEMS)
def test_the_other_figures_cannot_be_changed(name):
    problem, result = solved(name)
    assert_refused(problem, replace(result, objective=result.objective * (1 + 1e-9)), "objective")
    assert_refused(problem, replace(result, infeasibility=result.infeasibility + 1e-7), "infeas")
    assert_refused(problem, replace(result, gap=1e-30), "gap")
    assert_refused(problem, replace(result, status=fastfw.Status.INFEASIBLE), "status")
    nowhere = -math.inf if problem.maximize else math.inf
    assert_refused(problem, moved(result, lower_bound=nowhere, upper_bound=nowhere), "no point is")
    assert_refused(problem, replace(result, certificate=None), "no certificate")


@pytest.mark.parametrize(
    ("other", "cause"),
    [
        (mixture(cost=COST + 1e-6 * np.eye(6)), "objective"),
        (mixture(trace=3.001), "domain"),
        (mixture(value=0.401), "infeasibility"),
        (mixture(least=-0.2), "infeasibility|proves"),
        (mixture(triangles=False), "5 families of constraints, not 4"),
        (replace(mixture(), maximize=True), "proves|feasible"),
        (Problem(Linear(np.eye(2)), Spectrahedron(2), [Bounds(0)] * 5), "shape"),
        (replace(mixture(triangles=False), domain=Oracle((6, 6), np.sign)), "on an Oracle"),
    ],
)
def test_other_data_are_refused(other, cause):
    assert_refused(other, solved("mixture")[1], cause)


@pytest.mark.parametrize(
    ("family", "change", "cause"),
    [
        (0, lambda y: y * np.nan, "not a finite number"),
        (0, lambda y: np.append(y, 0), "shape"),
        (0, lambda y: y * 1e300, "too large"),
        (1, np.negative, "infinite"),
        (4, np.negative, "negative"),
        (4, lambda y: np.append(y, 0), "one triple for each"),
        (4, np.zeros_like, "proves"),
    ],
)
def test_a_damaged_certificate_is_refused(family, change, cause):
    problem, result = solved("mixture")
    multipliers = [
        change(y) if n == family else y for n, y in enumerate(result.certificate.multipliers)
    ]
    certificate = replace(result.certificate, multipliers=tuple(multipliers))
    assert_refused(problem, replace(result, certificate=certificate), cause)


def test_multipliers_that_cancel_only_by_rounding_prove_nothing():
    """1e17 - 7 - 1e17 is 0 in doubles, which would prove 3.5. The optimum is 0.5."""
    alike = Rows(np.diag([1.0, -1]), Point(0))
    rows = [alike, Rows(np.diag([1.0, 0]), Point(0.5)), alike]
    problem = Problem(Linear(np.diag([1.0, 0])), Spectrahedron(2), rows)
    result = solve(problem)
    certificate = replace(result.certificate, multipliers=tuple(np.array([[1e17], [-7], [-1e17]])))
    assert_refused(
        problem, moved(replace(result, certificate=certificate), lower_bound=0.6), "proves"
    )


@pytest.mark.parametrize("maximize", [False, True])
def test_infeasibility_is_confirmed_only_where_it_holds(maximize):
    def problem(least):
        rows = Rows(np.eye(6, k=1), AtLeast(least))
        return Problem(Linear(COST), Spectrahedron(6), [rows, Triangles()], maximize=maximize)

    result = solve(problem(0.95))
    assert result.status == "infeasible"
    found = verify(problem(0.95), result)
    assert (-found.upper_bound if maximize else found.lower_bound) == math.inf
    blind = replace(
        result,
        infeasibility=solve(
            problem(0.5), warm_start=result, method="hcgm", max_iter=0
        ).infeasibility,
    )
    assert_refused(problem(0.5), blind, "no point is feasible")


def test_a_derived_trace_is_derived_again():
    problem, result = solved("sdpa")
    certificate = replace(result.certificate, trace_weights=0 * result.certificate.trace_weights)
    assert_refused(problem, replace(result, certificate=certificate), "fix the trace")
    too_small = replace(problem, domain=Spectrahedron(5, 0.5))
    assert_refused(too_small, solve(too_small), "no point is feasible")


def test_a_given_trace_bound_is_named_as_an_assumption(tmp_path):
    (path := tmp_path / "unbounded.dat-s").write_text("1\n1\n2\n1\n0 1 2 2 1\n1 1 1 1 1\n")
    with pytest.warns(UserWarning, match="trace bound"):
        result = solve(problem := fastfw.read_sdpa(path, trace_bound=10))
    assert verify(problem, result).assumptions == ("the trace of a solution is at most 10.0",)
    assert_refused(fastfw.read_sdpa(path, trace_bound=11), result, "proves")


@pytest.mark.parametrize("steps", [0, 2, None])
def test_random_sdps_are_confirmed_whenever_they_stop(steps):
    for seed in range(15):
        problem, _ = problems.random_sdp(np.random.default_rng(seed))
        result = solve(problem, max_iter=steps, threads=1)
        assert verify(problem, result).lower_bound >= result.lower_bound > -math.inf


def test_what_has_no_certificate_is_told_why():
    problem = PROBLEMS["eigenvalue"]()
    assert_refused(problem, solve(problem, method="hcgm", max_iter=5), "only the default method")
    with pytest.raises(ValueError, match="against its Problem"):
        verify(str(FIVE_CYCLE), solved("sdpa")[1])
