"""An input that fits several readings, and the keywords that choose between them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from fastfw._base.graph import Graph
from fastfw._files.advice import keyword
from fastfw._files.graphs.reading import Reading

_TRIED = 200_000  # characters or cells, up to which trying a choice takes no time to speak of


class Choice:
    """Keywords, and a phrase that says what they do."""

    def __init__(self, effect: str, **keywords: Any) -> None:
        self.effect, self.keywords = effect, keywords

    def __str__(self) -> str:
        return f"{' with '.join(keyword(*item) for item in self.keywords.items())} {self.effect}"


AS_EDGES = Choice("takes the rows for edges", format="edgelist")
AS_LISTS = Choice("reads an adjacency list of neighbours", format="adjlist")


class AmbiguousError(ValueError):
    """Its message lacks the choices until `settled` adds them."""

    def __init__(self, cause: str, *choices: Choice) -> None:
        super().__init__(cause)
        self.choices = choices


def doubt(cause: str, rival: Choice, usual: Choice, *, likely: bool) -> list[str]:
    """An error if the rival reading is the likely one, and otherwise a note."""
    if likely:
        raise AmbiguousError(cause, rival, usual)
    return [f"{cause}; {rival}"]


def settled(read: Callable[[Reading], Graph], reading: Reading, size: int) -> Graph:
    """The graph, or an error that offers only the choices with which the input can be read."""
    try:
        return read(reading)
    except AmbiguousError as error:
        cause, choices = str(error), error.choices
    fit = [choice for choice in choices if size > _TRIED or _works(choice, read, reading)]
    raise ValueError("; ".join([cause, *map(str, fit)]))


def _works(choice: Choice, read: Callable[[Reading], Graph], reading: Reading) -> bool:
    """At once, or after a further choice. None takes back what was said before."""
    if any(getattr(reading, name) is not None for name in choice.keywords):
        return False
    try:
        read(reading := replace(reading, **choice.keywords))
    except AmbiguousError as error:
        return any(_works(further, read, reading) for further in error.choices)
    except ValueError:
        return False
    return True
