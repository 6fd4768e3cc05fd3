"""What would not fit into the memory, or into 32 bits, is refused before it is tried."""

import numpy as np
import pytest
from scipy import sparse

import fastfw
from fastfw import Problem
from fastfw._base import memory
from fastfw._model.space import Space
from fastfw.constraints import Bounds, Rows
from fastfw.domains import Box, Spectrahedron
from fastfw.objectives import LeastSquares, Linear
from fastfw.sets import Point

HUGE = sparse.eye_array(200_000, format="csr")


def huge_problem():
    return Problem(LeastSquares(HUGE, [1.0]), Spectrahedron(200_000), Rows([HUGE], Point(1)))


@pytest.mark.parametrize(
    "call",
    [
        lambda: Linear(HUGE),
        lambda: Bounds(upper=HUGE),
        lambda: Box(-HUGE, HUGE),
        lambda: fastfw.solve(huge_problem()),
        lambda: fastfw.verify(huge_problem(), fastfw.solve(Problem(Linear([1]), Box(0, 1, 1)))),
    ],
)
def test_a_huge_sparse_part_is_refused_with_an_estimate(call):
    with pytest.raises(ValueError, match="GB of memory"):
        call()


def test_a_long_sdpa_file_is_refused_with_an_estimate(tmp_path, monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 50_000_000)
    (path := tmp_path / "long.dat-s").write_text("1\n1\n1\n1\n" + "1 1 1 1 0\n" * 200_000)
    with pytest.raises(ValueError, match="memory"):
        fastfw.read_sdpa(path)


@pytest.mark.parametrize("order", [46_340, 46_341, 65_537])
def test_no_column_number_wraps(order, rng):
    corner = sparse.coo_array(([2.0], np.int32([[order - 2], [order - 1]])), (order, order))
    rows, space = Rows([corner], Point(1)), Space((order, order), symmetric=True)
    places = [(order - 2) * order + order - 1, (order - 1) * order + order - 2]
    assert sorted(rows._rows.on(space).indices.tolist()) == places
    if order**2 >= 2**31:
        with pytest.raises(ValueError, match="order 46,340"):
            rows._build(space, rng)
