"""MATLAB level 5 files. SciPy reads them, once they are known not to crash it."""

import io
import math
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from fastfw._files.graphs.arcs import Arcs
from fastfw._files.graphs.formats.matrices import arcs_from_entries, expanded
from fastfw._files.graphs.reading import Reading
from fastfw._files.room import TooLargeError, check_room
from fastfw._files.text.fields import shown

_INT32, _MATRIX, _COMPRESSED = 5, 14, 15  # data types
_NUMBERS = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # data types, characters among them
_TEXT, _SPARSE, _LAST_NUMERIC = 4, 5, 15  # array classes
_COMPLEX = 0x800  # an array flag
_COPIES = 2  # of an array, while SciPy reads it


def read_matlab(data: bytes, reading: Reading) -> Arcs:
    from scipy.io import loadmat  # slow to import, and few files need it

    if data[124:128] != b"\x00\x01IM" or 0 in data[:4]:
        raise ValueError("only little-endian level 5 files are read; use save -v7, not -v7.3")
    try:
        _check_elements(memoryview(data)[128:])
        with warnings.catch_warnings(action="ignore"):
            found = dict(_with_fields(loadmat(io.BytesIO(data))))
            square = {name: sparse.coo_array(x) for name, x in found.items() if _is_square(x)}
    except (MemoryError, TooLargeError):
        raise
    except Exception:  # SciPy raises a dozen kinds
        raise ValueError("the file is truncated or damaged") from None
    named = [name for name in square if name in ("Problem.A", "A")]
    names = named or [name for name in square if sparse.issparse(found[name])] or list(square)
    if not names:
        raise ValueError("the file holds no square matrix")
    if len(names) > 1:
        listed = shown(", ".join(names))
        raise ValueError(f"the file holds several square matrices ({listed}); name the graph's A")
    matrix = square[names[0]]
    arcs = arcs_from_entries(matrix.shape, matrix.row, matrix.col, matrix.data, 1, reading.weighted)
    arcs.notes.append(f"took the matrix {shown(names[0])}")
    return arcs


def _with_fields(variables: dict[str, Any]) -> Iterator[tuple[str, Any]]:
    """The variables and the fields of those that are structs, such as SuiteSparse's Problem.A."""
    for name, value in variables.items():
        yield name, value
        if isinstance(value, np.ndarray) and value.shape == (1, 1):
            yield from ((f"{name}.{key}", value[0, 0][key]) for key in value.dtype.names or ())


def _is_square(value: Any) -> bool:
    shape: tuple[int, ...] = getattr(value, "shape", ())
    return len(shape) == 2 and shape[0] == shape[1] > 1 and value.dtype.kind in "biufc"


def _check_elements(data: memoryview) -> None:
    """SciPy trusts an array's shape, its pointers, and the number and types of its parts."""
    for kind, content in _elements(data):
        if kind == _COMPRESSED:  # some writers leave out the end mark, and SciPy needs none
            _, size = struct.unpack("<II", zlib.decompressobj().decompress(content, 8))
            check_room(_COPIES * size)
            _check_elements(memoryview(zlib.decompressobj().decompress(content, 16 + size)))
        elif kind == _MATRIX and content:
            (_, flags), (_, shape), _, *parts = _elements(content)
            flag, _ = struct.unpack("<II", flags)
            group, kinds = flag & 0xFF, [kind for kind, _ in parts]
            if group == _SPARSE:
                expanded(np.frombuffer(parts[1][1], "<i4"), len(parts[0][1]))
                sound = kinds[:2] == [_INT32, _INT32]
            else:
                sound = group > _LAST_NUMERIC or math.prod(shape.cast("I")) <= len(content)
            if _TEXT <= group <= _LAST_NUMERIC:
                count = (3 if group == _SPARSE else 1) + bool(flag & _COMPLEX)
                sound &= len(kinds) == count and _NUMBERS.issuperset(kinds) and len(shape) >= 8
            if not sound:
                raise ValueError
            _check_elements(content)


def _elements(data: memoryview) -> Iterator[tuple[int, memoryview]]:
    """The data type and the content of each."""
    while data:
        kind, size = struct.unpack_from("<II", data)
        if kind >> 16:  # up to four bytes share their tag's eight
            yield kind & 0xFFFF, data[4:8][: kind >> 16]
            size = 0
        elif 8 + size <= len(data):
            yield kind, data[8 : 8 + size]
        else:
            raise ValueError
        data = data[8 + size + (0 if kind == _COMPRESSED else -size % 8) :]
