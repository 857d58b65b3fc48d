"""The one score by which partitions are compared: how much they shorten the graph's description.

The edges arrive in a random order. Each either closes a triangle, which needs no groups, or is
drawn from a degree-corrected block model in which each group has its own density. So a clique
does not pass for a community (after Peixoto, "Disentangling homophily, community structure and
triadic closure", 2022). Edges at hubs have densities of their own, since hubs may ignore the
groups. Log weights are Gaussian, with a term for each end and a mean for each group. Signs
have a chance for each group, and directions one for each pair of groups.
"""

import numpy as np

from .._graph.adjacency import Adjacency
from .._graph.kind import PLAIN, Kind
from .._graph.neighbours import multiply
from .._graph.triangles import EdgeSample
from .._leiden.objective import modularity
from .._runtime.threads import ThreadPool
from .marks import Flows, sign_gain

_PHASES = 8  # closure grows likelier as edges arrive, so each eighth has its own share of it
_EM_STEPS = 8
_NODE_TERM_STEPS = 3


class Describer:
    """The parts of the score that do not depend on the partition, on a sample of the edges."""

    def __init__(
        self,
        adjacency: Adjacency,
        edges: EdgeSample,
        hubs: np.ndarray,
        pool: ThreadPool,
        kind: Kind = PLAIN,
    ) -> None:
        degrees = adjacency.degrees().astype(np.float64)
        self._edges, self._edge_count, self._hubs = edges, degrees.sum() / 2, hubs
        unsigned = kind.unweighted() if kind.forward.size else PLAIN
        self._null = modularity(adjacency.pattern(), kind=unsigned).null
        self._negative = kind.signs[edges.entries] < 0 if kind.signs.size else None
        self._flows = Flows(adjacency, edges, kind) if kind.name == "directed" else None
        # One share of closure cannot fit a clique that is far denser than the rest of the graph.
        # So an edge with over twice the usual triangles counts for less than one.
        self._counts = np.minimum(2 * (2 + np.median(edges.triangles)) / (2 + edges.triangles), 1)
        self._closing = closing = np.flatnonzero(edges.closure)
        by_degree = self._null.between(edges.first[closing], edges.second[closing])
        # The chance of an edge under closure, over its chance under the degrees alone.
        self._odds = edges.closure[closing] / edges.arrival[closing] / by_degree
        phases = np.ceil(edges.arrival * _PHASES).astype(np.intp) - 1
        self._phases, self._arrivals = phases[closing], np.bincount(phases, self._counts, _PHASES)
        undivided = np.zeros(adjacency.n, dtype=np.int32)
        self._baseline, self.closure_share = self._fit(undivided, undivided[edges.first], 1)
        self.weights_look_random, self._log_weights = False, np.empty(0)
        if adjacency.weighted:
            self._remove_node_terms(adjacency, pool)

    def __call__(self, labels: np.ndarray) -> tuple[float, float]:
        """What a partition saves in describing the graph, and what it costs to state, in nats."""
        sizes = np.bincount(labels)
        n, k = len(labels), len(sizes)
        if k == 1:
            return 0.0, 0.0
        first, second = labels[self._edges.first], labels[self._edges.second]
        blocks = np.where(first == second, first, k)  # the edges between groups share block k
        saving = self._fit(labels, blocks, k)[0] - self._baseline + self._weight_gain(blocks)
        # Each group has a size and a density, at half a logarithm of the data each.
        cost = sizes @ np.log(n / sizes) + (k - 1) * np.log(n * self._edge_count) / 2
        if self._negative is not None:
            saving += sign_gain(self._negative, blocks)
        return float(saving * self._edge_count + self.by_direction(labels)), float(cost)

    def score(self, labels: np.ndarray) -> float:
        saving, cost = self(labels)
        return saving - cost

    def by_direction(self, labels: np.ndarray) -> float:
        """The part of the saving that comes from how arcs run between groups."""
        return self._flows.saving(labels, 1 - self.closure_share) if self._flows else 0.0

    def _chances(self, labels: np.ndarray) -> np.ndarray:
        """The chance of each block by the degrees alone: first without hubs, and then with one."""
        ordinary = self._null.only(~self._hubs).merged(labels)
        both = [(null.within(), null.total()) for null in (ordinary, self._null.merged(labels))]
        chances = np.array([np.append(within, total - within.sum()) for within, total in both])
        chances[1] -= chances[0]
        return np.maximum(chances.ravel() / (2 * self._edge_count), 1e-12)

    def _fit(self, labels: np.ndarray, blocks: np.ndarray, k: int) -> tuple[float, float]:
        """The mean log-likelihood of an edge beyond the degrees, and the share due to closure."""
        chances, blocks = self._chances(labels), blocks + (k + 1) * self._hubs[self._edges.first]
        closing, counts, size = blocks[self._closing], self._counts[self._closing], len(chances)
        totals = np.bincount(blocks, self._counts, size)
        shares, by_closure = np.full(_PHASES, 0.5), np.zeros(len(closing))
        for _ in range(_EM_STEPS):
            drawn = np.maximum(totals - np.bincount(closing, by_closure, size), 1e-9)
            densities, used = drawn / drawn.sum() / chances, shares
            share = shares[self._phases]
            either = share * self._odds + (1 - share) * densities[closing]
            by_closure = counts * share * self._odds / either
            shares = np.bincount(self._phases, by_closure, _PHASES) / (self._arrivals + 1)
        # An edge without a common neighbour so far can only have come from the block model.
        likelihood = counts @ np.log(either)
        likelihood += (totals - np.bincount(closing, counts, size)) @ np.log(densities)
        likelihood += (self._arrivals - np.bincount(self._phases, counts, _PHASES)) @ np.log1p(
            -used
        )
        return float(likelihood / len(blocks)), float(by_closure.sum() / totals.sum())

    def _remove_node_terms(self, adjacency: Adjacency, pool: ThreadPool) -> None:
        """Some nodes have heavy edges whatever their group, as large airports do."""
        logs = np.log(adjacency.weights)
        logs -= logs.mean()
        sums, degrees, terms = adjacency.row_sums(logs), adjacency.degrees(), np.zeros(adjacency.n)
        for _ in range(_NODE_TERM_STEPS):  # damped Jacobi steps towards least squares
            residuals = sums - degrees * terms - multiply(adjacency.pattern(), terms, pool)
            terms += residuals / (2 * degrees + 2)
        entries, first, second, *_ = self._edges
        self._log_weights = logs[entries] - terms[first] - terms[second]
        # Under independent weights this is χ² with n degrees of freedom; allow four deviations.
        spread = (sums**2 / degrees).sum() / max(logs.var(), 1e-300)
        self.weights_look_random = bool(spread < adjacency.n + 4 * (2 * adjacency.n) ** 0.5)

    def _weight_gain(self, blocks: np.ndarray) -> float:
        """What an edge's weight gains in log-likelihood from the mean of its block."""
        logs = self._log_weights
        if not logs.size or not (before := logs.var()):
            return 0.0
        means = np.bincount(blocks, logs) / np.maximum(np.bincount(blocks), 1)
        return float(-np.log(max((logs - means[blocks]).var() / before, 1e-12)) / 2)
