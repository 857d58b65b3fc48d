"""GraphML and GEXF, in one pass of the expat parser.

The readers of networkx build the whole tree, expand entities, ignore the default of a weight, and
know only some of the namespaces that Gephi writes.
"""

import re
from collections.abc import Hashable, Sequence
from xml.parsers import expat

import numpy as np

from ..._graph.convert.assemble import Stored, assemble
from ..._graph.convert.edges import Edges
from ..._graph.convert.request import Request, shown
from ..._graph.convert.weights import note_weights, weight_attribute
from ..faults import fault, line_at
from ..names import labels_or_ids, tidied, typed
from ..numerals import is_number, to_weights

Attributes = dict[str, str]
_NO_ENTITIES = "XML entities and declarations are not expanded"
_ENTITY = re.compile(rb"&(?!(?:amp|lt|gt|quot|apos);|#)[^\s&;<]+;")
_NAME_KEYS = ("name", "label")


class _Document:
    """The nodes and edges of either format, which differ only in how they attach values."""

    def __init__(self, root: str) -> None:
        self.root = root
        self.parser = expat.ParserCreate()
        self.ids: dict[str, int] = {}
        self.labels: dict[str, dict[int, str]] = {key: {} for key in _NAME_KEYS}
        self.ends: list[str] = []
        self.lines: list[int] = []
        self.values: dict[str, dict[int, str]] = {}  # by attribute, then by edge
        self.defaults: Attributes = {}
        self.graphs = 0
        self._titles: dict[tuple[str, str], str] = {}
        self._open: list[tuple[str, int | str]] = []  # each open element, and what it stands for
        self._text: list[str] = []

    def parse(self, text: bytes) -> None:
        parser = self.parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.EntityDeclHandler = parser.SkippedEntityHandler = self._refuse_entity
        parser.AttlistDeclHandler = self._refuse_entity  # a default is copied like an entity
        # Under an outside DTD, expat would drop an unknown entity from an attribute in silence.
        if b"<!DOCTYPE" in text and (entity := _ENTITY.search(text)):
            name = shown(entity[0].decode())
            raise fault(line_at(text, entity.start()), f"{_NO_ENTITIES}: remove {name}")
        try:
            parser.Parse(text.decode().lstrip(), True)  # as str, whatever encoding it declares
        except expat.ExpatError as error:
            cause = expat.ErrorString(error.code)
            raise fault(error.lineno, f"the XML is damaged or cut short ({cause})") from None

    def _fault(self, message: str) -> ValueError:
        return fault(self.parser.CurrentLineNumber, message)

    def _refuse_entity(self, name: str, *_: object) -> None:
        raise self._fault(f"{_NO_ENTITIES}: remove {shown(name)}")

    def _start(self, tag: str, attributes: Attributes) -> None:
        tag = tag.rpartition(":")[2]
        if not self._open and tag != self.root:
            raise self._fault(f"expected <{self.root}>, not {shown(tag)}")
        parent, owner = self._open[-1] if self._open else ("", "")
        self._text.clear()
        try:
            self._open.append((tag, self._element(tag, attributes, parent, owner)))
        except KeyError as error:
            raise self._fault(f"<{tag}> lacks its attribute {error}") from None

    def _element(self, tag: str, given: Attributes, parent: str, owner: int | str) -> int | str:
        if tag == "data":
            return given.get("key", "")
        if tag == "edge" and parent in ("graph", "edges"):
            return self._edge(given)
        if tag == "node" and parent in ("graph", "nodes"):
            return self._node(given)
        if tag == "attvalue" and parent == "attvalues" and len(self._open) > 1:
            self._attach(self._open[-2], given.get("for") or given["id"], given["value"])
        elif tag == "key" or (tag == "attribute" and parent == "attributes"):
            title = given.get("attr.name") or given.get("title") or given["id"]
            scope = given.get("for", "all") if tag == "key" else owner
            for kind in ("node", "edge") if scope == "all" else (str(scope),):
                self._titles[kind, given["id"]] = title
            return title if scope in ("edge", "all") else ""
        elif tag == "hyperedge":
            raise self._fault("hyperedges are not supported")
        self.graphs += tag == "graph" and parent == self.root
        return given.get("class", "")

    def _node(self, given: Attributes) -> int:
        name = tidied(given["id"])
        if name in self.ids:
            raise self._fault(f"node {shown(name)} is declared twice")
        position = self.ids[name] = len(self.ids)
        if "label" in given:
            self.labels["label"][position] = given["label"]
        return position

    def _edge(self, given: Attributes) -> int:
        position = len(self.lines)
        self.ends += (given["source"], given["target"])
        self.lines.append(self.parser.CurrentLineNumber)
        if "weight" in given:
            self.values.setdefault("weight", {})[position] = given["weight"]
        return position

    def _end(self, _: str) -> None:
        tag, meaning = self._open.pop()
        if tag == "data" and self._open:
            self._attach(self._open[-1], str(meaning), "".join(self._text).strip())
        elif tag == "default" and self._open[-1][0] in ("key", "attribute") and self._open[-1][1]:
            self.defaults[str(self._open[-1][1])] = "".join(self._text).strip()

    def _attach(self, element: tuple[str, int | str], key: str, value: str) -> None:
        kind, position = element
        if not isinstance(position, int):
            return
        title = self._titles.get((kind, key), key)
        if kind == "edge":
            values = self.values.setdefault(title, {})
            # Several values over time are no single weight; joined, they fail if they are used.
            earlier = values.get(position, value)
            values[position] = value if earlier == value else f"{earlier:.40} / {value}"
        elif title.lower() in self.labels:
            self.labels[title.lower()].setdefault(position, value)


