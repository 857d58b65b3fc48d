"""The k-groups stage of every route."""

import numpy as np

from .._graph.adjacency import Adjacency
from .._kgroups import graph_kernels
from .._kgroups.sparse import SparseKernel
from .request import Request

KERNELS = ("bethe_hessian", "ratio_association", "normalized_association")
STARTS = {
    "bethe_hessian": "bethe_hessian",
    "adjacency": "ratio_association",
    "laplacian": "normalized_association",
    "random": "",
}


def kernel_for(
    adjacency: Adjacency, kernel: str | SparseKernel | None, r: float, request: Request
) -> SparseKernel:
    """The kernel of that name. The published recipe gives the Bethe Hessian unit node weights."""
    if isinstance(kernel, SparseKernel):
        return kernel
    if kernel is None or kernel == "bethe_hessian":
        weighted = request.method != "classic"
        return graph_kernels.bethe_hessian(
            adjacency, r, degree_weighted=weighted, assortative=request.assortative
        )
    return getattr(graph_kernels, kernel)(adjacency, request.assortative)


def random_labels(n: int, k: int, rng: np.random.Generator) -> np.ndarray:
    return (rng.permutation(n) % k).astype(np.int32)
