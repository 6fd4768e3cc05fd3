import copy
import os
import pickle

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from fastfw._base import row_file
from fastfw._base.row_file import RowFile, blocks_of


@pytest.mark.parametrize("columns", [0, 1, 7])
def test_it_reads_as_the_array_that_was_written(columns, rng, monkeypatch):
    monkeypatch.setattr(row_file, "_NUMBERS_AT_ONCE", 14)
    array, rows = rng.random((5, columns), np.float32), RowFile(5, columns)
    for part in [3, 0], [4, 1, 2]:
        rows.write(part, array[part])
    for key in 2, -1, slice(1, 5, 2), [4, 0], (slice(None), slice(2)), (1, slice(1, None)):
        assert_array_equal(rows[key], array[key], strict=True)
    blocks = [block for _, block in blocks_of(rows)]
    assert max(block.size for block in blocks) <= 14
    for whole in np.array(list(rows)), np.asarray(rows), np.vstack(blocks), copy.deepcopy(rows):
        assert_array_equal(whole, array, strict=True)
    assert_array_equal(pickle.loads(pickle.dumps(rows)), array, strict=True)
    with pytest.raises(IndexError):
        rows[5]


def test_the_file_goes_with_the_object():
    rows = RowFile(2, 1)
    rows.write([0], np.ones((1, 1), np.float32))
    with pytest.raises(OSError, match="never written"):
        rows[1]
    descriptor = rows._descriptor
    assert os.fstat(descriptor).st_nlink == 0
    del rows
    with pytest.raises(OSError, match="Bad file descriptor"):
        os.fstat(descriptor)
