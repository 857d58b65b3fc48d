"""An upper bound on the largest eigenvalue that is left once a partition is projected out.

That is the largest xᵀAx over unit vectors x that add up to zero on every group. An iterative
eigensolver approaches it from below and can miss it, so its answer is never taken as the bound.

Up to 1,000 nodes a dense solver gives it. Above, Lanczos iteration gives a guess θ. Let
C = (I − X)A(I − X), let p be the Chebyshev polynomial of degree 100 for the interval from −(largest
weighted degree) to θ, and let V hold four standard normal vectors. If u is the top eigenvector of C
and λ its eigenvalue, ‖p(C)V‖ ≥ |p(λ)| ‖uᵀV‖, and ‖uᵀV‖ < τ has probability below τ⁴/8. As p rises
beyond θ, ν = p⁻¹(max(1, ‖p(C)V‖/τ)) is at least λ but for that probability.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy.sparse.linalg import LinearOperator, eigsh

from .._runtime.threads import ThreadPool
from .claim import Claim

Operator = Callable[[np.ndarray], np.ndarray]

RISK = 1e-9
_PROBES = 4
# Four standard normal numbers have a length under t with probability below t⁴/8. Half of that
# length is given up to the rounding errors of the recurrence.
_LEAST_COMPONENT = (8 * RISK) ** (1 / _PROBES) / 2
# With a million nodes, this degree puts the bound 0.5% of the spectrum's width above the guess.
_DEGREE = 100
_GUESS_TOLERANCE = 3e-3  # leaves an error of about the same size


def exact_bound(claim: Claim) -> float:
    """The bound from a dense eigendecomposition, which misses nothing."""
    projector = claim.projector()
    rest = _remainder(claim)(np.eye(claim.n))
    # Taking X away moves the k eigenvalues of the groups from 0 to the bottom of the spectrum.
    return float(np.linalg.eigvalsh(rest - projector)[-1]) + claim.rounding


def guessed_bound(claim: Claim, rng: np.random.Generator, pool: ThreadPool) -> float:
    """ARPACK's estimate. It is too low if anything, and at least 0."""
    remainder = _remainder(claim)

    def shifted(vector: np.ndarray) -> np.ndarray:
        """ARPACK's tolerance is relative, so move the spectrum away from zero."""
        pool.step()
        return remainder(vector) + 2 * vector

    operator = LinearOperator((claim.n, claim.n), shifted, dtype=np.float64)
    start = rng.standard_normal(claim.n)
    top = eigsh(operator, 1, which="LA", v0=start, tol=_GUESS_TOLERANCE, return_eigenvectors=False)
    return max(float(top[0]) - 2, 0.0)


def tested_bound(claim: Claim, guess: float, rng: np.random.Generator, pool: ThreadPool) -> float:
    """A bound that fails with probability below `RISK`, however poor the guess in [0, 1].

    The Chebyshev polynomial of [−1, guess] grows fast above the guess. Applied to random vectors,
    it multiplies their component along the top eigenvector by its value at the top eigenvalue.
    That component is almost never tiny, so the length of the result limits that value.
    """
    apply = _remainder(claim)
    centre, radius = (guess - 1) / 2, (guess + 1) / 2
    previous = rng.standard_normal((claim.n, _PROBES))
    current = (apply(previous) - centre * previous) / radius
    for _ in range(_DEGREE - 1):
        pool.step()
        previous, current = current, (apply(current) - centre * current) * (2 / radius) - previous
    growth = max(float(np.linalg.norm(current)) / _LEAST_COMPONENT, 1.0)
    return centre + radius * math.cosh(math.acosh(growth) / _DEGREE) + claim.rounding


def _remainder(claim: Claim) -> Operator:
    """Multiplication by (I − X)A(I − X), in time linear in the edges."""
    basis = claim.basis()
    transposed = basis.T.tocsr()

    def centred(vectors: np.ndarray) -> np.ndarray:
        return vectors - basis @ (transposed @ vectors)

    return lambda vectors: centred(claim.adjacency @ centred(vectors))
