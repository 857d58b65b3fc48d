"""Changing the number of groups of a partition of the whole graph."""

import heapq

import numpy as np

from .._constraints.exact_k import merge_down
from .._graph.adjacency import Adjacency
from .._graph.components import Components
from .._graph.labels import compact, group_count, members_of
from .._leiden.objective import modularity
from .._routes.request import Request
from .._routes.whole import with_k_given


def resized(adjacency: Adjacency, labels: np.ndarray, k: int, request: Request) -> np.ndarray:
    """Exactly k groups: merge at the least loss of modularity, or halve the largest."""
    labels = merge_down(modularity(adjacency), compact(labels), k, request.pool)
    if group_count(labels) > k:  # no edge joins those that remain
        by_size = np.argsort(-np.bincount(labels), kind="stable")
        return (np.argsort(by_size) % k).astype(np.int32)[labels]
    return halve_largest(adjacency, labels, k, request)


def halve_largest(adjacency: Adjacency, labels: np.ndarray, k: int, request: Request) -> np.ndarray:
    """Cut the largest group in two, until there are k."""
    if group_count(labels) == k:
        return labels
    plain = Request(request.rng, request.pool, assortative=request.assortative)
    labels, groups = labels.copy(), members_of(labels)
    largest = sorted((-len(members), group) for group, members in enumerate(groups))
    while len(groups) < k:
        _, group = heapq.heappop(largest)
        members = groups[group]
        halves = with_k_given(Components(adjacency.induced(members), request.pool), 2, plain).labels
        groups[group] = members[halves == 0]
        groups.append(members[halves == 1])
        labels[groups[-1]] = len(groups) - 1
        for half in (group, len(groups) - 1):
            heapq.heappush(largest, (-len(groups[half]), half))
    return labels
