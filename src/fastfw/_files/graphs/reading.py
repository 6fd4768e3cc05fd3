"""What the user says about how to read a graph. Each keyword overrules a guess."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, fields
from numbers import Integral
from typing import Any

import numpy as np

from fastfw._files.advice import keyword
from fastfw._files.text.fields import shown
from fastfw._files.text.separators import checked_separator

FORMATS = (
    *("edgelist", "adjlist", "matrix", "mtx", "metis", "hmetis", "scotch"),
    *("dimacs", "gset", "pajek", "gml", "graphml", "mat", "npz"),
)


@dataclass(frozen=True)
class Reading:
    """The keywords of `read_graph`, which the solvers take too. None leaves one to be guessed."""

    weight: str | bool | None = None
    ends: tuple[str | int, str | int] | None = None
    sep: str | None = None
    header: bool | None = None
    comments: bool | None = None
    bipartite: bool | None = None
    largest_component: bool = False
    format: str | None = None
    encoding: str | None = None

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Reading:
        """Those of a function's `locals()`."""
        return cls(**{f.name: arguments[f.name] for f in fields(cls) if f.name in arguments})

    def __post_init__(self) -> None:
        if not isinstance(self.weight, str | bool | None):
            raise ValueError(
                f"weight must be the name of a column or attribute, not {self.weight!r:.50}"
            )
        if self.format is not None and self.format not in FORMATS:
            raise ValueError(f"unknown format {self.format!r}; choose from {', '.join(FORMATS)}")
        for name in "header", "comments", "bipartite":
            if (value := getattr(self, name)) is not None:
                if not isinstance(value, bool | np.bool_):
                    raise ValueError(f"{name} must be True, False or None, not {value!r:.50}")
                object.__setattr__(self, name, bool(value))
        object.__setattr__(self, "sep", checked_separator(self.sep))
        object.__setattr__(self, "ends", None if self.ends is None else _two_columns(self.ends))

    @property
    def wanted_weight(self) -> str | bool:
        """Its name, or True to find it by the rule, or False to ignore all weights."""
        return True if self.weight is None else self.weight

    @property
    def weighted(self) -> bool:
        return self.weight is not False

    @property
    def says_edges(self) -> bool:
        """Whether the user has settled that a table's rows are edges."""
        return self.format == "edgelist" or self.ends is not None

    def check_only(self, what: str, *meaningful: str) -> None:
        """Refuse a keyword that this input would leave without effect."""
        if isinstance(self.weight, str) and "weight" not in meaningful:
            raise ValueError(
                f"{what} has no column or attribute {shown(self.weight)}; "
                f"leave out {keyword('weight')}"
            )
        for name in "ends", "sep", "header", "comments", "bipartite":
            if getattr(self, name) and name not in meaningful:
                raise ValueError(f"{keyword(name)} does not apply to {what}; leave it out")


def _two_columns(ends: Any) -> tuple[str | int, ...]:
    columns = ends.split(",") if isinstance(ends, str) else ends
    columns = list(columns) if isinstance(columns, tuple | list) or np.ndim(columns) else []
    named = all(isinstance(x, str | Integral) and not isinstance(x, bool) for x in columns)
    if not named or len(columns) != 2 or columns[0] == columns[1]:
        raise ValueError(
            f"{keyword('ends')} takes two different columns, by title or by number, "
            f"not {ends!r:.50}"
        )
    return tuple(str(x) if isinstance(x, str) else int(x) for x in columns)
