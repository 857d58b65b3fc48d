"""The main function."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ._constraints.fixed import read_tags
from ._constraints.start import inherited_numbers, read_start
from ._graph.graph import as_graph
from ._options import checked_kernel, method_for
from ._pipeline import Steering, run
from ._results.partition import Evidence, Partition, partition_of
from ._routes.refinement import STARTS
from ._routes.request import Request
from ._runtime import checks
from ._runtime.threads import ThreadPool


def detect(
    graph: Any,
    k: int | None = None,
    *,
    method: str = "auto",
    weight: Hashable | None = "weight",
    seed: int | np.random.Generator | None = 0,
    kernel: Any = None,
    init: Any = None,
    assign: str | None = None,
    r: float | None = None,
    polish: bool | None = None,
    resolution: float | None = None,
    assortative: bool = True,
    fixed: Mapping[Any, Hashable] | None = None,
    min_size: int | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> Partition:
    """Find the communities of a graph.

    Parameters
    ----------
    graph
        Anything that `Graph` takes: a networkx or igraph graph, a matrix, edges or a path.
    k
        The exact number of groups. By default it is estimated, no community spans two
        components, and a graph without structure is one community.
    method
        ``"auto"`` counts the negative eigenvalues of the Bethe Hessian, and takes ``"spectral"``
        for few communities or ``"multilevel"`` for many. ``"classic"`` is the published recipe.
        An option that the method cannot honour is an error.
    weight
        The edge attribute that holds the weights, or None to count each linked pair once.
    seed
        The same seed gives the same labels, with any number of threads. None draws a fresh one.
    kernel
        What k-groups maximises: ``"bethe_hessian"``, ``"ratio_association"``,
        ``"normalized_association"`` or a `commdetect.kernels.Kernel`.
    init
        The start: ``"bethe_hessian"``, ``"adjacency"``, ``"laplacian"``, ``"random"``, or a
        partition. It may come from an older graph; communities that survive keep their numbers.
    assign
        How the spectral embedding is grouped: ``"kmeans"``, or ``"gmm"`` for a Gaussian mixture.
    r
        Hold the Bethe Hessian's parameter at this value.
    polish
        End with belief propagation. On by default, unless `kernel` or `resolution` names the
        objective, or the method is ``"classic"``.
    resolution
        Maximise modularity at this resolution; higher values give smaller communities.
    assortative
        With False, find groups whose edges run between them, as in a bipartite graph.
    fixed
        Node to tag. Nodes with the same tag end together, and those with different tags apart.
    min_size
        No community is smaller, except a whole component.
    threads
        By default, one for each available core.
    progress
        By default a long run shows progress on a terminal and in a notebook.

    Returns
    -------
    Partition

    Examples
    --------
    >>> import networkx as nx
    >>> found = detect(nx.ring_of_cliques(5, 6))
    >>> found.k, sorted(found.communities[0])
    (5, [0, 1, 2, 3, 4, 5])

    References
    ----------
    França, Rizzo and Vogelstein, Kernel k-groups via Hartigan's method.
    """
    named_start = isinstance(init, str)
    assortative = checks.flag("assortative", assortative)
    polish = None if polish is None else checks.flag("polish", polish)
    used = {
        "r": r is not None,
        "assign": assign is not None,
        "init with the name of a start": named_start,
        "init with a partition": init is not None and not named_start,
        "init='random'": named_start and init == "random",
        "assortative=False": not assortative,
        "resolution": resolution is not None,
        "polish=True": bool(polish),
        "fixed": fixed is not None,
        "min_size": min_size is not None,
    }
    method, decider = method_for(method, used)
    pool = ThreadPool(
        None if threads is None else checks.whole_number("threads", threads, 1),
        None if progress is None else checks.flag("progress", progress),
    )
    request = Request(
        np.random.default_rng(checks.seed_number(seed)),
        pool,
        method,
        start=checks.one_of("init", init, STARTS) if named_start else "bethe_hessian",
        assign="kmeans" if assign is None else checks.one_of("assign", assign, ("kmeans", "gmm")),
        r=None if r is None else checks.hessian_parameter(r),
        polish=kernel is None and resolution is None if polish is None else polish,
        resolution=None if resolution is None else checks.positive_number("resolution", resolution),
        assortative=assortative,
    )

    graph = as_graph(graph, weight)
    n = len(graph)
    k = None if k is None else checks.whole_number("k", k, 1, n)
    request = request._replace(kernel=None if kernel is None else checked_kernel(kernel, n))
    if graph._resolution and method == "auto" and k is None and kernel is None and not polish:
        request = request._replace(method="multilevel", resolution=graph._resolution, polish=False)
        decider = f"a graph of nearest neighbours, at resolution {graph._resolution:.2g},"
    start = read_start(graph.nodes, init) if used["init with a partition"] else None
    steering = Steering(
        None if start is None or not len(start.numbers) else start.labels,
        None if fixed is None else read_tags(graph.nodes, fixed, k),
        1 if min_size is None else checks.whole_number("min_size", min_size, 1, 2**31),
    )
    if n == 0:
        empty = Evidence("spectral" if method == "auto" else method, "the graph has no nodes")
        return partition_of(graph, np.empty(0, dtype=np.int32), empty)

    labels, evidence = pool.run(
        lambda: run(graph._adjacency, k, request, steering), n + 2 * graph._edge_count
    )
    if decider:
        evidence = evidence._replace(reason=f"{decider} calls for this route; {evidence.reason}")
    return partition_of(
        graph, labels, evidence, None if start is None else inherited_numbers(start, labels)
    )
