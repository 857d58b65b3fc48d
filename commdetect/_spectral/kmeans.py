"""k-means for spectral embeddings.

scikit-learn's takes a second to import and longer for ten restarts on 128 points than a whole
detection may, and its OpenMP threads neither survive a fork nor give the same sums at any count.
"""

import math

import numpy as np

from .._graph.labels import fill_empty
from .._runtime.jit import compiled, inlined
from .._runtime.threads import CHUNK, ThreadPool, spans

RESTARTS = 10
_MOST_ITERATIONS = 100
_SETTLED = 1e-4  # relative fall of the cost at which Lloyd's iteration stops
# Centres are fitted on a sample: this many points put each within about 5% of its group's spread.
_SAMPLE_PER_GROUP, _LEAST_SAMPLE = 400, 10_000
_TILE = 256  # points whose coordinates stay in the cache while every centre visits them


def kmeans(points: np.ndarray, k: int, rng: np.random.Generator, pool: ThreadPool) -> np.ndarray:
    """Labels of exactly k groups, the best of several runs from greedy k-means++ starts."""
    n, dimension = points.shape
    size = max(_LEAST_SAMPLE, _SAMPLE_PER_GROUP * k)
    sample = points if n <= size else points[np.sort(rng.choice(n, size, replace=False))]
    columns = np.array(sample.T, dtype=np.float32, order="C")
    draws = rng.random((RESTARTS, k, 2 + int(math.log(k))))

    def fit(run: int) -> tuple[float, np.ndarray]:
        centres = np.empty((k, dimension), dtype=np.float32)
        nearest, trial = np.empty((2, len(sample)), dtype=np.float32)
        labels = np.empty(len(sample), dtype=np.int32)
        _seed(columns, draws[run], centres, nearest, trial)
        sums, cost = np.empty((k, dimension + 1)), np.inf
        for _ in range(_MOST_ITERATIONS):
            pool.step()
            before, cost = cost, _lloyd(columns, centres, labels, nearest, trial, sums)
            if cost >= before * (1 - _SETTLED):
                break
        return cost, centres

    small = columns.size * k < CHUNK
    runs = [fit(run) for run in range(RESTARTS)] if small else pool.map(fit, range(RESTARTS))
    centres = min(runs, key=lambda run: run[0])[1]
    labels, nearest = np.empty(n, dtype=np.int32), np.empty(n, dtype=np.float32)

    def assign(start: int, stop: int) -> None:
        part = np.array(points[start:stop].T, dtype=np.float32, order="C")
        trial, sums = np.empty(stop - start, dtype=np.float32), np.empty((k, dimension + 1))
        _lloyd(part, centres.copy(), labels[start:stop], nearest[start:stop], trial, sums)

    pool.over(spans(n, max(CHUNK // dimension, _TILE)), assign)
    return fill_empty(labels, k, nearest)


@inlined
def _distances(
    columns: np.ndarray, centre: np.ndarray, start: int, stop: int, result: np.ndarray
) -> None:
    """Squared distances to one centre. The inner loops run over points, and so vectorise."""
    for point in range(np.uint64(start), np.uint64(stop)):
        result[point] = 0.0
    for axis in range(len(centre)):
        coordinate = centre[axis]
        for point in range(np.uint64(start), np.uint64(stop)):
            offset = columns[axis, point] - coordinate
            result[point] += offset * offset


@compiled
def _seed(
    columns: np.ndarray,
    draws: np.ndarray,
    centres: np.ndarray,
    nearest: np.ndarray,
    trial: np.ndarray,
) -> None:
    """Each centre is the best of a few points drawn in proportion to their squared distance."""
    dimension, n = columns.shape
    cost = float(n)
    for point in range(n):
        nearest[point] = 1.0
    for group in range(len(centres)):
        best, lowest = 0, np.inf
        for attempt in range(draws.shape[1] + 1):
            chosen = best  # the last turn installs the winner
            if attempt < draws.shape[1]:
                chosen, remaining = 0, draws[group, attempt if group else 0] * cost
                while chosen < n - 1 and remaining >= nearest[chosen]:
                    remaining -= nearest[chosen]
                    chosen += 1
            for axis in range(dimension):
                centres[group, axis] = columns[axis, chosen]
            _distances(columns, centres[group], 0, n, trial)
            total = 0.0
            for point in range(n):
                trial[point] = min(trial[point], nearest[point]) if group else trial[point]
                total += trial[point]
            if total < lowest:
                best, lowest = chosen, total
        cost = lowest
        for point in range(n):
            nearest[point] = trial[point]


@compiled
def _lloyd(
    columns: np.ndarray,
    centres: np.ndarray,
    labels: np.ndarray,
    nearest: np.ndarray,
    trial: np.ndarray,
    sums: np.ndarray,
) -> float:
    """Assign the points, move the centres, and return the cost of the assignment."""
    dimension, n = columns.shape
    for group in range(len(centres)):
        for axis in range(dimension + 1):
            sums[group, axis] = 0.0
    cost = 0.0
    for start in range(0, n, _TILE):
        stop = min(start + _TILE, n)
        for group in range(len(centres)):
            _distances(columns, centres[group], start, stop, trial)
            for point in range(np.uint64(start), np.uint64(stop)):
                closer = (trial[point] < nearest[point]) | (group == 0)
                nearest[point] = trial[point] if closer else nearest[point]
                labels[point] = group if closer else labels[point]
        for member in range(start, stop):
            cost += nearest[member]
            sums[labels[member], dimension] += 1.0
            for axis in range(dimension):
                sums[labels[member], axis] += columns[axis, member]
    for group in range(len(centres)):
        for axis in range(dimension if sums[group, dimension] else 0):
            centres[group, axis] = sums[group, axis] / sums[group, dimension]
    return cost
