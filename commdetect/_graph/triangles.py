"""The triangles on edges, in time linear in the edges however dense the graph."""

from typing import NamedTuple

import numpy as np

from .._runtime.accumulator import UNSEEN
from .._runtime.jit import compiled, inlined
from .._runtime.threads import CHUNK, ThreadPool, row_spans
from .adjacency import Adjacency

_MOST_SCANNED = 128  # of a longer list of neighbours, an even sample of this many is scanned


class EdgeSample(NamedTuple):
    """Some edges, each once, and the triangles on them.

    The edges of the graph are taken to arrive in a random order. `closure` is proportional to the
    chance that a two-step walk proposes an edge as it arrives: the sum of 1/(d − 1) over the common
    neighbours that its ends have by then, with d their degree by then.
    """

    entries: np.ndarray
    first: np.ndarray  # the end of higher degree
    second: np.ndarray
    triangles: np.ndarray
    weighted_triangles: np.ndarray  # each counted with the weight of its third node
    arrival: np.ndarray  # in (0, 1]
    closure: np.ndarray


def sample_edges(
    adjacency: Adjacency, node_weights: np.ndarray, most: int, pool: ThreadPool
) -> EdgeSample:
    """About `most` random edges, or all of them. The sample depends on the graph alone."""
    count = len(adjacency.indices)
    if count <= 2 * most:
        entries, first = np.arange(count), adjacency.rows()
    else:
        step = count / (2 * most)
        jitter = np.random.default_rng(0).random(2 * most)
        entries = ((np.arange(2 * most) + jitter) * step).astype(np.int64)
        first = (np.searchsorted(adjacency.indptr, entries, "right") - 1).astype(np.int32)
    second, degrees = adjacency.indices[entries], adjacency.degrees()
    once = np.flatnonzero(2 * (degrees[first] - degrees[second]) + (first < second) > 0)
    results = np.zeros((4, len(once)))
    sample = EdgeSample(entries[once], first[once], second[once], *results)
    # A node's edges stay in one chunk, or each chunk would mark all of a hub's neighbours anew.
    runs = np.append(np.flatnonzero(np.diff(sample.first, prepend=-1)), len(once))
    chunks = [(int(runs[start]), int(runs[stop])) for start, stop in row_spans(runs, CHUNK // 16)]
    pool.over_with_scratch(chunks, adjacency.n, _intersect, adjacency, node_weights, sample)
    return sample


def edge_of_entries(adjacency: Adjacency, edges: EdgeSample) -> np.ndarray:
    """For each entry, the place of its edge in a sample that holds them all."""
    by_second = np.argsort(edges.second, kind="stable")
    result = np.empty(len(adjacency.indices), dtype=np.intp)
    result[edges.entries] = np.arange(len(edges.entries))
    _mirror(adjacency, edges, by_second, np.empty(adjacency.n, dtype=np.int64), result)
    return result


@compiled
def _mirror(
    adjacency: Adjacency,
    edges: EdgeSample,
    order: np.ndarray,
    entry_of: np.ndarray,
    result: np.ndarray,
) -> None:
    node = -1
    for edge in order:
        if edges.second[edge] != node:
            node = edges.second[edge]
            for entry in range(adjacency.indptr[node], adjacency.indptr[node + 1]):
                entry_of[adjacency.indices[entry]] = entry
        result[entry_of[edges.first[edge]]] = edge


@inlined
def edge_hash(one: int, other: int) -> np.uint64:
    """64 well-mixed bits, the same from either end."""
    bits = (np.uint64(min(one, other)) << np.uint64(32)) | np.uint64(max(one, other))
    for _ in range(3):
        bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
    return bits


@inlined
def _arrival(one: int, other: int) -> float:
    return (np.int64(edge_hash(one, other) >> np.uint64(32)) + 1.0) / 2.0**32


@compiled
def _intersect(
    start: int,
    stop: int,
    marks: np.ndarray,
    _: np.ndarray,
    adjacency: Adjacency,
    node_weights: np.ndarray,
    edges: EdgeSample,
) -> None:
    """Mark the neighbours of the larger end once, and scan those of the smaller for each edge."""
    indptr, indices = adjacency.indptr, adjacency.indices
    for edge in range(start, stop):
        first, second = edges.first[edge], edges.second[edge]
        if edge == start or first != edges.first[edge - 1]:
            for entry in range(indptr[first], indptr[first + 1]):
                marks[indices[entry]] = _arrival(first, indices[entry])
        now = edges.arrival[edge] = marks[second]
        stride = 1 + (indptr[second + 1] - indptr[second] - 1) // _MOST_SCANNED
        for entry in range(indptr[second] + edge % stride, indptr[second + 1], stride):
            third = np.uint32(indices[entry])
            if marks[third] > 0:
                edges.triangles[edge] += stride
                edges.weighted_triangles[edge] += stride * node_weights[third]
                if marks[third] < now and _arrival(second, indices[entry]) < now:
                    others = indptr[third + 1] - indptr[third] - 2
                    edges.closure[edge] += stride / (1 + others * now)
        if edge + 1 == stop or first != edges.first[edge + 1]:
            for entry in range(indptr[first], indptr[first + 1]):
                marks[indices[entry]] = UNSEEN
