"""Adjacency matrices in memory: dense, masked or sparse."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from fastfw._base.graph import Graph, as_graph
from fastfw._files.graphs.reading import Reading
from fastfw._files.text.fields import counted


def from_matrix(source: Any, reading: Reading) -> Graph:
    reading.check_only("an adjacency matrix")
    notes = []
    if isinstance(source, list | tuple) and any(map(np.ma.is_masked, source)):
        source = np.ma.stack(source)
    if np.ma.is_masked(source):  # as in scipy.sparse.csgraph
        notes.append(f"no edge for {counted(int(source.mask.sum()), 'masked cell')}")
        source = source.filled(0)
    graph = as_graph(source if reading.weighted else _pattern(source, notes))
    return replace(graph, notes=(*notes, *graph.notes))


def _pattern(matrix: Any, notes: list[str]) -> Any:
    """True where an entry or its mirror image is not 0. What is no matrix is left to be refused."""
    try:
        matrix = matrix if sparse.issparse(matrix) else np.asarray(matrix)
    except ValueError:
        return matrix
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or matrix.dtype.kind not in "biufc":
        return matrix
    with np.errstate(all="ignore"):
        if sparse.issparse(matrix):
            pattern = sparse.csr_array(matrix, copy=True)
            pattern.check_format()  # what follows trusts the indices
            pattern.sum_duplicates()
            pattern = pattern.astype(bool)
            pattern.eliminate_zeros()
        else:
            pattern = sparse.csr_array(_dense_pattern(matrix, notes))
    if one_way := (pattern != pattern.T).nnz // 2:
        notes.append(f"the pattern is not symmetric: {counted(one_way, 'edge')} listed one way")
    return pattern + pattern.T


def _dense_pattern(matrix: Any, notes: list[str]) -> Any:
    """Where no pair has a 0, NaN or infinity says "no edge", as in a table of lengths."""
    pattern, unknown = matrix != 0, ~np.isfinite(matrix)
    np.fill_diagonal(unknown, False)
    if not unknown.any():
        return pattern
    cells = f"{counted(int(unknown.sum()), 'cell')} with NaN or infinity"
    full = (pattern | np.eye(len(matrix), dtype=bool)).all()
    notes.append(f"{'no' if full else 'an'} edge for {cells}")
    return pattern & ~unknown if full else pattern
