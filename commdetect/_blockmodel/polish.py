"""Belief propagation as the last step of a candidate, and when its result is kept."""

import numpy as np

from .._constraints.constraints import Constraints
from .._graph.adjacency import Adjacency
from .._graph.group_weights import node_weights
from .._graph.kind import PLAIN, Kind
from .._graph.labels import compact, group_count
from .._leiden.objective import modularity
from .._runtime.threads import ThreadPool
from .._selection.thresholds import LARGE, MOSTLY, OVERFIT
from .._selection.views import View
from .propagation import Propagation
from .top_two import top_two_propagation

_MOST_MESSAGE_BYTES = 2**32  # beyond this, messages name two groups and not all k


def polish_few(
    view: View, labels: np.ndarray, constraints: Constraints, pool: ThreadPool, flow: bool = False
) -> tuple[np.ndarray, np.ndarray | None]:
    """The likeliest groups and the beliefs; or the labels as they were, and None."""
    if 2 * len(view.adjacency.indices) * group_count(labels) > _MOST_MESSAGE_BYTES:
        return labels if flow else polish_many(view, labels, constraints, pool), None
    pool.stage("belief propagation")
    loopy = view.graph.is_loopy
    # Where direction says nothing of the groups, it would only sort senders from receivers.
    roles = flow or (not loopy and view.graph.describe.by_direction(labels) > 0)
    kind = view.kind if roles or view.kind.signs.size else PLAIN
    propagation = Propagation(
        view.adjacency, labels, pool, pinned=constraints.pinned, discount=view.discount, kind=kind
    )
    propagation.learn(loopy, roles)
    beliefs = propagation.beliefs()
    polished = beliefs.argmax(axis=1).astype(np.int32)
    if _loses_a_group(polished, constraints) or (
        loopy and not flow and _harms(view.discounted(), view.kind, labels, polished, pool)
    ):
        return labels, None
    used = np.bincount(polished, minlength=beliefs.shape[1]) > 0
    return (polished, beliefs) if used.all() else (compact(polished), beliefs[:, used])


def polish_many(
    view: View, labels: np.ndarray, constraints: Constraints, pool: ThreadPool
) -> np.ndarray:
    """The polish for any number of groups. Its model has no place for weights or signs."""
    adjacency = view.adjacency
    if adjacency.weighted or view.kind.signs.size:
        return labels
    pool.stage("belief propagation")
    free = np.ones(adjacency.n, dtype=bool)
    if len(adjacency.indices) > 2 * LARGE:
        # A node with most of its edges in its own group seldom moves, and such nodes are most of
        # the work. So they are held, unless they are few.
        inside, degrees = node_weights(adjacency, labels, pool)
        free = inside <= MOSTLY * degrees
        free |= free.mean() > MOSTLY
    free[np.flatnonzero(constraints.pinned)] = False
    polished = top_two_propagation(adjacency, labels, free, pool) if free.any() else labels
    if np.array_equal(polished, labels) or _loses_a_group(polished, constraints):
        return labels
    return labels if _harms(adjacency, view.kind, labels, polished, pool) else compact(polished)


def _loses_a_group(polished: np.ndarray, constraints: Constraints) -> bool:
    return int(np.count_nonzero(np.bincount(polished))) < (constraints.k or 0)


def _harms(
    adjacency: Adjacency, kind: Kind, before: np.ndarray, after: np.ndarray, pool: ThreadPool
) -> bool:
    """Belief propagation is exact on trees. Among short loops it can drift to something else."""
    objective = modularity(adjacency, kind=kind)
    old, new = objective.value(before, pool), objective.value(after, pool)
    return bool(new * np.sign(old) < abs(old) * (1 - OVERFIT))
