import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import cdist

from fastfw import _core
from fastfw._base.interrupts import cancelled_at


def scanned(d, rng, ends=None):
    v = rng.standard_normal((d, 3))
    separator = _core.Separator(d)
    largest = separator.scan(v, ends or d)
    distances = cdist(v, v, "sqeuclidean")
    shortest = np.array([(row[:, None] + distances).min(axis=0) for row in distances])
    return separator, largest, distances, np.triu(distances - shortest, 1)[:ends]


@pytest.mark.parametrize(("d", "ends"), [(2, 2), (3, 3), (17, 17), (65, 65), (290, 290), (290, 50)])
def test_the_min_plus_product(isa, d, ends, rng):
    separator, largest, _, expected = scanned(d, rng, ends)
    found = [[separator.violation(i, k) if i < k else 0 for k in range(d)] for i in range(ends)]
    assert_allclose(found, expected, atol=2e-5)
    assert largest == pytest.approx(expected.max(), abs=2e-5)


@pytest.mark.parametrize("quality", [0.1, 0.99])
def test_drawn_rows_are_violated_enough(isa, quality, rng):
    separator, _, distances, worst = scanned(150, rng)
    i, j, k = separator.draw(2000, quality, 0).T
    violations = distances[i, k] - distances[i, j] - distances[j, k]
    assert len(i) == pytest.approx(2000, rel=0.1)
    assert (violations >= quality * worst[i, k] - 1e-5).all()
    assert worst[i, k].mean() > 1.3 * worst[worst > 0].mean()


def test_a_large_draw_takes_every_violated_pair(rng):
    separator, _, _, worst = scanned(40, rng)
    pairs = {(i, k) for i, _, k in separator.draw(10**7, 0.5, 0).tolist()}
    assert pairs >= set(map(tuple, np.argwhere(worst > 1e-3).tolist()))


def test_a_cut_yields_no_row(isa, rng):
    separator = _core.Separator(70)
    assert separator.draw(100, 0.5, 0).shape == (0, 3)
    assert separator.scan(rng.choice([-0.25, 0.75], (70, 1)), 70) == 0
    assert separator.draw(100, 0.5, 0).shape == (0, 3)


def test_a_scan_can_be_cancelled_and_leaves_nothing_to_draw(rng):
    separator, factor = _core.Separator(1500), rng.standard_normal((1500, 4))
    worst = separator.scan(factor, 1500)
    with cancelled_at(lambda: 0.0), pytest.raises(_core.Cancelled):
        for _ in range(1000):  # the alarm is asked only now and then
            separator.scan(factor, 1500)
    assert len(separator.draw(100, 0.3, 0)) == 0
    assert separator.scan(factor, 1500) == worst
