"""The dictionary with which networkx ends each line of an edge list."""

import re
from dataclasses import replace

from fastfw._files.graphs.arcs import Arcs, edge_weights
from fastfw._files.graphs.formats.records import weighed_by_attribute
from fastfw._files.graphs.weights import Weight
from fastfw._files.text.rows import Cells

_TEXT = r""" '(?:[^'\\]|\\.)*+' | "(?:[^"\\]|\\.)*+" """
_TOKEN = re.compile(rf"""{_TEXT} | [^'",:()\[\]{{}}]++ | .""", re.VERBOSE)
_FLAT = re.compile(r"(?:'\w++': (?:[\w.+-]++|'[\w .-]*+')(?:, |\}$))*+")
_PAIR = re.compile(r"'(\w+)': '?([^,'}]*)")
_SCALAR = re.compile(r"(?:np\.\w+|Decimal)\((.*)\)")
_WEIGHT_ALONE = re.compile(r"'weight': [\d.e+-]++\}")  # as in most files, and quick to read


def weighed(arcs: Arcs, attributes: dict[int, str], weight: Weight) -> Arcs:
    """`attributes` has each line's dictionary, without its opening brace."""
    if weight is False:
        return arcs
    if weight is True and all(map(_WEIGHT_ALONE.fullmatch, attributes.values())):
        cells = Cells.of(
            [(line, text[len("'weight': ") : -1]) for line, text in attributes.items()]
        )
        notes = [*arcs.notes, "weights from the attribute 'weight'"]
        return replace(arcs, weights=edge_weights(cells, arcs.ends), notes=notes)
    parsed = {text: _items(text) for text in set(attributes.values())}
    return weighed_by_attribute(arcs, [(n, parsed[text]) for n, text in attributes.items()], weight)


def _items(text: str) -> dict[str, str]:
    """Its own keys and values. What stands inside a value's brackets or quotes is part of that."""
    if _FLAT.fullmatch(text):
        return dict(_PAIR.findall(text))
    items, key, depth, tokens = {}, "", 0, list[str]()
    for token in _TOKEN.findall(text):
        if depth == 0 and token in ":,}":
            part, tokens = "".join(tokens).strip(), []
            part = (scalar[1] if (scalar := _SCALAR.fullmatch(part)) else part).strip("'\"")
            if token != ":" and key:
                items[key] = part
            key = part if token == ":" else ""
        else:
            depth += (token in "([{") - (token in ")]}")
            tokens.append(token)
    return items
