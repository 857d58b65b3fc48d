"""A partition of the whole graph, put together from those of its components."""

from functools import cached_property

import numpy as np

from .._graph.components import Components
from .._graph.labels import compact, group_count
from .._kgroups.sparse import SparseKernel
from .._results.partition import Beliefs, Evidence
from .request import Found, Request

_TILT = 1e-6  # makes a node's own label the likeliest among equals


class Assembly:
    """Labels for all nodes, and what the route found on each component that it ran on."""

    def __init__(self, components: Components, labels: np.ndarray | None = None) -> None:
        self.components = components
        self.labels = (
            components.spread(np.arange(len(components)))
            if labels is None
            else labels.astype(np.int64)
        )
        self.found: dict[int, Found] = {}
        self.guessed: np.ndarray = np.empty(0, dtype=int)  # nodes that no edge ties to their group
        self._unused = max(group_count(self.labels), len(components))

    @cached_property
    def _shares(self) -> np.ndarray:
        volumes = np.add.reduceat(
            self.components.adjacency.strengths(), self.components.starts[:-1]
        )
        return np.maximum(volumes / (volumes.sum() or 1.0), 1e-300)

    def request_for(self, component: int, request: Request) -> Request:
        """The request as one component sees it. A resolution refers to the whole graph's weight."""
        if request.resolution is not None and len(self.components) > 1:
            request = request._replace(resolution=request.resolution * self._shares[component])
        if isinstance(request.kernel, SparseKernel):
            return request._replace(
                kernel=request.kernel.induced(self.components.members(component))
            )
        return request

    def place(self, component: int, found: Found, numbers: np.ndarray | None = None) -> None:
        """Adopt a component's groups, under the given numbers or under new ones."""
        if numbers is None:
            numbers = np.arange(self._unused, self._unused + group_count(found.labels))
            self._unused += len(numbers)
        self.labels[self.components.members(component)] = numbers[found.labels]
        self.found[component] = found

    def close_gaps(self) -> np.ndarray:
        self.labels = compact(self.labels)
        return self.labels

    def evidence(self) -> Evidence:
        """The largest component speaks for the graph."""
        lead = self.found[0]
        levels = tuple(self._level(depth) for depth in range(len(lead.levels)))
        return Evidence(lead.method, lead.reason, lead.eigenvalues, self._beliefs(), levels)

    def _level(self, depth: int) -> np.ndarray:
        labels, unused = self.labels.astype(np.int64), group_count(self.labels)
        for component, found in self.found.items():
            if depth < len(found.levels) and found.levels[depth] is not found.labels:
                labels[self.components.members(component)] = unused + found.levels[depth].astype(
                    np.int64
                )
                unused += group_count(found.levels[depth])
        return compact(labels)

    def _beliefs(self) -> tuple[Beliefs, ...]:
        blocks = {}
        for component, found in self.found.items():
            if found.beliefs is None:
                continue
            members = self.components.members(component)
            groups = np.empty(found.beliefs.shape[1], dtype=np.int32)
            groups[found.labels] = self.labels[members]
            unchanged = np.array_equal(groups[found.labels], self.labels[members])
            if unchanged and len(np.unique(groups)) == len(groups):
                blocks[component] = Beliefs(members, groups, found.beliefs)
        if 0 not in blocks:
            return ()
        k = group_count(self.labels)
        even = np.ones((len(self.guessed), k), dtype=np.float32)
        even[np.arange(len(even)), self.labels[self.guessed]] += _TILT
        return (
            *blocks.values(),
            *([Beliefs(self.guessed, np.arange(k), even)] if len(even) else []),
        )
