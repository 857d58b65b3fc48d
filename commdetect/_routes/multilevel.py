"""The multilevel route: modularity at the resolution that suits the graph. No eigenvectors."""

import numpy as np

from .._blockmodel.description_length import description_length, triangle_share
from .._blockmodel.polish import polish_many
from .._constraints.exact_k import connected, exactly
from .._graph.adjacency import Adjacency
from .._graph.group_weights import group_weights
from .._graph.neighbours import NO_NODES
from .._kgroups.graph_kernels import natural_r
from .._kgroups.sparse import hartigan_sweeps
from .._leiden.consensus import consensus
from .._leiden.iteration import leiden_iteration
from .._leiden.levels import Scale, coarse_and_fine
from .._leiden.objective import Objective, modularity, modularity_score
from .refinement import kernel_for
from .request import Found, Request

# The share of edges in triangles. Most real networks have more, and skip the second run.
_BLOCK_LIKE = 0.5
_KEPT, _GAINED = 0.95, 0.05  # a fit to the noise gains up to 5% in modularity, as in the polish


def multilevel(adjacency: Adjacency, k: int | None, request: Request) -> Found:
    """Partition a connected graph.

    Noise in the weights draws modularity to small groups of heavy edges. So where a block model
    is plausible, the edges are also clustered without weights, and that result is taken if it
    explains the edges far better at about the same weighted modularity.
    """
    found = _by_modularity(adjacency, k, request)
    is_free = request.polish and request.kernel is None
    if not (adjacency.weighted and is_free and triangle_share(adjacency) < _BLOCK_LIKE):
        return found
    bare = adjacency.pattern()
    other = _by_modularity(bare, k, request)
    new, old = description_length(bare, other.labels), description_length(bare, found.labels)
    kept = modularity_score(*group_weights(adjacency, other.labels)) >= _KEPT * modularity_score(
        *group_weights(adjacency, found.labels)
    )
    if kept and new.net > max(old.net + _GAINED * new.saving, 0):
        return other._replace(reason=f"{other.reason}; the weights added only noise")
    return found


def _by_modularity(adjacency: Adjacency, k: int | None, request: Request) -> Found:
    rng, pool, base = request.rng, request.pool, modularity(adjacency)
    if k is not None:
        pool.stage("coarsening")
        scale = Scale(
            *exactly(base.at(request.resolution or 1), k, request.resolution is None, rng, pool)
        )
        labels = finish(base, scale, k, request)
        reason = f"groups were merged to the k = {k} that was given"
    elif request.resolution is not None:
        pool.stage("coarsening")
        scale = Scale(
            leiden_iteration(base.at(request.resolution), None, rng, pool), request.resolution
        )
        labels = _perfect(base, scale, request)
        reason = "modularity was maximised at that resolution"
    else:
        return _at_the_better_level(base, request)
    return Found(labels, "multilevel", reason, levels=(labels,), resolution=scale.resolution)


def _at_the_better_level(base: Objective, request: Request) -> Found:
    adjacency = base.adjacency
    coarse, fine, keep_fine = coarse_and_fine(base, request.rng, request.pool)
    labels = _perfect(base, fine if keep_fine else coarse, request)
    if fine is coarse:
        other = labels
    elif not keep_fine and description_length(adjacency, labels).net < 0:
        # Very faint groups emerge from the fine level only in the polish.
        other = _perfect(base, fine, request)
        if keep_fine := description_length(adjacency, other).net > 0:
            labels, other = other, labels
    else:
        other = (coarse if keep_fine else fine).labels
    if keep_fine:
        reason = f"the fine level (resolution {fine.resolution:.3g}) fitted better than the coarse"
        return Found(
            labels, "multilevel", reason, levels=(other, labels), resolution=fine.resolution
        )
    reason = "the coarse level (resolution 1) was kept"
    return Found(labels, "multilevel", reason, levels=(labels, other), resolution=1.0)


def _perfect(base: Objective, scale: Scale, request: Request) -> np.ndarray:
    if not scale.settled:
        labels = consensus(base.at(scale.resolution), scale.labels, request.rng, request.pool)
        scale = scale._replace(labels=labels)
    return finish(base, scale, None, request)


def finish(
    base: Objective, scale: Scale, k: int | None, request: Request, pinned: np.ndarray = NO_NODES
) -> np.ndarray:
    """K-groups if a kernel was named, then the polish; and each group ends connected.

    On real networks k-groups lowers modularity by up to 0.015 here, and the polish undoes it.
    """
    (labels, resolution, _), adjacency, pool = scale, base.adjacency, request.pool
    if request.kernel is not None:
        pool.stage("k-groups")
        r = natural_r(adjacency, pool)
        labels = hartigan_sweeps(
            kernel_for(adjacency, request.kernel, r, request),
            labels,
            pool,
            pinned=pinned,
            linked_only=True,
        )
    if request.polish:
        labels = polish_many(adjacency, labels, pool, keep_groups=k is not None, pinned=pinned)
    return connected(base.at(resolution), labels, pool, k, pinned)
