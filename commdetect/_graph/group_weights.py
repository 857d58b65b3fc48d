"""The sums over groups that scores and models are made of."""

from typing import NamedTuple

import numpy as np

from .._runtime.jit import compiled
from .adjacency import Adjacency
from .labels import group_count


class GroupWeights(NamedTuple):
    """For each group, the weight of its entries: each internal edge counts twice."""

    inside: np.ndarray
    volume: np.ndarray


def group_weights(adjacency: Adjacency, labels: np.ndarray) -> GroupWeights:
    k = group_count(labels)
    sums = GroupWeights(np.zeros(k), np.zeros(k))
    _add_up(adjacency, labels, sums.inside, sums.volume)
    return sums


@compiled
def _add_up(
    adjacency: Adjacency, labels: np.ndarray, inside: np.ndarray, volume: np.ndarray
) -> None:
    indptr, indices, weights = adjacency
    for node in range(len(labels)):
        group = labels[node]
        within = total = 0.0
        for entry in range(indptr[node], indptr[node + 1]):
            weight = weights[entry] if weights.size else 1.0
            total += weight
            within += weight * (labels[indices[entry]] == group)
        inside[group] += within
        volume[group] += total
