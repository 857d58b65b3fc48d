"""What a route is asked to do, and what it gives back."""

from typing import NamedTuple

import numpy as np

from .._kgroups.sparse import SparseKernel
from .._runtime.threads import ThreadPool


class Request(NamedTuple):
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


class Found(NamedTuple):
    """A partition of one graph or component, with labels that have no gaps."""

    labels: np.ndarray
    method: str
    reason: str
    eigenvalues: np.ndarray | None = None
    beliefs: np.ndarray | None = None
    levels: tuple[np.ndarray, ...] = ()
    r: float | None = None  # where the Bethe Hessian was last taken
    resolution: float | None = None
    by_weight: bool = True  # False if the weights proved to be noise
