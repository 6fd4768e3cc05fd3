"""The files of `scipy.sparse.save_npz`. Its `load_npz` trusts the sizes and indices in them."""

import io
import math
import warnings

import numpy as np

from fastfw._io.arcs import Arcs
from fastfw._io.matrices import Array, arcs_from_entries, expanded


def read_npz(data: bytes, weighted: bool) -> Arcs:
    arrays = _arrays(data)
    try:
        layout = arrays["format"].astype(str).item()
        shape, values = tuple(map(int, arrays["shape"].tolist())), arrays["data"]
        if layout == "coo":
            rows, columns = (
                arrays["coords"] if "coords" in arrays else (arrays["row"], arrays["col"])
            )
        elif layout in ("csr", "csc"):
            rows, columns = expanded(arrays["indptr"], values.size), arrays["indices"]
            if layout == "csc":
                rows, columns = columns, rows
        else:
            raise ValueError(f"the matrix is stored as {layout!r}; save matrix.tocsr() instead")
        return arcs_from_entries(shape, rows, columns, values, 0, weighted)
    except (KeyError, IndexError, TypeError, OverflowError):
        raise ValueError("this is no matrix saved by scipy.sparse.save_npz") from None


def _arrays(data: bytes) -> dict[str, Array]:
    import zipfile  # slow to import, and only this format needs it

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings(action="ignore"):
            wanted = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords")
            present = [name for name in wanted if f"{name}.npy" in archive.namelist()]
            return {name: _array(archive.read(f"{name}.npy")) for name in present}
    except Exception as error:  # zipfile and NumPy's header parser raise a dozen kinds
        raise ValueError(f"the archive is truncated or damaged ({error})") from None


def _array(data: bytes) -> Array:
    """A view of a .npy file: nothing is unpickled, or allocated on the header's word."""
    stream = io.BytesIO(data)
    np.lib.format.read_magic(stream)
    shape, fortran, dtype = np.lib.format.read_array_header_1_0(stream)
    if dtype.hasobject:
        raise ValueError("it holds pickled objects, which are never loaded")
    flat = np.frombuffer(data, dtype, math.prod(shape), stream.tell())
    return flat.reshape(shape, order="F" if fortran else "C")
