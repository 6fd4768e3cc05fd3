"""Which node of a graph each node of an earlier result is."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np

from fastfw._base.arrays import Positions


class Pairing(NamedTuple):
    """A way to match them.

    Attributes:
        places: For each of the result's nodes, its place in the graph. None if that is its own.
        doubt: Why the user may not mean it, or "".
        defies_names: It goes by position, though both have names and they say otherwise.
    """

    places: Positions | None
    doubt: str = ""
    defies_names: bool = False

    def as_earlier(self, values: Any) -> Any:
        """The graph's adjacency matrix, or a value for each of its nodes, in the result's order."""
        if self.places is None:
            return values
        rows = values[self.places]
        return rows if values.ndim == 1 else rows[:, self.places].sorted_indices()


def pairings(earlier: Sequence[Hashable], labels: Sequence[Hashable]) -> list[Pairing]:
    """By name if the names allow it, and then by position. There are equally many of both."""
    earlier, labels = list(earlier), list(labels)
    if earlier == labels:
        return [Pairing(None)]
    places = places_by_name(earlier, labels)
    if places is not None and (np.diff(places) > 0).all():
        return [Pairing(None)]
    nameless = only_count(earlier), only_count(labels)
    if all(nameless):
        return [Pairing(None)]
    one, other = next(pair for pair in zip(earlier, labels, strict=True) if pair[0] != pair[1])
    doubt = f"by their order, not by name: its node {one!r:.40} is taken for {other!r:.40}"
    by_position = Pairing(None, doubt, defies_names=not any(nameless))
    return [by_position] if places is None else [Pairing(places), by_position]


def places_by_name(names: Sequence[Hashable], labels: Sequence[Hashable]) -> Positions | None:
    """The place of each name among the labels, if each has one of its own.

    A file's node 7 is a number and may be "7" in a table, and unusual names are saved as text.
    """
    for spelled in list, lambda given: list(map(str, given)):
        place = dict(zip(spelled(labels), range(len(labels)), strict=True))
        places = np.array([place.get(name, -1) for name in spelled(names)], np.int64)
        if len(place) == len(labels) and (places >= 0).all() and np.bincount(places).max() == 1:
            return places
    return None


def only_count(labels: Sequence[Hashable]) -> bool:
    """A matrix's nodes count from 0 and a METIS file's from 1, so such names may be none."""
    return any(list(labels) == list(range(first, first + len(labels))) for first in (0, 1))
