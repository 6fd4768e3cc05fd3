"""Points from a table or a .npy file."""

import math
import os
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fastfw._base.arrays import Floats
from fastfw._base.checks import LARGEST, checked_array
from fastfw._files.npy import MAGIC, read_npy
from fastfw._files.points.columns import OPTION, WEIGHT_OPTION, Layout, choosing_columns, is_missing
from fastfw._files.source import content_of
from fastfw._files.text.decoding import decode
from fastfw._files.text.fields import fault, shown, to_floats, with_decimal_points
from fastfw._files.text.rows import Cells
from fastfw._files.text.table import split_table


class Points(NamedTuple):
    """A row for each point, the points' names if they have any, and how the file was understood."""

    values: Any  # an array of doubles, or sparse rows
    names: Sequence[str] | None
    notes: list[str]
    weights: Floats | None = None


def read_points(
    path: str | os.PathLike[str],
    *,
    columns: str | None = None,
    header: bool | None = None,
    encoding: str | None = None,
    weight: str | None = None,
) -> Points:
    """Read the `columns` named, or else all that hold coordinates but the one of the `weight`."""
    with content_of(path) as data:
        if data.startswith(MAGIC):
            if columns is not None:
                raise ValueError(f"{OPTION} applies to tables, not to a .npy file")
            if weight is not None:
                raise ValueError(
                    f"{WEIGHT_OPTION}: a .npy file has no columns; name a file instead"
                )
            values = checked_array("the array", read_npy(data))
            return Points(values.reshape(-1, 1) if values.ndim == 1 else values, None, [])
        text, notes = decode(data, encoding)
        table = split_table(text)
        layout = Layout(table, columns, header, weight)
        values, weights = _values(layout, layout.features, table.separator), None
        if layout.weight is not None:
            weights = _values(layout, [layout.weight], table.separator).ravel()
            for line, cells in (layout.rows[n] for n in np.flatnonzero(weights < 0)):
                raise fault(line, f"the weight {shown(cells[layout.weight])} is negative")
        return Points(values, layout.names(), notes + layout.notes, weights)


def _values(layout: Layout, columns: list[int], separator: str) -> Floats:
    cells = [(line, row[column]) for line, row in layout.rows for column in columns]
    if separator == "," and (spaced := next((cell for cell in cells if " " in cell[1]), None)):
        raise fault(spaced[0], f"{shown(spaced[1])} is not a number")
    numbers = with_decimal_points(Cells.of(cells), separator, "value", "")
    values = to_floats(numbers)
    if not (valid := np.abs(values) <= LARGEST).all():
        line, written = cells[at := int(valid.argmin())]
        column = layout.title(columns[at % len(columns)])
        cause = "is not a number" if math.isnan(values[at]) else "is too large"
        what = "the value is missing" if is_missing(written) else f"{shown(written)} {cause}"
        advice = f", or {choosing_columns()}" if columns is layout.features else ""
        raise fault(line, f"in column {column}, {what}; correct it{advice}")
    return values.reshape(len(layout.rows), -1)
