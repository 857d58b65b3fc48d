"""The choice of route for a connected graph."""

import numpy as np

from .._blockmodel.description_length import (
    TREE_LIKE,
    description_length,
    is_convincing,
    triangle_share,
)
from .._blockmodel.polish import is_loopy
from .._graph.adjacency import Adjacency
from .._graph.group_weights import are_cliques
from .._graph.labels import group_count
from .._graph.neighbours import multiply
from .._kgroups.sparse import SparseKernel
from .._runtime.threads import CHUNK, ThreadPool
from .._spectral.count import BLOCK
from .multilevel import multilevel
from .request import Found, Request
from .spectral import Probe, count, counted_probe, spectral

_SUPPORTED = 0.5  # of the volume; real networks have 0.7 or more, and noise has none
_SUPPORT_STEPS = 8
_UNEVEN = 1.5  # a neighbour's other edges over the mean degree: 1 if degrees vary by chance alone
# Groups fitted to a random graph with hubs save about 0.7 of their cost at most.
_BEYOND_NOISE = 0.9
_SPARSE_R = 2.0  # the non-backtracking radius of a four-clique
_CLEARLY = 1.2  # the two routes' savings differ by less where both have done their job
# A block of w vectors costs n·w² to orthonormalise. This much takes about a second.
_WIDEST, _MOST_WORK = 256, 2**32


def auto(adjacency: Adjacency, k: int | None, request: Request) -> Found:
    if k is not None:
        return _with_k(adjacency, k, request)
    if _has_many_groups(adjacency):
        found = multilevel(adjacency, None, request)
        if group_count(found.labels) >= BLOCK and is_convincing(adjacency, found.labels):
            return found._replace(reason=f"its triangles show many groups, and {found.reason}")
    probed, counted = counting = counted_probe(adjacency, request, BLOCK)
    if counted < BLOCK:
        found = spectral(adjacency, None, request, counting)
        hidden = (probed.r < _SPARSE_R or _is_uneven(adjacency)) and is_loopy(adjacency)
        return (
            _look_for_more(adjacency, found, request) if hidden or 2 * counted >= BLOCK else found
        )
    probed.spectrum.release()
    found = multilevel(adjacency, None, request)
    reason = f"the Bethe Hessian has {BLOCK} or more negative eigenvalues, and {found.reason}"
    found = found._replace(reason=reason)
    if is_trusted(adjacency, found.labels, probed.spectrum.kernel, request.pool):
        return found
    return _second_opinion(adjacency, found, probed, request)


def _has_many_groups(adjacency: Adjacency) -> bool:
    """Whether a large graph's count can be foreseen: k groups multiply triangles by k at most."""
    if len(adjacency.indices) <= CHUNK:
        return False
    by_chance = adjacency.excess_degree() ** 2 / adjacency.n
    return triangle_share(adjacency) > max(BLOCK * by_chance, TREE_LIKE)


def _is_uneven(adjacency: Adjacency) -> bool:
    return adjacency.excess_degree() > _UNEVEN * len(adjacency.indices) / adjacency.n


def _look_for_more(adjacency: Adjacency, found: Found, request: Request) -> Found:
    """The count misses groups whose inner degree is not well above r.

    That happens where a dense part raises r, in a very sparse graph of small cliques, and where
    the groups counted are only the strongest of many.
    """
    other = multilevel(adjacency, None, request)
    if group_count(other.labels) <= group_count(found.labels):
        return found
    if not (
        are_cliques(adjacency, other.labels)
        or _explains_more(adjacency, other.labels, found.labels)
    ):
        return found
    reason = f"it found groups that the Bethe Hessian does not count, and {other.reason}"
    return other._replace(reason=reason)


def _explains_more(adjacency: Adjacency, finer: np.ndarray, coarser: np.ndarray) -> bool:
    if not coarser.any():  # the count saw nothing, so a few heavy edges must not decide
        return description_length(adjacency.pattern(), finer).net > 0
    new, old = description_length(adjacency, finer), description_length(adjacency, coarser)
    far_more = new.saving > max(_CLEARLY * old.saving, _BEYOND_NOISE * new.cost)
    return far_more or new.net > max(old.net, 0)


def _with_k(adjacency: Adjacency, k: int, request: Request) -> Found:
    has_cycles = len(adjacency.indices) > 2 * adjacency.n
    if k < BLOCK and (has_cycles or adjacency.n <= _WIDEST):
        found = spectral(adjacency, k, request)
        if not (_is_uneven(adjacency) and is_loopy(adjacency)):
            return found
        other = multilevel(
            adjacency, k, request
        )  # the leading vectors may sit on a few dense spots
        needed = _CLEARLY * description_length(adjacency, found.labels).saving
        return other if description_length(adjacency, other.labels).saving > needed else found
    found = multilevel(adjacency, k, request)
    if k >= widest(adjacency) or not has_cycles or is_convincing(adjacency, found.labels):
        return found
    return _better(adjacency, found, spectral(adjacency, k, request))


def widest(adjacency: Adjacency) -> int:
    return int(np.clip((_MOST_WORK / adjacency.n) ** 0.5, BLOCK, _WIDEST))


def _second_opinion(adjacency: Adjacency, found: Found, probed: Probe, request: Request) -> Found:
    request.pool.stage("counting further")
    most = widest(adjacency)
    probed.spectrum.widen(min(2 * BLOCK, most))
    counted = count(probed, request, most)
    if counted < most:
        return _better(adjacency, found, spectral(adjacency, None, request, (probed, counted)))
    return found._replace(reason=found.reason + "; the evidence for these groups is weak")


def _better(adjacency: Adjacency, by_moves: Found, by_spectrum: Found) -> Found:
    """The spectral partition, unless the multilevel one pays for itself and explains more."""
    description = description_length(adjacency, by_moves.labels)
    if (
        description.net > 0
        and description.saving > description_length(adjacency, by_spectrum.labels).saving
    ):
        return by_moves
    return by_spectrum._replace(
        reason=by_spectrum.reason + "; the multilevel groups had less support"
    )


def is_trusted(
    adjacency: Adjacency, labels: np.ndarray, kernel: SparseKernel, pool: ThreadPool
) -> bool:
    """Whether a partition is more than modularity's fit to noise."""
    return is_convincing(adjacency, labels) or supported_share(kernel, labels, pool) > _SUPPORTED


def supported_share(kernel: SparseKernel, labels: np.ndarray, pool: ThreadPool) -> float:
    """The share of the volume in groups on which the Bethe Hessian has a negative eigenvalue."""
    adjacency, _, weights, scale = kernel
    vector = np.ones(adjacency.n)
    for _ in range(_SUPPORT_STEPS):  # power iteration in every group at once
        image = scale * multiply(adjacency, vector, pool, labels)
        supported = np.bincount(labels, vector * (image - weights * vector)) > 0
        vector = vector / 2 + image / weights
    volumes = np.bincount(labels, adjacency.degrees())
    return float(volumes[supported].sum() / volumes.sum())
