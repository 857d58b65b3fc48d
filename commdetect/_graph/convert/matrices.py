"""Graphs from adjacency matrices, sparse or dense."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from ..._runtime.jit import compiled
from ..adjacency import NO_WEIGHTS, Adjacency
from .assemble import Stored, assemble, ensure_indexable, stored
from .edges import DEFAULT_WEIGHT, Edges, checked_weights

# Mirror entries this close differ by rounding alone, single precision included.
_ROUNDING = 1e-6


def from_matrix(matrix: Any, binary: bool, nodes: Sequence[Hashable] | None = None) -> Stored:
    """A symmetric matrix is an undirected graph; in any other, opposite entries add up."""
    shape = matrix.shape
    if len(shape) != 2 or shape[0] != shape[1]:
        raise ValueError(
            f"an adjacency matrix must be square, and this has shape {shape}. For an edge list, "
            "pass an iterable of (u, v) or (u, v, w), such as array.tolist(); for points, build "
            "a graph with commdetect.points.knn_graph."
        )
    ensure_indexable(shape[0])
    names = range(shape[0]) if nodes is None else nodes
    rows = _tidy(matrix, names, binary)
    loops = rows.diagonal().astype(np.float64)
    if loops.any():
        rows = rows.astype(np.float64) - sparse.diags_array(loops, format="csr")
    equal = rows.nnz == 0 or rows.data.min() == rows.data.max()
    weights = NO_WEIGHTS if equal or binary else rows.data.astype(np.float64)
    adjacency = Adjacency(rows.indptr.astype(np.int64), rows.indices.astype(np.int32), weights)
    if _asymmetry(adjacency.indptr, adjacency.indices, weights.view(np.uint64)) == 0:
        unit = float(rows.data[0]) if equal and rows.nnz and not binary else 1.0
        graph = stored(names, adjacency, loops, binary)
        return graph._replace(unit=unit) if equal else graph

    rows = rows.astype(np.float64)
    rounded = abs(rows - rows.T).max() <= _ROUNDING * rows.data.min()
    edges = Edges(
        names, adjacency.rows(), adjacency.indices, rows.data / 2 if rounded else rows.data
    )
    graph = assemble(edges, binary)
    return graph._replace(loops=stored(names, graph.adjacency, loops, binary).loops)


def _tidy(matrix: Any, names: Sequence[Hashable], binary: bool) -> sparse.csr_array:
    """Valid, sorted rows without repeats or zeros. They may share memory with the input."""
    n = len(names)
    if not sparse.issparse(matrix):
        dense = np.ma.filled(matrix, 0) if np.ma.isMaskedArray(matrix) else np.asarray(matrix)
        values = dense.ravel() != 0 if binary and dense.dtype.kind in "if" else dense.ravel()
        flat = checked_weights(values, DEFAULT_WEIGHT, lambda at: (names[at // n], names[at % n]))
        return sparse.csr_array(flat.reshape(n, n))
    if matrix.format not in ("csr", "csc") or not matrix.has_canonical_format:
        matrix = matrix.astype(np.result_type(matrix.dtype, np.float64))  # small integers overflow
        matrix = sparse.csr_array(matrix)
        matrix.sum_duplicates()
    # Direction is dropped in the end, so columns serve as well as rows.
    rows = sparse.csr_array(matrix.T if matrix.format == "csc" else matrix)
    if rows.nnz and not 0 <= rows.indices.min() <= rows.indices.max() < n:
        raise ValueError("the sparse matrix is damaged: an index lies outside its shape")
    if rows.dtype.kind == "c" or (rows.nnz and not 0 < rows.data.min() <= rows.data.max() < np.inf):

        def ends(at: int) -> tuple[Any, Any]:
            return names[int(np.searchsorted(rows.indptr, at, "right")) - 1], names[
                rows.indices[at]
            ]

        data = checked_weights(rows.data != 0 if binary else rows.data, DEFAULT_WEIGHT, ends)
        rows = sparse.csr_array((data, rows.indices, rows.indptr), shape=(n, n), copy=True)
        rows.eliminate_zeros()
    return rows


@compiled
def _asymmetry(indptr: np.ndarray, indices: np.ndarray, weight_bits: np.ndarray) -> int:
    """Zero if the matrix is symmetric, and otherwise with probability 2^-64.

    Mirror entries have equal hashes and cancel. Unlike a transpose, this reads memory in order.
    """
    total = np.uint64(0)
    for row in range(len(indptr) - 1):
        for entry in range(indptr[row], indptr[row + 1]):
            column = indices[entry]
            mixed = np.uint64((min(row, column) << 32) | max(row, column))
            for _ in range(2):
                mixed = (mixed ^ (mixed >> np.uint64(31))) * np.uint64(0x9E3779B97F4A7C15)
                mixed ^= mixed >> np.uint64(29)
                if weight_bits.size:
                    mixed += weight_bits[entry]
            total ^= mixed
    return int(total != 0)
