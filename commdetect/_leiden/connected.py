"""Making every group connected."""

import numpy as np

from .._graph.components import connected_components
from .._graph.labels import compact, group_count
from .._graph.neighbours import NO_NODES
from .._runtime.threads import ThreadPool
from .aggregate import aggregate
from .merge import Merger
from .objective import Objective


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
