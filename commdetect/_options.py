"""The options of `detect`: their values, and which method can honour which."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ._graph.adjacency import Adjacency
from ._kgroups.graph_kernels import KERNELS, named_kernel
from ._kgroups.sparse import SparseKernel
from ._runtime import checks
from ._runtime.threads import ThreadPool
from .kernels import Kernel

METHODS = ("auto", "spectral", "multilevel", "classic")
# Each named start, and the kernel whose eigenvectors it takes.
STARTS = {
    "bethe_hessian": "bethe_hessian",
    "adjacency": "ratio_association",
    "laplacian": "normalized_association",
    "random": "",
}
_SPECTRAL = ("spectral", "classic")
# The methods that honour each option, the one that "auto" then takes first.
_HONOURED_BY = {
    "r": _SPECTRAL,
    "assign": _SPECTRAL,
    "init with the name of a start": _SPECTRAL,
    "assortative=False": _SPECTRAL,
    "resolution": ("multilevel",),
    "polish=True": ("auto", "spectral", "multilevel"),
    "fixed": ("auto", "spectral", "multilevel"),
    "min_size": ("auto", "spectral", "multilevel"),
}
_EXCLUSIVE = {
    (
        "resolution",
        "polish=True",
    ): "the polish fits its own densities, and would undo the resolution",
    ("assign", "init with a partition"): "a start partition leaves no embedding to assign",
    ("assign", "init='random'"): "a random start leaves no embedding to assign",
    ("assortative=False", "min_size"): "small groups are merged along their edges",
}


class Options(NamedTuple):
    """The checked options of one call."""

    rng: np.random.Generator
    pool: ThreadPool
    method: str = "auto"
    kernel: str | SparseKernel | None = None
    start: str = "bethe_hessian"
    assign: str = "kmeans"
    r: float | None = None
    polish: bool = True
    resolution: float | None = None
    assortative: bool = True

    @property
    def names_the_matrix(self) -> bool:
        """Whether the caller has said which modularity or Bethe Hessian to use."""
        return self.resolution is not None or self.r is not None

    def kernel_on(self, adjacency: Adjacency, r: float, name: str | None = None) -> SparseKernel:
        """The kernel of that name, or else the caller's, or else the Bethe Hessian."""
        kernel = name or self.kernel or "bethe_hessian"
        if isinstance(kernel, SparseKernel):
            return kernel
        published = self.method == "classic"  # that recipe has unit node weights
        return named_kernel(
            adjacency, kernel, r, degree_weighted=not published, assortative=self.assortative
        )


def method_for(method: Any, used: dict[str, bool]) -> tuple[str, str]:
    """The method that honours every option in use, and the option that decided it, if one did."""
    method, decider = checks.one_of("method", method, METHODS), ""
    for (one, other), why in _EXCLUSIVE.items():
        if used[one] and used[other]:
            raise ValueError(f"{one} cannot be combined with {other}: {why}")
    for option, methods in _HONOURED_BY.items():
        if not used[option] or method in methods:
            continue
        if method == "auto":
            method, decider = methods[0], option
        elif decider:
            raise ValueError(f"{decider} cannot be combined with {option}: no method honours both")
        else:
            allowed = " or ".join(map(repr, methods))
            raise ValueError(f"method {method!r} cannot honour {option}: use method {allowed}")
    return method, decider


def checked_kernel(kernel: Any, n: int) -> str | SparseKernel:
    """A kernel's name, a `Kernel`, a matrix, or a matrix and its node weights."""
    if isinstance(kernel, str) or callable(kernel):
        return checks.one_of("kernel", getattr(kernel, "__name__", kernel), KERNELS)
    if isinstance(kernel, tuple) and len(kernel) == 2:
        kernel = Kernel(*kernel)
    elif sparse.issparse(kernel) or hasattr(kernel, "__array__"):
        kernel = Kernel(kernel)
    if not isinstance(kernel, Kernel):
        raise TypeError(
            f"kernel must be a Kernel, a matrix or one of {KERNELS}, not {kernel!r:.60}"
        )
    if kernel._sparse.adjacency.n != n:
        raise ValueError(f"the kernel has {kernel._sparse.adjacency.n:,} rows for {n:,} nodes")
    return kernel._sparse
