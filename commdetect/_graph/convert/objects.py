"""Edges from networkx graphs, igraph graphs and plain iterables."""

from collections import Counter
from collections.abc import Hashable, Iterable, Mapping, Sequence, Set
from itertools import chain
from operator import methodcaller
from typing import Any

import numpy as np

from .edges import DEFAULT_WEIGHT, Edges, checked_weights, missing_attribute


def _weighed(edges: Edges, values: Any, attribute: Hashable) -> Edges:
    def ends(position: int) -> tuple[Any, Any]:
        return edges.nodes[edges.sources[position]], edges.nodes[edges.targets[position]]

    return edges._replace(weights=checked_weights(values, attribute, ends))


def from_networkx(graph: Any, weight: Hashable | None) -> Edges:
    """Walk the adjacency dictionaries with iterators that run in C."""
    neighbourhoods = dict(graph.adjacency())
    nodes = tuple(graph)
    rows = [neighbourhoods[node] for node in nodes]
    lengths = np.fromiter(map(len, rows), np.int64, len(rows))
    neighbours: Iterable[Any] = chain.from_iterable(rows)
    if nodes != tuple(range(len(nodes))):
        neighbours = map({node: place for place, node in enumerate(nodes)}.__getitem__, neighbours)
    targets = np.fromiter(neighbours, np.int32, int(lengths.sum()))
    sources = np.repeat(np.arange(len(nodes), dtype=np.int32), lengths)
    # An undirected graph lists each edge at both ends.
    once = np.ones(len(sources), dtype=bool) if graph.is_directed() else sources <= targets
    edges = Edges(nodes, sources[once], targets[once])
    if weight is None:
        return edges

    if weight == DEFAULT_WEIGHT and not any(map(any, map(methodcaller("values"), rows))):
        return edges  # no edge has any attribute

    everything = chain.from_iterable(map(methodcaller("values"), rows))
    attributes = np.fromiter(everything, object, len(once))[once].tolist()
    if graph.is_multigraph():
        copies = np.fromiter(map(len, attributes), np.int64, len(attributes))
        edges = Edges(nodes, np.repeat(edges.sources, copies), np.repeat(edges.targets, copies))
        attributes = list(chain.from_iterable(map(methodcaller("values"), attributes)))
    if weight != DEFAULT_WEIGHT and attributes and not any(weight in a for a in attributes):
        raise missing_attribute(weight, set(chain.from_iterable(attributes)))
    return _weighed(edges, [a.get(weight, 1) for a in attributes], weight)


def distinct_names(names: Sequence[Hashable], what: str) -> Sequence[Hashable]:
    if len(set(names)) < len(names):
        repeated = Counter(names).most_common(1)[0][0]
        raise ValueError(f"{what} must be distinct, but {repeated!r} occurs more than once")
    return names


def from_igraph(graph: Any, weight: Hashable | None) -> Edges:
    nodes: Sequence[Hashable] = range(graph.vcount())
    if "name" in graph.vs.attributes():
        nodes = distinct_names(graph.vs["name"], "the vertex names")
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int32, 2 * graph.ecount())
    edges = Edges(nodes, ends[0::2], ends[1::2])
    if weight in graph.es.attributes():
        # igraph fills in None for an edge that was given no value.
        return _weighed(edges, [1 if w is None else w for w in graph.es[weight]], weight)
    if weight not in (None, DEFAULT_WEIGHT) and graph.ecount():
        raise missing_attribute(weight, graph.es.attributes())
    return edges


def from_iterable(items: Iterable[Any], weight: Hashable | None) -> Edges:
    """Edges given as (u, v), (u, v, w) or (u, v, attributes)."""
    places: dict[Hashable, int] = {}
    ends, values = [], []
    named = False
    for item in items:
        is_row = isinstance(item, Sequence | np.ndarray) and not isinstance(item, str | bytes)
        if not (is_row and len(item) in (2, 3)) and not (isinstance(item, Set) and len(item) == 2):
            raise ValueError(
                f"an edge must be (u, v) or (u, v, weight), not {item!r:.60}. "
                "For an adjacency matrix, pass a NumPy array."
            )
        source, target, *rest = sorted(item, key=repr) if isinstance(item, Set) else item
        try:
            ends += [places.setdefault(source, len(places)), places.setdefault(target, len(places))]
        except TypeError:
            raise TypeError(f"nodes must be hashable, unlike those of {item!r:.60}") from None
        value = rest[0] if rest else 1
        if isinstance(value, Mapping):
            named = named or weight in value
            value = value.get(weight, 1)
        values.append(value)
    if weight not in (None, DEFAULT_WEIGHT) and values and not named:
        raise missing_attribute(weight, ())
    pairs = np.array(ends, dtype=np.int32)
    edges = Edges(tuple(places), pairs[0::2], pairs[1::2])
    edges = edges if weight is None else _weighed(edges, values, weight)
    return _in_name_order(edges) if isinstance(items, Set) else edges


def _in_name_order(edges: Edges) -> Edges:
    """A set has no order but that of its hashes, which changes between processes."""
    order = sorted(range(len(edges.nodes)), key=lambda place: repr(edges.nodes[place]))
    rank = np.argsort(order)
    nodes = [edges.nodes[place] for place in order]
    return Edges(nodes, rank[edges.sources], rank[edges.targets], edges.weights)
