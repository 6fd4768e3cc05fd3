"""Array types, and conversions to what the C++ core takes."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from fastfw import _core

Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]

# Twice the unit roundoff. Error bounds use it whole, and the spare half covers their own rounding.
EPSILON = float(np.finfo(np.float64).eps)


def floats(values: Any) -> Floats:
    """A contiguous array of doubles; a copy only if it must be."""
    return np.ascontiguousarray(values, dtype=np.float64)


def core_sparse(matrix: Any) -> _core.SparseMatrix:
    """The core's copy of a symmetric scipy.sparse matrix."""
    rows = matrix.tocsr()
    return _core.SparseMatrix(
        rows.indptr.astype(np.int64), rows.indices.astype(np.int32), floats(rows.data)
    )


def draw_seed(rng: np.random.Generator) -> int:
    """A seed for the core's generator."""
    return int(rng.bit_generator.random_raw())
