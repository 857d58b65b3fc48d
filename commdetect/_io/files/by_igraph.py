"""GML, Pajek and LGL, through the parsers of igraph."""

import html
import math
import re
import tempfile
import threading
import warnings
from collections.abc import Hashable, Sequence
from typing import Any

from ..._graph.convert.assemble import Stored, assemble
from ..._graph.convert.objects import from_igraph
from ..._graph.convert.request import Request, shown
from ..._graph.convert.weights import note_weights, weight_attribute
from ..faults import fault, line_at
from ..limits import ensure_few_attributes, ensure_plausible
from ..names import labels_or_ids, tidied, typed
from ..numerals import is_number

_WARNING_FILTERS = threading.Lock()  # they are global, so only one thread may change them
_VERTICES = re.compile(rb"\*vertices(?:[ \t]+(\d{1,30})(?=\s))?", re.IGNORECASE)
_MATRIX = re.compile(rb"^[ \t]*\*matrix[^\n]*\n([^*]*)", re.IGNORECASE | re.MULTILINE)
_PLAIN = r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?"
_GML_KEY = re.compile(rb'"[^"]*+"|#[^\n]*+|([A-Za-z_]\w*+)')
# The time that igraph takes for one word or string grows with the square of its length.
_LONGEST_ITEM = 10**6
# Skips two ids, or an id and a label, and a shape; then takes the key of each key and value.
_PAJEK_KEY = re.compile(
    rb'(?m)^[ \t]*+\S++[ \t]++(?:"[^"\n]*+"|\S++)|(?:ellipse|box|diamond|triangle|cross|empty)\b'
    rb'|([A-Za-z_]\S*+)(?:[ \t]++(?:"[^"\n]*+"|\S++))?'
)
_ENTITY = re.compile(r"&#?\w{1,30};")
# What Pajek adds to each edge for drawing it.
_LOOKS = re.compile(r"color.*|.*width|arrow.*|label.*|hook\d|angle\d|velocity\d|font.*|id|key")


def read_gml(text: bytes, request: Request) -> Stored:
    keys = {match[1] for match in _GML_KEY.finditer(text)}
    ensure_few_attributes(len(keys), text.count(b"["), len(text))
    # igraph decodes five entities and leaves the rest, so they are all decoded here instead.
    graph = _parse("Read_GML", text.replace(b"&", b"&amp;"))
    ids = [_text(value) or f"#{at}" for at, value in enumerate(_values(graph, "id"))]
    key = "label" if "label" in graph.vs.attributes() else "name"
    labels = [
        _ENTITY.sub(lambda entity: html.unescape(entity[0]), _text(value))
        for value in _values(graph, key)
    ]
    if not request.binary:
        _refuse_nan(text)
    return _stored(graph, labels_or_ids(labels, ids, request), request)


def gml_node_values(text: bytes, key: str) -> Sequence[Hashable]:
    """One attribute of every node, in node order."""
    return typed([_text(value) for value in _parse("Read_GML", text).vs[key]])


def _refuse_nan(text: bytes) -> None:
    """igraph gives NaN for an absent value too, which weighs 1."""
    found = re.search(rb"edge\s*\[[^\[\]]*?\s(weight|value)\s+[+-]?nan\b", text, re.IGNORECASE)
    if found:
        message = "a weight is NaN. Correct it, or pass weight=None to ignore the weights."
        raise fault(line_at(text, found.end()), message)


def read_pajek(text: bytes, request: Request) -> Stored:
    elements = text.count(b"\n")
    for vertices in _VERTICES.finditer(text):
        if vertices[1] is None:
            raise fault(line_at(text, vertices.start()), "*Vertices needs the number of nodes")
        ensure_plausible(int(vertices[1]), len(text))
        elements = max(elements, int(vertices[1]))
    keys = {match[1] for match in _PAJEK_KEY.finditer(text)} - {None}
    ensure_few_attributes(len(keys), elements, len(text))
    if len(re.findall(rb"(?im)^[ \t]*\*network\b", text)) > 1:
        raise ValueError("this Pajek project holds several networks: save the one to read")
    if not re.search(rb"(?im)^[ \t]*\*(arcs|edges|matrix)", text):
        line = line_at(text, len(text) - 1)
        raise fault(line, "no *Edges, *Arcs or *Matrix: the file is cut short, or is not Pajek")
    graph = _parse("Read_Pajek", text)
    key = "name" if "name" in graph.vs.attributes() else "id"  # which depends on igraph's version
    nodes: Sequence[Hashable] = range(1, graph.vcount() + 1)
    if key in graph.vs.attributes():
        nodes = labels_or_ids(graph.vs[key], list(map(str, nodes)), request)
    matrix = _MATRIX.search(text)
    if matrix and "type" not in graph.vs.attributes():
        return _from_pajek_matrix(graph, nodes, text, matrix, request)
    return _stored(graph, nodes, request)


