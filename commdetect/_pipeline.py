"""The steps of one detection, from the links to the labels."""

from typing import NamedTuple

import numpy as np

from ._constraints.fixed import pin
from ._constraints.sizes import enforce_min_size
from ._constraints.warm import completed, warm_with_k_free, warm_with_k_given
from ._graph.adjacency import Adjacency
from ._graph.components import Components
from ._graph.labels import UNLABELLED, compact
from ._kgroups.sparse import hartigan_sweeps
from ._results.partition import Evidence
from ._routes.assembly import Assembly
from ._routes.classic import classic, classic_r
from ._routes.refinement import kernel_for
from ._routes.request import Request
from ._routes.whole import with_k_free, with_k_given


class Steering(NamedTuple):
    start: np.ndarray | None
    tags: np.ndarray | None
    min_size: int


def run(
    adjacency: Adjacency, k: int | None, request: Request, steering: Steering
) -> tuple[np.ndarray, Evidence]:
    start, tags, min_size = steering
    if request.method == "classic":
        return _classic(adjacency, k, request, start)
    request.pool.stage("components")
    components = Components(adjacency, request.pool)
    assembly = _unconstrained(adjacency, components, k, request, steering)
    tags = np.full(adjacency.n, UNLABELLED, dtype=np.int8) if tags is None else tags
    if tags.max() >= 0:
        pin(adjacency, assembly, tags, k, request)
    if min_size > 1:
        assembly.labels = compact(
            enforce_min_size(
                adjacency, components, assembly.labels, min_size, k, tags >= 0, request
            )
        )
    return assembly.close_gaps(), assembly.evidence()


def _unconstrained(
    adjacency: Adjacency,
    components: Components,
    k: int | None,
    request: Request,
    steering: Steering,
) -> Assembly:
    if steering.start is None:
        return (
            with_k_free(components, request)
            if k is None
            else with_k_given(components, k, request, steering.min_size)
        )
    if k is None:
        return warm_with_k_free(components, steering.start, request)
    return warm_with_k_given(adjacency, components, steering.start, k, request)


def _classic(
    adjacency: Adjacency, k: int | None, request: Request, start: np.ndarray | None
) -> tuple[np.ndarray, Evidence]:
    if start is None:
        found = classic(adjacency, k, request)
        return found.labels, Evidence("classic", found.reason, found.eigenvalues)
    labels = completed(adjacency, Components(adjacency, request.pool), start, k, request)
    kernel = kernel_for(adjacency, request.kernel, classic_r(adjacency, request), request)
    return hartigan_sweeps(kernel, labels, request.pool), Evidence(
        "classic", "it went on from the start partition"
    )
