"""Edge lists: one edge to a row."""

import re
from typing import Any

import numpy as np

from ..._graph.convert.assemble import Stored, assemble
from ..._graph.convert.edges import Edges
from ..._graph.convert.request import Request, shown
from ..._graph.convert.weights import folded
from ..faults import fault
from ..numerals import is_count
from .columns import read_columns
from .edge_weights import choose_weights, column_title, has_attributes, sample_mark, weights_of
from .header import (
    Heading,
    find_heading,
    has_number_ids,
    named_ends,
)
from .rows import Body, Table, usual_length
from .warnings import check_against_header, warn_of_first_row, warn_of_points, warn_of_triples

_KONECT = re.compile(rb"%\s*(sym|asym|bip)\s")
_ASK_ENDS = "Name them with source= and target=, by header or by position from 0."


def is_konect(text: bytes) -> bool:
    return _KONECT.match(text) is not None


def read_edge_table(table: Table, request: Request, *, ncol: bool = False) -> Stored:
    """With `ncol`, a row may leave out its weight."""
    heading = Heading(None, table.sample) if ncol and not request.header else None
    names, data = heading or find_heading(table, request)
    if not data:
        raise fault(table.sample[-1].line, "the file has a header but no edges below it")
    names, width = _with_row_names(Heading(names, data), ncol)
    body = Body(
        table.text, table.delimiter, data[0], width, 2 if ncol else width, not has_number_ids(data)
    )
    ends = _end_columns(Heading(names, data), body, request)
    titles = [column_title(names, at) for at in ends]
    request.choices.append(f"edges from {titles[0]} to {titles[1]}")
    if names is None:
        warn_of_first_row(table, data, request)
        warn_of_triples(data, request)
    if not (names and named_ends(names)):
        warn_of_points(data, request)
    asked = None
    if request.names_weight and not has_attributes(Heading(names, data)):
        asked = column_of(request.weight, names, width, "weight")
    if asked in ends:
        raise ValueError(f"weight={request.weight!r} is a column of nodes; positions count from 0")
    column = choose_weights(Heading(names, data), body, ends, asked, request)
    if column is None:
        columns, weights = read_columns(body, [*ends], None, request), None
    else:
        mark = sample_mark(data, column.position, body, request)
        columns = read_columns(body, [*ends, column.position], mark, request)
        weights = weights_of(columns, column, body, request)
    check_against_header(columns, body, [names[at] for at in ends] if names else [], request)
    edges = Edges(columns.nodes, columns.ends[0], columns.ends[1], weights)
    konect = _KONECT.match(table.text)
    if konect and konect[1] == b"bip":
        edges = _two_modes(edges, request)
    return assemble(edges, request.binary)


def _with_row_names(heading: Heading, ncol: bool) -> tuple[list[str] | None, int]:
    """The column names and their number. R leaves the name of its first column out."""
    names, data = heading
    length = usual_length(data)
    width = max(row.width for row in data if len(row.cells) == length)
    if names is None:
        return None, 3 if ncol else width
    if len(names) + 1 == width and all(row.width == width for row in data):
        counted = [row.cells[0] for row in data]
        if all(map(is_count, counted)) and len(set(counted)) == len(counted):
            names = ["", *names]
    return names, len(names)


def column_of(wanted: Any, names: list[str] | None, width: int, option: str) -> int:
    """The position of a column that the caller gave by name or by position."""
    if isinstance(wanted, str) and names:
        for same in (str, folded):
            found = [at for at, name in enumerate(names) if same(name) == same(wanted)]
            if len(found) > 1:
                raise ValueError(f"{len(found)} columns are called {wanted!r}: give a position")
            if found:
                return found[0]
    position = int(wanted) if isinstance(wanted, str) and is_count(wanted) else wanted
    if not isinstance(position, bool) and position in range(-width, width):
        return int(position) % width
    columns = f"The columns are {names!r:.300}" if names else "The file has no header"
    raise ValueError(
        f"{option}={wanted!r} names no column. {columns}, and positions run from 0 to {width - 1}."
    )


def _end_columns(heading: Heading, body: Body, request: Request) -> tuple[int, int]:
    names, data = heading
    if body.width < 2:
        raise fault(
            data[0].line,
            f"an edge needs a source and a target, but the only field is {shown(data[0].cells[0])}."
            " If the file is whole, name its format= or delimiter=.",
        )
    source, target = (
        None if wanted is None else column_of(wanted, names, body.width, option)
        for wanted, option in ((request.source, "source"), (request.target, "target"))
    )
    if source is None or target is None:
        usual = (names and named_ends(names)) or _unnamed_ends(heading, body, request)
        source = usual[0] if source is None else source
        target = usual[1] if target is None else target
    if source == target:
        raise ValueError(f"source and target are the same column. {_ASK_ENDS}")
    return source, target


def _unnamed_ends(heading: Heading, body: Body, request: Request) -> tuple[int, int]:
    """The first two columns, unless there is a sign that they hold something else."""
    names, data = heading
    if request.source is not None or request.target is not None:
        return 0, 1
    others = [at for at, name in enumerate(names or []) if folded(name) != "weight"]
    if len(others) == 2 < body.width and names and names[0]:
        return others[0], others[1]
    start = int(names is not None and not names[0] and body.width > 2)  # a column of row numbers
    for name in (names or [])[start : start + 2]:
        if folded(name) in ("weight", "time", "timestamp", "date", "type", "interaction"):
            raise ValueError(f"the columns {names!r:.200} do not say which hold nodes. {_ASK_ENDS}")
    if names and {"source", "target"} & set(map(folded, names)) - set(map(folded, names[:2])):
        raise ValueError(f"the columns {names!r:.200} do not say which hold nodes. {_ASK_ENDS}")
    whole = [row for row in data if len(row.cells) >= body.width]
    times = [all(_is_time(row.cells[at]) for row in whole) for at in (start, start + 1)]
    if body.width > 2 and len(whole) > 1 and times == [True, False]:
        raise fault(data[0].line, f"the first column looks like times, not nodes. {_ASK_ENDS}")
    return start, start + 1


def _is_time(cell: str) -> bool:
    return bool(re.fullmatch(r"1\d{9}|\d{4}-\d\d-\d\d([ T].*)?", cell))


def _two_modes(edges: Edges, request: Request) -> Edges:
    """KONECT numbers each side of a bipartite graph from 1, so equal ids are different nodes."""
    request.choices.append("bipartite, with nodes 'left 1', 'right 1' and so on")
    left, sources = np.unique(edges.sources, return_inverse=True)
    right, targets = np.unique(edges.targets, return_inverse=True)
    nodes = [f"left {edges.nodes[at]}" for at in left] + [
        f"right {edges.nodes[at]}" for at in right
    ]
    return Edges(nodes, sources, targets + len(left), edges.weights)
