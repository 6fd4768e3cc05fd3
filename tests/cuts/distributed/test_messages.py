import pickle

import numpy as np
from numpy.testing import assert_array_equal

from fastfw._cuts.distributed.messages import packed


def test_equal_numbers_travel_as_one_and_all_others_as_they_are():
    ones, almost = np.ones((100, 100)), np.ones(10_000)
    almost[5000] = np.nextafter(1, 2)
    arrays = ones, almost, np.full(9, np.nan), np.zeros(5, np.int32), np.empty(0)
    for sent, received in zip(arrays, pickle.loads(packed(arrays)), strict=True):
        assert_array_equal(received, sent, strict=True)
    assert len(packed(ones)) < 200
