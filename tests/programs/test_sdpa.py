import gzip
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import fastfw
from fastfw._cli import main

import problems

# Maximize 2 Y12 + 3 a + b, with Y11 = Y22 = 1 and a + b = 2 in a diagonal block: the optimum is 8.
BLOCKS = """"two blocks
3 = mDIM
2 = nBLOCK
{2, -2}
1.0, 1.0, 2.0
0 1 1 2 1.0
0 2 1 1 3.0
0 2 2 2 1.0
1 1 1 1 1.0
2 1 2 2 1.0
3 2 1 1 1.0
3 2 2 2 1.0
"""
# Maximize -Y11 - Y22 with Y12 = 1: the optimum is -2, at a trace of 2.
FREE = "1\n1\n2\n2\n0 1 1 1 -1\n0 1 2 2 -1\n1 1 1 2 1\n"
# Maximize Y22 with Y11 = 1: there is no optimum.
UNBOUNDED = "1\n1\n2\n1\n0 1 2 2 1\n1 1 1 1 1\n"
# Maximize Y11 with Y11 = 1: the optimum is 1, at any trace.
FLAT = "1\n1\n2\n1\n0 1 1 1 1\n1 1 1 1 1\n"


@pytest.fixture
def file(tmp_path):
    def write(content):
        path = tmp_path / "problem.dat-s"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return str(path)

    return write


@pytest.mark.parametrize(
    "content",
    [
        BLOCKS,
        BLOCKS.replace("\n", "\r\n").encode("utf-16"),
        gzip.compress(BLOCKS.encode()),
        BLOCKS.replace("3.0", "0.3D+01").replace("0 1 1 2", "0 1 2 1"),
        BLOCKS + "0 1 2 1 1.0\n",
    ],
    ids=["plain", "windows", "gzip", "fortran", "both triangles"],
)
def test_blocks_and_a_forced_trace(content, file):
    result = fastfw.solve(fastfw.read_sdpa(file(content)), tol=1e-5)
    assert (result.status, result.notes) == ("converged", ())
    assert 8 <= result.upper_bound < 8.001
    assert_allclose(result.x, [[1, 1, 0, 0], [1, 1, 0, 0], [0, 0, 2, 0], [0, 0, 0, 0]], atol=1e-3)


def test_a_free_trace_needs_a_bound(file):
    with pytest.raises(ValueError, match=r"do not fix the trace.*trace_bound"):
        fastfw.read_sdpa(file(FREE))
    result = fastfw.solve(fastfw.read_sdpa(file(FREE), trace_bound=50))
    assert result.status == "converged"
    assert result.objective == pytest.approx(-2, rel=1e-3)
    assert "traces up to 50" in result.notes[0]
    result = fastfw.solve(fastfw.read_sdpa(file(FREE), trace_bound=1))
    assert result.status == "infeasible"
    assert "a larger trace may exist" in result.notes[0]
    with pytest.raises(ValueError, match="the equalities force 4"):
        fastfw.read_sdpa(file(BLOCKS), trace_bound=3)


def test_an_active_bound_is_never_called_converged(file):
    with pytest.warns(UserWarning, match="trace bound 10 is active"):
        result = fastfw.solve(fastfw.read_sdpa(file(UNBOUNDED), trace_bound=10))
    assert result.status == "stalled"
    assert result.objective == pytest.approx(9, rel=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("0 2 2 2 1.0", "0 2 1 2 1.0", "line 8: .* off the diagonal"),
        ("0 2 2 2 1.0", "0 3 1 1 1.0", "line 8: block 3 is outside"),
        ("0 2 2 2 1.0", "4 1 1 1 1.0", "line 8: matrix 4 is outside"),
        ("0 2 2 2 1.0", "0 1 3 1 1.0", "line 8: .* outside block 1"),
        ("0 2 2 2 1.0", "0 2 2 2 nan", "line 8: expected a number"),
        ("0 2 2 2 1.0", "0 2 1 1 1.0", "line 8: .* given before"),
        ("0 2 2 2 1.0", "0 2 2 2", "line 8: expected matrix, block"),
        ("{2, -2}", "{2, 999999999}", "line 4: the blocks have"),
        ("3 2 1 1 1.0\n3 2 2 2 1.0\n", "", "constraint 3 has no entries"),
    ],
)
def test_faults_name_their_line(old, new, cause, file):
    with pytest.raises(ValueError, match=cause):
        fastfw.read_sdpa(file(BLOCKS.replace(old, new)))


