"""GML. networkx refuses repeated edges and accented letters, and published files have both."""

import html
import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fastfw._files.graphs.arcs import Arcs
from fastfw._files.graphs.formats.records import Record, arcs_from_records
from fastfw._files.graphs.reading import Reading
from fastfw._files.text.fields import fault, shown

_TOKEN = re.compile(r'"[^"]*"|#.*|[^\s\[\]"]+|[\[\]"\n]')
_KEYWORDS = {"graph", "node", "edge", "id", "label", "name", "source", "target"}
_ENTITY = re.compile(r"&#?\w{1,10};")


def read_gml(text: str, reading: Reading) -> Arcs:
    records: dict[str, list[Record]] = {"node": [], "edge": []}
    path: list[tuple[int, str]] = []  # the lists that are open
    record: dict[str, str] | None = None
    flags = set()
    graphs, weights = 0, ("weight", "value", str(reading.wanted_weight).lower())
    for line, key, value in _pairs(text):
        if key == "]":
            if not path:
                raise fault(line, "']' closes nothing")
            path.pop()
        elif value == "[":
            if not path and key == "graph" and (graphs := graphs + 1) > 1:
                raise fault(line, "a second graph starts; a file must hold one")
            if len(path) < 2:
                record = None
            if len(path) == 1 and path[0][1] == "graph" and key in records:
                record = {}
                records[key].append((line, record))
            path.append((line, key))
        elif len(path) == 1 and value == "1":
            flags.add(key.lower())
        elif len(path) == 2 and record is not None:
            if key in record and (key in ("id", "source", "target") or key.lower() in weights):
                raise fault(line, f"{key} is given twice")
            record[key] = _ENTITY.sub(lambda entity: html.unescape(entity[0]), value.strip('"'))
    if path:
        line, key = path[-1]
        raise fault(line, f"{shown(key, '[')} is never closed; the file may be truncated")
    nodes, edges = records["node"], records["edge"]
    arcs = arcs_from_records(nodes, edges, reading.wanted_weight, ["label", "name"])
    # Published files that do not say so repeat edges by mistake.
    if "multigraph" not in flags or not reading.weighted:
        return arcs
    ends = np.reshape(arcs.ends, (-1, 2))
    return replace(arcs, ends=ends if "directed" in flags else np.sort(ends), parallel=True)


def _pairs(text: str) -> Iterator[tuple[int, str, str]]:
    """Each key with its line and value. A closing bracket comes as a key without a value."""
    line, key = 1, ""
    for match in _TOKEN.finditer(text):
        token = match[0]
        if token == '"':
            raise fault(line, "the quotation mark is never closed")
        if token[0] in "#\n":
            pass
        elif key:
            if token == "]":
                raise fault(line, f"{shown(key)} has no value")
            yield line, key, token
            key = ""
        elif token == "]":
            yield line, token, ""
        elif token[0].isalpha() or token[0] == "_":
            key = lower if (lower := token.lower()) in _KEYWORDS else token
        else:
            raise fault(line, f"expected a key, found {shown(token)}")
        line += token.count("\n")
    if key:
        raise fault(line, f"{shown(key)} has no value; the file may be truncated")
