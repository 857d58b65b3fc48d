"""Groups of a directed graph whose members send to the same groups, and receive from the same.

Each node is split into a sender and a receiver. The Bethe Hessian of that two-mode graph has a
negative eigenvalue for each singular value of the arcs that stands clear of noise.
"""

import numpy as np

from .._constraints.constraints import Constraints
from .._graph.adjacency import Adjacency
from .._kgroups.graph_kernels import bethe_hessian, natural_r
from .._kgroups.low_rank import hartigan_on_points
from .._options import Options
from .._results.candidate import Candidate, one_group
from .._results.summary import plural
from .._selection.thresholds import FEW_GROUPS
from .._selection.views import View
from .count import allowing_for_density, count_above_noise
from .eigen import spectrum_of
from .embedding import assign_groups, settle, unit_rows, width_for


def senders_and_receivers(view: View) -> Adjacency:
    """Nodes 0 to n − 1 send the arcs, and nodes n to 2n − 1 receive them."""
    adjacency, forward = view.adjacency, view.kind.forward
    shares = (forward, 1 - forward)
    sent, received = (adjacency.scaled(share).only(share > 0) for share in shares)
    weights = np.concatenate([sent.weights, received.weights])
    both = Adjacency(
        np.concatenate([sent.indptr, received.indptr[1:] + sent.indptr[-1]]),
        np.concatenate([sent.indices + np.int32(adjacency.n), received.indices]),
        weights,
    )
    return both if view.weights and weights.min() < weights.max() else both.pattern()


def flow_start(view: View, constraints: Constraints, least: int, options: Options) -> Candidate:
    """k-means on each node's two vectors, side by side. One group unless `least` are counted."""
    (k, start, *_), pool, n = constraints, options.pool, view.adjacency.n
    if k is not None and start.size:
        reason = f"k = {k} was given, and it went on from the start partition"
        return Candidate(start, "spectral", view.in_words() + reason, flow=True)
    split = senders_and_receivers(view)
    pool.stage("counting")
    r = natural_r(split.pattern(), pool)
    kernel = allowing_for_density(bethe_hessian(split, r), 2 * n * n)
    spectrum = spectrum_of(kernel, width_for(k or least), options.rng, pool)
    count, reason = None, f"k = {k} was given, and the groups differ in where their edges lead"
    if k is None:
        k = count = count_above_noise(spectrum, FEW_GROUPS, quick=least > 2)
        if not least <= count < min(FEW_GROUPS, n):
            return one_group(n, "spectral", "direction shows no further groups")
        reason = (
            f"the Bethe Hessian of senders and receivers has {plural(k, 'negative eigenvalue')}"
        )
    pool.stage("eigenvectors")
    settle(spectrum, k)
    values, vectors = -spectrum.values[:k], spectrum.vectors(k)
    points = unit_rows(np.hstack([vectors[:n], vectors[n:]]))
    spectrum.release()
    pool.stage("k-means")
    labels = assign_groups(points, k, options.assign, options.rng, pool)
    labels = hartigan_on_points(points, labels)
    return Candidate(
        labels, "spectral", view.in_words() + reason, negative=count, eigenvalues=values, flow=True
    )
