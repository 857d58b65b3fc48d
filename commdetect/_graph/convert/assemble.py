"""Turn a list of edges into the stored form of a graph."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..adjacency import NO_WEIGHTS, Adjacency, adjacency_of
from .edges import Edges

MOST_NODES = 2**31 - 1
_BULK_FROM = 500_000  # edges; below this SciPy is done before compiled code has loaded


class Stored(NamedTuple):
    """An undirected graph without parallel edges."""

    nodes: Sequence[Hashable]
    adjacency: Adjacency  # sorted rows; no weight array if all links weigh the same
    unit: float  # what each link weighs if there is no weight array, else 1
    loops: np.ndarray  # the weight of each node's self-loop; empty if no node has one


def stored(
    nodes: Sequence[Hashable], adjacency: Adjacency, loops: np.ndarray, binary: bool
) -> Stored:
    """Drop the weights if they are all equal, or if `binary` says to ignore them."""
    unit = 1.0
    if binary:
        adjacency, loops = adjacency._replace(weights=NO_WEIGHTS), (loops > 0).astype(np.float64)
    with np.errstate(over="ignore"):
        if not np.isfinite(adjacency.weights.sum() + 2 * loops.sum()):
            raise ValueError("the weights add up to more than a float holds: scale them down")
    if adjacency.weighted and adjacency.weights.min() == adjacency.weights.max():
        adjacency, unit = adjacency._replace(weights=NO_WEIGHTS), float(adjacency.weights[0])
    names = nodes if isinstance(nodes, range) else tuple(nodes)
    return Stored(names, adjacency, unit, loops if loops.any() else NO_WEIGHTS)


def ensure_indexable(n: int) -> None:
    if n > MOST_NODES:
        raise ValueError(f"a graph can have at most {MOST_NODES:,} nodes, and this has {n:,}")


def assemble(edges: Edges, binary: bool = False) -> Stored:
    """Add up parallel and opposite edges, or with `binary` count each linked pair once."""
    n, weights = len(edges.nodes), edges.weights
    ensure_indexable(n)
    if weights is not None and (weights == 1).all():
        edges = edges._replace(weights=None)
    if len(edges.sources) < _BULK_FROM:
        return stored(edges.nodes, *_sum_pairs(edges), binary)
    from .bulk import sum_many_pairs

    return stored(edges.nodes, *sum_many_pairs(edges, binary), binary)


def _sum_pairs(edges: Edges) -> tuple[Adjacency, np.ndarray]:
    """The links and the loops."""
    nodes, sources, targets, weights = edges
    weights = np.ones(len(sources)) if weights is None else weights
    is_loop = sources == targets
    loops = np.bincount(sources[is_loop], weights[is_loop], len(nodes)).astype(np.float64)
    low = np.minimum(sources, targets).astype(np.int32, copy=False)
    high = np.maximum(sources, targets).astype(np.int32, copy=False)
    upper = sparse.csr_array((weights * ~is_loop, (low, high)), shape=(len(nodes),) * 2)
    whole = upper + upper.T  # the sum drops zeros
    whole.sort_indices()
    return adjacency_of(whole), loops
