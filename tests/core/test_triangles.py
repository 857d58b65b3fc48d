"""Triangles, bridges, the corrected Bethe Hessian and the score, against plain calculations."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from awkward_graphs import blocks, coauthors, with_weights
from hypothesis import given
from support import graphs

import commdetect as cd
from commdetect._graph.bridges import cut_at_bridges
from commdetect._graph.components import Components
from commdetect._graph.triangles import edge_of_entries, sample_edges
from commdetect._kgroups.graph_kernels import bethe_hessian
from commdetect._runtime.threads import ThreadPool
from commdetect._selection.views import TRIANGLES, Survey, View

POOL = ThreadPool(1)


def survey(graph):
    return Survey(cd.Graph(graph)._adjacency, POOL)


@given(graphs())
def test_triangles_are_the_square_of_the_adjacency(graph):
    adjacency = Components(cd.Graph(graph, weight=None)._adjacency, POOL).adjacency
    dense, weights = adjacency.to_dense(), np.linspace(0.1, 1, len(graph))
    edges = sample_edges(adjacency, weights, 10**6, POOL)
    assert len(edges.entries) == graph.number_of_edges()
    for ours, third in ((edges.triangles, 1), (edges.weighted_triangles, weights)):
        expected = ((dense * third) @ dense)[adjacency.rows(), adjacency.indices]
        np.testing.assert_allclose(ours[edge_of_entries(adjacency, edges)], expected)


@given(graphs())
def test_closure_sums_over_the_neighbours_that_came_earlier(graph):
    edges = survey(graph).edges
    arrival = np.full((len(graph),) * 2, np.inf)
    arrival[edges.first, edges.second] = arrival[edges.second, edges.first] = edges.arrival
    for one, other, now, closure in zip(
        edges.first, edges.second, edges.arrival, edges.closure, strict=True
    ):
        earlier = np.flatnonzero((arrival[one] < now) & (arrival[other] < now))
        assert closure == pytest.approx(sum(1 / (1 + (graph.degree[x] - 2) * now) for x in earlier))


def test_a_dense_graph_is_sampled_without_bias():
    graph = nx.gnp_random_graph(700, 0.6, seed=0)
    edges, dense = survey(graph).edges, nx.to_numpy_array(graph)
    assert 45_000 < len(edges.entries) < 55_000
    assert edges.triangles.mean() == pytest.approx((dense @ dense)[dense > 0].mean(), rel=0.01)


def test_the_correction_inverts_the_correlations_of_a_tree_of_cliques():
    graph = nx.Graph()
    for clique in ([0, 1, 2, 3, 4], [4, 5, 6], [6, 7], [4, 8, 9, 10], [2, 11, 12], [12, 13]):
        graph.add_edges_from(combinations(clique, 2))
    view = View(survey(graph), corrected_for=TRIANGLES)
    r, hessian = view.r, -bethe_hessian(view.adjacency, view.r, view.discount).to_dense()
    correlations = r ** -nx.floyd_warshall_numpy(graph)
    np.testing.assert_allclose(hessian @ correlations, (r * r - 1) * np.eye(14), atol=1e-10)


def test_the_corrected_hessian_is_singular_at_r_squared():
    matrix = coauthors(600, 2, 900, 0)[0]
    dense, r = matrix.toarray(), View(survey(matrix), corrected_for=TRIANGLES).r

    def lowest(r):
        weights = dense * (r + 1) / (r + 1 + dense @ dense)
        return np.linalg.eigvalsh(np.diag(r * r - 1 + weights.sum(axis=1)) - r * weights)[0]

    assert lowest(0.85 * r * r) < 0 < lowest(1.15 * r * r)


def test_without_triangles_the_score_is_the_planted_models_likelihood():
    graph = nx.hypercube_graph(6)
    labels = np.int32([2 * node[0] + node[1] for node in graph])
    saving, cost = survey(graph).describe(labels)
    # Of 192 edges, 128 lie inside the four groups, where chance puts a quarter.
    assert saving == pytest.approx(128 * np.log(8 / 3) + 64 * np.log(4 / 9))
    assert cost == pytest.approx(64 * np.log(4) + 1.5 * np.log(64 * 192))


@pytest.mark.parametrize(("closure", "least", "most"), [(0, 0, 0.01), (2, 0.2, 0.4)])
def test_the_share_of_closure(closure, least, most):
    graph = survey(blocks(3000, 1, 6, 0, closure=closure)[0])
    assert least <= graph.describe.closure_share < most


def test_weights_that_belong_to_nodes_are_not_random():
    matrix = with_weights(blocks(1000, 2, 10, 2), 1)[0]
    sizes = np.random.default_rng(1).lognormal(size=matrix.shape[0])
    assert survey(matrix).describe.weights_look_random
    assert not survey(matrix * sizes * sizes[:, None]).describe.weights_look_random


@given(graphs(max_nodes=30))
def test_cutting_every_bridge_leaves_the_two_edge_connected_parts(graph):
    graph.remove_edges_from(list(graph.edges)[::2])
    parts = cut_at_bridges(Components(cd.Graph(graph)._adjacency, POOL), 0, 100, POOL)
    found = {frozenset(parts.members(part).tolist()) for part in range(len(parts))}
    graph.remove_edges_from(list(nx.bridges(graph)))
    assert found == set(map(frozenset, nx.connected_components(graph)))


@pytest.mark.parametrize(("size", "most", "parts"), [(6, 16, 3), (5, 16, 1), (6, 2, 1)])
def test_only_a_few_bridges_between_large_parts_are_cut(size, most, parts):
    chain = nx.disjoint_union_all([nx.complete_graph(size)] * 3)
    chain.add_edges_from([(0, size), (size + 1, 2 * size)])
    assert (
        len(cut_at_bridges(Components(cd.Graph(chain)._adjacency, POOL), 10, most, POOL)) == parts
    )
