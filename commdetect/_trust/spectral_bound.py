"""The spectral bound on the distance of a rival, in memory linear in the edges.

In the notation of `claim`, both X and X' fix the constant vector. In the rest of the range of X,
take orthonormal z_1, …, z_(k−1) that diagonalise XAX, with μ_i = z_iᵀAz_i and ρ_i = ‖(I − X)Az_i‖.
Let ν be at least xᵀAx for every unit x with Xx = 0. Put d_i = 1 − z_iᵀX'z_i, so that g = Σ d_i.
Since X' is a projector, ‖(I − X)X'z_i‖² ≤ d_i(1 − d_i), and (I − X)X'(I − X) has trace g.
Splitting A into blocks by X,

    0 ≤ <A, X' − X> ≤ Σ_i [−(μ_i − ν) d_i + 2 ρ_i √(d_i (1 − d_i))].

Add t ≥ 0 times this to g, and maximise over each d_i:

    g ≤ Σ_i (s_i + √(s_i² + 4 t² ρ_i²)) / 2,   where s_i = 1 − t (μ_i − ν).

Any t is valid, and the best is searched for. Above 1,000 groups, the z_i are the k scaled group
indicators, and the μ_i the lower ends of their Gershgorin discs, for which the same inequality
holds. Only one eigenvalue, ν, is needed, so no count of repeated eigenvalues can go wrong.
"""

from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from .._runtime.threads import ThreadPool
from . import eigenvalue_bound
from .claim import Claim, most_moved

# A dense eigendecomposition of this order takes a fraction of a second.
MOST_DENSE = 1000
_LOG_MULTIPLIERS = (0.0, 30.0)  # the best is near 2/gap, and a gap lies between rounding and 2


class Directions(NamedTuple):
    """Orthonormal vectors z, constant on each group, that a rival has to turn away from."""

    values: np.ndarray  # their matrix ZᵀAZ is at least diag(values)
    leaks: np.ndarray  # at least the length of the part of Az that varies within groups


def spectral_distance(claim: Claim, seed: int, pool: ThreadPool) -> tuple[float, float]:
    """A bound on the distance of every rival, and the probability that it is wrong."""
    pool.stage("spectral bound")
    directions = _directions(claim)
    if claim.n <= MOST_DENSE:
        return _distance(directions, eigenvalue_bound.exact_bound(claim)), 0.0
    rng = np.random.default_rng(seed)
    guess = eigenvalue_bound.guessed_bound(claim, rng, pool)
    if most_moved(_distance(directions, guess), claim.sizes) is None:
        return float(claim.k), 0.0  # the test could only raise the guess, so save its cost
    return _distance(
        directions, eigenvalue_bound.tested_bound(claim, guess, rng, pool)
    ), eigenvalue_bound.RISK


def _directions(claim: Claim) -> Directions:
    basis = claim.basis()
    image = claim.adjacency @ basis
    between = basis.T @ image
    if claim.k <= MOST_DENSE:
        # Every partition's span holds the constant vector, so no rival turns away from that.
        varying = linalg.null_space(np.sqrt(claim.sizes)[np.newaxis])
        values, vectors = np.linalg.eigh(varying.T @ (between @ varying))
        vectors = varying @ vectors
        whole = (vectors * ((image.T @ image) @ vectors)).sum(axis=0)
        constant = ((between @ vectors) ** 2).sum(axis=0)
    else:
        values = 2 * between.diagonal() - between.sum(axis=0)  # Gershgorin's discs
        whole, constant = image.power(2).sum(axis=0), between.power(2).sum(axis=0)
    leaks = np.sqrt(np.maximum(whole - constant, 0) + claim.rounding)
    return Directions(values - claim.rounding, leaks)


def _distance(directions: Directions, ceiling: float) -> float:
    """Turning away costs the gap and gains by the leak. Any multiplier gives a valid bound."""
    gaps = directions.values - ceiling

    def bound(log_multiplier: float) -> float:
        multiplier = np.exp(log_multiplier) - 1
        slope, reach = 1 - multiplier * gaps, 2 * multiplier * directions.leaks
        # (slope + √(slope² + reach²)) / 2, written so that nothing cancels.
        excess = reach**2 / (np.hypot(slope, reach) + np.abs(slope)) / 2
        return float((np.maximum(slope, 0) + excess).sum())

    return float(optimize.minimize_scalar(bound, bounds=_LOG_MULTIPLIERS, method="bounded").fun)
