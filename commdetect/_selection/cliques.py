"""Graphs made of separate cliques.

The score takes a clique for closure, so it cannot see these groups, and modularity lumps them.
"""

import numpy as np

from .._graph.group_weights import group_weights
from .._graph.labels import compact
from .thresholds import NEARLY_ALL
from .views import Survey


def are_cliques(graph: Survey, labels: np.ndarray, tightness: float = NEARLY_ALL) -> bool:
    """Whether nearly all nodes are in tight groups, hubs aside.

    Those have a share `tightness` of their pairs linked, and that share of their edges inside.
    """
    adjacency = graph.adjacency.pattern()
    sizes = np.bincount(labels)
    enough = NEARLY_ALL * len(labels)
    if (
        sizes[tightness * sizes * (sizes - 1) <= np.bincount(labels, adjacency.degrees())].sum()
        <= enough
    ):
        return False  # too few edges, wherever they lead
    ordinary = np.flatnonzero(graph.hub_factors == 1)
    if len(ordinary) < len(labels):
        adjacency, labels = adjacency.induced(ordinary), compact(labels[ordinary])
    sizes, (inside, volume) = np.bincount(labels), group_weights(adjacency, labels)
    tight = (sizes > 2) & (inside >= tightness * np.maximum(sizes * (sizes - 1), volume))
    return bool(tight.sum() > 1 and sizes[tight].sum() > NEARLY_ALL * len(labels))
