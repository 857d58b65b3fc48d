"""Cuts that run through triangles.

Between real communities, the ends of an edge seldom share a neighbour. A cut through a cloud of
points, or through a crowd of overlapping cliques, severs edges like any others. Call it a seam.
"""

import numpy as np
from scipy import sparse

from .._graph.adjacency import excess_degree
from .._graph.components import connected_components
from .._graph.group_weights import group_weights
from .._graph.labels import contingency, group_count
from .._kgroups.graph_kernels import normalized_association
from .._leiden.aggregate import aggregate
from .._leiden.iteration import leiden_iteration
from .._options import Options
from .._results.candidate import Candidate, one_group
from .._spectral.embedding import leading_pairs, unit_rows
from .._spectral.kmeans import kmeans
from .thresholds import (
    EXCESS,
    FEW_GROUPS,
    MINOR,
    NEARLY_ALL,
    OVERFIT,
    RIM,
    SEAMLESS,
    SPECTRAL_GAP,
    SUBSTANTIAL,
)
from .views import Survey, exceeds

_SAMPLED_EDGES = 2000  # for a mean that is needed to a few per cent


def cuts_triangles(graph: Survey, labels: np.ndarray) -> bool:
    """Whether edges between groups lie in more triangles than the groups' block model gives."""
    edges, k = graph.edges, group_count(labels)
    first, second = labels[edges.first], labels[edges.second]
    crossing = np.flatnonzero(first != second)
    seen = edges.triangles[crossing].sum()
    if not exceeds(seen, 0):
        return False
    # Two nodes share a neighbour in group c if both step to c, and there to the same node.
    ends = np.concatenate([first, second]), np.concatenate([second, first])
    steps = sparse.csr_array((1 / np.bincount(ends[0])[ends[0]], ends), shape=(k, k))
    degrees = graph.adjacency.degrees().astype(np.float64)
    same_node = np.bincount(labels, degrees * (degrees - 1)) / np.bincount(labels, degrees) ** 2
    sample = crossing[:: 1 + len(crossing) // _SAMPLED_EDGES]
    meeting = steps[first[sample]].multiply(steps[second[sample]]) @ same_node
    onward = (degrees[edges.first[sample]] - 1) * (degrees[edges.second[sample]] - 1)
    return exceeds(seen, (1 + MINOR) * len(crossing) * np.mean(meeting * onward))


def _closed_share(graph: Survey, labels: np.ndarray) -> float:
    """The share of the edges between groups that lie in a triangle."""
    edges = graph.edges
    closed = edges.triangles[labels[edges.first] != labels[edges.second]] > 0
    return float(closed.sum() / max(len(closed), 1))


def is_seam(graph: Survey, labels: np.ndarray) -> bool:
    """Whether nearly all edges between groups lie in triangles, and not by chance."""
    return _closed_share(graph, labels) > NEARLY_ALL and cuts_triangles(graph, labels)


def _is_continuum(graph: Survey, found: Candidate, rivals: list[Candidate]) -> bool:
    """Whether the degrees are even, and the triangles thin out at no group's boundary.

    Groups that barely pay get less benefit of the doubt.
    """
    labels, k, edges, degrees = found.labels, found.k, graph.edges, graph.adjacency.degrees()
    is_faint = found.saving < EXCESS * found.cost
    if excess_degree(degrees) > EXCESS * degrees.mean() or not cuts_triangles(graph, labels):
        return False
    if _closed_share(graph, labels) < 1 - (MINOR if is_faint else RIM):
        return False
    first, second = labels[edges.first], labels[edges.second]
    # Column 0 is for the edges inside each group, and column 1 for those that leave it.
    cells = 2 * np.concatenate([first, second]) + np.tile(first != second, 2)
    counts = np.bincount(cells, minlength=2 * k).reshape(k, 2)
    means = np.bincount(cells, np.tile(edges.triangles, 2), 2 * k).reshape(k, 2) / np.maximum(
        counts, 1
    )
    thins_out = (means[:, 1] < SEAMLESS * means[:, 0]) & (counts[:, 1] >= SUBSTANTIAL)
    return is_faint or not (thins_out.any() or any(_confirms(one, found) for one in rivals))


def widest_gap(graph: Survey, options: Options) -> tuple[Candidate, float]:
    """The groups below the widest gap in the normalised Laplacian's spectrum, and its ratio."""
    rng, pool, count = options.rng, options.pool, min(FEW_GROUPS - 2, graph.adjacency.n)
    spectrum = leading_pairs(normalized_association(graph.adjacency), count, rng, pool, rough=True)
    values = np.maximum(1 - spectrum.values[:count], 1e-9)
    ratios = values[2:] / values[1:-1]
    k = int(ratios.argmax()) + 2
    labels = kmeans(unit_rows(spectrum.vectors(k)), k, rng, pool)
    reason = f"the Laplacian's spectrum has a gap after {k} eigenvalues"
    return Candidate(labels, "spectral", reason, eigenvalues=values[:k]), float(ratios.max())


def merged_along_seams(
    graph: Survey, found: Candidate, rivals: list[Candidate], share: float, options: Options
) -> Candidate:
    """Undo seams, as far as the whole graph, of whose weight this one has `share`, calls for it.

    Any patch of a continuum pays as a community. So one is cut at its bottlenecks only, and is a
    single community if it is one part of several. Alone and without a bottleneck, it keeps its
    patches. Other seams must raise the modularity of the whole graph.
    """
    if _closed_share(graph, found.labels) <= NEARLY_ALL:
        return found
    if not graph.kind.signs.size and _is_continuum(graph, found, rivals):
        parts, gap = widest_gap(graph, options)
        if gap <= SPECTRAL_GAP:
            # A long cloud has small eigenvalues of its own, which hide the gap. At this resolution
            # a cut pays if it is half as thick as a cut between two patches of a chain.
            inside, volume = group_weights(graph.adjacency, found.labels)
            parts = _merged(
                graph, found, share * (1 - inside.sum() / volume.sum()) / found.k, options
            )
            parts = parts._replace(reason="it is a continuum, and was cut at its bottlenecks")
        if np.bincount(parts.labels).max() < (1 - MINOR) * len(parts.labels):
            return parts
        if share < 1 - MINOR:
            return one_group(
                graph.adjacency.n, found.method, "it is a continuum without a bottleneck"
            )
        found = found._replace(reason=f"{found.reason}; the groups may be patches of a continuum")
    if (found.pays or found.cliques) and not cuts_triangles(graph, found.labels):
        return found
    return _merged(graph, found, found.resolution * share, options)


def _confirms(rival: Candidate, found: Candidate) -> bool:
    """Whether the other route found the same few groups. Large patches are too arbitrary."""
    if rival.method == found.method or rival.k != found.k or 2 * found.k >= FEW_GROUPS:
        return False
    shared = contingency(found.labels, rival.labels).max(axis=1).sum()
    return bool(shared > (1 - OVERFIT) * len(found.labels))


def _merged(graph: Survey, found: Candidate, resolution: float, options: Options) -> Candidate:
    """With whole groups merged where that raises modularity at this resolution."""
    groups = aggregate(graph.modularity.at(resolution), found.labels, options.pool)
    merged = leiden_iteration(groups, None, options.rng, options.pool)
    merged = connected_components(groups.adjacency, merged).labels
    if group_count(merged) == found.k:
        return found
    reason = f"{found.reason}, and {found.k - group_count(merged)} of the groups proved redundant"
    return found._replace(
        labels=merged[found.labels], beliefs=None, reason=reason, resolution=resolution
    )
