"""The graph and the labels files that a command was given."""

import argparse
import io
import os
import re
import sys
from collections.abc import Hashable
from typing import IO

import numpy as np

from .._graph.attributes import find_attribute, is_blank, listed
from .._graph.convert.request import Request
from .._graph.graph import Graph
from .._graph.labels import encode
from .._io import files as _files
from .._io.writers.atomic import is_stream
from .._io.writers.read_back import own_labels
from .._results.partition import Evidence, Partition, partition_of
from .._results.summary import plural
from .options import READER_OPTIONS
from .streams import in_options, say, show_warning

STANDARD_INPUT = "standard input"
_WHOLE = re.compile(r"(0|-?[1-9][0-9]{0,17})(\.0+)?")


def read_graph(arguments: argparse.Namespace) -> tuple[Graph, str]:
    """The graph, and the line that says how it was read, which is also shown."""
    given = {name: getattr(arguments, name) for name in READER_OPTIONS}
    given = {name: value for name, value in given.items() if value is not None}
    if arguments.unweighted:
        given["weight"] = None
    format = given.pop("format", None)
    request, is_piped = Request(**given), arguments.file == "-"
    contents, reading = _files.read_file(
        _opened("-") if is_piped else arguments.file, format, request
    )
    nodes = _opened("-") if arguments.nodes == "-" else arguments.nodes
    graph = Graph(contents, node_table=nodes, name=arguments.name)
    if not arguments.quiet:
        counts = f"{plural(len(graph), 'node')}, {plural(graph._edge_count, 'edge')}"
        name = STANDARD_INPUT if is_piped else arguments.file
        say(f"Read {name}: {in_options(reading)}; {counts}")
    for message in request.warnings:
        show_warning(message)
    return graph, in_options("; ".join([reading, *request.warnings]))


def read_labels(
    path: str | None, graph: Graph, *, partial: bool = False
) -> dict[Hashable, Hashable] | None:
    """Node to label, from a file or else an attribute. Labels that are all integers stay so."""
    if path is None:
        return None
    if path != "-" and not os.path.isfile(path) and not is_stream(path) and graph.attributes:
        return _from_attribute(path, graph, partial)
    file = _opened(path)
    try:
        labels = own_labels(file.read(), graph.nodes, partial)
    except ValueError as error:
        raise ValueError(f"{file.name}: {error}") from None
    if labels is not None:
        return labels
    file.seek(0)
    labels = _files.read_labels(file, graph.nodes, partial=partial, ids=graph._contents.ids)
    return _numbered(labels, file.name)


def _from_attribute(name: str, graph: Graph, partial: bool) -> dict[Hashable, Hashable]:
    attributes = graph._contents.attributes
    key = find_attribute(attributes, name)
    if key is None:
        raise ValueError(f"{name}: no such file, and no such attribute ({listed(attributes)})")
    labels = {
        node: value if isinstance(value, Hashable) else str(value)
        for node, value in zip(graph.nodes, attributes[key], strict=True)
        if not is_blank(value)
    }
    if len(labels) < len(graph) and not partial:
        first = next(node for node in graph.nodes if node not in labels)
        raise ValueError(
            f"{len(graph) - len(labels):,} of {len(graph):,} nodes have no {key!r}, the first "
            f"being {first!r}: give each a value, such as 'unknown'"
        )
    return _numbered(labels, name)


def _numbered(labels: dict[Hashable, Hashable], name: str) -> dict[Hashable, Hashable]:
    """pandas writes 3 as 3.0 in a column with a gap. A stray word among numbers is doubtful."""
    matches = {label: _WHOLE.fullmatch(str(label)) for label in set(labels.values())}
    numbers = {label: int(match[1]) for label, match in matches.items() if match}
    words = [node for node, label in labels.items() if label not in numbers]
    if not words:
        return {node: numbers[label] for node, label in labels.items()}
    if 2 * len(words) < len(labels):
        show_warning(
            f"{name}: most labels are integers, but node {words[0]!r} has {labels[words[0]]!r}. "
            "Each label is taken as the name of a group, and the numbers are not kept."
        )
    return labels


def read_fixed(path: str | None, graph: Graph) -> dict[Hashable, Hashable] | None:
    """Some nodes and their tags. A name that the graph lacks is more likely a slip than not."""
    fixed = read_labels(path, graph, partial=True)
    known = set(graph.nodes) if fixed else ()
    for node in fixed or ():
        if node not in known:
            raise ValueError(f"{path}: {node!r} is no node of the graph")
    return fixed


def read_partition(path: str, graph: Graph) -> Partition:
    """Labels that run from 0 without gaps keep their numbers. Others are numbered by size."""
    given = read_labels(path, graph) or {}
    labels = [given[node] for node in graph.nodes]
    distinct = set(labels)
    numbers = np.arange(len(distinct), dtype=np.int32)
    if distinct == set(numbers.tolist()):
        return partition_of(graph, np.array(labels, dtype=np.int32), Evidence(), numbers)
    return partition_of(graph, encode(labels), Evidence())


def _opened(path: str) -> IO[bytes]:
    """The content under a name for messages. A pipe can be read only once."""
    if path != "-":
        with open(path, "rb") as stream:
            file = io.BytesIO(stream.read())
    elif sys.stdin is None:
        raise ValueError("standard input is closed")
    else:
        file = io.BytesIO(sys.stdin.buffer.read())
    file.name = STANDARD_INPUT if path == "-" else path
    return file
