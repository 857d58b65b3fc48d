"""A connected graph, what it is like, and the views of it from which candidates start.

The Bethe Hessian assumes a graph that is locally a tree, in which every edge tells equally of the
groups. Triangles, hubs and noisy weights each break that. They may also be what shows the groups,
so the graph is looked at both with and without allowance for them.
"""

import math
from functools import cached_property

import numpy as np

from .._blockmodel.description_length import Describer
from .._graph.adjacency import NO_WEIGHTS, Adjacency, excess_degree
from .._graph.kind import PLAIN, Kind
from .._graph.triangles import EdgeSample, edge_of_entries, sample_edges
from .._kgroups.graph_kernels import LEAST_WEIGHTED_R, bethe_hessian, natural_r
from .._kgroups.sparse import SparseKernel
from .._leiden.objective import Objective, configuration_model, modularity
from .._runtime.threads import ThreadPool
from .thresholds import EXCESS, HUB_DEGREE, LARGE, MINOR, NEARLY_ALL, SMALL

TRIANGLES, HUBS = "triangles", "hubs and triangles"  # what a view can be corrected for
_SAMPLED_EDGES = 50_000  # gives a mean over the edges to within 0.5% of its spread
_RADIUS_STEPS = 4


class Survey:
    """The facts about a connected graph that the rules ask for, each found when first needed."""

    def __init__(self, adjacency: Adjacency, pool: ThreadPool, kind: Kind = PLAIN) -> None:
        self.adjacency, self.pool, self.kind = adjacency, pool, kind
        self.is_small = adjacency.n <= SMALL
        self.is_large = len(adjacency.indices) > 2 * LARGE
        is_full = 2 * len(adjacency.indices) > adjacency.n**2
        self.is_correlation_matrix = is_full and kind.name == "signed"
        self.is_similarity_matrix = is_full and adjacency.weighted and kind.name != "signed"

    @cached_property
    def modularity(self) -> Objective:
        return modularity(self.adjacency, kind=self.kind)

    @cached_property
    def _modes(self) -> list[np.ndarray | slice]:
        """The sets of nodes within which degrees can be compared."""
        if self.kind.name != "two_mode":
            return [slice(None)]
        rows = self.kind.is_row(self.adjacency)
        return [rows, ~rows]

    @property
    def possible_entries(self) -> int:
        sizes = [len(self.adjacency.degrees()[mode]) for mode in self._modes]
        return len(sizes) * sizes[0] * sizes[-1]

    @cached_property
    def hub_factors(self) -> np.ndarray:
        """1 for an ordinary node. The more edges a hub has, the less they count in all."""
        degrees, usual = np.maximum(self.adjacency.degrees(), 1), np.empty(self.adjacency.n)
        for mode in self._modes:
            usual[mode] = np.median(degrees[mode])
        return np.minimum(HUB_DEGREE * usual / degrees, 1.0) ** 2

    @cached_property
    def edges(self) -> EdgeSample:
        return sample_edges(self.adjacency, self.hub_factors, _SAMPLED_EDGES, self.pool)

    @cached_property
    def describe(self) -> Describer:
        """The score, as a function of labels."""
        hubs = (self.hub_factors < 1) & self.has_hubs
        return Describer(self.adjacency, self.edges, hubs, self.pool, self.kind)

    @property
    def is_tree_like(self) -> bool:
        """Whether few edges are due to triadic closure."""
        return self.describe.closure_share < MINOR

    @cached_property
    def is_loopy(self) -> bool:
        """Whether many edges lie in a triangle without a hub, be it only by density."""
        return bool(np.mean(self.edges.weighted_triangles < 1) < NEARLY_ALL)

    @cached_property
    def has_hubs(self) -> bool:
        """Whether a few nodes set the radius of the bulk."""
        degrees = self.adjacency.degrees()
        damped = degrees * self.hub_factors
        return any(
            excess_degree(degrees[mode]) > EXCESS * excess_degree(damped[mode]) + 1
            for mode in self._modes
        )

    @cached_property
    def weights_follow_triangles(self) -> bool:
        """Whether heavy edges lie in more triangles, as real strong ties do, by four deviations."""
        if not self.adjacency.weighted:
            return False
        weights = np.log(self.adjacency.weights[self.edges.entries])
        triangles = self.edges.triangles
        products = (weights - weights.mean()) * (triangles - triangles.mean())
        # The edges of a node vary together, so they are added up first.
        by_node = np.bincount(self.edges.first, products)
        return bool(by_node.sum() > 4 * np.linalg.norm(by_node))

    @cached_property
    def plain_r(self) -> float:
        return natural_r(self.adjacency.pattern(), self.pool)

    @cached_property
    def all_edges(self) -> EdgeSample:
        entries = len(self.adjacency.indices)
        if 2 * len(self.edges.entries) == entries:
            return self.edges
        return sample_edges(self.adjacency, self.hub_factors, entries, self.pool)

    def has_more_triangles(self, times: float) -> bool:
        """Whether there are clearly over `times` as many as the degrees alone would give."""
        degrees, edges = self.adjacency.degrees(), self.edges
        pairs = configuration_model(degrees.astype(np.float64)).between(edges.first, edges.second)
        return exceeds(edges.triangles.sum(), times * pairs.sum() * excess_degree(degrees))


