"""Groups of a directed graph whose members send to the same groups, and receive from the same.

Each node is split into a sender and a receiver. The Bethe Hessian of that two-mode graph has a
negative eigenvalue for each singular value of the arcs that stands clear of noise.
"""

import numpy as np

from .._constraints.constraints import Constraints
from .._graph.adjacency import Adjacency
from .._kgroups.graph_kernels import bethe_hessian, natural_r
from .._kgroups.low_rank import hartigan_on_points
from .._kgroups.sparse import SparseKernel
from .._options import Options
from .._results.candidate import Candidate, one_group
from .._results.summary import plural
from .._selection.thresholds import EXCESS, FEW_GROUPS
from .._selection.views import View
from .count import allowing_for_density, count_above_noise
from .eigen import spectrum_of
from .embedding import assign_groups, settle, unit_rows, width_for


def _two_mode(sent: Adjacency, received: Adjacency) -> Adjacency:
    """Nodes 0 to n − 1 send, and nodes n to 2n − 1 receive."""
    return Adjacency(
        np.concatenate([sent.indptr, received.indptr[1:] + sent.indptr[-1]]),
        np.concatenate([sent.indices + np.int32(sent.n), received.indices]),
        np.concatenate([sent.weights, received.weights]),
    )


def senders_and_receivers(view: View) -> Adjacency:
    """The arcs, as the edges of a two-mode graph."""
    shares = (view.kind.forward, 1 - view.kind.forward)
    split = _two_mode(*(view.adjacency.scaled(share).only(share > 0) for share in shares))
    return split if view.weights and split.weights.min() < split.weights.max() else split.pattern()


def arc_kernel(view: View) -> SparseKernel:
    """The Bethe Hessian of the senders and receivers of A."""
    split = senders_and_receivers(view)
    kernel = bethe_hessian(split, natural_r(split.pattern(), view.graph.pool))
    return allowing_for_density(kernel, 2 * view.adjacency.n**2)


def net_flow_kernel(view: View) -> SparseKernel:
    """The same for A − Aᵀ. It sees nothing but direction, and that down to the threshold."""
    one_way = view.kind.forward != 0.5
    net = view.adjacency._replace(weights=np.sign(view.kind.forward - 0.5))
    net = net if one_way.all() else net.only(one_way)
    split = _two_mode(net, net)
    split.weights[len(net.weights) :] *= -1
    r = natural_r(net.pattern(), view.graph.pool)
    return bethe_hessian(split.pattern(), r, signs=split.weights)


def _is_balanced(view: View) -> bool:
    """Nodes that send more than they receive, beyond chance, would pass for groups of net flow."""
    net = np.sign(view.kind.forward - 0.5)
    return bool((view.adjacency.row_sums(net) ** 2).sum() < EXCESS * np.count_nonzero(net))


def flow_start(view: View, constraints: Constraints, least: int, options: Options) -> Candidate:
    """K-groups on each node's two vectors, side by side. One group unless `least` are counted."""
    (k, start, *_), pool, n = constraints, options.pool, view.adjacency.n
    if k is not None and start.size:
        reason = f"k = {k} was given, and it went on from the start partition"
        return Candidate(start, "spectral", view.in_words() + reason, flow=True)
    pool.stage("counting")
    is_sparse = view.graph.is_tree_like and not view.graph.is_small
    for is_net in (True, False) if least == 2 and is_sparse and _is_balanced(view) else (False,):
        kernel = net_flow_kernel(view) if is_net else arc_kernel(view)
        spectrum = spectrum_of(kernel, width_for(k or least), options.rng, pool)
        count = count_above_noise(spectrum, k or FEW_GROUPS, quick=True)
        if is_net and count < least:
            count = count_above_noise(spectrum, k or FEW_GROUPS)
        if count >= least:
            break
    if k is None and not least <= count < min(FEW_GROUPS, n - 1):
        return one_group(n, "spectral", "direction shows no further groups")

    pool.stage("eigenvectors")
    # The net flow has no trivial vector, and its vectors come in pairs.
    wanted = max(count, 2) if is_net else k or count
    settle(spectrum, wanted)
    values, vectors = -spectrum.values[:wanted], spectrum.vectors(wanted)
    points = unit_rows(np.hstack([vectors[:n], vectors[n:]]))
    spectrum.release()
    del kernel, spectrum, vectors
    pool.stage("k-groups")

    def grouped(groups: int) -> np.ndarray:
        start = assign_groups(points, groups, options.assign, options.rng, pool)
        return hartigan_on_points(points, start)

    labels, reason = grouped(k or count + is_net), f"k = {k} was given"
    if k is None:
        # Groups can outnumber singular values, so more are taken while they pay.
        for groups in range(count + is_net + 1, min(FEW_GROUPS, n)):
            more = grouped(groups)
            if view.graph.describe.score(more) <= view.graph.describe.score(labels):
                break
            labels = more
        matrix = "the net flow" if is_net else "senders and receivers"
        reason = f"the Bethe Hessian of {matrix} has {plural(count, 'negative eigenvalue')}"
    reason = f"{view.in_words()}{reason}; the groups differ in where their edges lead"
    negative = None if k else count
    return Candidate(labels, "spectral", reason, negative=negative, eigenvalues=values, flow=True)