def read_graphml(text: bytes, request: Request) -> Stored:
    return _read(text, "graphml", request)


def read_gexf(text: bytes, request: Request) -> Stored:
    return _read(text, "gexf", request)


def _read(text: bytes, root: str, request: Request) -> Stored:
    document = _Document(root)
    document.parse(text)
    if document.graphs != 1:
        raise ValueError(f"the file must hold one graph, and it holds {document.graphs}")
    ends = _ends(document, request)
    edges = Edges(_nodes(document, request), ends[0::2], ends[1::2], _weights(document, request))
    return assemble(edges, request.binary)


def _ends(document: _Document, request: Request) -> np.ndarray:
    ids, declared = document.ids, len(document.ids)
    ends = np.array([ids.setdefault(tidied(end), len(ids)) for end in document.ends], np.int32)
    if len(ids) > declared:
        line = document.lines[int(np.argmax(ends >= declared)) // 2]
        request.warnings.append(
            f"edges name {len(ids) - declared} nodes that are not declared, the first on line "
            f"{line}; they were added"
        )
    return ends


def _nodes(document: _Document, request: Request) -> Sequence[Hashable]:
    """In GraphML the ids are the names, unless they are the n0, n1, ... of igraph and yEd."""
    ids = list(document.ids)
    if document.root == "graphml" and any(name != f"n{at}" for at, name in enumerate(ids)):
        return typed(ids)
    first, second = _NAME_KEYS if document.root == "graphml" else _NAME_KEYS[::-1]
    labels = document.labels[first] or document.labels[second]
    return labels_or_ids([labels.get(at) for at in range(len(ids))], ids, request)


def _weights(document: _Document, request: Request) -> np.ndarray | None:
    known = {**{name: {0: value} for name, value in document.defaults.items()}, **document.values}
    numeric = [name for name, values in known.items() if is_number(next(iter(values.values())))]
    usable = [name for name in known if name in numeric or name.lower() != "value"]
    name = weight_attribute(known if request.names_weight else usable, request)
    others = [f"attribute {shown(name)}" for name in numeric if name.lower() not in ("id", "suid")]
    note_weights(name and f"attribute {shown(name)}", others, request)
    if name is None:
        return None
    values, default = document.values.get(name, {}), document.defaults.get(name) or "1"

    def where(at: int) -> tuple[int, str]:
        source, target = map(shown, document.ends[2 * at : 2 * at + 2])
        return document.lines[at], f"for edge ({source}, {target}), attribute {shown(name)}"

    cells = [values.get(at, default) for at in range(len(document.lines))]
    return to_weights(cells, where, decimal=None)
