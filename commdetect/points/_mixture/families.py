"""The likeliest covariances in each family (Celeux and Govaert, 1995).

A covariance is a volume, a shape and an orientation. A family's three letters say whether each is
Equal in all components, Varies, or is that of the Identity. In families that end in I, scatters
and covariances are held as their diagonals.
"""

import numpy as np

FAMILIES = ("EII", "VII", "EEI", "VEI", "EVI", "VVI", "EEE", "EEV", "VEV", "VVV")
_MOST_ROUNDS = 200
_SETTLED = 1e-8


def parameter_count(family: str, k: int, d: int) -> int:
    """Free parameters of the mixture: weights, means, volumes, shapes and orientations."""
    copies = {"I": 0, "E": 1, "V": k}
    each = (1, d - 1, d * (d - 1) // 2)
    return k - 1 + k * d + sum(copies[c] * size for c, size in zip(family, each, strict=True))


def likeliest_covariances(family: str, scatters: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """From each component's weighted sum of (x − μ)(x − μ)ᵀ, and the sum of those weights."""
    if family.endswith("I"):
        return _variances(family, scatters, sizes)
    if family == "EEE":
        return np.repeat(scatters.sum(axis=0, keepdims=True) / sizes.sum(), len(sizes), axis=0)
    if family == "VVV":
        return scatters / sizes[:, None, None]
    # Each component keeps its own principal axes, and the longest share a variance, and so on.
    axes, spreads, _ = np.linalg.svd(scatters)
    return (axes * _variances(family, spreads, sizes)[:, None]) @ axes.transpose(0, 2, 1)


def _variances(family: str, spreads: np.ndarray, sizes: np.ndarray) -> np.ndarray:
    """From the sums of squares along each component's axes."""
    volume, shape = family[0], family[1]
    if shape == "I":
        spreads, shape = spreads.mean(axis=1, keepdims=True) * np.ones_like(spreads), volume
    if volume == shape == "V":
        return spreads / sizes[:, None]
    if volume == shape == "E":
        return spreads.sum(axis=0) / sizes.sum() * np.ones_like(spreads)
    if volume == "E":
        volumes = np.exp(np.log(spreads).mean(axis=1, keepdims=True))
        return spreads / volumes * volumes.sum() / sizes.sum()
    # One shape at several volumes has no closed form, but each is known given the other.
    volumes = np.ones(len(sizes))
    for _ in range(_MOST_ROUNDS):
        common = (spreads / volumes[:, None]).sum(axis=0) / sizes.sum()
        volumes, before = (spreads / common).mean(axis=1) / sizes, volumes
        if np.abs(volumes / before - 1).max() < _SETTLED:
            break
    return np.outer(volumes, common)
