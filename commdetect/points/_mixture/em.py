"""Expectation and maximisation for a Gaussian mixture, and the two-step start."""

from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from .families import likeliest_covariances

# This share of a feature's variance is added in each component, so that none is singular. It is
# far above rounding errors, and below the spread of any cluster that was not built to be flat.
_FLOOR = 1e-10


class Mixture(NamedTuple):
    weights: np.ndarray
    means: np.ndarray
    covariances: np.ndarray  # k × d × d, or k × d for diagonals


class Fit(NamedTuple):
    mixture: Mixture
    log_likelihood: float
    steps: int
    converged: bool
    collapsed: bool


def variance_floor(X: np.ndarray) -> np.ndarray:
    variances = np.where(np.ptp(X, axis=0) > 0, X.var(axis=0), 0)
    return _FLOOR * np.where(variances > 0, variances, variances.mean() or 1.0)


def e_step(X: np.ndarray, mixture: Mixture) -> tuple[np.ndarray, np.ndarray]:
    """The log density of each point, and the k × n chances that a component drew it."""
    logs = np.empty((len(mixture.weights), len(X)))
    for row, mean, covariance in zip(logs, mixture.means, mixture.covariances, strict=True):
        if covariance.ndim == 1:
            squares, log_volume = (X - mean) ** 2 @ (1 / covariance), np.log(covariance).sum()
        else:  # through the correlations, so that features in very different units keep precision
            scales = np.sqrt(covariance.diagonal())
            values, axes = np.linalg.eigh(covariance / np.outer(scales, scales))
            values = np.maximum(values, np.finfo(float).eps)
            squares = ((X - mean) @ (axes / scales[:, None])) ** 2 @ (1 / values)
            log_volume = np.log(values * scales**2).sum()
        row[:] = -(squares + log_volume + len(mean) * np.log(2 * np.pi)) / 2
    logs += np.log(mixture.weights)[:, None]
    top = logs.max(axis=0)
    chances = np.exp(logs - top)
    total = chances.sum(axis=0)
    return top + np.log(total), chances / total


def m_step(X: np.ndarray, chances: np.ndarray, family: str, floor: np.ndarray) -> Mixture:
    sizes = np.maximum(chances.sum(axis=1), np.finfo(float).eps)
    means = chances @ X / sizes[:, None]
    scatters = []
    for shares, mean, size in zip(chances, means, sizes, strict=True):
        centred = X - mean
        if family.endswith("I"):
            scatters.append(shares @ centred**2 + size * floor)
        else:
            scatters.append((centred.T * shares) @ centred + np.diag(size * floor))
    covariances = likeliest_covariances(family, np.array(scatters), sizes)
    return Mixture(sizes / sizes.sum(), means, covariances)


def run_em(X: np.ndarray, chances: np.ndarray, family: str, tol: float, most_steps: int) -> Fit:
    floor, likelihood, steps, converged = variance_floor(X), -np.inf, 0, False
    while steps < most_steps and not converged:
        mixture = m_step(X, chances, family, floor)
        densities, chances = e_step(X, mixture)
        likelihood, before = float(densities.sum()), likelihood
        steps, converged = steps + 1, abs(likelihood - before) < tol * len(X)
    return Fit(mixture, likelihood, steps, converged, _has_collapsed(X, chances, family, floor))


def _has_collapsed(X: np.ndarray, chances: np.ndarray, family: str, floor: np.ndarray) -> bool:
    """Whether the likelihood rests on the floor, and would grow without bound as that falls.

    Halving the floor gains ½ ln 2 for each point and flat direction, and next to nothing otherwise.
    Constant or dependent features are flat in a single Gaussian too, and do not count.
    """

    def flat_directions(chances: np.ndarray) -> float:
        one, half = (e_step(X, m_step(X, chances, family, f))[0].sum() for f in (floor, floor / 2))
        return (half - one) / (np.log(2) / 2)

    if len(X) <= X.shape[1] and not family.endswith("I"):
        return True
    return bool(flat_directions(chances) > flat_directions(np.ones((1, len(X)))) + 0.5)


def two_step_start(X: np.ndarray, k: int, rng: np.random.Generator) -> np.ndarray:
    """One step of EM from many round components, of which k distant, well-filled ones are kept.

    Returns the chances of the second E step (Dasgupta and Schulman, 2000).
    """
    distinct, floor = np.unique(X, axis=0), variance_floor(X)
    # k (ln k + 5) draws hit every one of k equal clusters with probability 1 − e⁻⁵, or 99%.
    many = min(len(distinct), int(np.ceil(k * (np.log(k) + 5))))
    means = rng.choice(distinct, many, replace=False)
    nearest = np.sort(cdist(means, means, "sqeuclidean"), axis=1)[:, min(1, many - 1), None]
    first = Mixture(np.full(many, 1 / many), means, nearest / (2 * X.shape[1]) + floor)
    weights, means, variances = m_step(X, e_step(X, first)[1], "VII", floor)

    filled = np.argsort(-weights, kind="stable")[: max(k, (weights > 1 / (4 * many)).sum())]
    sigmas = np.sqrt(variances[filled, 0])
    apart = cdist(means[filled], means[filled]) / (sigmas + sigmas[:, None])
    kept = [0]
    while len(kept) < k:  # farthest first
        kept.append(int(apart[kept].min(axis=0).argmax()))
    return e_step(X, Mixture(np.full(k, 1 / k), means[filled[kept]], variances[filled[kept]]))[1]
