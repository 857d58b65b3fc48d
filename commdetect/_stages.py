"""Single stages on a whole graph, for studies and plots."""

import numpy as np

from ._blockmodel.propagation import known_model
from ._graph.components import Components
from ._graph.graph import Graph
from ._kgroups.graph_kernels import bethe_hessian, natural_r
from ._routes.classic import published_start
from ._routes.request import Request
from ._runtime.threads import ThreadPool
from ._spectral.count import allowing_for_density, margin
from ._spectral.embedding import leading_pairs


def spectral_start(
    graph: Graph, k: int | None, start: str, seed: int, threads: int | None = None
) -> np.ndarray:
    """k-means on the eigenvectors of one matrix, without refinement."""
    pool = ThreadPool(threads)
    request = Request(np.random.default_rng(seed), pool, start=start)
    return pool.run(lambda: published_start(graph._adjacency, k, request).labels)


def lowest_eigenvalues(graph: Graph, count: int) -> tuple[np.ndarray, float, float]:
    """The low end of the largest component's degree-weighted Bethe Hessian; r; the margin."""
    pool = ThreadPool()

    def solve() -> tuple[np.ndarray, float, float]:
        if not graph._edge_count:
            return np.empty(0), 1.0, 0.0
        adjacency = Components(graph._adjacency, pool).subgraph(0)
        r = natural_r(adjacency, pool)
        wanted = min(count, adjacency.n)
        kernel = allowing_for_density(bethe_hessian(adjacency, r))
        spectrum = leading_pairs(kernel, wanted, np.random.default_rng(0), pool, rough=True)
        return -spectrum.values[:wanted], r, margin(adjacency.n)

    return pool.run(solve, len(graph._adjacency.indices))


def known_model_beliefs(
    graph: Graph, truth: np.ndarray, affinity: np.ndarray, propensity: np.ndarray | None = None
) -> np.ndarray:
    """Belief propagation told the true model and started from the truth: the optimum."""
    pool = ThreadPool(1)
    theta = np.ones(len(graph)) if propensity is None else np.asarray(propensity, dtype=np.float64)
    affinity = np.asarray(affinity, dtype=np.float64)
    return pool.run(lambda: known_model(graph._adjacency, np.asarray(truth), affinity, theta, pool))
