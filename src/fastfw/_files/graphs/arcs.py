"""What every reader returns, and the rules that make an undirected graph of it."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fastfw._base.arrays import Floats
from fastfw._base.graph import DOUBLE_ROUNDING, SINGLE_ROUNDING, Graph, with_short_indices
from fastfw._files.text.fields import counted
from fastfw._files.text.rows import Integers

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,600}")  # int() may refuse more digits


@dataclass(frozen=True)
class Arcs:
    """The edges as a file lists them, with their directions, loops and repeats."""

    names: Sequence[str] | range | Integers  # numbers ascend
    ends: ArrayLike  # pairs of positions in `names`
    weights: ArrayLike | None  # finite and at least 0
    notes: list[str] = field(default_factory=list)
    node_weights: Floats | None = None  # a row for each of the names, which must then be a range


def assemble(arcs: Arcs) -> Graph:
    if not len(arcs.names):
        raise ValueError("the file holds no nodes")
    labels, ends = _labelled(arcs.names, np.asarray(arcs.ends, np.int32).reshape(-1, 2))
    return undirected(labels, ends, arcs.weights, arcs.notes)


def undirected(
    labels: list[Any], ends: Integers, given: ArrayLike | None, notes: list[str]
) -> Graph:
    """The one rule for loops, directions and repeated edges, for files and for objects."""
    weights = np.ones(len(ends)) if given is None else np.asarray(given, np.float64)
    loop = ends[:, 0] == ends[:, 1]
    zero = ~loop & (weights == 0)
    notes = list(notes)
    for dropped, noun in (loop, "self-loop"), (zero, "zero-weight edge"):
        if dropped.any():
            notes.append(f"dropped {counted(int(dropped.sum()), noun)}")
    if not (kept := ~(loop | zero)).all():
        ends, weights = ends[kept], weights[kept]
    listed = sparse.csr_array((weights, tuple(ends.T)), shape=(len(labels),) * 2)
    adjacency = listed + listed.T
    repeats = len(ends) - adjacency.nnz // 2
    if given is None:
        adjacency.data[:] = 1.0
    if 0 < listed.nnz == adjacency.nnz and _is_mirrored(listed, weighted=given is not None):
        notes.append("every edge is listed in both directions: counted once")
        repeats = (len(ends) - listed.nnz) // 2
        if given is not None:
            adjacency = listed.maximum(listed.T)
    if repeats:
        effect = "counted once" if given is None else "weights added"
        notes.append(f"merged {counted(repeats, 'repeated edge')}: {effect}")
    if not np.isfinite(adjacency.data).all():
        raise ValueError("the weights of a repeated edge add up to infinity")
    adjacency.sort_indices()
    return Graph(with_short_indices(adjacency), labels, tuple(notes))


def numbered(names: Iterable[Any]) -> tuple[list[Any], Integers]:
    """The distinct names in the order of their appearance, and each name's place among them."""
    position: dict[Any, int] = defaultdict(count().__next__)
    places = np.fromiter(map(position.__getitem__, names), np.int32)
    return list(position), places


def _labelled(
    names: Sequence[str] | range | Integers, ends: Integers
) -> tuple[list[Any], Integers]:
    """The labels in their final order, and the ends as positions in that."""
    if isinstance(names, np.ndarray):
        return names.tolist(), ends
    if isinstance(names, range) or not all(map(INTEGER.fullmatch, names)):
        return list(names), ends
    numbers = [int(name) for name in names]
    order = sorted(range(len(numbers)), key=numbers.__getitem__)
    return [numbers[i] for i in order], np.argsort(order).astype(np.int32)[ends]


def _is_mirrored(listed: sparse.csr_array, *, weighted: bool) -> bool:
    if not weighted:
        listed = listed.sign()
    if not np.isfinite(listed.data).all():
        return False
    if not (difference := abs(listed - listed.T)).nnz:
        return True
    # A file does not tell in which precision its weights were computed. Counts are exact.
    rounding = SINGLE_ROUNDING if (listed.data % 1).any() else DOUBLE_ROUNDING
    return bool((difference - rounding * listed).max() <= 0)
