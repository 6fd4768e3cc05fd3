"""The points that the user passed: a file, a DataFrame, an array or sparse rows."""

import os
from typing import Any

import numpy as np
from scipy import sparse

from fastfw._base.arrays import Floats, Positions
from fastfw._base.checks import SMALLEST, checked_array
from fastfw._base.optional import is_instance
from fastfw._files.points.doubts import matrix_doubts
from fastfw._files.points.frames import frame_points, named_columns
from fastfw._files.points.read import Points, read_points
from fastfw._files.points.titles import Columns


def given_points(source: Any, *, columns: Columns | None = None, **reading: Any) -> Points:
    """`reading` has the other keywords of `read_points`."""
    if isinstance(source, str | os.PathLike):
        return read_points(source, columns=columns, **reading)
    for name in (name for name, value in reading.items() if value is not None):
        raise ValueError(f"{name} says how to read a file, and these points are not in one")
    if (frame := named_columns(source)) is not None:
        values, notes = frame_points(frame, columns)
        return Points(values, None, notes)
    if columns is not None:
        raise ValueError("columns applies to a file or a DataFrame; of an array, pass a slice")
    if sparse.issparse(source):
        return Points(_checked_sparse(source), None, [])
    values = checked_array("points", source)
    return Points(values, None, matrix_doubts(values))


def order_doubts(source: Any, weights: Any) -> list[str]:
    """pandas would match a Series to a DataFrame by their indices."""
    indexed = is_instance(source, "pandas", "DataFrame") and is_instance(
        weights, "pandas", "Series"
    )
    if indexed and not source.index.equals(weights.index):
        return ["sample_weight has another index than the points, and was matched by position"]
    return []


def used_columns(values: Any) -> tuple[Floats, Positions]:
    """The points as a dense array without the columns that are zero throughout; and the others."""
    if sparse.issparse(values):
        used, columns = np.unique(values.indices, return_inverse=True)
        shape = values.shape[0], max(len(used), 1)
        values = checked_array(
            "the points", sparse.csr_array((values.data, columns, values.indptr), shape)
        )
    elif len(used := np.flatnonzero(values.any(axis=0))) < values.shape[1]:
        values = values.take(used if len(used) else [0], axis=1)
    return values, used.astype(np.int64) if len(used) else np.zeros(1, np.int64)


def checked_sample_weight(given: Any, count: int) -> Floats | None:
    """A weight for each point. As in scikit-learn, one number stands for all."""
    if given is None:
        return None
    weights = checked_array("sample_weight", given)
    weights = np.full(count, weights) if weights.ndim == 0 else weights
    if weights.shape != (count,):
        raise ValueError(
            f"sample_weight has the shape {weights.shape}, but there are {count} points"
        )
    if (faulty := (weights != 0) & (weights < SMALLEST)).any():
        value, place = weights[faulty][0], faulty.argmax()
        cause = "negative" if value < 0 else f"neither 0 nor at least {SMALLEST:g}"
        raise ValueError(f"sample_weight holds {value:g} at [{place}], which is {cause}")
    if not weights.any():
        raise ValueError("sample_weight is zero for all points; at least one needs a weight")
    return weights


def _checked_sparse(given: Any) -> Any:
    if given.ndim != 2:
        return checked_array("points", given)
    rows = sparse.csr_array(given, copy=True)
    rows.data = checked_array("the stored part of points", rows.data)
    rows.sum_duplicates()
    rows.eliminate_zeros()
    return rows
