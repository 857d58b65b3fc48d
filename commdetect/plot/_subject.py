"""What a picture is of: a graph with its groups, from whatever the caller passed."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .._graph.graph import Graph, as_graph
from .._graph.labels import labels_for, size_ranks
from .._results.partition import Partition
from .._results.summary import small_components
from ._style import colour_of


class Subject:
    """A graph, its labels, and the sums over groups that pictures and reports share."""

    def __init__(self, graph: Graph, labels: np.ndarray) -> None:
        self.graph = graph
        self.labels = labels
        self.sizes = np.bincount(labels)
        self.small = small_components(graph, labels)
        # Communities proper come first, then small components, each from the largest down.
        self.order = np.lexsort((-self.sizes, self.small))
        self.proper = self.order[: int((~self.small).sum())]

    def colours(self, groups: np.ndarray) -> np.ndarray:
        """Red, green and blue of each group, from 0 to 1."""
        codes = "".join(colour_of(group, self.small[group])[1:] for group in groups.tolist())
        return np.frombuffer(bytes.fromhex(codes), dtype=np.uint8).reshape(-1, 3) / 255

    @cached_property
    def between(self) -> sparse.csr_array:
        """The weight that joins each two different groups."""
        adjacency, k = self.graph._adjacency, len(self.sizes)
        rows, columns = np.repeat(self.labels, adjacency.degrees()), self.labels[adjacency.indices]
        crossing = rows != columns
        weights = adjacency.weights[crossing] if adjacency.weighted else np.ones(crossing.sum())
        return sparse.csr_array((weights, (rows[crossing], columns[crossing])), shape=(k, k))


def subject_of(graph: Any, partition: Any) -> Subject:
    """From a Partition alone, a graph and a partition, or a graph alone, which is detected."""
    graph, partition = graph_first(graph, partition)
    if partition is None:
        from .._detect import detect

        partition = detect(graph)
    labels = labels_for(graph.nodes, partition)
    if not isinstance(partition, Partition):
        labels = size_ranks(labels)[labels]
    elif partition.nodes != graph.nodes:  # the same nodes in another order keep their numbers
        known = partition.to_dict()
        labels = labels_for(graph.nodes, np.array([known[node] for node in graph.nodes], int))
    return Subject(graph, labels)


def graph_first(graph: Any, partition: Any) -> tuple[Graph, Any]:
    """Accept the two either way round. A Partition knows its own graph."""
    if isinstance(graph, Partition):
        return graph._graph if partition is None else as_graph(partition), graph
    return as_graph(graph), partition
