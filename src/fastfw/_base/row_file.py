"""A matrix that is kept on disk, because it may not fit in memory."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Singles = NDArray[np.float32]

_NUMBERS_AT_ONCE = 1 << 20


class RowFile:
    """Single-precision rows in a temporary file without a name, which goes when this object does.

    Indexing reads only the rows that it asks for. A copy or a pickle is a plain array.
    """

    dtype = np.dtype(np.float32)
    ndim = 2

    def __init__(self, rows: int, columns: int) -> None:
        self.shape = rows, columns
        self.nbytes = rows * columns * self.dtype.itemsize

    def write(self, rows: Any, block: Singles) -> None:
        """Set each of these rows."""
        for row, values in zip(rows, np.ascontiguousarray(block, self.dtype), strict=True):
            rest, place = values.view(np.uint8).data, int(row) * values.nbytes
            while rest:
                written = os.pwrite(self._descriptor, rest, place)
                rest, place = rest[written:], place + written

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: Any) -> Singles:
        chosen, *columns = key if isinstance(key, tuple) else (key,)
        rows = np.arange(len(self))[chosen]
        block = np.empty((rows.size, self.shape[1]), self.dtype)
        for row, values in zip(rows.flat, block, strict=True):
            rest, place = values.view(np.uint8).data, int(row) * values.nbytes
            while rest:
                if not (read := os.preadv(self._descriptor, [rest], place)):
                    raise OSError(f"row {row} of the flows was never written")
                rest, place = rest[read:], place + read
        found: Singles = block.reshape(*rows.shape, self.shape[1])[(..., *columns)]
        return found

    def __iter__(self) -> Iterator[Singles]:
        return (self[row] for row in range(len(self)))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.asarray(self[:], dtype)

    def __reduce__(self) -> tuple[Any, ...]:
        return np.asarray, (self[:],)

    def __repr__(self) -> str:
        return f"<{len(self):,} rows of {self.shape[1]:,} numbers, on disk>"

    @cached_property
    def _descriptor(self) -> int:
        with tempfile.TemporaryFile() as file:
            descriptor = os.dup(file.fileno())
        weakref.finalize(self, os.close, descriptor).atexit = False
        return descriptor


Rows = Singles | RowFile


def free_bytes() -> int:
    """On the disk that row files go to."""
    return shutil.disk_usage(tempfile.gettempdir()).free


def short_runs(rows: Any, columns: int) -> Iterator[NDArray[np.int32]]:
    """These row numbers, in runs whose rows take little memory."""
    size = max(1, _NUMBERS_AT_ONCE // max(columns, 1))
    for first in range(0, len(rows), size):
        yield np.array(rows[first : first + size], np.int32)


def blocks_of(rows: Rows) -> Iterator[tuple[NDArray[np.int32], Singles]]:
    """Row numbers with their rows: all at once from an array, and a few at a time from a file."""
    if isinstance(rows, np.ndarray):
        yield np.arange(len(rows), dtype=np.int32), rows
    else:
        yield from ((run, rows[run]) for run in short_runs(range(len(rows)), rows.shape[1]))
