"""The draws follow the model. Seeds are fixed; the limits would fail one fair draw in 10,000."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import commdetect as cd
from commdetect.generators import girvan_newman, sbm

UNLIKELY = 1e-4
SKEWED = np.array([4.0, 0.1, 1, 0, 2, 0.5, 0.3, 1.5, 0.7, 0.2, 1, 3])
MATRIX = np.array([[6.0, 1, 0], [1, 0.5, 12], [0, 12, 3]])


def edges_by_block(graph, truth):
    """Ordered pairs, so an edge inside a group counts twice."""
    members = np.eye(truth.max() + 1)[truth]
    return members.T @ (graph.adjacency @ members)


def degrees(graph):
    return graph.adjacency.sum(axis=1)


@pytest.mark.parametrize("propensity", [None, SKEWED], ids=["plain", "corrected"])
@pytest.mark.parametrize(
    ("options", "affinity"),
    [
        ({"affinity": MATRIX, "sizes": [5, 3, 4]}, MATRIX),
        ({"affinity": MATRIX / 10}, MATRIX / 10),
        ({"k": 3, "degree": 4, "snr": 1}, 2 + 6 * np.eye(3)),
        ({"k": 2, "degree": 4, "snr": -1.5}, 7 - 6 * np.eye(2)),
    ],
    ids=["matrix", "sparse matrix", "assortative", "disassortative"],
)
def test_every_pair_is_linked_with_its_own_probability(options, affinity, propensity):
    theta = np.ones(12) if propensity is None else propensity / propensity.mean()
    upper = np.triu_indices(12, 1)
    links, chances = [], []
    for seed in range(1000):
        graph, truth = sbm(12, **options, propensity=propensity, seed=seed)
        links.append(graph._adjacency.to_dense()[upper])
        chances.append((np.outer(theta, theta) * affinity[np.ix_(truth, truth)] / 12)[upper])
    links, chances = np.array(links), np.minimum(chances, 1)
    assert not links[chances == 0].any()
    assert links[chances == 1].all()

    surprise, variance = links - chances, chances * (1 - chances)
    by_level = np.unique(chances.round(9), return_inverse=True)[1].ravel()
    by_pair = np.tile(np.arange(66), 1000)
    by_graph = np.repeat(np.arange(1000), 66)  # too wide or too narrow if pairs are dependent
    for classes in (by_level, by_pair, by_graph):
        sums, variances = (np.bincount(classes, x.ravel()) for x in (surprise, variance))
        kept = variances > 1
        share = stats.chi2.cdf((sums[kept] ** 2 / variances[kept]).sum(), kept.sum())
        assert UNLIKELY < share < 1 - UNLIKELY


@pytest.mark.parametrize(("k", "degree", "snr"), [(2, 3, 1.3), (10, 16, 1), (3, 8, -1.2)])
def test_degree_and_snr_can_be_measured_back(k, degree, snr):
    n = 60_000
    rates = edges_by_block(*sbm(n, k, degree=degree, snr=snr)) * k**2 / n
    a, b = rates.diagonal().mean(), rates[~np.eye(k, dtype=bool)].mean()
    assert (a + (k - 1) * b) / k == pytest.approx(degree, rel=0.015)
    assert (a - b) / (k * np.sqrt(degree)) == pytest.approx(snr, abs=0.025)


def test_degrees_are_poisson():
    counts = np.bincount(np.minimum(degrees(sbm(50_000, 4, degree=5, snr=1.5)[0]), 14).astype(int))
    shares = np.append(stats.poisson.pmf(np.arange(14), 5), stats.poisson.sf(13, 5))
    assert stats.chisquare(counts, 50_000 * shares).pvalue > UNLIKELY


def test_unequal_groups_keep_the_degree_and_the_snr():
    graph, truth = sbm(100_000, degree=9, snr=1.5, sizes=[60, 25, 10, 5])
    sizes = np.bincount(truth)
    assert sizes.tolist() == [60_000, 25_000, 10_000, 5_000]
    neighbours = edges_by_block(graph, truth) / sizes[:, None]
    assert np.sort(np.linalg.eigvals(neighbours)) == pytest.approx([4.5, 4.5, 4.5, 9], abs=0.15)
    assert neighbours.sum(axis=1) == pytest.approx(9, abs=0.2)


def test_the_exponent_is_that_of_the_degrees():
    graph, truth = sbm(50_000, 2, degree=30, snr=2, exponent=3)
    found = degrees(graph)
    tail = found[found > 100]
    assert 1 + 1 / np.log(tail / 100.5).mean() == pytest.approx(3, abs=0.2)  # Hill's estimator
    assert found.mean() == pytest.approx(30, rel=0.01)
    assert stats.mannwhitneyu(found[truth == 0], found[truth == 1]).pvalue > UNLIKELY
    assert stats.spearmanr(found, np.arange(50_000)).pvalue > UNLIKELY


def test_node_order_tells_nothing():
    _, truth = sbm(20_000, 4, degree=5, snr=2)
    position = np.arange(20_000)
    for guess in (position // 5_000, position % 4, np.roll(truth, 1)):
        table = stats.contingency.crosstab(truth, guess).count
        assert stats.chi2_contingency(table).pvalue > UNLIKELY


def test_a_method_with_the_same_seed_cannot_replay_the_groups():
    _, truth = sbm(2000, 2, degree=5, snr=2, seed=3)
    guess = np.random.default_rng(3).permutation(np.repeat([0, 1], 1000))
    assert cd.metrics.overlap(truth, guess) < 0.1


def test_girvan_newman_agrees_with_networkx():
    ours, theirs = [], []
    for seed in range(100):
        graph, truth = girvan_newman(z_out=6, seed=seed)
        ours.append((graph._edge_count, cd.metrics.modularity(graph, truth)))
        peer = nx.planted_partition_graph(4, 32, 10 / 32, 6 / 96, seed=seed)
        theirs.append((len(peer.edges), nx.community.modularity(peer, peer.graph["partition"])))
    assert (stats.ttest_ind(ours, theirs).pvalue > UNLIKELY).all()
