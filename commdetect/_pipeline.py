"""The method on one connected graph: graph, kernel, count, start, k-groups, polish, choose."""

from ._blockmodel.polish import polish_few, polish_many
from ._constraints.constraints import Constraints
from ._kgroups.graph_kernels import normalized_association
from ._kgroups.moves import MOST_SWEEPS
from ._kgroups.sparse import hartigan_sweeps
from ._leiden.connected import connected
from ._options import Options
from ._results.candidate import Candidate
from ._selection.choose import choose, scored
from ._selection.levels import multilevel_starts, with_both_levels
from ._selection.plan import attempts
from ._selection.seams import merged_along_seams, widest_gap
from ._selection.views import Survey, View
from ._spectral.correlation import clear_modules
from ._spectral.flow import flow_start
from ._spectral.start import count_groups, hessian_kernel, spectral_start


def find_communities(
    graph: Survey, constraints: Constraints, options: Options, share: float
) -> Candidate:
    """Partition a connected graph, which has `share` of the whole graph's weight."""
    k = constraints.k
    candidates: list[Candidate] = []
    for route, view, limit in attempts(graph, k, candidates, options):
        if route == "spectral":
            kernel = hessian_kernel(view, k, limit, options)
            count = None if k else count_groups(view, kernel, limit, constraints, options)
            starts = [spectral_start(view, kernel, count, limit, constraints, options)]
        elif route == "multilevel":
            starts = multilevel_starts(view, constraints, options)
        elif route == "flow":
            starts = [flow_start(view, constraints, limit, options)]
        elif route == "modules":
            labels = clear_modules(view.signed(), options.rng, options.pool)
            start = Candidate(
                labels, "multilevel", "the entries inside each group stand clear of noise"
            )
            candidates.append(scored(view, start, options))
            continue
        else:
            starts = [widest_gap(graph, options)[0]]
        for start in starts:
            refined = k_groups(view, start, constraints, options)
            polished = polish(view, refined, constraints, options)
            candidates.append(scored(view, polished, options))
    best = with_both_levels(choose(graph, candidates, k, options), candidates)

    has_no_seams = best.flow or graph.is_correlation_matrix or not options.assortative
    if k or options.r or options.method == "multilevel" or has_no_seams:
        return best
    merged = merged_along_seams(graph, best, candidates, share, options)
    # The multilevel route's groups have been polished, and a merge leaves no new boundary.
    if merged.labels is best.labels or merged.method == "multilevel":
        return merged
    view = View(graph, weights=best.weights)
    return polish(view, k_groups(view, merged, constraints, options), constraints, options)


def k_groups(view: View, found: Candidate, constraints: Constraints, options: Options) -> Candidate:
    """Hartigan's moves on the caller's kernel, or else on the Bethe Hessian at the start's own r.

    A start without eigenvectors takes r = 1, which is the normalised association, and makes no
    move that lowers its modularity. At the larger r of the count, k-groups would gain by throwing
    nodes of low degree into one large group.
    """
    if found.k == 1 or found.flow:  # a flow start has run k-groups on its own, low-rank kernel
        return found
    options.pool.stage("k-groups")
    guard, signs = None, view.kind.signs
    if options.kernel is not None:
        kernel = options.kernel_on(view.graph.adjacency, found.r or view.graph.plain_r, signs=signs)
    elif found.r is not None:
        kernel = view.hessian(found.r, options.assortative)
    else:
        kernel = normalized_association(view.discounted(), options.assortative)
        if options.assortative:
            guard = options.objective_on(kernel.adjacency, view.kind, found.resolution)
        kernel = kernel.signed(signs)
    # The polish makes the last few moves moot, and so does a kernel that nobody asked for.
    exact = not options.polish and (options.kernel is not None or found.method == "spectral")
    labels = hartigan_sweeps(
        kernel,
        found.labels,
        options.pool,
        pinned=constraints.pinned,
        linked_only=found.method == "multilevel",
        guard=guard,
        rounds=MOST_SWEEPS if exact else 1,
    )
    return found._replace(labels=labels)


def polish(view: View, found: Candidate, constraints: Constraints, options: Options) -> Candidate:
    """Belief propagation. On the multilevel route, each group also ends connected."""
    labels, beliefs, pool = found.labels, None, options.pool
    if found.k == 1:
        return found
    if found.method == "spectral":
        # Belief propagation would take the entries of a correlation matrix for independent.
        if options.polish and not view.graph.is_correlation_matrix:
            labels, beliefs = polish_few(view, labels, constraints, pool, found.flow)
        return found._replace(labels=labels, beliefs=beliefs)
    if options.polish:
        labels = polish_many(view, labels, constraints, pool)
    objective = options.objective_on(view.adjacency, view.kind, found.resolution)
    return found._replace(
        labels=connected(objective, labels, pool, constraints.k, constraints.pinned)
    )
