"""The published recipe (França, Rizzo and Vogelstein), on the graph as a whole."""

import numpy as np

from .._graph.adjacency import Adjacency
from .._graph.components import Components
from .._kgroups.graph_kernels import bethe_hessian
from .._kgroups.sparse import hartigan_sweeps
from .._results.summary import plural
from .._spectral.count import count_exactly
from .._spectral.embedding import assign_groups, leading_pairs, unit_rows
from .refinement import STARTS, kernel_for, random_labels
from .request import Found, Request


def classic_r(adjacency: Adjacency, request: Request) -> float:
    return request.r or (len(adjacency.indices) / max(adjacency.n, 1)) ** 0.5 or 1.0


def negative_eigenvalues(adjacency: Adjacency, r: float, request: Request) -> int:
    """Scaling by the diagonal changes no sign, and gives the solver a narrow spectrum."""
    components = Components(adjacency, request.pool)
    kernel = bethe_hessian(components.adjacency, r, assortative=request.assortative)
    return count_exactly(kernel, components, request.rng, request.pool)


def embedded_start(
    adjacency: Adjacency, k: int, r: float, request: Request
) -> tuple[np.ndarray, np.ndarray | None]:
    """Labels from the start that the request names, and the eigenvalues behind them."""
    if request.start == "random":
        return random_labels(adjacency.n, k, request.rng), None
    request.pool.stage("eigenvectors")
    kernel = kernel_for(adjacency, STARTS[request.start], r, request)
    count = max(k - (not request.assortative), 1)  # no trivial vector leads the negative side
    spectrum = leading_pairs(
        kernel, count, request.rng, request.pool, rough=request.method != "classic"
    )
    points, values = spectrum.vectors(count), -spectrum.values[:count]
    if request.start == "laplacian":
        points, values = unit_rows(points), 1 + values * kernel.scale
    elif request.start == "adjacency":
        values = -values * kernel.scale
    request.pool.stage("k-means")
    return assign_groups(points, k, request.assign, request.rng, request.pool), np.sort(values)


def published_start(adjacency: Adjacency, k: int | None, request: Request) -> Found:
    request = request._replace(method="classic")
    r = classic_r(adjacency, request)
    reason = f"k = {k} was given"
    if k is None:
        request.pool.stage("counting")
        count = negative_eigenvalues(adjacency, r, request)
        k = min(max(count + (not request.assortative), 1), adjacency.n)
        reason = f"the Bethe Hessian at r = {r:.3g} has {plural(count, 'negative eigenvalue')}"
    labels, eigenvalues = embedded_start(adjacency, k, r, request)
    return Found(labels, "classic", reason, eigenvalues, r=r)


def classic(adjacency: Adjacency, k: int | None, request: Request) -> Found:
    found = published_start(adjacency, k, request)
    request.pool.stage("k-groups")
    kernel = kernel_for(adjacency, request.kernel, classic_r(adjacency, request), request)
    return found._replace(labels=hartigan_sweeps(kernel, found.labels, request.pool))
