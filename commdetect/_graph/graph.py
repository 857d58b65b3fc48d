"""The one graph type that every algorithm takes."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._io.inputs import Contents, load
from .._runtime.frozen import Frozen, read_only
from .adjacency import Adjacency
from .attributes import Attributes, default_name, display_names, for_pickle
from .convert.assemble import Stored
from .convert.edges import DEFAULT_WEIGHT
from .convert.request import Request


class Graph(Frozen):
    """An undirected graph, validated once and immutable.

    Build one to pay for conversion only once when several calls use the same graph.

    Parameters
    ----------
    graph
        A networkx graph or view, an igraph graph, a square matrix, an array of edges, a pandas,
        polars or Arrow table, an iterable of ``(u, v)`` or ``(u, v, w)``, a dictionary of
        neighbours, a path, or a `Graph`.
    weight
        The edge attribute or column that holds the weights; a larger weight is a closer tie. The
        default takes one called ``weight`` and, in tables and files, also ``value``,
        ``combined_score`` or the like. An edge without it weighs 1. Parallel and opposite edges add
        up, and a zero weight is no edge.
        With None, each linked pair counts once.
    source, target
        The columns of a table that hold the nodes, by name or by position from 0.
    node_table
        A file or frame with a row for each node. Its columns become `attributes`, and a node
        that only it lists is added without edges.
    name
        The attribute that names a node in tables and pictures. By default, one called ``label``
        or ``name``, if most of its values differ.

    Examples
    --------
    >>> graph = Graph([("a", "b", 2), ("b", "a", 1), ("b", "c")])
    >>> graph.nodes
    ('a', 'b', 'c')
    >>> graph.adjacency.toarray().tolist()
    [[0.0, 3.0, 0.0], [3.0, 0.0, 1.0], [0.0, 1.0, 0.0]]
    """

    __module__ = "commdetect"  # pickles name the public path
    _contents: Contents
    _stored: Stored

    def __init__(
        self,
        graph: Any,
        *,
        weight: Hashable | None = DEFAULT_WEIGHT,
        source: Hashable | None = None,
        target: Hashable | None = None,
        node_table: Any = None,
        name: Hashable | None = None,
    ) -> None:
        given = graph._contents if isinstance(graph, Graph) else graph
        self._keep(load(given, Request(weight, source, target), node_table, name))

    def _keep(self, contents: Contents) -> None:
        vars(self).update(_contents=contents, _stored=contents.stored)

    @property
    def nodes(self) -> Sequence[Any]:
        """The caller's node objects, in the caller's order."""
        return self._stored.nodes

    @property
    def attributes(self) -> Mapping[Any, tuple[Any, ...]]:
        """Each node attribute, with its values in node order. A node without one has None."""
        return self._contents.attributes

    @cached_property
    def _names(self) -> Sequence[Any]:
        """What tables and pictures call each node. Unlike the nodes, these may repeat."""
        _, attributes, name, _ = self._contents
        key = default_name(attributes, self.nodes) if name is None else name
        return self.nodes if key is None else display_names(attributes[key], self.nodes)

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
            "resolution": None,  # unused, but format 1 has it
            "attributes": for_pickle(self._contents.attributes),
            "name": self._contents.name,
            "ids": tuple(self._contents.ids),
            **adjacency._asdict(),
        }

    def _load(self, state: dict[str, Any]) -> None:
        adjacency = Adjacency(
            *(np.require(state[name], requirements="W") for name in Adjacency._fields)
        )
        stored = Stored(state["nodes"], adjacency, state["unit"], state["loops"])
        attributes = Attributes(state.get("attributes", {}).copy)  # older pickles have none
        self._keep(Contents(stored, attributes, state.get("name"), state.get("ids", ())))


def as_graph(graph: Any, weight: Hashable | None = DEFAULT_WEIGHT) -> Graph:
    """The graph itself if it is a `Graph` already, so that it keeps what it has computed."""
    if isinstance(graph, Graph) and weight == DEFAULT_WEIGHT:
        return graph
    return Graph(graph, weight=weight)
