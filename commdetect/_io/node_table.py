"""A table with a row for each node, joined to a graph."""

import os
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from .._graph.attributes import Attributes, by_attribute
from .._graph.convert.assemble import Stored
from .._graph.convert.objects import distinct_names
from .._graph.convert.request import Request, shown, warn
from .._graph.convert.weights import folded
from .contents import Contents
from .faults import fault, faults_named
from .files.formats import table_text
from .files.unpack import name_of, unpacked
from .names import as_text, spelling_among, tidied, typed, typed_values
from .tables.ends import is_numbering
from .tables.frames import as_frame, from_columns
from .tables.header import KEY_NAMES, MOST_TITLE_ROWS, is_sure_header
from .tables.rows import Body, open_table, records, usual_length


class _Table(NamedTuple):
    columns: dict[Hashable, list[Any]]
    is_text: bool  # the cells of a file have no type yet


def joined(contents: Contents, table: Any) -> Contents:
    """The columns become attributes. A node that only the table lists is added, without edges."""
    is_file = isinstance(table, str | os.PathLike) or hasattr(table, "read")
    title = name_of(table) if is_file else "node_table"
    with faults_named(title):
        columns, is_text = _from_file(table, contents) if is_file else _from_frame(table)
        key, places = _key_column(columns, contents, title)
        cells = [] if key is None else columns[key]
        added = _added_nodes(cells, places, contents.stored.nodes, is_text)
    if added and folded(added[-1]) in ("total", "totals", "sum", "grandtotal"):
        warn(f"{title}: {shown(added[-1])} was added as a node: delete its row if it holds sums")
    n, old = len(contents.stored.nodes), contents.attributes
    rows = np.full(n + len(added), -1)
    rows[places] = np.arange(len(places))
    if (unlisted := np.flatnonzero(rows < 0)).size:
        warn(
            f"{title}: {len(unlisted):,} of {n:,} nodes have no row, the first being "
            f"{shown(contents.stored.nodes[unlisted[0]])}; their attributes are None"
        )

    def load() -> dict[Hashable, list[Any]]:
        merged = {name: [*values, *[None] * len(added)] for name, values in old.items()}
        for name, values in columns.items():
            if name != key and str(name):
                given = typed_values(values) if is_text else values
                kept = merged.get(name, [None] * len(rows))
                merged[name] = [
                    given[at] if at >= 0 else was
                    for at, was in zip(rows.tolist(), kept, strict=True)
                ]
        return merged

    ids = contents.ids and [*contents.ids, *map(str, added)]
    return Contents(_with_isolated(contents.stored, added), Attributes(load), contents.name, ids)


def _from_frame(table: Any) -> _Table:
    request = Request()
    if isinstance(table, Mapping) and all(isinstance(row, Mapping) for row in table.values()):
        return _Table({"": list(table), **by_attribute(list(table.values()))}, is_text=False)
    if hasattr(table, "to_frame") and getattr(table, "ndim", 0) == 1:
        table = table.to_frame()
    frame = from_columns(table) if isinstance(table, Mapping) else as_frame(table, request)
    if frame is None:
        raise TypeError(f"node_table must be a file or a frame, not {type(table).__name__!r}")
    index = frame.index
    if index is not None and (index.names != [None] or index.tolist() != list(range(len(index)))):
        label = index.name if index.name is not None and index.name not in frame.labels else ""
        first = {label: index.tolist()}
    else:
        first = {}
    distinct_names(frame.labels, "the column names")
    cells = (column.cells() for column in frame.columns)
    return _Table(first | dict(zip(frame.labels, cells, strict=True)), is_text=False)


