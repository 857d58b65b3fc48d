"""Running a route on a graph of several components."""

from collections.abc import Callable

import numpy as np

from .._graph.adjacency import Adjacency
from .._graph.components import Components
from .._graph.labels import fill_empty
from .._graph.neighbours import colouring
from .._kgroups.sparse import SparseKernel
from .assembly import Assembly
from .auto import auto
from .multilevel import multilevel
from .request import Found, Request
from .seats import allot_groups, share_out
from .spectral import spectral

_ROUTES = {"auto": auto, "spectral": spectral, "multilevel": multilevel}
# Each negative eigenvalue needs a part with two cycles of its own, so four nodes and five edges.
_LEAST_DIVISIBLE = 8
_REMEMBERED_NODES = 64  # small components repeat, and each shape is solved once


def one_group(adjacency: Adjacency, request: Request, reason: str) -> Found:
    method = "spectral" if request.method == "auto" else request.method
    return Found(np.zeros(adjacency.n, dtype=np.int32), method, reason)


def route(adjacency: Adjacency, k: int | None, request: Request) -> Found:
    """Partition a connected graph, numbered breadth first."""
    if k == 1 or adjacency.n == 1:
        return one_group(adjacency, request, "k = 1 was given" if k else "the graph has no edges")
    if k == adjacency.n:
        found = one_group(adjacency, request, f"k = {k} was given")
        return found._replace(labels=np.arange(k, dtype=np.int32))
    if not request.assortative and k in (None, 2):
        sides = colouring(adjacency)
        if sides.max() == 1:
            return Found(sides, "spectral", "the graph is bipartite, and these are its two sides")
    few_cycles = len(adjacency.indices) <= 2 * adjacency.n and request.r is None
    if k is None and few_cycles and request.method != "multilevel":
        reason = "with at most one cycle, the Bethe Hessian has no negative eigenvalue"
        return one_group(adjacency, request, reason)
    return _ROUTES[request.method](adjacency, k, request)


def divisible(components: Components, request: Request) -> np.ndarray:
    """Which components could hold more than one group. The largest is always looked at."""
    sizes, edges = components.sizes, components.edges
    if not request.assortative:
        may_divide = edges >= sizes
    elif request.resolution is not None:
        # The loosest cut, one light edge between equal halves, pays only above this volume.
        strengths, weights = components.adjacency.strengths(), components.adjacency.weights
        volumes = np.add.reduceat(strengths, components.starts[:-1])
        lightest = weights.min() if weights.size else 1.0
        may_divide = request.resolution * volumes**2 > 4 * lightest * strengths.sum()
    else:
        may_divide = (sizes >= _LEAST_DIVISIBLE) & ~components.complete()
        if request.method != "multilevel":
            may_divide &= edges > sizes
    may_divide[0] = True
    return may_divide


def with_k_free(
    components: Components,
    request: Request,
    solve: Callable[[int, Adjacency, Request], Found] | None = None,
) -> Assembly:
    """Each component on its own, by `solve` or else by the requested route."""
    labels = None
    if not request.assortative:  # the components that are skipped are trees
        labels = 2 * components.spread(np.arange(len(components)))
        labels[components.order] += colouring(components.adjacency) % 2
    assembly = Assembly(components, labels)
    seen: dict[tuple[bytes, ...], Found] = {}
    for component in np.flatnonzero(divisible(components, request)).tolist():
        adjacency, local = components.subgraph(component), assembly.request_for(component, request)
        if solve is not None:
            found = solve(component, adjacency, local)
        elif adjacency.n > _REMEMBERED_NODES or isinstance(request.kernel, SparseKernel):
            found = route(adjacency, None, local)
        else:
            shape = tuple(array.tobytes() for array in adjacency)
            found = seen[shape] = seen.get(shape) or route(adjacency, None, local)
        assembly.place(component, found)
    assembly.close_gaps()
    return assembly


def with_k_given(components: Components, k: int, request: Request, min_size: int = 1) -> Assembly:
    """Exactly k groups. Components that get none of their own join the lightest ones."""
    if not request.assortative:
        return _with_shared_sides(components, k, request)
    allocation = allot_groups(components, k, min_size, request)
    assembly = Assembly(components)
    for component in np.flatnonzero((allocation > 1) | (np.arange(len(allocation)) == 0)).tolist():
        local = assembly.request_for(component, request)
        assembly.place(
            component, route(components.subgraph(component), int(allocation[component]), local)
        )
    if not allocation.all():
        assembly.guessed = np.flatnonzero(components.spread(allocation == 0))
        share_out(components, assembly.labels, allocation == 0)
    assembly.close_gaps()
    return assembly


def _with_shared_sides(components: Components, k: int, request: Request) -> Assembly:
    """Disassortative groups have no reason to keep to one component, so all use the same k."""
    labels = np.empty(len(components.order), dtype=np.int64)
    labels[components.order] = colouring(components.adjacency) % k
    assembly = Assembly(components, labels)
    large = components.sizes >= max(k, _LEAST_DIVISIBLE)
    large[0] = True
    for component in np.flatnonzero(large).tolist():
        adjacency, local = components.subgraph(component), assembly.request_for(component, request)
        assembly.place(component, route(adjacency, min(k, adjacency.n), local), np.arange(k))
    fill_empty(assembly.labels, k, np.zeros(len(labels)))
    return assembly
