"""Connected blocks inside groups, and the graph of blocks."""

import numpy as np

from .._graph.adjacency import Adjacency
from .._graph.labels import compact, group_count
from .._graph.neighbours import gather
from .._runtime.jit import compiled
from .._runtime.simd import prefetch
from .._runtime.threads import Span, ThreadPool, row_spans, spans
from .move import Level

_CHUNKS_AT_ONCE = 16  # enough to keep the threads busy, at about 1.5 MB each


def _by_group(
    adjacency: Adjacency, labels: np.ndarray, order: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Nodes sorted by group, where each group starts, and the entries before each group."""
    starts = np.concatenate([[0], np.cumsum(np.bincount(labels))])
    members = np.empty(len(labels), dtype=np.int32)
    _bucket(labels, order, starts.copy(), members)
    entries = np.concatenate([[0], np.cumsum(np.bincount(labels, adjacency.degrees()))]).astype(
        np.int64
    )
    return members, starts, entries


@compiled
def _bucket(labels: np.ndarray, order: np.ndarray, cursor: np.ndarray, members: np.ndarray) -> None:
    for node in order:
        members[cursor[labels[node]]] = node
        cursor[labels[node]] += 1


def refine_groups(
    level: Level, labels: np.ndarray, resolution: float, rng: np.random.Generator, pool: ThreadPool
) -> np.ndarray:
    """Cut each group into connected blocks, which can then move as wholes.

    Each node that is still alone joins the block of its group that raises modularity most: the
    refinement step of Traag, Waltman and van Eck (2019), taken greedily.
    """
    n = level.adjacency.n
    members, starts, entries = _by_group(
        level.adjacency, labels, rng.permutation(n).astype(np.int32)
    )
    blocks, alone = np.arange(n, dtype=np.int32), np.ones(n, dtype=bool)
    chunks = [(int(starts[first]), int(starts[last])) for first, last in row_spans(entries)]
    cost = float(resolution / (level.volumes.sum() or 1.0))
    state = (labels, members, blocks, level.volumes.copy(), alone, cost)
    pool.over_with_scratch(chunks, n, _grow_blocks, level, *state)
    return compact(blocks)


@compiled
def _grow_blocks(
    start: int,
    stop: int,
    sums: np.ndarray,
    touched: np.ndarray,
    level: Level,
    labels: np.ndarray,
    members: np.ndarray,
    blocks: np.ndarray,
    block_volumes: np.ndarray,
    alone: np.ndarray,
    cost: float,
) -> None:
    indptr, indices, weights = level.adjacency
    for place in range(start, stop):
        if place + 6 < stop:
            prefetch(indptr, members[place + 6])
            prefetch(indices, indptr[members[place + 3]])
        node = members[place]
        if not alone[node]:
            continue
        count = 0
        for entry in range(np.uint64(indptr[node]), np.uint64(indptr[node + 1])):
            other = np.uint32(indices[entry])
            if labels[other] == labels[node]:
                block = np.uint32(blocks[other])
                touched[count] = block
                count += sums[block] == 0.0
                sums[block] += weights[entry] if weights.size else 1.0
        best, highest = node, 0.0
        for position in range(count):
            candidate = touched[position]
            gain = sums[candidate] - cost * level.volumes[node] * block_volumes[candidate]
            if gain > highest:
                best, highest = candidate, gain
            sums[candidate] = 0.0
        if best != node:
            blocks[node], alone[best] = best, False
            block_volumes[best] += level.volumes[node]


def aggregate(level: Level, labels: np.ndarray, pool: ThreadPool) -> Level:
    """One node for each group. Weight inside a group lives on in its volume alone."""
    k = group_count(labels)
    members, starts, entries = _by_group(
        level.adjacency, labels, np.arange(len(labels), dtype=np.int32)
    )
    indptr = np.zeros(k + 1, dtype=np.int64)

    def rows(chunk: Span) -> tuple[np.ndarray, np.ndarray]:
        first, last = chunk
        room = min(entries[last] - entries[first], (last - first) * k) + 1
        part = Adjacency(indptr, np.empty(room, dtype=np.int32), np.empty(room))
        used = _merge_rows(
            first, last, *pool.scratch(k), level.adjacency, labels, members, starts, part
        )
        return part.indices[:used], part.weights[:used]

    # Only the part of these that is written takes up memory.
    room = min(len(level.adjacency.indices), k * k)
    indices, weights, used = np.empty(room, dtype=np.int32), np.empty(room), 0
    chunks = row_spans(entries)
    for first, last in spans(len(chunks), _CHUNKS_AT_ONCE):
        for columns, sums in pool.map(rows, chunks[first:last]):
            indices[used : used + len(sums)], weights[used : used + len(sums)] = columns, sums
            used += len(sums)
    adjacency = Adjacency(np.cumsum(indptr), indices[:used], weights[:used])
    return Level(adjacency, np.bincount(labels, level.volumes, k))


@compiled
def _merge_rows(
    first: int,
    last: int,
    sums: np.ndarray,
    touched: np.ndarray,
    adjacency: Adjacency,
    labels: np.ndarray,
    members: np.ndarray,
    starts: np.ndarray,
    result: Adjacency,
) -> int:
    used = 0
    for group in range(first, last):
        count, before = 0, used
        for place in range(starts[group], starts[group + 1]):
            if place + 6 < len(members):
                prefetch(adjacency.indptr, members[place + 6])
                prefetch(adjacency.indices, adjacency.indptr[members[place + 3]])
            count = gather(adjacency, members[place], labels, sums, touched, count)
        for position in range(count):
            other = touched[position]
            result.indices[used], result.weights[used] = other, sums[other]
            used += other != group
            sums[other] = 0.0
        result.indptr[group + 1] = used - before
    return used
