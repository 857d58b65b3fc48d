"""The methods that a study knows by name. Each runs on one thread, as one of many."""

import operator
import random
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._graph.graph import Graph
from .._runtime.threads import ThreadPool
from ..generators._model import Model
from ..generators._sample import Sample

_IGRAPH_LOCK = threading.Lock()


class Problem(NamedTuple):
    """What a method is run on. Only the optimum may look at what was planted."""

    model: Model
    sample: Sample
    k: int | None
    assortative: bool
    seed: int

    @property
    def graph(self) -> Graph:
        """A new object for each method, so that none gains from what another has cached."""
        return Graph(self.sample.graph)


def _route(method: str, problem: Problem) -> Any:
    from .._detect import detect

    assortative = problem.assortative or method not in ("auto", "spectral")
    options: dict[str, Any] = {"assortative": assortative, "threads": 1, "progress": False}
    return detect(problem.graph, problem.k, method=method, seed=problem.seed, **options)


def _stage(start: str, problem: Problem) -> Any:
    """k-means on the eigenvectors of one matrix, without refinement."""
    from .._options import Options
    from .._spectral.classic import published_start

    options = Options(np.random.default_rng(problem.seed), ThreadPool(1), start=start)
    return options.pool.run(
        lambda: published_start(problem.graph._adjacency, problem.k, options).labels
    )


def known_model_beliefs(
    graph: Graph, truth: np.ndarray, affinity: np.ndarray, propensity: np.ndarray | None = None
) -> np.ndarray:
    """Belief propagation told the true model and started from the truth: the optimum."""
    from .._blockmodel.propagation import known_model

    pool = ThreadPool(1)
    theta = np.ones(len(graph)) if propensity is None else np.asarray(propensity, dtype=np.float64)
    affinity = np.asarray(affinity, dtype=np.float64)
    return pool.run(lambda: known_model(graph._adjacency, np.asarray(truth), affinity, theta, pool))


def _optimum(problem: Problem) -> Any:
    _, truth, propensity, _ = problem.sample
    beliefs = known_model_beliefs(problem.graph, truth, problem.model.affinity(), propensity)
    return beliefs.argmax(axis=1)


def _leiden(problem: Problem) -> Any:
    """igraph's Leiden on modularity, with its default two iterations."""
    import igraph

    adjacency = problem.graph._adjacency
    pairs = np.column_stack([adjacency.rows(), adjacency.indices])
    network = igraph.Graph(adjacency.n, pairs[pairs[:, 0] < pairs[:, 1]].tolist())
    # igraph has one generator for the process, by default Python's `random`. Chained in C, these
    # steps run no Python code between them, so no other thread can draw from ours meanwhile.
    steps = (
        partial(igraph.set_random_number_generator, random.Random(problem.seed)),
        partial(igraph.GraphBase.community_leiden, network, normalize_resolution=True),
        partial(igraph.set_random_number_generator, random),
    )
    with _IGRAPH_LOCK:
        try:
            _, (membership, _), _ = map(operator.call, steps)
        finally:
            igraph.set_random_number_generator(random)
    return np.array(membership)


BUILT_IN: dict[str, Callable[[Problem], Any]] = {
    **{name: partial(_route, name) for name in ("auto", "spectral", "multilevel", "classic")},
    **{name: partial(_stage, name) for name in ("bethe_hessian", "adjacency", "laplacian")},
    "leiden": _leiden,
    "optimum": _optimum,
}
