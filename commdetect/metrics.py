"""Scores of a partition, on its graph or against known labels.

A partition is a sequence of labels in node order, a mapping from node to label, a list of sets,
or a `commdetect.Partition`. A score that is undefined, such as modularity without edges, is 0.0.
"""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ._graph import labels as _labels
from ._graph.graph import Graph, as_graph
from ._graph.group_weights import GroupWeights, group_weights
from ._leiden.objective import modularity_score
from ._runtime import checks

__all__ = [
    "accuracy",
    "ami",
    "ari",
    "coverage",
    "modularity",
    "nmi",
    "normalized_cut",
    "overlap",
    "performance",
]


def _aligned(truth: Any, labels: Any) -> tuple[np.ndarray, np.ndarray]:
    """Both partitions as arrays. A plain sequence follows the node order of the other one."""
    truth, labels = _labels.materialised(truth), _labels.materialised(labels)
    nodes = getattr(labels, "nodes", None) or getattr(truth, "nodes", None)
    if nodes is None:
        for partition in (labels, truth):
            mapping = _labels.as_mapping(partition)
            if mapping is not None:
                by_position = mapping.keys() == set(range(len(mapping)))
                nodes = range(len(mapping)) if by_position else list(mapping)
                break
        else:
            nodes = range(len(labels))
    return _labels.labels_for(nodes, truth, "the truth"), _labels.labels_for(nodes, labels)


def accuracy(truth: Any, labels: Any) -> float:
    """The share of nodes labelled rightly, under the best one-to-one matching of groups.

    >>> accuracy("a a b b".split(), [1, 1, 0, 1])
    0.75
    """
    truth, labels = _aligned(truth, labels)
    if not len(truth):
        return 0.0
    shared = _labels.contingency(truth, labels)
    return float(shared[_labels.best_matching(shared)].sum() / len(truth))


def overlap(truth: Any, labels: Any) -> float:
    """(accuracy − 1/k) / (1 − 1/k) for k true groups: 1 if perfect, about 0 by chance.

    With one true group it is the accuracy.

    >>> overlap("a a b b".split(), [1, 1, 0, 1])
    0.5
    """
    truth, labels = _aligned(truth, labels)
    k = _labels.group_count(truth)
    chance = 1 / k if k > 1 else 0.0
    return (accuracy(truth, labels) - chance) / (1 - chance)


def _agreement(score: str, truth: Any, labels: Any) -> float:
    from sklearn.metrics import cluster

    truth, labels = _aligned(truth, labels)
    return float(getattr(cluster, score)(truth, labels)) if len(truth) else 0.0


def nmi(truth: Any, labels: Any) -> float:
    """Mutual information over the mean of the two entropies."""
    return _agreement("normalized_mutual_info_score", truth, labels)


def ami(truth: Any, labels: Any) -> float:
    """Mutual information adjusted for chance: 1 if equal, about 0 if unrelated."""
    return _agreement("adjusted_mutual_info_score", truth, labels)


def ari(truth: Any, labels: Any) -> float:
    """The Rand index adjusted for chance: 1 if equal, about 0 if unrelated."""
    return _agreement("adjusted_rand_score", truth, labels)


def _weight_sums(graph: Graph, partition: Any) -> GroupWeights:
    """Sums in the graph's own unit. A self-loop adds twice its weight, as in networkx."""
    labels = _labels.labels_for(graph.nodes, partition)
    _, adjacency, unit, loops = graph._stored
    inside, volume = group_weights(adjacency, labels)
    looped = np.bincount(labels, loops) * 2 if loops.size else 0.0
    return GroupWeights(inside * unit + looped, volume * unit + looped)


def modularity(
    graph: Any, partition: Any, *, weight: Hashable | None = "weight", resolution: float = 1.0
) -> float:
    """The share of weight inside groups, less `resolution` times its expectation by degree.

    >>> modularity([(0, 1), (2, 3)], [{0, 1}, {2, 3}])
    0.5
    """
    resolution = checks.positive_number("resolution", resolution)
    return modularity_score(*_weight_sums(as_graph(graph, weight), partition), resolution)


def normalized_cut(graph: Any, partition: Any, *, weight: Hashable | None = "weight") -> float:
    """The sum over groups of the weight that leaves the group, over the group's volume."""
    inside, volume = _weight_sums(as_graph(graph, weight), partition)
    return float(((volume - inside)[volume > 0] / volume[volume > 0]).sum())


def _edge_counts(graph: Graph, labels: np.ndarray) -> tuple[int, int]:
    """Edges inside groups, self-loops among them, and edges between groups."""
    inside, volume = group_weights(graph._stored.adjacency.pattern(), labels)
    loops = int(np.count_nonzero(graph._stored.loops))
    return int(inside.sum()) // 2 + loops, int(volume.sum() - inside.sum()) // 2


def coverage(graph: Any, partition: Any, *, weight: Hashable | None = "weight") -> float:
    """The share of edges that lie inside groups. As in networkx, each edge counts once."""
    graph = as_graph(graph, weight)
    inside, between = _edge_counts(graph, _labels.labels_for(graph.nodes, partition))
    return inside / (inside + between) if inside + between else 0.0


def performance(graph: Any, partition: Any, *, weight: Hashable | None = "weight") -> float:
    """The share of node pairs that are linked inside a group or unlinked between groups."""
    graph = as_graph(graph, weight)
    labels = _labels.labels_for(graph.nodes, partition)
    n = len(labels)
    if n < 2:
        return 0.0
    inside, between = _edge_counts(graph, labels)
    pairs_between = (n * n - int((np.bincount(labels) ** 2).sum())) // 2
    return (inside + pairs_between - between) / (n * (n - 1) // 2)
