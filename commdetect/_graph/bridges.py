"""Single edges that hold large parts of a graph together."""

import numpy as np

from .._runtime.jit import compiled
from .._runtime.threads import ThreadPool
from .adjacency import Adjacency
from .components import Components
from .triangles import edge_hash


def cut_at_bridges(
    components: Components, least_cycles: int, most: int, pool: ThreadPool
) -> Components:
    """The components without each bridge that has `least_cycles` independent cycles on both sides.

    If there are `most` such bridges, they are part of the graph's ordinary make-up, and all stay.
    """
    adjacency, n = components.adjacency, components.adjacency.n
    parts = components.starts[:-1].repeat(components.sizes)
    cycles = components.edges - components.sizes + 1
    if cycles.max() < 2 * least_cycles:
        return components
    work = np.empty(n, dtype=np.int32), np.zeros(n, dtype=np.uint64), np.zeros(n, dtype=np.int64)
    left = np.zeros(n, dtype=np.int64)
    left[components.starts[:-1]] = cycles
    if not 0 < _find_parts(adjacency, least_cycles, *work, left, parts) < most:
        return components
    kept = adjacency.inside(parts)
    cut = Components(adjacency.only(kept), pool, components.kind.only(kept))
    cut.order = components.order[cut.order]
    return cut


@compiled
def _find_parts(
    adjacency: Adjacency,
    least: int,
    parents: np.ndarray,
    leaving: np.ndarray,
    ends: np.ndarray,
    left: np.ndarray,
    parts: np.ndarray,
) -> int:
    """Label the parts by their first nodes, and count the bridges between them.

    In breadth-first order, each node's lowest neighbour is its parent in a spanning tree. XOR the
    hashes of the edges at each node of a subtree. Those inside it cancel, so if what remains is the
    hash of the edge to the parent, no other edge leaves (but for a chance of 2⁻⁶⁴).
    """
    indptr, indices, _ = adjacency
    found = 0
    for node in range(len(parts) - 1, -1, -1):
        root, parent = parts[node], node
        for entry in range(indptr[node], indptr[node + 1]):
            parent = min(parent, indices[entry])
            leaving[node] ^= edge_hash(node, indices[entry])
        parents[node] = parent
        if node == root:
            continue
        leaving[parent] ^= leaving[node]
        ends[node] += indptr[node + 1] - indptr[node] - 2
        cycles = (ends[node] + 1) // 2
        if leaving[node] == edge_hash(node, parent) and min(cycles, left[root] - cycles) >= least:
            left[root] -= cycles
            parents[node], ends[node], found = node, -1, found + 1
        ends[parent] += ends[node]
    for node in range(len(parts)):
        parts[node] = node if parents[node] == node else parts[parents[node]]
    return found
