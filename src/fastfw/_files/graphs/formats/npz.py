"""The files of `scipy.sparse.save_npz`. Its `load_npz` trusts the sizes and indices in them."""

from fastfw._files.graphs.arcs import Arcs
from fastfw._files.graphs.formats.matrices import arcs_from_entries, expanded
from fastfw._files.graphs.reading import Reading
from fastfw._files.npy import read_archive

_ARRAYS = ("format", "shape", "data", "indices", "indptr", "row", "col", "coords")


def read_npz(data: bytes, reading: Reading) -> Arcs:
    arrays = read_archive(data, _ARRAYS)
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
        return arcs_from_entries(shape, rows, columns, values, 0, reading.weighted)
    except (KeyError, IndexError, TypeError, OverflowError):
        raise ValueError("this is no matrix saved by scipy.sparse.save_npz") from None
