"""The result of a detection."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from .. import metrics
from .._graph.components import connected_components
from .._graph.graph import Graph, as_graph
from .._graph.labels import group_count, labels_for, members_of, size_ranks
from .._runtime.frozen import Frozen, read_only
from .._runtime.optional import require
from . import summary

_MOST_DENSE_ENTRIES = 2**27  # 1 GB of probabilities


class Beliefs(NamedTuple):
    """Probabilities for some nodes over some groups. Other nodes are sure of their label."""

    members: np.ndarray
    groups: np.ndarray
    values: np.ndarray


class Evidence(NamedTuple):
    """How a partition was found."""

    method: str = "given"
    reason: str = "the labels were given"
    eigenvalues: np.ndarray | None = None
    beliefs: tuple[Beliefs, ...] = ()
    levels: tuple[np.ndarray, ...] = ()
    feature_share: float | None = None


class Partition(Frozen):
    """Communities of a graph, with their scores and the evidence for them.

    `commdetect.detect` returns one. ``Partition(graph, labels)`` wraps anyone's labels, given as
    a sequence, a mapping or a list of sets. Iterating yields the communities as sets.

    >>> found = Partition([("a", "b"), ("b", "c"), ("d", "e")], [7, 7, 7, 2, 2])
    >>> found.to_dict()
    {'a': 0, 'b': 0, 'c': 0, 'd': 1, 'e': 1}
    >>> found.coverage
    1.0
    """

    __module__ = "commdetect"  # pickles name the public path
    _graph: Graph
    _labels: np.ndarray
    _evidence: Evidence
    # The keywords of `detect` that made it, k and the seed aside; None if unknown.
    _options: dict[str, Any] | None = None
    # What to try next, for a single community. It takes a search of its own, so it waits.
    _advice: Callable[[], str] | None = None

    def __init__(self, graph: Any, labels: Any) -> None:
        graph = as_graph(graph)
        labels = labels_for(graph.nodes, labels)
        vars(self).update(_graph=graph, _labels=size_ranks(labels)[labels], _evidence=Evidence())

    @property
    def nodes(self) -> Sequence[Any]:
        """The caller's node objects, in the caller's order."""
        return self._graph.nodes

    @cached_property
    def labels(self) -> np.ndarray:
        """The community of each node, from 0 for the largest to k − 1."""
        return read_only(self._labels.astype(np.int64))

    @cached_property
    def k(self) -> int:
        """The number of groups, small components included."""
        return group_count(self._labels)

    @property
    def communities(self) -> list[set[Any]]:
        """The nodes of each community, in label order."""
        return list(self)

    @cached_property
    def modularity(self) -> float:
        """The share of weight inside communities, less its expectation by degree."""
        return metrics.modularity(self._graph, self._labels)

    @cached_property
    def coverage(self) -> float:
        """The share of edges inside communities."""
        return metrics.coverage(self._graph, self._labels)

    @cached_property
    def performance(self) -> float:
        """The share of pairs that are linked inside a community or unlinked between two."""
        return metrics.performance(self._graph, self._labels)

    def overlap(self, truth: Any) -> float:
        """Agreement with known labels: 1 if perfect, about 0 by chance."""
        return metrics.overlap(truth, self)

    @property
    def method(self) -> str:
        """The route that ran on the largest component."""
        return self._evidence.method

    @cached_property
    def reason(self) -> str:
        """How the groups were chosen; for a single community, also what to try next."""
        return self._evidence.reason + (self._advice() if self._advice else "")

    @property
    def feature_share(self) -> float | None:
        """How much the features counted against the edges, from 0 to 1; None without features."""
        return self._evidence.feature_share

    @property
    def eigenvalues(self) -> np.ndarray | None:
        """The lowest eigenvalues of the matrix that gave the spectral start, in rising order."""
        values = self._evidence.eigenvalues
        return None if values is None else read_only(values)

    @cached_property
    def probabilities(self) -> Any:
        """The n × k probabilities of membership, or None if belief propagation gave none.

        An array; a SciPy ``csr_array`` where that would pass 1 GB and be mostly zeros, as with a
        large graph that has thousands of small components.
        """
        beliefs = self._evidence.beliefs
        if not beliefs:
            return None
        shape = (len(self._labels), self.k)
        sure = np.ones(shape[0], dtype=bool)
        for block in beliefs:
            sure[block.members] = False
        rows, columns = [np.flatnonzero(sure)], [self._labels[sure]]
        values = [np.ones(len(rows[0]))]
        for members, groups, block_values in beliefs:
            rows.append(np.repeat(members, len(groups)))
            columns.append(np.tile(groups, len(members)))
            shares = block_values.astype(np.float64)
            values.append((shares / shares.sum(axis=1, keepdims=True)).ravel())
        entries = (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns)))
        matrix = sparse.coo_array(entries, shape=shape)
        if shape[0] * shape[1] > max(_MOST_DENSE_ENTRIES, 2 * matrix.nnz):
            return matrix.tocsr()
        return read_only(matrix.toarray())

    @cached_property
    def levels(self) -> "tuple[Partition, ...] | None":
        """The multilevel route's partitions, coarse then fine."""
        names = ("coarse", "fine") if len(self._evidence.levels) == 2 else ("only",)
        found = []
        for name, labels in zip(names, self._evidence.levels, strict=False):
            if np.array_equal(labels, self._labels):
                found.append(self)
            else:  # only the level that was kept has been cut into connected groups
                labels = connected_components(self._graph._adjacency, labels).labels
                found.append(
                    partition_of(
                        self._graph, labels, Evidence("multilevel", f"this is its {name} level")
                    )
                )
        return tuple(found) or None

    def to_dict(self) -> dict[Hashable, int]:
        """Node to label."""
        return dict(zip(self.nodes, self._labels.tolist(), strict=True))

    def to_frame(self) -> Any:
        """A pandas frame with the columns ``node`` and ``community``."""
        pandas = require("pandas", "to_frame()")
        mixed = len(set(map(type, self.nodes))) > 1
        nodes = pandas.Series(list(self.nodes), dtype=object if mixed else None)
        return pandas.DataFrame({"node": nodes, "community": self.labels.copy()})

    def to_igraph(self, graph: Any) -> Any:
        """A ``VertexClustering`` of an igraph graph with the same nodes, matched by name."""
        import igraph

        if graph.vcount() != len(self.nodes):
            raise ValueError(
                f"the igraph graph has {graph.vcount():,} vertices, and the partition "
                f"{len(self.nodes):,} nodes"
            )
        membership = self._labels.tolist()
        known = self.to_dict()
        # Graph.from_networkx keeps the node objects under "_nx_name".
        for attribute in ("name", "_nx_name"):
            if attribute in graph.vs.attributes():
                unknown = [name for name in graph.vs[attribute] if name not in known]
                if unknown and not isinstance(self.nodes, range):
                    raise ValueError(f"vertex {unknown[0]!r} is not a node of the partition")
                membership = membership if unknown else [known[v] for v in graph.vs[attribute]]
                break
        weighted = self._graph._adjacency.weighted and "weight" in graph.es.attributes()
        options = {"weights": "weight"} if weighted else None
        return igraph.VertexClustering(graph, membership, modularity_params=options)

    def __iter__(self) -> Iterator[set[Any]]:
        nodes = self.nodes
        return ({nodes[at] for at in group.tolist()} for group in members_of(self._labels))

    def __len__(self) -> int:
        return self.k

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Partition):
            return NotImplemented
        return np.array_equal(self._labels, other._labels) and list(self.nodes) == list(other.nodes)

    def __hash__(self) -> int:
        return hash(self._labels.tobytes())

    def _facts(self) -> list[tuple[str, str]]:
        scores = (self.modularity, self.coverage, self.performance)
        return summary.facts(self._graph, self._labels, scores, self.method, self.reason)

    def __str__(self) -> str:
        return summary.as_text(self._facts())

    def __repr__(self) -> str:
        return f"<Partition: {len(self.nodes):,} nodes in {self.k:,} groups, {self.method}>"

    def _repr_html_(self) -> str:
        return summary.as_html(self._facts())

    def _save(self) -> dict[str, Any]:
        evidence = self._evidence._replace(beliefs=tuple(map(tuple, self._evidence.beliefs)))  # type: ignore[arg-type]
        state = {**evidence._asdict(), "reason": self.reason, "options": self._options}
        return {"graph": self._graph, "labels": self._labels, **state}

    def _load(self, state: dict[str, Any]) -> None:
        evidence = Evidence(**{name: state[name] for name in Evidence._fields if name in state})
        evidence = evidence._replace(beliefs=tuple(Beliefs(*block) for block in evidence.beliefs))
        labels = np.array(state["labels"])
        vars(self).update(_graph=state["graph"], _labels=labels, _evidence=evidence)
        vars(self)["_options"] = state.get("options")


def partition_of(
    graph: Graph, labels: np.ndarray, evidence: Evidence, numbers: np.ndarray | None = None
) -> Partition:
    """Wrap labels without gaps. Group j becomes `numbers[j]`; by default they go by size."""
    numbers = size_ranks(labels) if numbers is None else numbers
    beliefs = tuple(block._replace(groups=numbers[block.groups]) for block in evidence.beliefs)
    levels = tuple(
        numbers[level] if np.array_equal(level, labels) else level for level in evidence.levels
    )
    found = Partition.__new__(Partition)
    vars(found).update(
        _graph=graph,
        _labels=numbers[labels],
        _evidence=evidence._replace(beliefs=beliefs, levels=levels),
    )
    return found
