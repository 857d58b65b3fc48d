"""Two-mode graphs: which nodes are rows and which are columns, and what each is called."""

from collections.abc import Hashable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

from ..attributes import Attributes, Loader, find_attribute
from .edges import Edges
from .request import Request, shown

ROW, COLUMN = "row", "column"
# Where networkx, igraph and our own files say which mode a node has.
_MODE_ATTRIBUTES = ("bipartite", "type", "mode")
_ROW_MARKS = ("0", "0.0", "false", ROW)
_COLUMN_MARKS = ("1", "1.0", "true", COLUMN)


def mode_names(rows: Sequence[Hashable], columns: Sequence[Hashable]) -> Sequence[Hashable]:
    """Rows, then columns. If any id is in both, all are called "row 1", "column 1" and so on."""
    kinds = {*map(type, rows), *map(type, columns)}
    same = (lambda ids: ids) if len(kinds) == 1 else partial(map, str)  # 1 and "1" print alike
    if set(same(rows)).isdisjoint(same(columns)):
        return (*rows, *columns)
    return (*(f"{ROW} {name}" for name in rows), *(f"{COLUMN} {name}" for name in columns))


def rows_first(edges: Edges, request: Request) -> tuple[Edges, int]:
    """The edges with the nodes in their final order, and the number of rows.

    In a bare list of edges, sources are rows and targets are columns. An input that declares its
    nodes has one node to a name, and each must get one mode.
    """
    is_column = edges.is_column
    if is_column is None and not edges.declared:
        return _by_ends(edges, request)
    if is_column is None:
        is_column = _by_attribute(edges, Attributes(request.attributes))
    if is_column is None:
        is_column = _by_colouring(edges, request)
    if (inside := is_column[edges.sources] == is_column[edges.targets]).any():
        at = int(inside.argmax())
        both = f"two {COLUMN if is_column[edges.sources[at]] else ROW}s"
        raise ValueError(
            f"two_mode=True needs every edge to join a row and a column, but "
            f"{shown(edges.ends(at))} joins {both}"
        )
    rows = int((~is_column).sum())
    if not is_column[:rows].any():
        return edges, rows
    order = np.argsort(is_column, kind="stable")
    places = np.argsort(order).astype(np.int32)
    _reorder(request, order)
    nodes = _taken(edges.nodes, order)
    return Edges(nodes, places[edges.sources], places[edges.targets], edges.weights), rows


def _used(ends: np.ndarray, n: int) -> np.ndarray:
    used = np.zeros(n, dtype=bool)
    used[ends] = True
    return used


def _taken(values: Sequence[Any], positions: np.ndarray) -> list[Any]:
    if isinstance(values, range) and max(abs(values.start), abs(values.stop)) < 2**63:
        return list((values.start + values.step * positions).tolist())
    return list(map(values.__getitem__, positions.tolist()))


def _by_ends(edges: Edges, request: Request) -> tuple[Edges, int]:
    """A node without edges, which only a list of neighbours can name, is a row."""
    n = len(edges.nodes)
    is_column = _used(edges.targets, n)
    is_row = _used(edges.sources, n) | ~is_column
    rows, columns = np.flatnonzero(is_row), np.flatnonzero(is_column)
    sources = (np.cumsum(is_row, dtype=np.int32) - 1)[edges.sources]
    targets = (np.cumsum(is_column, dtype=np.int32) + (len(rows) - 1))[edges.targets]
    _reorder(request, np.concatenate([rows, columns]))
    nodes = mode_names(_taken(edges.nodes, rows), _taken(edges.nodes, columns))
    return Edges(nodes, sources, targets, edges.weights), len(rows)


def _reorder(request: Request, order: np.ndarray) -> None:
    """What the input says of its nodes follows them to their new places."""
    request.attributes = partial(_reordered, request.attributes, order)
    request.ids = request.ids and _taken(request.ids, order)


def _reordered(load: Loader, order: np.ndarray) -> Mapping[Any, list[Any]]:
    return {key: _taken(list(values), order) for key, values in load().items()}


def _by_attribute(edges: Edges, attributes: Attributes) -> np.ndarray | None:
    """0 or False marks a row. Of two other values, such as "user" and "item", the first does."""
    for wanted in _MODE_ATTRIBUTES:
        if (key := find_attribute(attributes, wanted)) is None:
            continue
        marks = np.array([str(value).casefold() for value in attributes[key]])
        if np.isin(marks, _ROW_MARKS + _COLUMN_MARKS).all():
            is_column = np.isin(marks, _COLUMN_MARKS)
        elif len(values := np.unique(marks)) == 2 and "none" not in values:
            is_column = marks != ("1" if set(values) == {"1", "2"} else marks[0])
        else:
            continue
        # "type" and "mode" may be about something else.
        if wanted == "bipartite" or (is_column[edges.sources] != is_column[edges.targets]).all():
            return is_column
    return None


def _by_colouring(edges: Edges, request: Request) -> np.ndarray:
    """Sources are rows if no node is both. Else the first node of each component is a row."""
    from scipy.sparse.csgraph import connected_components

    n, sources, targets = len(edges.nodes), edges.sources, edges.targets
    is_column = _used(targets, n)
    if not is_column[sources].any():
        return is_column
    # Take two copies of each node, and let every edge change copy. Two modes never mix them.
    ends = np.concatenate([sources, targets]), np.concatenate([targets, sources]) + np.int64(n)
    cover = sparse.coo_array((np.ones(len(ends[0]), dtype=bool), ends), shape=(2 * n, 2 * n))
    one, other = connected_components(cover, directed=False)[1].reshape(2, n)
    if (odd := one == other).any():
        raise ValueError(
            f"two_mode=True needs two sets of nodes with no edge inside either, but the component "
            f"of {shown(edges.nodes[int(odd.argmax())])} has a cycle of odd length. If sources "
            "and targets are different things with the same ids, pass the edges alone."
        )
    if len(np.unique(np.minimum(one, other)[sources])) > 1:
        request.warnings.append(
            "nothing says which nodes are rows, so the first node of each component was taken for "
            "one: give the nodes an attribute 'bipartite', 0 for a row and 1 for a column"
        )
    return np.asarray(one > other)
