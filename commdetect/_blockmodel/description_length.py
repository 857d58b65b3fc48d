"""How well a block model describes a graph."""

from typing import NamedTuple

import numpy as np

from .._graph.adjacency import Adjacency
from .._graph.group_weights import group_weights
from .._runtime.jit import compiled

_SAMPLED_EDGES = 1000  # gives the share to within 0.03
TREE_LIKE = 0.1  # of the edges in triangles; in a sparse block model the share falls as 1/n


class Description(NamedTuple):
    """What a partition saves in describing the edges, and what it costs to state, in nats."""

    saving: float
    cost: float

    @property
    def net(self) -> float:
        return self.saving - self.cost


def description_length(adjacency: Adjacency, labels: np.ndarray) -> Description:
    """The planted model against the degrees alone. Weights count as repeats of a mean edge."""
    inside, volumes = group_weights(adjacency, labels)
    entries = len(adjacency.indices)
    inside, volumes = inside * (entries / volumes.sum()), volumes * (entries / volumes.sum())
    expected = volumes**2 / entries
    seen = np.append(inside, entries - inside.sum())
    expected = np.append(expected, entries - expected.sum())
    used = (seen > 1e-6) & (expected > 1e-6)
    saving = seen[used] @ np.log(seen[used] / expected[used]) / 2
    sizes = np.bincount(labels)
    sizes = sizes[sizes > 0]
    # Each group has a size and a density, at half a logarithm of the data each.
    cost = (
        sizes @ np.log(adjacency.n / sizes)
        + (len(sizes) - 1) * np.log(adjacency.n * entries / 2) / 2
    )
    return Description(float(saving), float(cost))


def is_convincing(adjacency: Adjacency, labels: np.ndarray) -> bool:
    """Whether a partition is plainly no fit to noise, which saves less than it costs.

    Near that line a tree-like graph may hold weak groups, which eigenvectors find better.
    """
    saving, cost = description_length(adjacency, labels)
    return saving > 2 * cost or (saving > cost and triangle_share(adjacency) > TREE_LIKE)


def triangle_share(adjacency: Adjacency) -> float:
    """The share of edges that lie in a triangle, from an evenly spaced sample."""
    entries = np.arange(0, len(adjacency.indices), max(len(adjacency.indices) // _SAMPLED_EDGES, 1))
    ends = np.array(
        [np.searchsorted(adjacency.indptr, entries, "right") - 1, adjacency.indices[entries]]
    )
    degrees = adjacency.indptr[ends + 1] - adjacency.indptr[ends]
    larger, smaller = np.where(degrees[0] >= degrees[1], ends, ends[::-1])
    order = np.argsort(larger, kind="stable")  # so that a hub's neighbours are marked only once
    marks = np.full(adjacency.n, -1, dtype=np.int32)
    closed = _count_closed(adjacency, larger[order], smaller[order], marks)
    return closed / max(len(entries), 1)


@compiled
def _count_closed(
    adjacency: Adjacency, larger: np.ndarray, smaller: np.ndarray, marks: np.ndarray
) -> int:
    indptr, indices, _ = adjacency
    closed = 0
    for edge in range(len(larger)):
        node = larger[edge]
        if edge == 0 or node != larger[edge - 1]:
            for entry in range(indptr[node], indptr[node + 1]):
                marks[indices[entry]] = node
        for entry in range(indptr[smaller[edge]], indptr[smaller[edge] + 1]):
            if marks[indices[entry]] == node:
                closed += 1
                break
    return closed
