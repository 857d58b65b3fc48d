"""The spectral route: count, embed at ζ, k-means, k-groups, polish."""

from typing import NamedTuple

import numpy as np

from .._blockmodel.polish import is_loopy, polish
from .._graph.adjacency import Adjacency
from .._graph.labels import group_count
from .._graph.neighbours import NO_NODES
from .._kgroups.graph_kernels import bethe_hessian, natural_r
from .._kgroups.moves import MOST_SWEEPS
from .._kgroups.sparse import hartigan_sweeps
from .._leiden.aggregate import aggregate
from .._leiden.merge import Merger
from .._leiden.objective import modularity
from .._results.summary import plural
from .._spectral.count import BLOCK, allowing_for_density, count_above_noise, margin
from .._spectral.eigen import Spectrum, spectrum_of
from .._spectral.embedding import assign_groups, find_zeta, settle, unit_rows, width_for
from .classic import embedded_start, negative_eigenvalues
from .refinement import kernel_for
from .request import Found, Request

# Two groups are blurred if the beliefs they share add up to this part of the smaller one.
_BLURRED = 0.01


class Probe(NamedTuple):
    """The degree-weighted Bethe Hessian of a connected graph, ready to be counted."""

    adjacency: Adjacency
    r: float
    spectrum: Spectrum


def default_r(adjacency: Adjacency, request: Request) -> float:
    return request.r or natural_r(adjacency, request.pool)


def probe(
    adjacency: Adjacency, request: Request, width: int = BLOCK, r: float | None = None
) -> Probe:
    request.pool.stage("counting")
    r = r or default_r(adjacency, request)
    kernel = bethe_hessian(adjacency, r, assortative=request.assortative)
    kernel = allowing_for_density(kernel) if request.r is None else kernel
    return Probe(adjacency, r, spectrum_of(kernel, width, request.rng, request.pool))


def count(probed: Probe, request: Request, most: int | None = None) -> int:
    """The negative eigenvalues: all of them at the caller's r, or else those clear of the bulk."""
    if request.r is not None:
        return negative_eigenvalues(probed.adjacency, request.r, request)
    most = most or probed.adjacency.n
    return count_above_noise(probed.spectrum, most, trivial=int(request.assortative))


def counted_probe(
    adjacency: Adjacency, request: Request, most: int | None = None
) -> tuple[Probe, int]:
    """Count; and since wild weights can drown groups that the edges show, look without them too."""
    probed = probe(adjacency, request)
    counted = count(probed, request, most)
    if adjacency.weighted and counted <= request.assortative and request.r is None:
        bare = probe(adjacency.pattern(), request, r=probed.r)
        if (recounted := count(bare, request, most)) > request.assortative:
            return bare, recounted
    return probed, counted


def spectral(
    adjacency: Adjacency, k: int | None, request: Request, counting: tuple[Probe, int] | None = None
) -> Found:
    """Partition a connected graph. `counting` is a count that has been made already."""
    given, reason = k is not None, f"k = {k} was given"
    if k is None:
        probed, counted = counting = counting or counted_probe(adjacency, request)
        k = min(max(counted + (not request.assortative), 1), adjacency.n)
        reason = f"the Bethe Hessian has {plural(counted, 'negative eigenvalue')}"
        if k == 1:
            reason += ", so there is no sign of communities"
            values = -probed.spectrum.values[:counted] if request.r is None else None
            return Found(
                np.zeros(adjacency.n, dtype=np.int32), "spectral", reason, values, r=probed.r
            )
    if request.start == "bethe_hessian":
        found = _start(
            counting[0] if counting else probe(adjacency, request, width_for(k)), k, request
        )
    else:
        r = counting[0].r if counting else default_r(adjacency, request)
        labels, eigenvalues = embedded_start(adjacency, k, r, request)
        found = Found(labels, "spectral", "", eigenvalues, r=r)
    found = improve(adjacency, found, given, request)
    if group_count(found.labels) < k:
        reason += f", and {k - group_count(found.labels)} of the groups proved redundant"
    return found._replace(reason=reason)


def _start(probed: Probe, k: int, request: Request) -> Found:
    (adjacency, r, spectrum), pool = probed, request.pool
    pool.stage("eigenvectors")
    wanted = max(k - (not request.assortative), 1)  # no trivial vector leads the negative side
    gap = settle(spectrum, wanted)
    if gap <= margin(adjacency.n) and adjacency.weighted and request.r is None:
        bare = probe(adjacency.pattern(), request, width_for(k), r)
        if (bare_gap := settle(bare.spectrum, wanted)) > margin(adjacency.n):
            adjacency, spectrum, gap = bare.adjacency, bare.spectrum, bare_gap
    eigenvalues = -spectrum.values[:wanted]
    if request.r is None:
        r = find_zeta(spectrum, adjacency, r, wanted, gap, pool)
    pool.stage("k-means")
    points = unit_rows(spectrum.vectors(wanted))
    spectrum.release()
    labels = assign_groups(points, k, request.assign, request.rng, pool)
    return Found(labels, "spectral", "", eigenvalues, r=r, by_weight=adjacency.weighted)


def improve(
    adjacency: Adjacency,
    found: Found,
    keep_groups: bool,
    request: Request,
    pinned: np.ndarray = NO_NODES,
) -> Found:
    """K-groups, then the polish; and if k is free, redundant groups go."""
    pool = request.pool
    pool.stage("k-groups")
    steering = adjacency if found.by_weight else adjacency.pattern()
    kernel = kernel_for(steering, request.kernel, found.r or default_r(adjacency, request), request)
    rounds = 1 if request.polish else MOST_SWEEPS  # the polish makes the last few moves moot
    labels = hartigan_sweeps(kernel, found.labels, pool, pinned=pinned, rounds=rounds)
    if not request.polish:
        return found._replace(labels=labels)
    labels, beliefs = polish(adjacency, labels, pool, keep_groups=keep_groups, pinned=pinned)
    if beliefs is None:
        labels = hartigan_sweeps(kernel, labels, pool, pinned=pinned)
    elif not keep_groups and request.assortative:
        merged = _merge_blurred(adjacency, labels, beliefs, request)
        if group_count(merged) < group_count(labels):
            labels, beliefs = polish(adjacency, merged, pool, keep_groups=False)
    return found._replace(labels=labels, beliefs=beliefs)


def _merge_blurred(
    adjacency: Adjacency, labels: np.ndarray, beliefs: np.ndarray, request: Request
) -> np.ndarray:
    """Triangles inflate the count, and the extra groups are cuts through one community.

    Such a cut shows twice: merging raises modularity, and the nodes along it are unsure of their
    side. Real groups that merely lie close, like two classes of one school year, are sharp.
    """
    if beliefs.shape[1] < 3 or not is_loopy(adjacency):
        return labels
    shared = beliefs.T.astype(np.float64) @ beliefs
    merger = Merger(aggregate(modularity(adjacency), labels, request.pool))

    def wanted(one: int, other: int) -> bool:
        blur = shared[one, other] / min(shared[one, one], shared[other, other])
        if merger.gain(one, other) <= 0 or blur < _BLURRED:
            return False
        # Either number may live on, so both get the sums.
        shared[one] = shared[other] = shared[one] + shared[other]
        shared[:, one] = shared[:, other] = shared[:, one] + shared[:, other]
        return True

    merger.merge_while(wanted)
    return merger.labels()[labels]
