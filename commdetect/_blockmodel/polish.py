"""When to polish, with which model, and when to keep the result."""

import numpy as np

from .._graph.adjacency import Adjacency
from .._graph.group_weights import group_weights
from .._graph.labels import compact, group_count
from .._graph.neighbours import NO_NODES, multiply
from .._leiden.objective import modularity_score
from .._runtime.threads import ThreadPool
from .description_length import triangle_share
from .propagation import Propagation
from .top_two import top_two_propagation

# Belief propagation is exact on trees. With more edges than this in triangles, it is a heuristic.
_LOOPY = 0.25
# A partition at a peak of its objective overfits, so a good polish lowers modularity a little.
# Where the model is in doubt, a larger fall means that it has found something else.
_LOSS_IF_LOOPY, _LOSS_IF_WEIGHTED = 0.05, 0.25
_MOST_MESSAGE_BYTES = 2**32  # beyond this, messages name two groups and not all k
# In a larger graph, a node with most of its edges in its own group is held there, unless such
# nodes are few. They seldom move, and they are most of the work.
_ALL_FREE_ENTRIES = 2**20


def is_loopy(adjacency: Adjacency) -> bool:
    return triangle_share(adjacency) > _LOOPY


def _damaged(adjacency: Adjacency, before: np.ndarray, after: np.ndarray, allowed: float) -> bool:
    old, new = (
        modularity_score(*group_weights(adjacency, before)),
        modularity_score(*group_weights(adjacency, after)),
    )
    return new * np.sign(old) < abs(old) * (1 - allowed)


def polish(
    adjacency: Adjacency,
    labels: np.ndarray,
    pool: ThreadPool,
    *,
    keep_groups: bool,
    pinned: np.ndarray = NO_NODES,
) -> tuple[np.ndarray, np.ndarray | None]:
    """The likeliest groups and the beliefs; or the labels as they were, and None."""
    k = group_count(labels)
    if k < 2 or not len(adjacency.indices):
        return labels, None
    if 2 * len(adjacency.indices) * k > _MOST_MESSAGE_BYTES:
        return polish_many(adjacency, labels, pool, keep_groups=keep_groups, pinned=pinned), None
    pool.stage("belief propagation")
    loopy = is_loopy(adjacency)
    propagation = Propagation(adjacency, labels, pool, pinned=pinned)
    propagation.learn(loopy)
    beliefs = propagation.beliefs()
    polished = beliefs.argmax(axis=1).astype(np.int32)
    used = np.bincount(polished, minlength=k) > 0
    if keep_groups and not used.all():
        return labels, None
    allowed = _LOSS_IF_LOOPY if loopy else _LOSS_IF_WEIGHTED
    if (loopy or adjacency.weighted) and _damaged(adjacency, labels, polished, allowed):
        return labels, None
    return (polished, beliefs) if used.all() else (compact(polished), beliefs[:, used])


def polish_many(
    adjacency: Adjacency,
    labels: np.ndarray,
    pool: ThreadPool,
    *,
    keep_groups: bool,
    pinned: np.ndarray = NO_NODES,
) -> np.ndarray:
    """The polish for any number of groups. Its model has no place for weights."""
    k = group_count(labels)
    if k < 2 or adjacency.weighted:
        return labels
    pool.stage("belief propagation")
    free = np.ones(adjacency.n, dtype=bool)
    if len(adjacency.indices) > _ALL_FREE_ENTRIES:
        free = 2 * multiply(adjacency, np.ones(adjacency.n), pool, labels) <= adjacency.degrees()
        free |= free.mean() > 0.5
    free[np.flatnonzero(pinned)] = False
    polished = top_two_propagation(adjacency, labels, free, pool) if free.any() else labels
    if np.array_equal(polished, labels):
        return labels
    if keep_groups and not np.bincount(polished, minlength=k).all():
        return labels
    if _damaged(adjacency, labels, polished, _LOSS_IF_LOOPY):
        return labels
    return compact(polished)
