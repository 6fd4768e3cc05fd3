"""Values without names are taken in the order of the graph's nodes, which may not be the user's."""

from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from fastfw._base.names import only_count
from fastfw._base.optional import is_instance
from fastfw._files.graphs.by_label import are_pairs
from fastfw._files.text.fields import shown

_NODES_SHOWN = 3


@dataclass(frozen=True)
class Matched:
    """A value for each node, known to be in the graph's order."""

    values: Any


def are_numbers(labels: Sequence[Hashable]) -> bool:
    return all(str(label).removeprefix("-").isdecimal() for label in labels)


def is_evident(labels: Sequence[Any]) -> bool:
    """Whether going by the nodes' numbers, or sorting their names, gives the same order."""
    if only_count(labels):
        return True
    if are_numbers(labels):
        return only_count([int(str(label)) for label in labels])
    try:
        return all(one < other for one, other in pairwise(labels))
    except TypeError:
        return False


def listed_order(labels: Sequence[Hashable]) -> str:
    first = [shown(x) if isinstance(x, str) else f"{x!s:.30}" for x in labels[:_NODES_SHOWN]]
    return (
        f"the order of the graph's nodes ({', '.join(first)}{', ...' * (len(labels) > len(first))})"
    )


def order_notes(argument: str, labels: Sequence[Hashable]) -> tuple[str, ...]:
    """For values that have no names."""
    if is_evident(labels):
        return ()
    return (f"{argument} has no names, and is taken in {listed_order(labels)}; names would decide",)


def notes_on_order(argument: str, values: Any, labels: Sequence[Hashable]) -> tuple[str, ...]:
    """For anything that `ByLabel` takes, but for an iterator."""
    if is_instance(values, "pandas", "Series") or is_instance(values, "pandas", "DataFrame"):
        return _notes_on_index(argument, values.index.tolist(), labels)
    if isinstance(values, str | Mapping | Set) or not isinstance(values, Iterable):
        return ()
    has_names = not hasattr(values, "shape") and are_pairs(values)
    return () if has_names else order_notes(argument, labels)


def _notes_on_index(argument: str, index: list[Any], labels: Sequence[Hashable]) -> tuple[str, ...]:
    positions = list(range(len(labels)))
    if index != positions:
        is_unused = list(labels) == positions and not any(str(name).isdigit() for name in index)
        note = f"the graph's nodes have no names, so {argument} is taken in its own order"
        return (note,) if is_unused else ()
    if {*map(str, labels)} == {*map(str, positions)} and not is_evident(labels):
        return (f"{argument} is matched by its index, and not in {listed_order(labels)}",)
    return order_notes(argument, labels)