def test_the_command(file, capsys):
    assert main(["solve", file(BLOCKS), "--json"]) == 0
    report = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert (report["status"], report["blocks"], report["gap"]) == ("converged", [2, -2], None)
    assert main(["solve", file(FREE)]) == 2
    assert "--trace-bound" in capsys.readouterr().err
    assert main(["solve", file(UNBOUNDED), "--trace-bound", "10"]) == 0
    assert "the trace bound 10 is active" in capsys.readouterr().out


def test_sdplib(shared):
    forced = {n: row for n, row in problems.sdplib(shared).items() if row["trace"] != "free"}
    assert len(forced) == 9
    for name, row in forced.items():
        problem = fastfw.read_sdpa(shared / "data/sdplib" / name)
        result, optimum = fastfw.solve(problem), float(row["optimum"])
        assert problem.domain.trace == pytest.approx(float(row["trace"]))
        assert result.status == "converged", name
        assert fastfw.verify(problem, result).upper_bound <= result.upper_bound, name
        assert result.objective == pytest.approx(optimum, rel=1e-3), name
        assert result.upper_bound >= optimum - problems.last_digit(row["optimum"]) / 2, name


@pytest.mark.filterwarnings("ignore:the trace bound")
@pytest.mark.parametrize("name", ["control1.dat-s", "truss1.dat-s", "infd1.dat-s"])
def test_sdplib_with_a_free_trace(name, shared):
    path, published = shared / "data/sdplib" / name, problems.sdplib(shared)[name]["optimum"]
    with pytest.raises(ValueError, match="trace_bound"):
        fastfw.read_sdpa(path)
    for bound in 1, 10, 100, 1e4:
        result = fastfw.solve(problem := fastfw.read_sdpa(path, trace_bound=bound), max_iter=120)
        assert fastfw.verify(problem, result).upper_bound <= result.upper_bound
        if published == "infeasible":
            assert result.status == "infeasible"
        elif result.status in ("optimal", "converged"):
            assert result.objective == pytest.approx(float(published), rel=1e-3)
        elif bound == 1e4:  # which admits the solution
            assert np.isfinite(result.upper_bound) and result.upper_bound >= float(published)


@pytest.mark.parametrize("slope", ["1e-3", "1e-6", "1e-12", "1e-30", "5e-324"])
@pytest.mark.parametrize("entry", ["2 2", "1 2"])
def test_no_slope_is_too_gentle_for_the_warning(entry, slope, file):
    problem = fastfw.read_sdpa(file(f"{FLAT}0 1 {entry} {slope}\n"), trace_bound=10)
    with pytest.warns(UserWarning, match="trace bound 10 (is|may be) active"):
        fastfw.solve(problem)


@pytest.mark.parametrize(("text", "bound", "optimum"), [(FREE, 2.001, -2), (FLAT, 1.001, 1)])
def test_a_trace_near_a_bound_without_a_multiplier_is_fine(text, bound, optimum, file):
    result = fastfw.solve(fastfw.read_sdpa(file(text), trace_bound=bound))
    assert result.status == "converged" and "no larger trace is better" in result.notes[0]
    assert result.objective == pytest.approx(optimum, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("bound", [30, 1000])
def test_a_free_direction_does_not_make_a_bound_active(bound, seed, file):
    """The most of t - Y11 - 3 Y22 with Y12 = 1 and t = 2, where t = u - v. A trace of 4.4 does."""
    entries = "0 1 1 1 -1\n0 1 2 2 -3\n0 2 1 1 1\n0 2 2 2 -1\n1 1 1 2 0.5\n2 2 1 1 1\n2 2 2 2 -1\n"
    problem = fastfw.read_sdpa(file(f"2\n2\n2 -2\n1 2\n{entries}"), trace_bound=bound)
    with pytest.warns(UserWarning, match="may be active"):
        result = fastfw.solve(problem, seed=seed)
    assert result.status == "converged"
    assert result.objective == pytest.approx(2 - 2 * 3**0.5, rel=1e-3)


def test_a_run_that_ends_before_the_multiplier_is_known_warns(file):
    problem = fastfw.read_sdpa(file(FREE), trace_bound=50)
    steps = fastfw.solve(problem).iterations
    with pytest.warns(UserWarning, match="may be active") as warned:
        assert fastfw.solve(problem, max_iter=steps).status == "converged"
    assert warned[0].filename == __file__
