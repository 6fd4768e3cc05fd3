"""The points that the user passed: a file, a DataFrame or an array."""

import os
from typing import Any

import numpy as np
from scipy import sparse

from fastfw._base.arrays import Floats, Positions
from fastfw._base.checks import SMALLEST, checked_array
from fastfw._base.optional import is_instance
from fastfw._files.points.columns import heads_names
from fastfw._files.points.read import Points, read_points
from fastfw._files.text.fields import is_number, shown


def given_points(source: Any, **reading: Any) -> Points:
    """As in a file, a DataFrame's columns of ids and of text are no coordinates."""
    if isinstance(source, str | os.PathLike):
        return read_points(source, **reading)
    if sparse.issparse(source):
        return Points(_checked_sparse(source), None, [])
    if not is_instance(source, "pandas", "DataFrame"):
        return Points(checked_array("points", source), None, [])
    used = [_holds_coordinates(str(title), column) for title, column in source.items()]
    if not any(used):
        raise ValueError("points has no column of coordinates, only ids or text")
    values = checked_array("points", source.loc[:, used])
    ignored = [shown(str(title)) for title, use in zip(source, used, strict=True) if not use]
    return Points(values, None, [f"no coordinates: {', '.join(ignored)}"] if ignored else [])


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


def _holds_coordinates(title: str, column: Any) -> bool:
    if column.dtype.kind in "biufc":
        return not (heads_names(title) and (column.dropna() % 1 == 0).all())
    # A few words among numbers are errors, not names.
    cells = [str(cell) for cell in column.dropna()]
    return not heads_names(title) and 2 * sum(map(is_number, cells)) >= len(cells)
