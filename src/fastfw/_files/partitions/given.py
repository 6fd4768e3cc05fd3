"""The partition that the user passed as `start`, checked."""

import os
from collections.abc import Hashable, Mapping, Sequence, Set, Sized
from numbers import Real
from typing import Any

import numpy as np

from fastfw._base.arrays import Bools
from fastfw._base.optional import is_instance
from fastfw._files.graphs.by_label import ByLabel
from fastfw._files.partitions.parts import check_length, two_parts
from fastfw._files.partitions.read import read_partition

_KINDS = "a boolean or 0/1 array, a mapping by label, a set of labels, or a file's path"


def checked_partition(start: Any, labels: Sequence[Hashable]) -> Bools:
    """True for the nodes of one of its two parts."""
    if isinstance(start, str | os.PathLike):
        return read_partition(start, labels)
    if isinstance(start, Set):
        return two_parts(_members(start, labels), "start")
    if isinstance(start, tuple | list) and start and all(isinstance(part, Set) for part in start):
        return _of_sets(start, labels)  # as networkx returns them
    if isinstance(start, tuple) and len(start) == 2 and _is_weight_and_parts(*start):
        start = start[1]  # as pymetis and KaHIP return them
    if isinstance(start, Mapping) or is_instance(start, "pandas", "Series"):
        ordered = ByLabel("start", "part", labels).in_order(start)
        check_length(len(start), len(labels), "start")
        return two_parts(ordered, "start")
    ordered = ByLabel("start", "part", labels).in_order(start)
    parts = np.asarray(ordered, object if isinstance(ordered, list) else None)
    if parts.ndim != 1:
        found = f"an array of the shape {parts.shape}" if parts.ndim else type(start).__name__
        raise ValueError(f"start must be {_KINDS}, not {found}")
    names = len(parts) != len(labels) and len(set(map(str, parts[:99]))) == len(parts[:99]) > 1
    check_length(len(parts), len(labels), "start", "; pass a side's labels as a set" * names)
    return two_parts(parts.tolist(), "start")


def _is_weight_and_parts(first: object, second: object) -> bool:
    return isinstance(first, Real) and isinstance(second, Sized) and not isinstance(second, str)


def _members(side: Set[Any], labels: Sequence[Hashable]) -> list[bool]:
    """A file's node 7 is a number, and may be "7" in the user's set."""
    members = [label in side for label in labels]
    if sum(members) == len(side):
        return members
    spelled = {str(label): label for label in side}
    for unknown in sorted(spelled.keys() - set(map(str, labels)))[:1]:
        raise ValueError(f"start names node {spelled[unknown]!r}, which the graph does not have")
    return [str(label) in spelled for label in labels]


def _of_sets(parts: Sequence[Set[Any]], labels: Sequence[Hashable]) -> Bools:
    members = np.array([_members(part, labels) for part in parts])
    for node in np.flatnonzero(members.sum(axis=0) != 1)[:1].tolist():
        count = "more than one" if members[:, node].any() else "no"
        raise ValueError(f"start has {count} part for node {labels[node]!r}")
    return two_parts(members.argmax(axis=0).tolist(), "start")
