"""Cluster points: energy statistics, kernel k-groups, mixtures, adaptive weights and graphs."""

from ._adaptive.estimator import AdaptiveWeights
from ._energy import dispersions, energy_distance, split_1d
from ._kernel_estimators import KernelKGroups, KernelKMeans
from ._knn import knn_graph
from ._mixture.estimator import GaussianMixture
from ._select import select_k

__all__ = [
    "AdaptiveWeights",
    "GaussianMixture",
    "KernelKGroups",
    "KernelKMeans",
    "dispersions",
    "energy_distance",
    "knn_graph",
    "select_k",
    "split_1d",
]
