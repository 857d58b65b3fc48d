"""The graphs that a stability trial runs on: thinned, shuffled, and without small components."""

import numpy as np

from .._graph.adjacency import NO_WEIGHTS, adjacency_of
from .._graph.components import connected_components
from .._graph.convert.assemble import stored
from .._graph.convert.edges import Edges
from .._graph.graph import Graph
from .._graph.labels import contingency
from .._results.summary import small_components


def thinned(graph: Graph, share: float, rng: np.random.Generator) -> Graph:
    """Without a random share of the edges, at least one."""
    nodes, sources, targets, weights, *_ = _edges(graph)
    kept = rng.permutation(len(sources)) >= max(round(share * len(sources)), 1)
    weights = None if weights is None else weights[kept]
    return Graph(Edges(nodes, sources[kept], targets[kept], weights))


def shuffled(graph: Graph, rng: np.random.Generator) -> Graph:
    """The ends of all edges paired at random: about the same degrees, and no communities."""
    nodes, sources, targets, weights, *_ = _edges(graph)
    ends = rng.permutation(np.concatenate([sources, targets])).reshape(2, -1).astype(np.int64)
    # Repeated pairs are dropped, since adding them up would make a plain graph a weighted one.
    _, first = np.unique(ends.min(axis=0) * len(nodes) + ends.max(axis=0), return_index=True)
    weights = None if weights is None else weights[first]
    return Graph(Edges(nodes, ends[0, first], ends[1, first], weights))


def substantial(graph: Graph, labels: np.ndarray | None = None) -> np.ndarray:
    """Which nodes lie outside the small components, which any method gets right for nothing.

    Those are the ones that a summary counts apart, and any under a tenth of the largest
    component that `labels` leave in one piece.
    """
    if not graph._edge_count:
        return np.zeros(len(graph), dtype=bool)
    pieces = connected_components(graph._adjacency)
    minor = pieces.sizes * 10 < pieces.sizes.max()
    if labels is not None:
        minor &= np.diff(contingency(pieces.labels, labels).indptr) == 1
    return ~(minor | small_components(graph, pieces.labels))[pieces.labels]


def restricted(graph: Graph, kept: np.ndarray) -> Graph:
    """The subgraph on the nodes that `kept` marks."""
    if kept.all():
        return graph
    positions = np.flatnonzero(kept)
    matrix = graph._stored.adjacency.to_scipy()[positions][:, positions] * graph._stored.unit
    matrix.sort_indices()
    names = graph.nodes
    nodes = [names[at] for at in positions.tolist()]
    return Graph(stored(nodes, adjacency_of(matrix), NO_WEIGHTS, binary=False))


def _edges(graph: Graph) -> Edges:
    """Each link once, without self-loops."""
    nodes, adjacency, unit, _ = graph._stored
    rows = adjacency.rows()
    upper = rows < adjacency.indices
    weights = adjacency.weights[upper] if adjacency.weighted else np.full(len(rows) // 2, unit)
    return Edges(
        nodes, rows[upper], adjacency.indices[upper], None if (weights == 1).all() else weights
    )
