"""Kernel k-groups on its own."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from ._graph.graph import as_graph
from ._graph.labels import labels_for
from ._kgroups.graph_kernels import natural_r
from ._kgroups.sparse import hartigan_sweeps
from ._options import checked_kernel
from ._results.partition import Evidence, Partition, partition_of
from ._routes.refinement import kernel_for
from ._routes.request import Request
from ._runtime.threads import ThreadPool


def refine(
    graph: Any, labels: Any, *, kernel: Any = "bethe_hessian", weight: Hashable | None = "weight"
) -> Partition:
    """Improve anyone's partition by kernel k-groups.

    Nodes move one at a time while that raises the sum over groups of Q/s (see
    `commdetect.kernels`). No group is emptied, and no improving move remains at the end.

    Parameters
    ----------
    labels
        A sequence in node order, a mapping from node to label, a list of sets or a `Partition`.
    kernel
        ``"bethe_hessian"``, ``"ratio_association"``, ``"normalized_association"`` or a
        `commdetect.kernels.Kernel`.

    Examples
    --------
    >>> import networkx as nx
    >>> refine(nx.barbell_graph(4, 0), [0, 0, 0, 1, 1, 1, 1, 1]).labels.tolist()
    [0, 0, 0, 0, 1, 1, 1, 1]
    """
    graph, pool = as_graph(graph, weight), ThreadPool(progress=None)
    adjacency, start, kernel = (
        graph._adjacency,
        labels_for(graph.nodes, labels),
        checked_kernel(kernel, len(graph)),
    )

    def job() -> np.ndarray:
        pool.stage("k-groups")
        r = natural_r(adjacency, pool) if isinstance(kernel, str) else 1.0
        return hartigan_sweeps(
            kernel_for(adjacency, kernel, r, Request(np.random.default_rng(0), pool)), start, pool
        )

    evidence = Evidence("refine", "kernel k-groups went on from the given labels")
    return partition_of(graph, pool.run(job, len(adjacency.indices)), evidence)
