"""GraphML, read as a stream so that an error can name its line."""

import re
from dataclasses import replace
from typing import NoReturn
from xml.parsers import expat

from fastfw._files.graphs.arcs import Arcs
from fastfw._files.graphs.formats.records import Record, arcs_from_records
from fastfw._files.graphs.reading import Reading
from fastfw._files.text.fields import fault

_KINDS = "node", "edge"


def read_graphml(text: str, reading: Reading) -> Arcs:
    document = _Document(text)
    nodes, edges = (
        [(line, document.defaults[kind] | record) for line, record in document.records[kind]]
        for kind in _KINDS
    )
    # igraph numbers the nodes n0, n1 and so on, and gives their names as data. Gephi and yEd give
    # labels. Ids without a digit are names themselves.
    ids = [node.get("id", "") for _, node in nodes]
    namings = ["name"] * all(id == f"n{n}" for n, id in enumerate(ids))
    namings += ["label", "Label"] * all(map(re.compile(r"\d").search, ids))
    arcs = arcs_from_records(nodes, edges, reading.wanted_weight, namings)
    return replace(arcs, parallel=reading.weighted)


class _Document:
    """The nodes and edges of a GraphML text."""

    def __init__(self, text: str) -> None:
        self.records: dict[str, list[Record]] = {kind: [] for kind in _KINDS}
        self.defaults: dict[str, dict[str, str]] = {kind: {} for kind in _KINDS}
        self._keys: dict[str, dict[str, str]] = {kind: {} for kind in _KINDS}  # id -> attribute
        self._open: list[tuple[str, dict[str, str]]] = [("", {})]
        self._text: list[str] = []
        self._graphs = 0
        body = text.lstrip()  # XML allows nothing before its declaration
        self._lines_above = text.count("\n", 0, len(text) - len(body))
        self._parser = expat.ParserCreate()
        self._parser.StartElementHandler = self._start
        self._parser.EndElementHandler = self._end
        self._parser.CharacterDataHandler = self._text.append
        # Nested entities can expand to any size.
        self._parser.EntityDeclHandler = lambda *_: self._refuse("entities may not be declared")
        try:
            self._parser.Parse(body, True)
        except expat.ExpatError as error:
            self._refuse(f"the XML is malformed or truncated ({expat.ErrorString(error.code)})")

    @property
    def _line(self) -> int:
        return self._lines_above + self._parser.CurrentLineNumber

    def _refuse(self, cause: str) -> NoReturn:
        raise fault(self._line, cause)

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        tag, parent = name.rpartition(":")[2], self._open[-1][0]
        if tag == "graph" and parent == "graphml":
            self._graphs += 1
            if self._graphs > 1:
                self._refuse("a second graph starts; a file must hold one")
        elif tag == "hyperedge":
            self._refuse("hyperedges are not supported")
        elif tag == "key":
            key, owners = attributes.get("id", ""), attributes.get("for", "all")
            for kind in _KINDS:
                if owners in (kind, "all"):
                    self._keys[kind][key] = attributes.get("attr.name", key)
        elif tag in _KINDS and parent == "graph":
            if tag == "node":
                attributes = {"id": attributes["id"]} if "id" in attributes else {}
            self.records[tag].append((self._line, attributes))
        self._open.append((tag, attributes))
        self._text.clear()

    def _end(self, _: str) -> None:
        tag, attributes = self._open.pop()
        parent, owner = self._open[-1]
        value = "".join(self._text).strip()
        self._text.clear()
        if tag == "data" and parent in _KINDS:
            key = attributes.get("key", "")
            # setdefault: data named "source" must not move the edge.
            owner.setdefault(self._keys[parent].get(key, key), value)
        elif tag == "NodeLabel" and value:  # yEd's, deep inside the node's drawing
            for node in [owner for tag, owner in self._open if tag == "node"][-1:]:
                node.setdefault("label", value)
        elif (tag, parent) == ("default", "key"):
            for kind in _KINDS:
                name = self._keys[kind].get(owner.get("id", ""))
                if name not in (None, "id", "source", "target"):
                    self.defaults[kind][str(name)] = value
