"""The consensus of several runs."""

import numpy as np

from .._graph.labels import compact, group_count
from .._runtime.threads import ThreadPool
from .aggregate import aggregate
from .iteration import leiden_iteration
from .move import move_nodes
from .objective import Objective

# Further runs gain about 0.005 in modularity, most of it from the first three. They are made
# while they add no more than about a tenth of a second.
_MOST_RUNS, _MOST_EDGES = 4, 800_000
_AGREED = 0.98  # of the nodes; two runs on a real network agree on 0.9 at most


def consensus(
    objective: Objective, labels: np.ndarray, rng: np.random.Generator, pool: ThreadPool
) -> np.ndarray:
    """Run again from scratch, and cluster the sets of nodes on which all runs agree.

    If the second run all but repeats the first, there is no third.
    """
    runs = min(_MOST_RUNS, 2 * _MOST_EDGES // max(len(objective.adjacency.indices), 1))
    if runs < 2:
        return labels
    pool.stage("consensus")

    def run(seed: int, alone: ThreadPool) -> np.ndarray:
        return leiden_iteration(objective, None, np.random.default_rng(seed), alone)

    cells, seeds = labels, rng.integers(2**63, size=runs - 1).tolist()
    for turn in (seeds[:1], seeds[1:]):
        for other in pool.each_alone(run, turn):
            keys = cells.astype(np.int64) * group_count(other) + other
            cells = np.unique(keys, return_inverse=True)[1].astype(np.int32)
        if np.sort(np.bincount(cells))[-group_count(labels) :].sum() >= _AGREED * len(cells):
            break
    merged = leiden_iteration(aggregate(objective, cells, pool), None, rng, pool)
    return compact(move_nodes(objective, merged[cells], rng, pool))