def _from_pajek_matrix(
    graph: Any, nodes: Sequence[Hashable], text: bytes, matrix: re.Match[bytes], request: Request
) -> Stored:
    """A symmetric matrix is an undirected graph, as in every other format."""
    from scipy import sparse

    from ..tables.grid import from_sparse

    n, entries = graph.vcount(), len(matrix[1].split())
    if entries != n * n:
        line = line_at(text, matrix.end() - 1)
        raise fault(line, f"a matrix of {n} nodes needs {n * n} entries, and this has {entries}")
    if "name" in graph.vs.attributes():
        del graph.vs["name"]
    _, sources, targets, weights = from_igraph(graph, "weight")
    values = [1.0] * len(sources) if weights is None else weights
    return from_sparse(sparse.coo_array((values, (sources, targets)), (n, n)), nodes, request)


def read_lgl(text: bytes, request: Request) -> Stored:
    # Some versions of igraph give 0 to an edge without a weight, and refuse empty lines.
    if re.search(rb"(?m)^[ \t]*[^#\s]\S*[ \t]+\S", text):
        text = re.sub(rb"(?m)^([ \t]*[^#\s]\S*)[ \t]*$", rb"\1 1", text)
    text = re.sub(rb"(?m)^[ \t]*\n", b"", text)
    graph = _parse("Read_Lgl", text, names=True, weights="if_present", directed=False)
    names = [tidied(name) for name in _values(graph, "name")]
    return _stored(
        graph, typed(names if len(set(names)) == len(names) else graph.vs["name"]), request
    )


def _parse(reader: str, text: bytes, **options: Any) -> Any:
    import igraph

    end = b"]" if reader == "Read_GML" else b"\n"
    for start in range(0, len(text) - _LONGEST_ITEM, _LONGEST_ITEM):
        if text.find(end, start, start + _LONGEST_ITEM) < 0:
            raise fault(line_at(text, start), "a node or edge is longer than the limit of 1 MB")
    # igraph needs a file of the operating system.
    with tempfile.TemporaryFile() as file, _WARNING_FILTERS, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about attributes that play no part here
        file.write(text)
        file.seek(0)
        try:
            return getattr(igraph.Graph, reader)(file, **options)
        except (igraph.InternalError, NotImplementedError, OverflowError, MemoryError) as error:
            cause = re.sub(r"^Error at \S+ | ?-- [\w ]+$", "", str(error))
            raise ValueError(" ".join(cause.split())[:300]) from None


def _values(graph: Any, key: str) -> list[Any]:
    return list(graph.vs[key]) if key in graph.vs.attributes() else [""] * graph.vcount()


def _text(value: Any) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else str(int(value) if value.is_integer() else value)
    return str(value)


def _weight(value: Any) -> Any:
    """igraph marks an absent value by NaN or "", and makes text of a column with any text."""
    if value == "" or value != value:
        return 1.0
    return float(value) if isinstance(value, str) and re.fullmatch(_PLAIN, value) else value


def _stored(graph: Any, nodes: Sequence[Hashable], request: Request) -> Stored:
    known = graph.es.attributes() if graph.ecount() else []
    numeric = [key for key in known if any(is_number(_text(v)) for v in graph.es[:100][key])]
    usable = [key for key in known if key in numeric or key.lower() != "value"]
    name = weight_attribute(known if request.names_weight else usable, request)
    others = [f"attribute {shown(key)}" for key in numeric if not _LOOKS.fullmatch(key)]
    note_weights(name and f"attribute {shown(name)}", others, request)
    if name is not None:
        graph.es[name] = [_weight(value) for value in graph.es[name]]
    if not isinstance(nodes, range):
        graph.vs["name"] = nodes  # so that an error names the edge
    return assemble(from_igraph(graph, name)._replace(nodes=nodes), request.binary)
