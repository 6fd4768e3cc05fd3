"""Matrix Market. SciPy reads it, once each line is known to hold nothing but its numbers."""

import io
import re
from inspect import signature
from itertools import islice

import numpy as np

from fastfw._files.advice import unweighted
from fastfw._files.graphs.arcs import Arcs, edge_weights
from fastfw._files.graphs.reading import Reading
from fastfw._files.text.fields import (
    check_count,
    fault,
    parse_count,
    parse_node_count,
    parse_nodes,
    parse_weights,
    shown,
    to_float,
)
from fastfw._files.text.rows import Rows
from fastfw._files.text.splitting import split_lines, split_rows

BANNER = re.compile(r"\s*%+[ \t]*matrixmarket(.*)", re.IGNORECASE)  # some have a single %
_NODE = r"[ \t]*+\d++(?!\S)"
_VALUE = (
    r"[ \t]*+[+-]?+(?:(?:\d++\.?+\d*+|\.\d++)(?:[eE][+-]?+\d++)?+|(?i:nan|inf(?:inity)?))(?!\S)"
)


def read_matrix_market(text: str, reading: Reading) -> Arcs:
    from scipy.io import mmread  # slow to import, and few files need it

    banner = found[1].lower().split() if (found := BANNER.match(text)) else []
    if reading.weighted and {"complex", "skew-symmetric"} & set(banner):
        raise fault(1, f"a complex or skew-symmetric matrix holds no edge weights; {unweighted()}")
    (top, size), *first = list(islice(split_lines(text), 2)) or [(1, [])]
    dense = "array" in banner
    expected = "rows columns" if dense else "rows columns entries"
    if len(size) != len(expected.split()):
        raise fault(top, f"expected '{expected}', found {shown(*size)}")
    nodes, columns = (parse_node_count(field, top, len(text)) for field in size[:2])
    if nodes != columns:
        raise fault(top, f"an adjacency matrix is square; this one is {nodes:,} by {columns:,}")
    values = 2 if "complex" in banner else 0 if "pattern" in banner and not dense else 1
    if first and not (dense or (banner and reading.weighted)):
        values = min(max(len(first[0][1]) - 2, 0), 2)
    body, count = _below(text, top)
    # Only a dense matrix needs its symmetry, to tell where its values go.
    halves = {"symmetric": nodes + 1, "hermitian": nodes + 1, "skew-symmetric": nodes - 1}
    symmetry = next((word for word in banner if dense and word in halves), "general")
    if dense:
        check_count(top, nodes * halves.get(symmetry, 2 * nodes) // 2, count, "value")
    else:
        check_count(top, parse_count(size[2], top, "the number of entries"), count, "entry line")
    names = range(1, nodes + 1)
    if not count:
        return Arcs(names, [], None)
    kind = f"{'array' if dense else 'coordinate'} {('pattern', 'real', 'complex')[values]}"
    head = f"%%MatrixMarket matrix {kind} {symmetry}\n{' '.join(size)}\n"
    ends = 0 if dense else 2
    entry = _NODE * ends + _VALUE * values
    sound = re.match(rf"(?:(?:{entry})?+[ \t]*+\n)*+", body, re.ASCII)  # SciPy takes 1,5 for 1
    if sound and sound.end() < len(body):
        body = _respelled(split_rows(text)[1:], nodes, ends, values, reading.weighted)
    try:
        # SciPy 1.15 brought this keyword, and 1.18 warns without it.
        arrays = {"spmatrix": False} if "spmatrix" in signature(mmread).parameters else {}
        matrix = mmread(io.BytesIO((head + body.replace("+", "")).encode()), **arrays)
        entries = matrix if dense else matrix.data
        if reading.weighted and not (fit := np.isfinite(entries) & (entries.real >= 0)).all():
            loops = np.eye(nodes, dtype=bool) if dense else matrix.row == matrix.col
            if not (fit | loops).all():
                raise ValueError("a weight is negative, infinite or NaN")
    except (ValueError, OverflowError):
        _respelled(split_rows(text)[1:], nodes, ends, values, reading.weighted)
        raise
    if dense:
        matrix = matrix if symmetry == "general" else np.tril(matrix)
        return Arcs(names, np.argwhere(matrix), matrix[matrix != 0] if reading.weighted else None)
    pairs = np.column_stack([matrix.row, matrix.col])
    if reading.weighted and values:
        return Arcs(names, pairs, entries.real)
    return Arcs(names, pairs[entries != 0], None)


def _below(text: str, top: int) -> tuple[str, int]:
    """The lines below line `top`, without comments, and how many of them are not blank."""
    body = (text + "\n").split("\n", top)[-1]
    if "%" in body or "#" in body:
        body = re.sub(r"(?m)^[ \t]*+[%#].*", "", body)
    if not body.isascii() or "\f" in body or "\v" in body:
        body = re.sub(r"[^\S\n]", " ", body)
    return body, body.count("\n") - len(re.findall(r"\n(?=[ \t]*+\n)", "\n" + body))


def _respelled(rows: Rows, nodes: int, ends: int, values: int, weighted: bool) -> str:
    """The entries in SciPy's spelling. A bad one is refused in the words of the other readers."""
    for line, fields in rows[rows.widths != ends + values]:
        raise fault(line, f"expected {ends + values} numbers, found {shown(*fields)}")
    places = (parse_nodes(rows.cells(ends), nodes) + 1).reshape(len(rows), ends)
    columns = list(places.T.tolist())
    for cells in map(rows.columns, range(ends, ends + values)):
        nonzero = (int(to_float(text.replace(",", ".")) != 0) for text in cells.texts())
        if weighted:
            columns.append((edge_weights(cells, places) if ends else parse_weights(cells)).tolist())
        else:
            columns.append(list(nonzero))
    return "".join(" ".join(map(str, entry)) + "\n" for entry in zip(*columns, strict=True))
