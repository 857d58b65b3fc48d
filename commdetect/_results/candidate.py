"""A partition of one connected graph, on its way through the pipeline."""

from typing import NamedTuple

import numpy as np


class Candidate(NamedTuple):
    labels: np.ndarray  # without gaps
    method: str  # the route that found it
    reason: str
    beliefs: np.ndarray | None = None
    # The view of the graph that it came from:
    weights: bool = True
    corrected_for: str = ""
    # From the spectral route:
    negative: int | None = None  # the count of negative eigenvalues; None if they were not counted
    eigenvalues: np.ndarray | None = None
    r: float | None = None  # where the Bethe Hessian was last taken
    flow: bool = False  # whether the groups are roles in a directed graph, and need not be dense
    # From the multilevel route:
    levels: tuple[np.ndarray | None, ...] = ()  # coarse to fine; None stands for `labels`
    resolution: float = 1.0
    # In nats, what it saves in describing the graph and what it costs to state:
    saving: float = 0.0
    cost: float = 0.0
    cliques: bool = False  # whether the groups are separate cliques, which save next to nothing

    @property
    def k(self) -> int:
        return int(self.labels.max()) + 1

    @property
    def score(self) -> float:
        """One community has 0, and groups fitted to noise have less."""
        return self.saving - self.cost

    @property
    def pays(self) -> bool:
        return self.score > 0


def one_group(n: int, method: str, reason: str) -> Candidate:
    return Candidate(
        np.zeros(n, dtype=np.int32), "spectral" if method == "auto" else method, reason
    )
