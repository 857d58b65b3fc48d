"""Which candidates to find, and in what order. One that cannot win is skipped."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._options import Options
from .._results.candidate import Candidate
from .choose import best_of
from .seams import cuts_triangles, is_seam
from .thresholds import EXCESS, FEW_GROUPS
from .views import HUBS, TRIANGLES, Survey, View

# The most eigenvectors that "auto" asks for. A block of w costs n·w² to orthonormalise, and this
# much work takes about a second.
_WIDEST, _MOST_WORK = 256, 2**32


class Attempt(NamedTuple):
    route: str  # "spectral", "multilevel", "flow", "modules" or "gap"
    view: View
    # The spectral route gives up at this many negative eigenvalues, and the flow route needs them.
    limit: int = FEW_GROUPS


def attempts(
    graph: Survey, k: int | None, found: list[Candidate], options: Options
) -> Iterator[Attempt]:
    """The caller adds each attempt's candidates to `found` before it asks for the next."""
    if options.names_the_matrix:
        yield Attempt(options.method, View(graph), graph.adjacency.n + 1)
        return
    if graph.is_correlation_matrix and options.method != "multilevel" and (k or 0) < _WIDEST:
        # The score takes the entries for independent, and the count does not.
        yield Attempt("spectral", View(graph), _WIDEST)
        if k is None:
            yield Attempt("modules", View(graph))
        return
    corrections = [""]
    corrections += [TRIANGLES] * (options.assortative and graph.has_more_triangles(EXCESS))
    corrections += [HUBS] * graph.has_hubs
    plan = {"auto": _auto, "spectral": _spectral, "multilevel": _multilevel}[options.method]
    for weights in (True, False) if graph.adjacency.weighted else (True,):
        views = [View(graph, weights=weights, corrected_for=each) for each in corrections]
        for attempt in plan(views, k, found):
            yield attempt
            if found[-1].cliques:
                return
        if graph.kind.name == "directed" and options.method != "multilevel":
            yield from _flow(views[0], k, best_of(found))
        if graph.is_large and best_of(found).pays and not graph.describe.weights_look_random:
            return


def _auto(views: list[View], k: int | None, found: list[Candidate]) -> Iterator[Attempt]:
    plain, graph, n, before = views[0], views[0].graph, views[0].adjacency.n, len(found)
    has_spectrum = len(plain.adjacency.indices) > 2 * n or graph.is_small  # a tree's is crowded
    spectral = [Attempt("spectral", view) for view in views]
    if not has_spectrum or (k or 0) >= FEW_GROUPS:
        spectral = []
    elif graph.is_small or (graph.is_tree_like and not graph.has_more_triangles(FEW_GROUPS)):
        yield spectral.pop(0)
        if _is_block_model(plain, found[-1]):
            return

    first, *others = _multilevel(views, k, found)
    yield first
    best = best_of(found[before:])
    if best.pays and best.k >= FEW_GROUPS:
        # A few groups can beat these only if triangles have made them pay.
        may_be_closure = is_seam(graph, best.labels) if best.resolution > 1 else not graph.is_large
        if not may_be_closure:
            return
        spectral = [each for each in spectral if each.view.corrected_for == TRIANGLES]
        if best.resolution == 1:  # moves at the same resolution would find much the same groups
            others = [each for each in others if each.view.corrected_for != TRIANGLES]
    yield from others + spectral
    if k is None and graph.is_similarity_matrix and plain.weights:
        yield Attempt("gap", plain)

    # Many faint groups show in the eigenvectors, and not to moves of single nodes.
    widest = int(np.clip((_MOST_WORK / n) ** 0.5, FEW_GROUPS, _WIDEST))
    best = best_of(found[before:])
    is_faint = best.score <= (best.cost if best.k < widest else 0)
    if is_faint and graph.is_tree_like and has_spectrum and (k or 0) < widest:
        spoilt = cuts_triangles(graph, best.labels) if best.pays else graph.has_more_triangles(2)
        view = views[-1] if spoilt or graph.has_hubs else plain
        same_view = [one for one in found[before:] if one.corrected_for == view.corrected_for]
        if max(k or 0, best.k * best.pays, *(one.negative or 0 for one in same_view)) >= FEW_GROUPS:
            yield Attempt("spectral", view, widest)


def _flow(plain: View, k: int | None, best: Candidate) -> Iterator[Attempt]:
    """Groups that pay in a block model have used direction in their polish. Only more can win."""
    is_settled = plain.graph.is_tree_like and best.pays
    least = best.k + 1 if is_settled else 2
    if least <= (k or least) < FEW_GROUPS:
        yield Attempt("flow", plain, least)


def _multilevel(views: list[View], k: int | None, found: list[Candidate]) -> Iterator[Attempt]:
    for view in views[: 1 if views[0].graph.is_large else 2]:
        yield Attempt("multilevel", view)


def _spectral(views: list[View], k: int | None, found: list[Candidate]) -> Iterator[Attempt]:
    (plain, *corrected), graph, unlimited = views, views[0].graph, views[0].adjacency.n + 1
    yield Attempt("spectral", plain)
    if _is_block_model(plain, found[-1]):
        return
    gave_up = (found[-1].negative or 0) >= FEW_GROUPS
    yield from (Attempt("spectral", view, unlimited) for view in corrected)
    # If triangles run across good groups, it is mostly they that raise the plain count.
    best = best_of(found)
    if gave_up:
        is_inflated = best.pays and cuts_triangles(graph, best.labels)
        yield Attempt("spectral", plain, 2 * FEW_GROUPS if is_inflated else unlimited)
    # In a small, dense graph the count can take the groups for noise.
    is_dense = graph.is_similarity_matrix or (graph.is_small and not graph.is_tree_like)
    if k is None and is_dense and plain.weights:
        yield Attempt("gap", plain)


def _is_block_model(plain: View, found: Candidate) -> bool:
    """Whether the plain Bethe Hessian's assumptions hold, so that nothing can beat its groups."""
    graph = plain.graph
    if graph.is_small and graph.kind.name == "signed":
        return False
    if plain.adjacency.weighted and (graph.is_small or not graph.describe.weights_look_random):
        return False
    # A count can miss the weakest of many groups, and among triangles also small ones.
    is_given = found.negative is None
    is_complete = is_given or (2 * found.k < FEW_GROUPS and (graph.is_tree_like or found.pays))
    if (found.negative or 0) >= FEW_GROUPS or graph.has_hubs or not is_complete:
        return False
    # k groups multiply the triangles by k at most.
    is_explained = not graph.has_more_triangles(max(found.k, EXCESS))
    return is_explained and not cuts_triangles(graph, found.labels)
