"""The one graph type that every algorithm takes."""

import os
import sys
from collections.abc import Hashable, Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._runtime.frozen import Frozen, read_only
from .adjacency import Adjacency
from .convert import objects
from .convert.assemble import Stored, assemble, stored
from .convert.edges import DEFAULT_WEIGHT, Edges, missing_attribute


class Graph(Frozen):
    """An undirected graph, validated once and immutable.

    Build one to pay for conversion only once when several calls use the same graph.

    Parameters
    ----------
    graph
        A networkx graph or view, an igraph graph, a SciPy sparse matrix, a square array, a
        pandas edge table or labelled square frame, an iterable of ``(u, v)`` or ``(u, v, w)``,
        a path, or a `Graph`.
    weight
        The edge attribute or column that holds the weights. An edge without it weighs 1.
        Parallel and opposite edges add up, and a zero weight is no edge. With None, each linked
        pair counts once.

    Examples
    --------
    >>> graph = Graph([("a", "b", 2), ("b", "a", 1), ("b", "c")])
    >>> graph.nodes
    ('a', 'b', 'c')
    >>> graph.adjacency.toarray().tolist()
    [[0.0, 3.0, 0.0], [3.0, 0.0, 1.0], [0.0, 1.0, 0.0]]
    """

    __module__ = "commdetect"  # pickles name the public path
    _stored: Stored
    # Where modularity's own scale is known to be wrong, as in a graph of nearest neighbours.
    _resolution: float | None = None

    def __init__(self, graph: Any, *, weight: Hashable | None = DEFAULT_WEIGHT) -> None:
        vars(self)["_stored"] = _convert(graph, weight)
        vars(self)["_resolution"] = graph._resolution if isinstance(graph, Graph) else None

    @property
    def nodes(self) -> Sequence[Any]:
        """The caller's node objects, in the caller's order."""
        return self._stored.nodes

    @property
    def adjacency(self) -> sparse.csr_array:
        """The symmetric, read-only adjacency matrix. A self-loop stands once on the diagonal."""
        matrix = self._matrix
        arrays = tuple(map(read_only, (matrix.data, matrix.indices, matrix.indptr)))
        return sparse.csr_array(arrays, shape=matrix.shape)

    @cached_property
    def _matrix(self) -> sparse.csr_array:
        _, adjacency, unit, loops = self._stored
        matrix = adjacency.to_scipy()
        if unit != 1:
            matrix.data *= unit
        return matrix + sparse.diags_array(loops, format="csr") if loops.size else matrix

    @cached_property
    def _adjacency(self) -> Adjacency:
        """What detection sees: no self-loops, and weights free of their unit.

        Rounding to single precision makes the weights the same, bit for bit, at any scale.
        """
        adjacency = self._stored.adjacency
        if not adjacency.weighted:
            return adjacency
        relative = (adjacency.weights / adjacency.weights.max()).astype(np.float32)
        return adjacency._replace(weights=np.maximum(relative, 1e-30).astype(np.float64))

    @property
    def _edge_count(self) -> int:
        """Linked pairs of distinct nodes."""
        return len(self._stored.adjacency.indices) // 2

    def __len__(self) -> int:
        return len(self.nodes)

    def __repr__(self) -> str:
        kind = "weighted " if self._stored.adjacency.weighted else ""
        return f"<Graph: {len(self):,} nodes, {self._edge_count:,} {kind}edges>"

    def _save(self) -> dict[str, Any]:
        nodes, adjacency, unit, loops = self._stored
        return {
            "nodes": nodes,
            "unit": unit,
            "loops": loops,
            "resolution": self._resolution,
            **adjacency._asdict(),
        }

    def _load(self, state: dict[str, Any]) -> None:
        adjacency = Adjacency(
            *(np.require(state[name], requirements="W") for name in Adjacency._fields)
        )
        vars(self)["_stored"] = Stored(state["nodes"], adjacency, state["unit"], state["loops"])
        vars(self)["_resolution"] = state["resolution"]


def as_graph(graph: Any, weight: Hashable | None = DEFAULT_WEIGHT) -> Graph:
    """The graph itself if it is a `Graph` already, so that it keeps what it has computed."""
    if isinstance(graph, Graph) and weight == DEFAULT_WEIGHT:
        return graph
    return Graph(graph, weight=weight)


def _is(graph: Any, library: str, kind: str) -> bool:
    """An object cannot come from a library that nobody has imported."""
    return isinstance(graph, getattr(sys.modules.get(library), kind, ()))


def _convert(graph: Any, weight: Hashable | None) -> Stored:
    binary = weight is None
    if isinstance(graph, Stored):
        return graph
    if isinstance(graph, Edges):
        return assemble(graph, binary)
    if isinstance(graph, str | os.PathLike):
        from .._io.files import read_stored

        return read_stored(graph, weight=weight)
    if _is(graph, "networkx", "Graph"):
        return assemble(objects.from_networkx(graph, weight), binary)
    if _is(graph, "igraph", "Graph"):
        return assemble(objects.from_igraph(graph, weight), binary)
    if _is(graph, "pandas", "DataFrame"):
        from .convert.frames import from_frame

        return from_frame(graph, weight)
    if isinstance(graph, Graph | np.ndarray) or sparse.issparse(graph):
        if weight not in (None, DEFAULT_WEIGHT):
            raise missing_attribute(weight, ())
        if isinstance(graph, Graph):
            nodes, adjacency, _, loops = graph._stored
            return stored(nodes, adjacency, loops, binary) if binary else graph._stored
        from .convert.matrices import from_matrix

        return from_matrix(graph, binary)
    is_edge_view = type(graph).__module__.startswith("networkx")
    if isinstance(graph, Iterable) and (is_edge_view or not isinstance(graph, Mapping | bytes)):
        return assemble(
            objects.from_iterable(iter(graph) if is_edge_view else graph, weight), binary
        )
    raise TypeError(
        f"cannot make a graph from {type(graph).__name__!r}. Pass a networkx or igraph graph, a "
        "square matrix, a pandas edge table, an iterable of (u, v) or (u, v, w), or a path."
    )
