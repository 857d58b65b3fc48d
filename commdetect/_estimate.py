"""The number of communities, from the spectrum alone."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ._graph.adjacency import Adjacency
from ._graph.components import Components
from ._graph.graph import as_graph
from ._routes.classic import negative_eigenvalues
from ._routes.request import Request
from ._routes.spectral import counted_probe
from ._routes.whole import divisible
from ._runtime import checks
from ._runtime.threads import ThreadPool


def estimate_k(
    graph: Any,
    *,
    r: float | None = None,
    weight: Hashable | None = "weight",
    assortative: bool = True,
) -> int:
    """Count the negative eigenvalues of the Bethe Hessian H(r) = (r² − 1)I − rA + D; at least 1.

    Parameters
    ----------
    r
        With a value, every negative eigenvalue of H(r) counts. By default each component has its
        own r, the square root of its non-backtracking spectral radius, and an eigenvalue must
        lie further from zero than noise would put it. Trees and single cycles count 0.
    assortative
        With False, count for H(−r) and add 1: the number of disassortative groups.

    Notes
    -----
    Triangles raise the count above the number of communities; `detect` allows for that.

    Examples
    --------
    >>> import networkx as nx
    >>> estimate_k(nx.karate_club_graph())
    2
    """
    r = None if r is None else checks.hessian_parameter(r)
    pool, assortative = ThreadPool(progress=None), checks.flag("assortative", assortative)
    request = Request(np.random.default_rng(0), pool, assortative=assortative)
    adjacency = as_graph(graph, weight)._adjacency
    if not adjacency.n:
        return 1

    def job() -> int:
        pool.stage("counting")
        return (
            _by_component(adjacency, request)
            if r is None
            else negative_eigenvalues(adjacency, r, request)
        )

    return max(pool.run(job, len(adjacency.indices)) + (not assortative), 1)


def _by_component(adjacency: Adjacency, request: Request) -> int:
    components = Components(adjacency, request.pool)
    has_cycles = components.edges > components.sizes
    solved = divisible(components, request) & has_cycles
    total = int((has_cycles & ~solved).sum())
    for component in np.flatnonzero(solved).tolist():
        part = components.subgraph(component)
        total += max(counted_probe(part, request)[1], request.assortative)
    return total