def _from_file(file: Any, contents: Contents) -> _Table:
    request = Request()
    table = open_table(table_text(*unpacked(file, request), request), request)
    sample = [row for row in table.sample if not row.marked or row is table.sample[0]]
    width = usual_length(sample[len(sample) // 2 :])
    # Rows above the header are a title. They have one cell, or no name for the nodes.
    wide = [row for row in sample[:MOST_TITLE_ROWS] if sum(map(bool, row.cells)) > 1] or sample
    finder = _Finder(contents)
    above = takewhile(lambda row: all(finder.place(cell) is None for cell in row.cells[:2]), wide)
    header = next((row for row in above if set(map(folded, row.cells)) & set(KEY_NAMES)), wide[0])
    data = [row for row in table.sample if row.line > header.line]
    names = header.filled
    if is_sure_header(names, request) and not set(map(folded, names)) & set(KEY_NAMES[1:]):
        raise fault(header.line, "this is a table of edges, where one of nodes is expected")
    if not data:
        raise fault(header.line, "the node table has a header but no rows below it")
    if names[0] and finder.place(names[0]) is not None and folded(names[0]) not in KEY_NAMES:
        raise fault(header.line, "a node table needs a header that names its columns: add one")
    if len(names) + 1 == width and all(row.width == width for row in data):
        names = ["", *names]  # R leaves out the name of its first column
    distinct_names([name for name in names if name], "the column names")
    body = Body(table.text, table.delimiter, data[0], len(names), len(names), marked_names=True)
    rows = [row.cells for row in records(body)]
    columns = {name: [row[at] for row in rows] for at, name in enumerate(names) if name or not at}
    return _Table(dict(columns.items()), is_text=True)


class _Finder:
    """The position of the node that a cell names: as the same object, or by its text."""

    def __init__(self, contents: Contents) -> None:
        nodes = contents.stored.nodes
        self._exact = {node: at for at, node in enumerate(nodes)}
        self._by_text = {tidied(as_text(node)): at for at, node in enumerate(nodes)}

    def place(self, cell: Any) -> int | None:
        if isinstance(cell, Hashable) and cell in self._exact:
            return self._exact[cell]
        text = spelling_among(as_text(cell), self._by_text)
        return None if text is None else self._by_text[text]


def _key_column(
    columns: dict[Hashable, list[Any]], contents: Contents, title: str
) -> tuple[Hashable | None, np.ndarray]:
    """The column that names the most nodes, and the node of each row; -1 for a new one."""
    nodes, finder = contents.stored.nodes, _Finder(contents)
    by_id = {name: at for at, name in enumerate(contents.ids)}
    names = list(columns)
    first = [name for name in names if not is_numbering(str(name))][:1]
    keyed = [name for key in (*KEY_NAMES, "label") for name in names if folded(name) == key]
    if not names:
        raise ValueError("the node table has no columns")

    def best(candidates: list[Hashable]) -> tuple[int, Hashable, list[int | None]]:
        tried = []
        for name in candidates:
            tried.append((name, list(map(finder.place, columns[name]))))
            if by_id:
                tried.append((name, [by_id.get(tidied(as_text(cell))) for cell in columns[name]]))
        scored = ((len(set(found) - {None}), name, found) for name, found in tried)
        return max(scored, key=itemgetter(0))

    matched, key, found = best(list(dict.fromkeys([*keyed, *first, *names[:1]])))
    is_named, whole = folded(key) in KEY_NAMES, min(len(nodes), len(found))
    if matched < whole and not is_named and (other := best(names))[0] == whole:
        matched, key, found = other
    # The nodes of a matrix have no names, so a table of the same length is in their order.
    counted = nodes == range(len(nodes)) or (not is_named and _only_count(nodes))
    if matched < len(nodes) == len(found) and counted:
        if matched and (is_named or len(set(map(as_text, columns[key]))) == len(found)):
            warn(
                f"{title}: column {shown(key)} does not hold all the nodes, so the rows were "
                "taken in node order, from the lowest"
            )
        return None, np.argsort(np.array(nodes))
    if not matched and len(nodes):
        raise ValueError(
            f"no column names a node of the graph, which has e.g. {shown(nodes[0])}. Put the "
            "nodes in the first column, or in one called 'id'."
        )
    return key, np.array([-1 if at is None else at for at in found], np.int64)


def _only_count(nodes: Sequence[Hashable]) -> bool:
    return any(set(nodes) == set(range(start, len(nodes) + start)) for start in (0, 1))


def _added_nodes(
    cells: list[Any], places: np.ndarray, nodes: Sequence[Hashable], is_text: bool
) -> Sequence[Hashable]:
    """The nodes that only the table has. Their rows get the next places."""
    new = np.flatnonzero(places < 0)
    added: Sequence[Any] = [cells[at] for at in new]
    if any(not as_text(cell) for cell in added):
        raise ValueError("a row has no node: fill it in, or delete the row")
    texts = [tidied(as_text(cell)) for cell in added]
    if all(type(node) is int for node in nodes) and (numbers := typed(texts)) is not texts:
        added = numbers
    elif is_text:
        added = texts
    distinct_names(
        [*added, *(nodes[at] for at in places[places >= 0])], "the nodes of a node table"
    )
    places[new] = len(nodes) + np.arange(len(new))
    return added


def _with_isolated(graph: Stored, added: Sequence[Hashable]) -> Stored:
    if not added:
        return graph
    adjacency, loops = graph.adjacency, graph.loops
    indptr = np.pad(adjacency.indptr, (0, len(added)), mode="edge")
    loops = np.pad(loops, (0, len(added))) if loops.size else loops
    adjacency = adjacency._replace(indptr=indptr)
    return replace(graph, nodes=(*graph.nodes, *added), adjacency=adjacency, loops=loops)
