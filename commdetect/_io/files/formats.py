"""The formats, and which of them a file is in."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..._graph.convert.assemble import Stored
from ..._graph.convert.request import TABLE_OPTIONS, Request
from ..faults import fault
from ..tables.edge_table import is_konect, read_edge_table
from ..tables.grid import looks_like_matrix, read_grid
from ..tables.rows import DELIMITER_NAMES, open_table
from .by_igraph import read_gml, read_lgl, read_pajek
from .decoding import plain_text
from .markup import read_gexf, read_graphml
from .matrix_market import read_matrix_market
from .metis import read_metis
from .npz import read_npz
from .sif import read_sif
from .unpack import is_archive


class _Format(NamedTuple):
    title: str
    read: Callable[[bytes, Request], Stored]
    suffixes: tuple[str, ...]
    signature: bytes | None = None  # how its text starts, after any comments


_OWN_SYNTAX = {
    "gml": _Format(
        "GML", read_gml, ("gml",), rb"(?:(?:creator|version)\s[^\n]*+\s*+)*+graph\s*+\["
    ),
    "graphml": _Format("GraphML", read_graphml, ("graphml",), rb"<(?:.*?<)??(?:\w+:)?graphml[\s>]"),
    "gexf": _Format("GEXF", read_gexf, ("gexf",), rb"<(?:.*?<)??(?:\w+:)?gexf[\s>]"),
    "pajek": _Format("Pajek", read_pajek, ("net", "paj", "pajek"), rb"\*(?:vertices|network)\s"),
    "mtx": _Format("Matrix Market", read_matrix_market, ("mtx", "mm")),
    "metis": _Format("METIS", read_metis, ("graph", "metis")),
    "sif": _Format("SIF", read_sif, ("sif",)),
    "lgl": _Format("LGL", read_lgl, ("lgl",)),
    "npz": _Format("SciPy npz", read_npz, ("npz",)),
}
FORMATS = ("edgelist", "ncol", "matrix", *_OWN_SYNTAX)
_COMMENTS = rb"(?:\s*+[#%][^\n]*+)*+\s*+"
_HEAD = 1 << 14  # bytes in which a signature must show
_FOREIGN = (
    (rb"""\{\s*["']\w|\[\s*[\[{]""", "JSON"),
    (rb"(?:strict\s+)?(?:di)?graph\b[^\n]{0,99}\s*+\{", "Graphviz DOT"),
    (rb"<(?:!doctype\s+)?html", "a web page; download the raw file"),
    (rb"<\?xml", "XML, but neither GraphML nor GEXF"),
    (rb"version https://git-lfs", "a Git LFS pointer; download the file itself"),
    (rb"dl[\s,]+n[rc]?\s*=", "UCINET DL"),
    (rb"@relation\s", "ARFF, a table of points"),
)


def read_content(
    data: bytes, name: str, format: str | None, request: Request
) -> tuple[Stored, str]:
    """The graph, and the title of its format."""
    if format == "npz" or (format is None and is_archive(data)):
        format = "npz"
        request.refuse(("encoding",), "SciPy npz")
    else:
        data = plain_text(data, request)
        format = format or _recognise(data[:_HEAD], name)
    if format not in _OWN_SYNTAX:
        return _read_table(data, format, request)
    title, read, _, _ = _OWN_SYNTAX[format]
    request.refuse(TABLE_OPTIONS, title)
    return read(data, request), title


def _recognise(head: bytes, name: str) -> str | None:
    """By content first, then by suffix. None stands for a table of either kind."""

    def starts(pattern: bytes) -> bool:
        return re.match(_COMMENTS + pattern, head, re.IGNORECASE | re.DOTALL) is not None

    if re.match(rb"\s*%+\s*MatrixMarket", head, re.IGNORECASE):
        return "mtx"
    for format, entry in _OWN_SYNTAX.items():
        if entry.signature and starts(entry.signature):
            return format
    suffix = name.rpartition(".")[2].lower() if "." in name else ""
    if is_konect(head):
        return "edgelist"
    for format, entry in _OWN_SYNTAX.items():
        if suffix in entry.suffixes:
            return format
    for pattern, what in _FOREIGN:
        if starts(pattern):
            raise fault(1, f"this looks like {what}. The formats are {', '.join(FORMATS)}.")
    if suffix == "adjlist":
        raise ValueError("adjacency lists are not read: pass networkx.read_adjlist(path) instead")
    return {"ncol": "ncol", "edgelist": "edgelist", "edges": "edgelist"}.get(suffix)


def _read_table(text: bytes, format: str | None, request: Request) -> tuple[Stored, str]:
    table = open_table(text, request)
    separated = f"separated by {DELIMITER_NAMES.get(table.delimiter, repr(table.delimiter))}"
    if format == "matrix" or (format is None and looks_like_matrix(table, request)):
        return read_grid(table, request), f"adjacency matrix {separated}"
    return read_edge_table(table, request, ncol=format == "ncol"), f"edge list {separated}"