def exceeds(seen: float, expected: float) -> bool:
    """By four deviations, for a sum over edges that counts a triangle up to three times."""
    return bool(seen > expected + 4 * math.sqrt(3 * expected + 3))


class View:
    """The graph with or without its weights, and with or without corrections."""

    def __init__(self, graph: Survey, *, weights: bool = True, corrected_for: str = "") -> None:
        self.graph, self.weights, self.corrected_for = graph, weights, corrected_for
        self.adjacency = graph.adjacency if weights else graph.adjacency.pattern()
        self.kind = graph.kind if weights else graph.kind.unweighted()

    @cached_property
    def _correction(self) -> tuple[np.ndarray, float]:
        """The factor on each entry, and the r to go with it.

        A clique is one factor of the graphical model, not many independent edges. Inverting its
        correlations gives H(r) with the weight (r + 1)/(r + 1 + τ) on an edge in τ triangles. That
        is exact for cliques that share no edge. r² is the largest r at which this H is singular.
        """
        adjacency, edges = self.adjacency, self.graph.all_edges
        triangles, ends = edges.triangles, np.ones(1)
        if self.corrected_for == HUBS:
            hubs = self.graph.hub_factors
            triangles, ends = edges.weighted_triangles, hubs[edges.first] * hubs[edges.second]

        def factors(r: float) -> np.ndarray:
            return ends * (r + 1) / (r + 1 + triangles)

        radius = excess_degree(adjacency.degrees())
        for _ in range(_RADIUS_STEPS):
            by_edge = factors(radius)
            strengths = np.bincount(edges.first, by_edge, adjacency.n)
            strengths += np.bincount(edges.second, by_edge, adjacency.n)
            radius = max(excess_degree(strengths), 1.0)
        edge_of = edge_of_entries(adjacency, edges)
        at_radius = adjacency._replace(weights=factors(radius)[edge_of])
        r = max(natural_r(at_radius, self.graph.pool), LEAST_WEIGHTED_R)
        return factors(r)[edge_of], r

    @property
    def discount(self) -> np.ndarray:
        """How much each entry counts; empty if all count in full."""
        return self._correction[0] if self.corrected_for else NO_WEIGHTS

    @property
    def r(self) -> float:
        return self._correction[1] if self.corrected_for else self.graph.plain_r

    def discounted(self) -> Adjacency:
        return self.adjacency.scaled(self.discount)

    def signed(self) -> Adjacency:
        return self.adjacency.scaled(self.kind.signs)

    def hessian(self, r: float, assortative: bool = True) -> SparseKernel:
        return bethe_hessian(
            self.adjacency, r, self.discount, assortative=assortative, signs=self.kind.signs
        )

    def in_words(self) -> str:
        words = [f"with {self.corrected_for} discounted"] * bool(self.corrected_for)
        words += ["without the weights"] * (not self.weights)
        return " and ".join(words) + ", " if words else ""
