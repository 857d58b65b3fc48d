"""The comparison of the candidates, and its exceptions."""

from .._options import Options
from .._results.candidate import Candidate, one_group
from .._spectral.count import margin
from .cliques import are_cliques
from .seams import cuts_triangles, is_seam
from .thresholds import EXCESS, MINOR, MOSTLY, NEARLY_ALL, OVERFIT
from .views import TRIANGLES, Survey, View

_NO_SIGN = "so there is no sign of communities"


def scored(view: View, found: Candidate, options: Options) -> Candidate:
    if options.names_the_matrix:  # there is nothing to compare it with
        return found
    saving, cost = view.graph.describe(found.labels)
    cliques = found.cliques or (
        found.method == "spectral" and not found.flow and are_cliques(view.graph, found.labels)
    )
    found = found._replace(weights=view.weights, corrected_for=view.corrected_for)
    return found._replace(saving=saving, cost=cost, cliques=cliques)


def best_of(candidates: list[Candidate]) -> Candidate:
    """By score, but a near tie goes to the spectral route unless that has more groups.

    The score knows of no locality beyond two steps, and so leans a little towards small groups.
    The spectral route also gives probabilities.
    """
    best = max(candidates, key=lambda one: one.score)
    least = best.score - OVERFIT * abs(best.score)
    tied = [one for one in candidates if one.score >= least and one.k <= best.k]
    return max(tied, key=lambda one: (one.method == "spectral", one.score))


def choose(
    graph: Survey, candidates: list[Candidate], k: int | None, options: Options
) -> Candidate:
    """The candidate that describes the graph most briefly, if that beats one community."""
    if options.names_the_matrix:
        return candidates[0]
    if cliques := [one for one in candidates if one.cliques]:
        return best_of(cliques)
    if k is not None and graph.is_tree_like:
        candidates = _backed_by_eigenvalues(graph, candidates)
    if k is not None or options.method == "multilevel":
        return best_of(_near_best_modularity(graph, candidates, options))
    denied = _count_denies_groups(graph, candidates)
    groups = [
        one for one in candidates if one.k > 1 and not (denied and _are_largest_cliques(graph, one))
    ]
    # Near the threshold and in small graphs, true groups cost more than they save.
    any_pays = any(one.pays for one in groups)
    counted = [one for one in groups if not any_pays and _is_counted(graph, one, denied, options)]
    if any_pays or counted:
        eligible = _near_best_modularity(graph, groups, options)
        if counted := [one for one in counted if any(one is each for each in eligible)]:
            return max(counted, key=lambda one: one.saving)
        return best_of(eligible)
    last = [one for one in candidates if one.negative is not None and not one.flow][-1:]
    if last and last[0].k == 1 and (last[0].negative or 0) <= 1:
        return last[0]._replace(reason=f"{last[0].reason}, {_NO_SIGN}")
    reason = f"no groups describe the graph better than its degrees and triangles do, {_NO_SIGN}"
    return one_group(graph.adjacency.n, options.method, reason)


def _backed_by_eigenvalues(graph: Survey, candidates: list[Candidate]) -> list[Candidate]:
    """For a given k. Near the threshold, a fit to noise saves as much as true groups do."""
    line = -margin(graph.adjacency.n)
    spectral = [one for one in candidates if one.eigenvalues is not None]
    clear = [one for one in spectral if one.eigenvalues is not None and one.eigenvalues[-1] < line]
    paying = [one for one in candidates if one.pays and not (clear and one.eigenvalues is not None)]
    return clear + paying or spectral[:1] or candidates


def _modularity(graph: Survey, found: Candidate) -> float:
    return graph.modularity.value(found.labels, graph.pool) / graph.adjacency.strengths().sum()


def _near_best_modularity(
    graph: Survey, candidates: list[Candidate], options: Options
) -> list[Candidate]:
    """The candidates whose modularity is not far below the best.

    The score alone could prefer one small, cheap group to a division of the whole graph. It also
    counts every edge alike, and so could cut the heavy ones.
    """
    is_signed = graph.kind.name == "signed"
    if graph.is_correlation_matrix or not options.assortative:
        return candidates
    if graph.describe.weights_look_random and not is_signed:
        return candidates
    rated = [(one, _modularity(graph, one)) for one in candidates]
    # Fits to noise have a high modularity too, so in a graph without weights they set no bar.
    bar = max((value for one, value in rated if one.pays or graph.adjacency.weighted), default=0)
    # The weights are set aside only at next to no loss, unless they have nothing to do with the
    # edges and what they give is far from paying.
    matter = graph.weights_follow_triangles
    sound = [value for one, value in rated if matter or one.saving > NEARLY_ALL * one.cost]
    half = min(MOSTLY * bar, bar)
    least = {True: half, False: max(half, (1 - OVERFIT) * max(sound, default=0))}
    if is_signed:  # likewise the signs, which say who belongs together
        least[True] = least[False]
    return [one for one, value in rated if value >= least[one.weights] or one.flow] or candidates


def _count_denies_groups(graph: Survey, candidates: list[Candidate]) -> bool | None:
    """Whether nothing is left once triangles are discounted; None if that was not counted.

    If even the first eigenvalue is next to zero, no groups could show, so that denies nothing.
    """
    counts = [
        one
        for one in candidates
        if one.negative is not None
        and one.corrected_for
        and not (one.weights and graph.adjacency.weighted)
    ]
    if not counts or counts[0].corrected_for != TRIANGLES:
        return None
    values = counts[0].eigenvalues
    return (
        all((one.negative or 0) <= 1 for one in counts)
        and values is not None
        and bool(values[0] < -MINOR)
    )


def _are_largest_cliques(graph: Survey, found: Candidate) -> bool:
    """Whether the groups may be no more than the largest of many overlapping cliques."""
    barely_pays = found.saving < EXCESS * found.cost
    return barely_pays and graph.describe.closure_share > MOSTLY and is_seam(graph, found.labels)


def _is_counted(graph: Survey, found: Candidate, denied: bool | None, options: Options) -> bool:
    """Whether the spectrum speaks for groups that do not pay."""
    if found.negative is None:
        # Sparse networks of cliques barely break even, however sharp their groups.
        return denied is False and found.resolution == 1 and _modularity(graph, found) > MOSTLY
    if not options.assortative:
        return True
    if found.corrected_for:  # the correction is not exact where triangles overlap everywhere
        return graph.describe.closure_share < MOSTLY
    # Triangles raise the plain count, unless they are the groups' own doing. They are not if they
    # cross the groups, or lie in a few cliques of a graph that is otherwise like a tree.
    are_stray = graph.is_tree_like and graph.has_more_triangles(2)
    return not (are_stray or cuts_triangles(graph, found.labels))
