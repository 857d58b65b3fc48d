"""Graphs from pandas frames: edge tables, and labelled square matrices."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .assemble import Stored, assemble
from .edges import DEFAULT_WEIGHT, Edges, checked_weights, missing_attribute
from .matrices import from_matrix
from .objects import distinct_names

END_NAMES = (("source", "target"), ("from", "to"), ("src", "dst"), ("node1", "node2"), ("u", "v"))


def from_frame(frame: Any, weight: Hashable | None) -> Stored:
    """A frame whose rows and columns have the same labels is a matrix; any other lists edges."""
    rows, columns = frame.shape
    if rows == columns and set(map(str, frame.index)) == set(map(str, frame.columns)):
        if weight not in (None, DEFAULT_WEIGHT):
            raise missing_attribute(weight, ())
        nodes = distinct_names(frame.index.tolist(), "the row labels")
        place = {str(name): at for at, name in enumerate(frame.columns)}
        order = [place[str(node)] for node in nodes]
        return from_matrix(frame.to_numpy()[:, order], weight is None, nodes)
    return assemble(_from_table(frame, weight), weight is None)


def _from_table(frame: Any, weight: Hashable | None) -> Edges:
    import pandas

    distinct_names(list(frame.columns), "the column names")
    by_name = {str(column).strip().lower(): column for column in frame.columns}
    source, target = _end_columns(frame, by_name)
    ends = pandas.concat([frame[source], frame[target]], ignore_index=True)
    interleaved = np.arange(len(ends)).reshape(2, -1).T.ravel()
    codes, names = pandas.factorize(ends.iloc[interleaved])
    if (codes < 0).any():
        row = frame.index[int(np.argmin(codes)) // 2]
        raise ValueError(f"row {row!r} of the edge table lacks a node: fill it in or drop the row")
    nodes = names.tolist()
    edges = Edges(nodes, codes[0::2], codes[1::2])
    if weight is None:
        return edges

    column = weight if weight in frame.columns else by_name.get(str(weight).lower())
    if column is None and weight == DEFAULT_WEIGHT and list(frame.columns) == [0, 1, 2]:
        column = 2  # unnamed rows of (u, v, w)
    if column is None:
        if weight != DEFAULT_WEIGHT:
            raise missing_attribute(weight, set(frame.columns) - {source, target})
        return edges
    weights = checked_weights(
        frame[column].to_numpy(),
        column,
        lambda at: (nodes[codes[2 * at]], nodes[codes[2 * at + 1]]),
    )
    return edges._replace(weights=weights)


def _end_columns(frame: Any, by_name: dict[str, Hashable]) -> tuple[Hashable, Hashable]:
    for source, target in END_NAMES:
        if source in by_name and target in by_name:
            return by_name[source], by_name[target]
    looks_like_points = all(dtype.kind == "f" for dtype in frame.dtypes.iloc[:2]) and (
        (frame.iloc[:, :2] % 1 > 0).any(axis=None)
    )
    if frame.shape[1] < 2 or looks_like_points or frame.shape[0] == frame.shape[1] > 3:
        raise ValueError(
            f"this frame of shape {frame.shape} is neither an edge list, with columns 'source' "
            "and 'target', nor a square matrix with the same labels on rows and columns. "
            "For points, build a graph with commdetect.points.knn_graph."
        )
    return frame.columns[0], frame.columns[1]
