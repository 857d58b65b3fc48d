"""The options of `detect`: their values, and which method can honour which."""

from typing import Any

from scipy import sparse

from ._kgroups.sparse import SparseKernel
from ._routes.refinement import KERNELS
from ._runtime import checks
from .kernels import Kernel

METHODS = ("auto", "spectral", "multilevel", "classic")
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
