"""Bringing a partition to an exact number of groups, and to connected ones."""

import numpy as np

from .._graph.components import connected_components
from .._graph.labels import compact, group_count
from .._graph.neighbours import NO_NODES
from .._leiden.aggregate import aggregate
from .._leiden.iteration import ascend, descend, leiden_iteration
from .._leiden.merge import Merger
from .._leiden.move import move_nodes
from .._leiden.objective import Objective
from .._runtime.threads import ThreadPool


def merge_down(objective: Objective, labels: np.ndarray, k: int, pool: ThreadPool) -> np.ndarray:
    """Merge linked groups, at the least loss, until k remain."""
    if group_count(labels) <= k:
        return labels
    merger = Merger(aggregate(objective, labels, pool))
    merger.merge_while(lambda *_: True, k)
    return merger.labels()[labels]


def _bisect_resolution(
    objective: Objective, k: int, rng: np.random.Generator, pool: ThreadPool
) -> tuple[np.ndarray, float]:
    """A partition of a connected graph with k groups or a few more, and its resolution."""
    low, high, resolution, best = 0.0, np.inf, 1.0, None
    while high > 1.2 * low:
        levels = ascend(objective.at(resolution), None, rng, pool)
        count = levels[-1].n
        if count >= k:
            best, high = levels, resolution
            if count <= 1.1 * k or resolution == 1:  # below 1, merging does as well
                break
        else:
            low = resolution
        resolution = (low * high) ** 0.5 if best else resolution * min(max(k / count, 2), 16)
    assert best is not None
    return descend(best, rng, pool, keep_groups=True), high


def exactly(
    objective: Objective, k: int, search: bool, rng: np.random.Generator, pool: ThreadPool
) -> tuple[np.ndarray, float]:
    """k groups of a connected graph, and the resolution used.

    Without `search` that is the objective's own, unless it gives fewer than k groups.
    """
    labels = None if search else leiden_iteration(objective, None, rng, pool)
    if labels is None or group_count(labels) < k:
        labels, resolution = _bisect_resolution(objective, k, rng, pool)
        objective = objective.at(resolution)
    labels = merge_down(
        objective, connected_components(objective.adjacency, labels).labels, k, pool
    )
    return move_nodes(objective, labels, rng, pool, keep_groups=True), objective.resolution


def connected(
    objective: Objective,
    labels: np.ndarray,
    pool: ThreadPool,
    k: int | None = None,
    pinned: np.ndarray = NO_NODES,
) -> np.ndarray:
    """Cut each group into its connected pieces, and give the strays to the neighbours that suit.

    Without k, a stray stays apart if that scores better. With k, it joins a neighbour in any case.
    Pieces that hold a pinned node stay in their group.
    """
    parts = connected_components(objective.adjacency, labels)
    if len(parts.sizes) == group_count(labels):
        return labels
    owners = labels[parts.order[parts.starts[:-1]]]
    is_main = np.zeros(len(owners), dtype=bool)
    is_main[parts.labels[np.flatnonzero(pinned)]] = True
    ranking = np.lexsort((-parts.sizes, ~is_main & (k is None), owners))
    is_main[ranking[np.flatnonzero(np.diff(owners[ranking], prepend=-1))]] = True
    mains = np.flatnonzero(is_main)
    merger = Merger(aggregate(objective, parts.labels, pool))

    def wanted(one: int, other: int) -> bool:
        if (is_main[one] and is_main[other]) or (k is None and merger.gain(one, other) <= 0):
            return False
        is_main[one] = is_main[other] = is_main[one] or is_main[other]
        return True

    merger.merge_while(wanted, among=np.flatnonzero(~is_main))
    merged = merger.labels()
    numbers = np.arange(group_count(merged)) + group_count(labels)
    numbers[merged[mains]] = owners[mains]
    return compact(numbers[merged])[parts.labels]
