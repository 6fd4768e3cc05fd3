"""A value for each node. Whatever has labels is matched by label."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from fastfw._base.optional import is_instance


@dataclass(frozen=True)
class ByLabel:
    """Messages say that the `argument` has no `noun` for a node."""

    argument: str
    noun: str
    labels: Sequence[Hashable]

    def in_order(self, values: Any) -> Any:
        """Those of a mapping, a Series, a column or some pairs. Others are in order already."""
        if is_instance(values, "pandas", "DataFrame") and values.shape[1] == 1:
            values = values.iloc[:, 0]
        if is_instance(values, "pandas", "Series"):
            return self._of_series(values)
        if isinstance(values, Mapping):
            return self._of_mapping(values)
        if isinstance(values, Iterable) and not hasattr(values, "shape"):
            values = list(values)
            if are_pairs(values):  # G.degree
                return self._of_mapping(self._mapping(values))
        return values

    def _of_series(self, series: Any) -> Any:
        """By label, unless the nodes have names and the Series only positions, or the reverse."""
        values, positions = self._mapping(series.items()), list(range(len(self.labels)))
        if list(values) == positions and {*map(str, self.labels)} != {*map(str, positions)}:
            return series.tolist()
        named = not any(str(label).isdigit() for label in values)
        if named and list(self.labels) == positions:
            return series.tolist()
        return self._of_mapping(values)

    def _mapping(self, pairs: Iterable[tuple[Any, Any]]) -> dict[Any, Any]:
        values: dict[Any, Any] = {}
        for label, value in pairs:
            if (first := values.setdefault(label, value)) is not value and first != value:
                raise ValueError(f"{self.argument} has two {self.noun}s for node {label!r}")
        return values

    def _of_mapping(self, values: Mapping[Any, Any]) -> list[Any]:
        """A file's node 7 is a number, and may be "7" in the user's table."""
        if all(label in values for label in self.labels):
            return [values[label] for label in self.labels]
        spelled = {str(label): value for label, value in values.items()}
        for label in self.labels:
            if str(label) not in spelled:
                raise ValueError(f"{self.argument} has no {self.noun} for node {label!r}")
        return [spelled[str(label)] for label in self.labels]


def are_pairs(items: Iterable[Any]) -> bool:
    return all(isinstance(item, tuple) and len(item) == 2 for item in items)
