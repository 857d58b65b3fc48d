"""Detection that starts from an earlier partition."""

import numpy as np

from .._blockmodel.description_length import is_convincing
from .._graph.adjacency import Adjacency
from .._graph.components import Components
from .._graph.labels import compact, group_count
from .._graph.neighbours import NO_NODES, nearest_labels
from .._leiden.aggregate import aggregate
from .._leiden.iteration import leiden_iteration
from .._leiden.levels import Scale, implied_resolution
from .._leiden.move import move_nodes
from .._leiden.objective import Objective, modularity
from .._routes.assembly import Assembly
from .._routes.auto import is_trusted, widest
from .._routes.multilevel import finish
from .._routes.request import Found, Request
from .._routes.seats import share_out
from .._routes.spectral import improve, probe
from .._routes.whole import divisible, route, with_k_free
from .._spectral.count import BLOCK, count_above_noise
from .._spectral.embedding import width_for
from .resizing import resized

_REASON = "it went on from the start partition"
# The share of the volume that must not merge; a few stray nodes in the start do not decide.
_STAYS_APART = 0.97
_RESOLUTION_STEP = 2.0


def warm_with_k_free(components: Components, start: np.ndarray, request: Request) -> Assembly:
    def solve(component: int, adjacency: Adjacency, local: Request) -> Found:
        labels = start[components.members(component)]
        if labels.max() < 0:
            return route(adjacency, None, local)
        return _resume(adjacency, compact(nearest_labels(adjacency, labels)), local)

    return with_k_free(components, request, solve)


def _resume(adjacency: Adjacency, labels: np.ndarray, request: Request) -> Found:
    """Go on from the start if it still fits the graph, and otherwise begin afresh."""
    k = group_count(labels)
    if request.method == "multilevel":
        return resume_multilevel(adjacency, labels, request)
    is_auto = request.method == "auto"
    if is_auto and k >= BLOCK and is_convincing(adjacency, labels):
        return resume_multilevel(adjacency, labels, request)
    if k == 1:
        return route(adjacency, None, request)
    width = max(BLOCK, width_for(k)) if k < widest(adjacency) else BLOCK
    _, r, spectrum = probe(adjacency, request, width)
    spectrum.hint(labels)
    counted = count_above_noise(spectrum, width, quick=True)
    eigenvalues = -spectrum.values[: min(k, counted)]
    spectrum.release()
    if (
        is_auto
        and counted >= BLOCK
        and is_trusted(adjacency, labels, spectrum.kernel, request.pool)
    ):
        return resume_multilevel(adjacency, labels, request)
    k_counted = counted + (not request.assortative)
    if k_counted == k or (k_counted < k and not is_auto):
        return improve(
            adjacency, Found(labels, "spectral", _REASON, eigenvalues, r=r), False, request
        )
    return route(adjacency, None, request)


def _resolution_of(base: Objective, labels: np.ndarray, request: Request) -> float:
    """1 if the start's groups stay apart at 1, and otherwise safely above where they do."""
    if request.resolution is not None:
        return request.resolution
    groups = aggregate(base, labels, request.pool)
    resolution, most = 1.0, max(implied_resolution(groups, base.adjacency.strengths().sum()), 1.0)
    while resolution < most:
        # Half as high again, so that pairs which were nearly tied before do not count.
        merged = leiden_iteration(groups.at(1.5 * resolution), None, request.rng, request.pool)
        largest = np.zeros(group_count(merged))
        np.maximum.at(largest, merged, groups.null.masses[0])
        if largest.sum() >= _STAYS_APART * groups.null.masses[0].sum():
            return min(resolution * _RESOLUTION_STEP**2, most) if resolution > 1 else 1.0
        resolution *= _RESOLUTION_STEP
    return most


def resume_multilevel(adjacency: Adjacency, labels: np.ndarray, request: Request) -> Found:
    """One cycle from the start, in which groups can split, merge, appear and vanish."""
    request.pool.stage("coarsening")
    base = modularity(adjacency)
    resolution = _resolution_of(base, labels, request)
    labels = leiden_iteration(base.at(resolution), labels, request.rng, request.pool)
    labels = finish(base, Scale(labels, resolution), None, request)
    return Found(labels, "multilevel", _REASON, levels=(labels,), resolution=resolution)


def completed(
    adjacency: Adjacency, components: Components, start: np.ndarray, k: int | None, request: Request
) -> np.ndarray:
    """The start with a label for every node, and with k groups if k is given."""
    labels = nearest_labels(adjacency, start)
    if labels.min() < 0:
        share_out(components, labels, labels[components.order[components.starts[:-1]]] < 0)
    return compact(labels) if k is None else resized(adjacency, labels, k, request)


def warm_with_k_given(
    adjacency: Adjacency, components: Components, start: np.ndarray, k: int, request: Request
) -> Assembly:
    assembly = Assembly(components, completed(adjacency, components, start, k, request))
    method = (
        request.method if request.method != "auto" else "spectral" if k < BLOCK else "multilevel"
    )
    for component in np.flatnonzero(divisible(components, request)).tolist():
        refine_component(
            assembly, component, Found(start, method, f"k = {k} was given, and {_REASON}"), request
        )
    return assembly


def refine_component(
    assembly: Assembly, component: int, like: Found, request: Request, pinned: np.ndarray = NO_NODES
) -> None:
    """Improve one component's labels by the method of `like`, keeping every group."""
    members, adjacency = (
        assembly.components.members(component),
        assembly.components.subgraph(component),
    )
    numbers, labels = np.unique(assembly.labels[members], return_inverse=True)
    found = like._replace(labels=labels.astype(np.int32), beliefs=None)
    request = assembly.request_for(component, request)
    pinned = pinned[members] if pinned.size else pinned
    if len(numbers) > 1 and like.method == "spectral":
        found = improve(adjacency, found, True, request, pinned)
    elif len(numbers) > 1:
        base = modularity(adjacency)
        resolution = like.resolution or _resolution_of(base, found.labels, request)
        labels = move_nodes(
            base.at(resolution), labels, request.rng, request.pool, keep_groups=True, pinned=pinned
        )
        labels = finish(base, Scale(labels, resolution), len(numbers), request, pinned)
        levels = tuple(labels if level is like.labels else level for level in like.levels)
        found = found._replace(labels=labels, levels=levels or (labels,), resolution=resolution)
    assembly.place(component, found, numbers)
