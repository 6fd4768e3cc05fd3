"""The default method beside CVXPY and Clarabel, on every kind of part, in units from 1e-6 to 1e6.

FASTFW_DRAWS is twice the number of draws. A failure names its seed for `check_draw`.
"""

import numpy as np
import pytest

import fastfw

from drawn_problems import DOMAINS, FAMILIES, OBJECTIVES, draw
from exact_programs import DRAWS, each_draw


def check_draw(seed, largest=10):
    if (drawn := draw(seed, largest)) is None:
        return ()
    result = fastfw.solve(drawn.problem, threads=1)
    noise = 1e-7 * (drawn.unit + abs(drawn.optimum))  # Clarabel's
    assert (result.method, result.status in ("optimal", "converged")) == ("auto", True)
    assert result.objective == pytest.approx(drawn.optimum, rel=1e-3, abs=noise)
    assert result.lower_bound - 10 * noise <= drawn.optimum <= result.upper_bound + 10 * noise
    if drawn.provable:
        assert fastfw.verify(drawn.problem, result).lower_bound <= drawn.optimum + 10 * noise
    else:
        assert (result.lower_bound, result.certificate) == (-np.inf, None)
    return drawn.kinds


def test_small_problems_of_every_kind_agree_with_clarabel():
    kinds = {kind for kinds in each_draw(check_draw, DRAWS // 2) for kind in kinds}
    assert DRAWS < 120 or kinds == {*DOMAINS, *OBJECTIVES, *FAMILIES}


def test_an_oracle_whose_first_answers_are_far_from_feasible():
    assert check_draw(1031, 36) == ("oracle", "logistic", "at least", "bounds", "interval")
