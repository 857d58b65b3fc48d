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

# A block of w vectors costs n·w² to orthonormalise. This much takes about a second.
_WIDEST, _MOST_WORK = 256, 2**32


class Attempt(NamedTuple):
    route: str  # "spectral", "multilevel" or "gap"
    view: View
    most: int = FEW_GROUPS  # the spectral route gives up at this many negative eigenvalues


def attempts(
    graph: Survey, k: int | None, found: list[Candidate], options: Options
) -> Iterator[Attempt]:
    """The caller adds each attempt's candidates to `found` before it asks for the next."""
    if options.names_the_matrix:
        yield Attempt(options.method, View(graph), graph.adjacency.n + 1)
        return
    plan = {"auto": _auto, "spectral": _spectral, "multilevel": _multilevel}[options.method]
    for weights in (True, False):
        views = [View(graph, weights=weights)]
        if options.assortative and graph.has_more_triangles(EXCESS):
            views.append(View(graph, weights=weights, corrected_for=TRIANGLES))
        if graph.has_hubs:
            views.append(View(graph, weights=weights, corrected_for=HUBS))
        for attempt in plan(views, k, found):
            yield attempt
            if found[-1].cliques and not graph.adjacency.weighted:
                return
        if not graph.adjacency.weighted or (
            graph.is_large and best_of(found).pays and not graph.describe.weights_look_random
        ):
            return


def _multilevel(views: list[View], k: int | None, found: list[Candidate]) -> Iterator[Attempt]:
    yield from (
        Attempt("multilevel", view) for view in views[: 1 if views[0].graph.is_large else 2]
    )


def _spectral(views: list[View], k: int | None, found: list[Candidate]) -> Iterator[Attempt]:
    (plain, *corrected), graph, unlimited = views, views[0].graph, views[0].adjacency.n + 1
    yield Attempt("spectral", plain)
    gave_up = _is_many(found[-1])
    if _is_block_model(graph, found[-1]) and not graph.is_similarity_matrix:
        return
    yield from (Attempt("spectral", view, unlimited) for view in corrected)
    # If triangles run across good groups, it is they that raise the plain count.
    if gave_up and not ((best := best_of(found)).pays and cuts_triangles(graph, best.labels)):
        yield Attempt("spectral", plain, unlimited)
    # In a small, dense graph the count can take the groups for noise.
    if k is None and 2 < plain.adjacency.n <= _WIDEST and plain.weights and not graph.is_tree_like:
        yield Attempt("gap", plain)


def _auto(views: list[View], k: int | None, found: list[Candidate]) -> Iterator[Attempt]:
    plain, graph, n, before = views[0], views[0].graph, views[0].adjacency.n, len(found)
    has_spectrum = len(plain.adjacency.indices) > 2 * n or n <= _WIDEST  # a large tree's is crowded
    spectral = [
        Attempt("spectral", view) for view in views if has_spectrum and (k or 0) < FEW_GROUPS
    ]
    weights_matter = plain.adjacency.weighted and not (
        graph.describe.weights_look_random and n > _WIDEST
    )

    # On a block model of a few groups the spectral route is optimal, and the only one needed.
    if spectral and (
        n <= _WIDEST or (graph.is_tree_like and not graph.has_more_triangles(FEW_GROUPS))
    ):
        yield spectral.pop(0)
        if _is_block_model(graph, found[-1]):
            spectral, is_settled = [], True
        elif is_settled := graph.is_tree_like and k is None:
            yield from spectral
            spectral, counts = [], [one.negative or 0 for one in found[before:]]
            # Hubs that follow the groups leave the count less to see without them.
            is_settled = max(counts) < FEW_GROUPS and not (
                graph.has_hubs and counts[-1] < counts[0]
            )
        if is_settled and not weights_matter:
            return

    yield Attempt("multilevel", plain)
    best = best_of(found[before:])
    if best.pays and best.k >= FEW_GROUPS:
        # Only triangles can have made so many groups pay in vain.
        spectral = [attempt for attempt in spectral if attempt.view.corrected_for == TRIANGLES]
        is_fine = best.resolution > 1
        if not is_seam(graph, best.labels) if is_fine else graph.is_large:
            return
    yield from list(_multilevel(views, k, found))[1:]
    yield from spectral
    if k is None and graph.is_similarity_matrix and plain.weights:
        yield Attempt("gap", plain)

    # Many faint groups show in the eigenvectors, and not to moves of single nodes.
    widest, best = (
        int(np.clip((_MOST_WORK / n) ** 0.5, FEW_GROUPS, _WIDEST)),
        best_of(found[before:]),
    )
    is_clear = best.score > (best.cost if best.k < widest else 0)
    if graph.is_tree_like and has_spectrum and not is_clear and (k or 0) < widest:
        view = views[-1] if graph.has_hubs or cuts_triangles(graph, best.labels) else plain
        if max(k or 0, best.k * best.pays) >= FEW_GROUPS or any(
            _is_many(one) for one in found[before:] if one.corrected_for == view.corrected_for
        ):
            yield Attempt("spectral", view, widest)


def _is_many(found: Candidate) -> bool:
    return (found.negative or 0) >= FEW_GROUPS


def _is_block_model(graph: Survey, found: Candidate) -> bool:
    """Whether the plain Bethe Hessian's assumptions hold, and it has found all the groups."""
    # Where the groups are dense, the count can miss the weakest of many.
    is_complete = graph.is_tree_like or (found.pays and 2 * found.k < FEW_GROUPS)
    if _is_many(found) or graph.has_hubs or not is_complete:
        return False
    # k groups multiply the triangles by k at most.
    return not (
        graph.has_more_triangles(max(found.k, EXCESS)) or cuts_triangles(graph, found.labels)
    )
