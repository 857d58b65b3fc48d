"""Sharing a given number of groups among components."""

import heapq

import numpy as np

from .._graph.components import Components
from .._spectral.count import BLOCK
from .request import Request
from .spectral import counted_probe

_MINOR = 0.1  # a component this much smaller than the largest has no claim of its own
_MOST_COUNTED = 64  # components; more of like size than this each just claim one group


def allot_groups(components: Components, k: int, min_size: int, request: Request) -> np.ndarray:
    """The number of groups for each component, by highest averages.

    A component's claim to its j-th group is its size over j. The claim counts ten times over if
    the component is a major one and has that many communities, and last of all in a clique.
    """
    allocation = np.zeros(len(components), dtype=np.int64)
    if len(components) == 1 or k == 1:
        allocation[0] = k
        return allocation
    sizes = components.sizes[:k]
    room = np.clip(sizes // min_size, 1, k)
    if room.sum() < k:  # groups will have to take nodes from several components
        room = np.minimum(sizes, k)
    owner = np.repeat(np.arange(len(sizes)), room)
    rank = np.arange(len(owner)) - np.repeat(np.cumsum(room) - room, room) + 1
    claims = sizes[owner] / rank
    claims[rank <= _communities(components, len(sizes), request)[owner]] /= _MINOR
    claims[(rank > 1) & components.complete()[owner]] /= sizes[0]
    winners = owner[np.argsort(-claims, kind="stable")[:k]]
    allocation[: len(sizes)] = np.bincount(winners, minlength=len(sizes))
    return allocation


def _communities(components: Components, among: int, request: Request) -> np.ndarray:
    """How many communities each major component has, where that can decide anything."""
    major = int((components.sizes[:among] >= _MINOR * components.sizes[0]).sum())
    needed = np.zeros(among, dtype=np.int64)
    needed[:major] = 1
    for component in range(major if 1 < major <= _MOST_COUNTED else 0):
        if components.edges[component] > components.sizes[component]:
            adjacency = components.subgraph(component)
            counted = counted_probe(adjacency, request, BLOCK)[1]
            needed[component] = max(counted, 1) if counted < BLOCK else adjacency.n
    return needed


def share_out(components: Components, labels: np.ndarray, unassigned: np.ndarray) -> None:
    """Put each homeless component, whole, into the group that has the fewest nodes by then."""
    is_unassigned = components.spread(unassigned)
    groups, sizes = np.unique(labels[~is_unassigned], return_counts=True)
    lightest = sorted(zip(sizes.tolist(), groups.tolist(), strict=True))
    chosen = np.zeros(len(components), dtype=np.int64)
    chosen[unassigned] = [
        heapq.heapreplace(lightest, (lightest[0][0] + size, lightest[0][1]))[1]
        for size in components.sizes[unassigned].tolist()
    ]
    labels[is_unassigned] = components.spread(chosen)[is_unassigned]
