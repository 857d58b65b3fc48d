"""The one place where an input, in whatever form it came, loses its direction and is stored."""

from .assemble import Stored, assemble
from .edges import Edges, Matrix
from .plausibility import check_graph, check_table
from .request import Request


def build(parsed: Edges | Matrix, request: Request, *, listed: bool = True) -> Stored:
    """`listed` is False for a library's graph, whose nodes and edges nobody had to guess."""
    if isinstance(parsed, Edges):
        graph = assemble(parsed, request.binary)
    else:
        from .matrices import from_matrix

        graph = from_matrix(parsed.entries, request.binary, parsed.nodes)
    if listed:
        check_table(graph, parsed, request)
    check_graph(graph, request)
    return graph
