"""Bringing a partition to an exact number of groups, and to connected ones."""

import numpy as np

from .._graph.components import connected_components
from .._graph.labels import compact, group_count
from .._graph.neighbours import NO_NODES
from .._runtime.threads import ThreadPool
from .aggregate import aggregate
from .iteration import ascend, descend
from .merge import Merger
from .move import Level, move_nodes


def merge_down(
    base: Level, labels: np.ndarray, k: int, resolution: float, pool: ThreadPool
) -> np.ndarray:
    """Merge linked groups, at the least loss of modularity, until k remain."""
    if group_count(labels) <= k:
        return labels
    merger = Merger(aggregate(base, labels, pool), resolution)
    merger.merge_while(lambda *_: True, k)
    return merger.labels()[labels]


def _bracket(
    base: Level, k: int, rng: np.random.Generator, pool: ThreadPool
) -> tuple[np.ndarray, float]:
    """A partition with k groups or a few more, and its resolution."""
    strengths = base.volumes[base.volumes > 0]
    ceiling = 2 * strengths.sum() / strengths.min()  # above this, no two nodes stay together
    low, high, resolution = 0.0, np.inf, 1.0
    best = None
    while high > 1.2 * low:
        *steps, top = ascend(base, None, resolution, rng, pool)
        count = top.level.adjacency.n
        if count >= k or resolution > ceiling:
            best, high = (steps, top.blocks, resolution), resolution
            if count <= 1.1 * k or resolution == 1:  # below 1, merging does as well
                break
        else:
            low = resolution
        resolution = (low * high) ** 0.5 if best else resolution * min(max(k / count, 2), 16)
    assert best is not None
    steps, labels, resolution = best
    for level, blocks, _ in reversed(steps):
        labels = move_nodes(level, labels[blocks], resolution, rng, pool, keep_groups=True)
    return labels, resolution


def exactly(
    base: Level, k: int, resolution: float | None, rng: np.random.Generator, pool: ThreadPool
) -> tuple[np.ndarray, float]:
    """k groups of a connected graph, not yet connected themselves, and the resolution used."""
    if resolution is not None:
        *steps, top = ascend(base, None, resolution, rng, pool)
        labels = descend(steps, top.blocks, resolution, rng, pool)
    if resolution is None or group_count(labels) < k:
        labels, resolution = _bracket(base, k, rng, pool)
    labels = merge_down(
        base, connected_components(base.adjacency, labels).labels, k, resolution, pool
    )
    return move_nodes(base, labels, resolution, rng, pool, keep_groups=True), resolution


def connected(
    base: Level,
    labels: np.ndarray,
    resolution: float,
    pool: ThreadPool,
    k: int | None = None,
    pinned: np.ndarray = NO_NODES,
) -> np.ndarray:
    """Cut each group into its connected pieces, and give the strays to the neighbours that suit.

    Without k, a stray stays apart if that scores better. With k, it joins a neighbour in any case.
    Pieces that hold a pinned node stay in their group.
    """
    parts = connected_components(base.adjacency, labels)
    if len(parts.sizes) == group_count(labels):
        return labels
    owners = labels[parts.order[parts.starts[:-1]]]
    is_main = np.zeros(len(owners), dtype=bool)
    is_main[parts.labels[np.flatnonzero(pinned)]] = True
    ranking = np.lexsort((-parts.sizes, ~is_main & (k is None), owners))
    is_main[ranking[np.flatnonzero(np.diff(owners[ranking], prepend=-1))]] = True
    mains = np.flatnonzero(is_main)
    merger = Merger(aggregate(base, parts.labels, pool), resolution)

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
