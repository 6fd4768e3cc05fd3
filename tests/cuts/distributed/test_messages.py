import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal
from scipy import sparse

from fastfw._bounds.flow.certificate import CellFlows
from fastfw._bounds.flow.dask.messages import Rise, packed
from fastfw._bounds.flow.proof import FlowProver

import twins


def test_equal_numbers_travel_as_one_and_all_others_as_they_are():
    ones, almost = np.ones((100, 100)), np.ones(10_000)
    almost[5000] = np.nextafter(1, 2)
    arrays = ones, almost, np.full(9, np.nan), np.zeros(5, np.int32), np.empty(0)
    for sent, received in zip(arrays, pickle.loads(packed(arrays)), strict=True):
        assert_array_equal(received, sent, strict=True)
    assert len(packed(ones)) < 200


@pytest.mark.parametrize("share", [0, 0.1, 1])
@pytest.mark.parametrize("edges", [1, 8, 1001])
def test_a_rise_keeps_what_is_not_zero(edges, share, rng):
    rise, loads = rng.standard_normal(edges) * (rng.random(edges) < share), np.ones(edges)
    message = Rise.of(rise)
    message.add_to(loads)
    assert_array_equal(loads, 1 + rise.astype(np.float32).astype(float))
    assert_array_equal(message.is_changed, np.packbits(rise != 0, bitorder="little"))
    assert len(message.amounts) == np.count_nonzero(rise)


def test_a_rise_must_fit_the_loads():
    rise = Rise.of(np.ones(13))
    for misfit, edges in (rise, 12), (rise, 17), (rise._replace(amounts=rise.amounts[1:]), 13):
        with pytest.raises(ValueError, match="does not fit"):
            misfit.add_to(loads := np.zeros(edges))
        assert not loads.any()


def test_a_prover_arrives_with_the_same_sums_and_without_its_graph(rng):
    prover = FlowProver(sparse.csr_array(twins.random_graph(30, rng)), rng.uniform(1, 9, 30))
    sources, cells = np.arange(3, dtype=np.int32), np.arange(30, dtype=np.int32) % 3
    flows = (
        (sources, cells),
        sources[1:],
        CellFlows(rng.standard_normal((2, prover.columns), np.float32)),
    )
    received = pickle.loads(packed(prover))
    assert_array_equal(received.sums(*flows), prover.sums(*flows))
    assert not isinstance(received, FlowProver)
